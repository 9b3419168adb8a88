/* The distance between two points on the host. */
#pragma once

#include <math.h>

static inline double crk_distance(const double one[3], const double other[3])
{
    return hypot(hypot(one[0] - other[0], one[1] - other[1]), one[2] - other[2]);
}
