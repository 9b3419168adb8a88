/* The geometry of a pair, and its symmetrised kernel. */
#pragma once

#include "hydro/constants.h"
#include "hydro/records.h"

typedef struct {
    lane x[CRK_DIM], distance, inverse_distance;
} displacement;

typedef struct {
    lane x[CRK_DIM], distance, inverse_distance;
    lane eta_i, eta_j;
    /* W_ij = (W_i + W_j) / 2, and grad W_ij = slope x. */
    lane kernel, slope;
    /* grad W_i = 2 half_slope_i x */
    lane half_slope_i, half_slope_j;
    /* These are half of W_i and of W_j. */
    lane half_kernel_i, half_kernel_j;
    kernel_shape shape_i;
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

/* The length is never quite zero, so that a particle can be its own neighbour without a branch. */
CRK_INLINE lane length(const lane x[CRK_DIM])
{
    return lane_sqrt(dot_plus(lane_of(REAL_TINY), x, x));
}

/* A particle's own half of the pair's kernel. */
typedef struct {
    lane inverse_h;
    /* The factors on the shape's value and fall. */
    lane value, fall;
} smoothing;

CRK_INLINE smoothing smoothing_of(lane inverse_h, const constants *k)
{
    const lane value = k->kernel_norm / 2 * to_the_dimension(inverse_h);
    const smoothing s = {inverse_h, value, -k->kernel_steepness * value * inverse_h};
    return s;
}

CRK_INLINE displacement displacement_along(const lane x[CRK_DIM])
{
    displacement d;
    FOR_AXIS (a) {
        d.x[a] = x[a];
    }
    d.distance = length(x);
    d.inverse_distance = lane_divide(lane_of(1), d.distance);
    return d;
}

CRK_INLINE displacement displacement_of(const motion *i, const motion *j)
{
    lane x[CRK_DIM];
    separation(x, i, j);
    return displacement_along(x);
}

CRK_INLINE pair pair_across(const displacement *d, const smoothing *i, const smoothing *j, const constants *k)
{
    pair p;
    FOR_AXIS (a) {
        p.x[a] = d->x[a];
    }
    p.distance = d->distance;
    p.inverse_distance = d->inverse_distance;
    p.eta_i = d->distance * i->inverse_h;
    p.eta_j = d->distance * j->inverse_h;

    const kernel_shape shape_i = kernel_at(p.eta_i, k);
    const kernel_shape shape_j = kernel_at(p.eta_j, k);
    p.kernel = i->value * shape_i.value + j->value * shape_j.value;
    const lane fall_i = i->fall * shape_i.fall;
    const lane fall_j = j->fall * shape_j.fall;
    p.slope = (fall_i + fall_j) * p.inverse_distance;
    p.half_slope_i = fall_i * p.inverse_distance;
    p.half_slope_j = fall_j * p.inverse_distance;
    p.half_kernel_i = i->value * shape_i.value;
    p.half_kernel_j = j->value * shape_j.value;
    p.shape_i = shape_i;
    return p;
}

CRK_INLINE pair pair_of(const motion *i, const motion *j, const constants *k)
{
    const displacement d = displacement_of(i, j);
    const smoothing smoothing_i = smoothing_of(i->inverse_h, k);
    const smoothing smoothing_j = smoothing_of(j->inverse_h, k);
    return pair_across(&d, &smoothing_i, &smoothing_j, k);
}
