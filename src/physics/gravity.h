/* Imposed gravity. */
#pragma once

#include "lanes/variant.h"
#include "physics/settings.h"

CRK_INLINE double softened_distance(const crk_gravity *gravity, const double x[CRK_DIM])
{
    double distance2 = gravity->softening * gravity->softening;
    FOR_AXIS (a) {
        distance2 += (x[a] - gravity->centre[a]) * (x[a] - gravity->centre[a]);
    }
    return sqrt(distance2);
}

CRK_INLINE void add_gravity(double acceleration[CRK_DIM], const crk_gravity *gravity, const double x[CRK_DIM])
{
    const double distance = softened_distance(gravity, x);
    const double pull = gravity->gm > 0 ? gravity->gm / (distance * distance * distance) : 0;
    FOR_AXIS (a) {
        acceleration[a] += gravity->uniform[a] - pull * (x[a] - gravity->centre[a]);
    }
}

/* The uniform field's part is zero at the origin. */
CRK_INLINE double gravity_potential(const crk_gravity *gravity, const double x[CRK_DIM])
{
    double potential = gravity->gm > 0 ? -gravity->gm / softened_distance(gravity, x) : 0;
    FOR_AXIS (a) {
        potential -= gravity->uniform[a] * x[a];
    }
    return potential;
}
