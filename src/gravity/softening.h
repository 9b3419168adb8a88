/* Softened gravity. A mass is spread as (1 - r^2 / H^2)^3 within its support H, and is a point beyond it. */
#pragma once

#include "simd/inline.h"

#include <math.h>
#include <stdbool.h>

/* H over the Plummer length that gives the same potential at the centre. */
#define CRK_SOFTENING_SUPPORT (315.0 / 128)

/* Take R = max(r, H) and w = max(0, 1 - r^2 / H^2). The potential is -SOFTENED_0(w) / R, and applying
   -(1 / r) d/dr to SOFTENED_0 / R gives SOFTENED_1 / R^3, then 3 SOFTENED_2 / R^5, then 15 SOFTENED_3 / R^7.
   They are macros because they serve both lanes and doubles. */
#define SOFTENED_0(w) (1 + (w) * (0.5F + (w) * (0.375F + (w) * (0.3125F + (w)*0.2734375F))))
#define SOFTENED_1(w) (1 + (w) * (1.5F + (w) * (1.875F + (w)*2.1875F)))
#define SOFTENED_2(w) (1 + (w) * (2.5F + (w)*4.375F))
#define SOFTENED_3(w) (1 + (w)*3.5F)

/* With this default softening, a point mass's pull is Newtonian outside its accretion radius. */
static inline double crk_usual_softening(double accretion_radius)
{
    return accretion_radius / 3;
}

/* The field of a unit mass, with G = 1. The acceleration is `tidal_rate2` times the offset of the mass. */
typedef struct {
    double potential, tidal_rate2, inverse_distance;
} crk_softened;

CRK_HOST_INLINE crk_softened crk_softened_at(double distance2, double support)
{
    const bool inside = distance2 < support * support;
    const double inverse = inside ? 1 / support : 1 / sqrt(distance2);
    const double w = inside ? 1 - distance2 * inverse * inverse : 0;
    const crk_softened field = {-SOFTENED_0(w) * inverse, SOFTENED_1(w) * inverse * inverse * inverse,
                                inverse};
    return field;
}
