/* The seventh-order B-spline. */
#pragma once

#include "physics/settings.h"
#include "physics/tensor.h"

/* W = KERNEL_NORM h^-d value(eta), and dW/dr = -KERNEL_NORM KERNEL_DEGREE h^-(d + 1) fall(eta). */
#define KERNEL_PI 3.14159265358979323846
#define KERNEL_NORM_IN(dimensions) (((dimensions) == 1 ? 1 : (dimensions) == 2 ? 2268 / (1487 * KERNEL_PI) : 3 / (4 * KERNEL_PI)) / 5040)
#define KERNEL_NORM ((real)KERNEL_NORM_IN(CRK_DIM))
#define KERNEL_DEGREE ((real)7)

typedef struct {
    lane value, fall;
} kernel_shape;

CRK_INLINE kernel_shape truncated_power(real knot, lane eta)
{
    const lane depth = positive_part(knot - eta);
    const lane sixth = square(depth * depth * depth);
    const kernel_shape term = {sixth * depth, sixth};
    return term;
}

CRK_INLINE kernel_shape kernel_at(lane eta)
{
    const kernel_shape t4 = truncated_power(4, eta);
    const kernel_shape t3 = truncated_power(3, eta);
    const kernel_shape t2 = truncated_power(2, eta);
    const kernel_shape t1 = truncated_power(1, eta);
    const kernel_shape shape = {t4.value - 8 * t3.value + 28 * t2.value - 56 * t1.value,
                                t4.fall - 8 * t3.fall + 28 * t2.fall - 56 * t1.fall};
    return shape;
}
