/* The exact solution of the Riemann problem for any two materials, cold gas and vacuum included. */
#pragma once

#include "analysis/flow.h"
#include "setup/solution.h"

typedef struct {
    crk_riemann_side left, right;
    /* Between the two waves. The velocities differ only where a vacuum opens. */
    double pressure, left_velocity, right_velocity;
    bool has_vacuum;
} crk_riemann;

crk_riemann crk_solve_riemann(crk_riemann_side left, crk_riemann_side right);

/* `ray` is the distance from the first jump over the time. */
crk_flow crk_riemann_flow(const crk_riemann *riemann, double ray);
