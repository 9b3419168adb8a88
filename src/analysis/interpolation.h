/* A field on particles, to a grid of pixels. */
#pragma once

#include "analysis/grid_axes.h"
#include "crksph.h"

/* A spacing that about a tenth of the particles are closer than. */
double crk_fine_spacing(const crksph_samples *samples);
