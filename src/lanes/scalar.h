/* One particle per lane: CUDA threads, and the CPU's per-particle loops. */
#pragma once

#include "lanes/variant.h"

typedef real lane;
typedef bool lane_mask;

CRK_INLINE lane lane_of(real value)
{
    return value;
}

CRK_INLINE lane_mask lane_less(lane left, lane right)
{
    return left < right;
}

CRK_INLINE lane_mask lane_equal(lane left, lane right)
{
    return left == right;
}

CRK_INLINE lane lane_select(lane_mask mask, lane chosen, lane otherwise)
{
    return mask ? chosen : otherwise;
}

CRK_INLINE lane lane_min(lane left, lane right)
{
#ifdef __CUDACC__
    return REAL_MATH(fmin)(left, right);
#else
    return left < right ? left : right;
#endif
}

CRK_INLINE lane lane_max(lane left, lane right)
{
#ifdef __CUDACC__
    return REAL_MATH(fmax)(left, right);
#else
    return left > right ? left : right;
#endif
}

CRK_INLINE lane lane_sqrt(lane value)
{
    return REAL_MATH(sqrt)(value);
}

CRK_INLINE lane lane_divide(lane numerator, lane denominator)
{
#if defined(__CUDACC__) && !CRK_DOUBLE
    return __fdividef(numerator, denominator);
#else
    return numerator / denominator;
#endif
}

/* exp(-z^2) */
CRK_INLINE lane lane_gaussian(lane z)
{
#if defined(__CUDACC__) && !CRK_DOUBLE
    return __expf(-z * z);
#else
    return z == 0 ? 1 : REAL_MATH(exp)(-z * z);
#endif
}

/* For a positive base. */
CRK_INLINE lane lane_pow(lane base, lane exponent)
{
    return REAL_MATH(exp2)(exponent * REAL_MATH(log2)(base));
}

/* Writes the first `count` lanes, `stride` reals apart. */
CRK_INLINE void lane_put(real *target, int stride, int count, lane value)
{
    (void)stride;
    if (count > 0) {
        *target = value;
    }
}
