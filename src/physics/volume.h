/* The volume, 1 / V_i = sum W_i, and the sum that steers the smoothing length. */
#pragma once

#include "physics/pair.h"

typedef struct {
    lane value, fall, pairs;
} volume_sums;

CRK_INLINE void volume_add(volume_sums *sums, const motion *i, const motion *j, lane_mask live)
{
    lane x[CRK_DIM];
    separation(x, i, j);
    const lane distance = lane_select(live, length(x), lane_of(1 / REAL_EPSILON / REAL_EPSILON));
    const kernel_shape shape = kernel_at(distance * i->inverse_h);
    const lane_mask in_reach =
        lane_less(distance * lane_min(i->inverse_h, j->inverse_h), lane_of(CRK_KERNEL_SUPPORT));
    sums->value += shape.value;
    sums->fall += shape.fall;
    sums->pairs = lane_select(in_reach, sums->pairs + 1, sums->pairs);
}

CRK_INLINE void volume_finish(const volume_sums *sums, const motion *i, const sink *out)
{
    PUT(out, motion, volume, 1 / (KERNEL_NORM * to_the_dimension(i->inverse_h) * sums->value));
    PUT(out, survey, slope_sum, KERNEL_NORM * KERNEL_DEGREE * sums->fall);
    PUT(out, survey, neighbours, sums->pairs - 1);
}
