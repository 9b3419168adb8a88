/* Finding the bound bodies among particles in three dimensions. */
#pragma once

#include "core/solver.h"

typedef struct {
    /* With their densities, and with their support radii as h. */
    const crk_particle_set *gas;
    const crk_point_mass *points;
    int point_count, materials;
    double gravity_constant;
    bool has_self_gravity;
} crk_census_input;

/* Gives each particle the number of the one at the top of its hill in the density. Hills that a shallow
   valley parts count as one. */
crksph_status crk_find_basins(const crk_particle_set *gas, int32_t *peak_of);

/* Fills in all but the time and the names. The census must be freed even after a failure. */
crksph_status crk_count_bodies(const crk_census_input *input, crksph_census *census);
