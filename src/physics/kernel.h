/* The seventh-order B-spline. */
#pragma once

#include "physics/settings.h"
#include "physics/tensor.h"

/* W = KERNEL_NORM h^-d value(eta), and dW/dr = -KERNEL_NORM KERNEL_DEGREE h^-(d + 1) fall(eta). */
#define KERNEL_PI 3.14159265358979323846
#define KERNEL_NORM_IN(dimensions)                                                                           \
    (((dimensions) == 1 ? 1 : (dimensions) == 2 ? 2268 / (1487 * KERNEL_PI) : 3 / (4 * KERNEL_PI)) / 5040)
#define KERNEL_NORM ((real)KERNEL_NORM_IN(CRK_DIM))
#define KERNEL_DEGREE ((real)7)
#define SIXTH_ROOT_8 1.41421356237309504880
#define SIXTH_ROOT_28 1.74258112347048638613
#define SIXTH_ROOT_56 1.95598117719593053409

typedef struct {
    lane value, fall;
} kernel_shape;

CRK_INLINE lane truncated_sixth(lane depth)
{
    const lane inside = positive_part(depth);
    return square(inside * inside * inside);
}

/* value = sum c_k (k - eta)_+^7 and fall = sum c_k (k - eta)_+^6, with c = 1, -8, 28, -56 for k = 4 down
   to 1. The sixth root of each |c| goes inside its power, where it costs nothing. And since k - eta = (1 -
   eta) + (k - 1), the partial sums of `fall` give `value` without any seventh power. */
CRK_INLINE kernel_shape kernel_at(lane eta)
{
    const lane to_4 = truncated_sixth(4 - eta);
    const lane to_3 = to_4 - truncated_sixth((real)(3 * SIXTH_ROOT_8) + (real)-SIXTH_ROOT_8 * eta);
    const lane to_2 = to_3 + truncated_sixth((real)(2 * SIXTH_ROOT_28) + (real)-SIXTH_ROOT_28 * eta);
    const lane fall = to_2 - truncated_sixth((real)SIXTH_ROOT_56 * (1 - eta));
    const kernel_shape shape = {(1 - eta) * fall + (to_4 + to_3 + to_2), fall};
    return shape;
}
