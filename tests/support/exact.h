/* Exact solutions for a gas with gamma = 5/3. */
#pragma once

typedef struct {
    double density, velocity;
} flow;

/* The shock tube of problems/sod_*.yml. */
flow sod_solution(double x, double time);

/* Unit density ahead of the shock. */
double sedov_density(int dimensions, double radius_over_shock_radius);

double noh_density(int dimensions, double radius, double time);

double gresho_speed(double radius);
