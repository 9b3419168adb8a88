/* The paper's two demonstrations on disordered points, as CSV. */
#include "linear_field.h"

#include <stdio.h>

int main(void)
{
    linear_errors errors[LINEAR_POINTS];
    find_linear_errors(errors, 0.2);
    printf(
        "x,rk_value,sph_value,rk_gradient,sph_gradient,rk_acceleration,crk_acceleration,sph_acceleration\n");
    for (const linear_errors *e = errors; e < errors + LINEAR_POINTS; ++e) {
        /* At unit density, the interpolated acceleration is minus the pressure's gradient. */
        printf("%g,%g,%g,%g,%g,%g,%g,%g\n", e->x, e->rk_value, e->sph_value, e->rk_gradient, e->sph_gradient,
               -e->rk_gradient, e->crk_acceleration, e->sph_acceleration);
    }
    return 0;
}
