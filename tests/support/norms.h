/* The errors of the standard problems: each is a mean over particles of |value - exact|. */
#pragma once

#include "crksph.h"

/* Over |x| < 0.4. */
double sod_density_error(crksph_simulation *simulation);
double sod_velocity_error(crksph_simulation *simulation);

/* Relative to the amplitude, after whole crossings. */
double sound_wave_error(crksph_simulation *simulation);

/* In 1D weighted by length, over 0.05 < x < 0.35; else over r < 0.3. */
double noh_error(crksph_simulation *simulation);

/* The median density over 0.08 < r < 0.16. */
double noh_plateau(crksph_simulation *simulation);

/* For a unit of energy at the origin. */
double sedov_error(crksph_simulation *simulation);

double peak_density(crksph_simulation *simulation);

/* Of the azimuthal velocity. */
double gresho_error(crksph_simulation *simulation);

/* The mean azimuthal velocity over 0.18 < r < 0.22. */
double gresho_peak(crksph_simulation *simulation);
