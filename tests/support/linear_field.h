/* The errors of RK and of SPH for the pressure 1 + x, on a line of points at unit density. */
#pragma once

enum { LINEAR_POINTS = 50 };

typedef struct {
    double x;
    double rk_value, sph_value, rk_gradient, sph_gradient;
    /* From the solver, with the same kernel in both schemes. */
    double crk_acceleration, sph_acceleration;
} linear_errors;

/* Points move from their even places by up to `jitter` spacings. More lie beyond both ends. */
void find_linear_errors(linear_errors errors[LINEAR_POINTS], double jitter);
