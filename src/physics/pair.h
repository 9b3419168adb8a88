/* The geometry of a pair, and its symmetrised kernel. */
#pragma once

#include "physics/constants.h"
#include "physics/records.h"

typedef struct {
    lane x[CRK_DIM], distance, inverse_distance;
    lane eta_i, eta_j;
    /* W_ij = (W_i + W_j) / 2, and grad W_ij = slope x. */
    lane kernel, slope;
    /* grad W_i = 2 half_slope_i x */
    lane half_slope_i, half_slope_j;
} pair;

/* x_i - x_j. It changes sign exactly when the two swap. */
CRK_INLINE void separation(lane x[CRK_DIM], const motion *i, const motion *j)
{
    FOR_AXIS (a) {
        x[a] = i->x_high[a] - j->x_high[a];
        if (!CRK_DOUBLE) {
            x[a] += i->x_low[a] - j->x_low[a];
        }
    }
}

/* Never quite zero, so that a particle can be its own neighbour without a branch. */
CRK_INLINE lane length(const lane x[CRK_DIM])
{
    return lane_sqrt(dot_plus(lane_of(REAL_TINY), x, x));
}

CRK_INLINE pair pair_of(const motion *i, const motion *j, const constants *k)
{
    pair p;
    separation(p.x, i, j);
    p.distance = length(p.x);
    p.inverse_distance = lane_divide(lane_of(1), p.distance);
    p.eta_i = p.distance * i->inverse_h;
    p.eta_j = p.distance * j->inverse_h;

    const kernel_shape shape_i = kernel_at(p.eta_i, k);
    const kernel_shape shape_j = kernel_at(p.eta_j, k);
    const lane scale_i = k->kernel_norm / 2 * to_the_dimension(i->inverse_h);
    const lane scale_j = k->kernel_norm / 2 * to_the_dimension(j->inverse_h);
    p.kernel = scale_i * shape_i.value + scale_j * shape_j.value;
    const lane fall_i = scale_i * i->inverse_h * shape_i.fall;
    const lane fall_j = scale_j * j->inverse_h * shape_j.fall;
    const lane slope_per_fall = -k->kernel_steepness * p.inverse_distance;
    p.slope = (fall_i + fall_j) * slope_per_fall;
    p.half_slope_i = fall_i * slope_per_fall;
    p.half_slope_j = fall_j * slope_per_fall;
    return p;
}
