/* The box, and what each of its sides does. */
#pragma once

#include "simd/inline.h"

#include <math.h>
#include <stdbool.h>

typedef enum { CRK_PERIODIC, CRK_REFLECTING, CRK_OPEN } crk_boundary;

typedef struct {
    double lower[3], upper[3];
    crk_boundary boundary[3][2];
} crk_domain;

CRK_HOST_INLINE bool crk_has_wall(const crk_domain *domain, int axis)
{
    return domain->boundary[axis][0] == CRK_REFLECTING || domain->boundary[axis][1] == CRK_REFLECTING;
}

CRK_HOST_INLINE bool crk_has_images(const crk_domain *domain, int dimensions)
{
    bool found = false;
    for (int axis = 0; axis < dimensions; ++axis) {
        found |= domain->boundary[axis][0] != CRK_OPEN || domain->boundary[axis][1] != CRK_OPEN;
    }
    return found;
}

/* This is 0 along an axis that is not periodic. */
CRK_HOST_INLINE double crk_period(const crk_domain *domain, int axis)
{
    return domain->boundary[axis][0] == CRK_PERIODIC ? domain->upper[axis] - domain->lower[axis] : 0;
}

CRK_HOST_INLINE double crk_wrapped(const crk_domain *domain, int axis, double x)
{
    const double lower = domain->lower[axis];
    const double upper = domain->upper[axis];
    if (domain->boundary[axis][0] != CRK_PERIODIC || (x >= lower && x < upper)) {
        return x;
    }
    x -= (upper - lower) * floor((x - lower) / (upper - lower));
    return x >= lower && x < upper ? x : lower;
}
