/* The solver's own units. A volume in cgs overflows a float, so lengths, masses and speeds are scaled to near
   one; by powers of two, which is exact. */
#pragma once

#include "base/particle_set.h"
#include "particles/view.h"

/* One solver unit, in the user's. */
typedef struct {
    double length, mass, speed;
} crk_units;

/* In the user's units. */
typedef struct {
    crk_units units;
    double origin[3], velocity[3];
    /* Of the particles or of the domain, whichever is larger. */
    double extent;
} crk_frame;

crk_frame crk_choose_frame(const crk_particle_set *particles, const crk_domain *domain);

static inline double crk_time_unit(const crk_units *units)
{
    return units->length / units->speed;
}

static inline double crk_density_unit(const crk_units *units, int dimensions)
{
    double unit = units->mass;
    for (int axis = 0; axis < dimensions; ++axis) {
        unit /= units->length;
    }
    return unit;
}
