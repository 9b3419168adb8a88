#include "analysis/exact.h"

#include <math.h>

void crk_prepare_exact(crk_exact *exact, const crk_setup *setup)
{
    const crk_solution *solution = &setup->solution;
    exact->setup = setup;
    if (solution->kind == CRK_RIEMANN) {
        exact->riemann = crk_solve_riemann(solution->left, solution->right);
    } else if (solution->kind == CRK_SEDOV) {
        crk_solve_sedov(&exact->sedov, setup->solver.backend.dimensions, solution->gamma);
    }
}

static crk_flow riemann_at(const crk_exact *exact, double time, double direction[3])
{
    const crk_solution *solution = &exact->setup->solution;
    const double offset = exact->setup->site.position[solution->axis] - solution->at;
    direction[solution->axis] = 1;
    return crk_riemann_flow(&exact->riemann, time > 0 ? offset / time : copysign(INFINITY, offset));
}

static crk_flow sedov_at(const crk_exact *exact, double time, double direction[3])
{
    const crk_solution *solution = &exact->setup->solution;
    for (int axis = 0; axis < exact->sedov.dimensions; ++axis) {
        direction[axis] = exact->setup->site.position[axis] - solution->centre[axis];
    }
    const double radius = hypot(direction[0], hypot(direction[1], direction[2]));
    for (int axis = 0; axis < 3 && radius > 0; ++axis) {
        direction[axis] /= radius;
    }
    return crk_sedov_flow(&exact->sedov, solution->energy, solution->density, radius, fmax(time, 0));
}

crksph_status crk_exact_at(const crk_exact *exact, const crk_eos *eos, crk_exact_state *state)
{
    const crk_setup *setup = exact->setup;
    *state = (crk_exact_state){0};
    if (setup->solution.kind == CRK_FORMULAS) {
        CRK_TRY(crk_gas_at(crk_place_in(setup), &setup->solution.formulas, eos, &state->gas));
        state->pressure = crk_eos_pressure(eos, state->gas.density, state->gas.energy);
        return CRKSPH_OK;
    }
    double direction[3] = {0, 0, 0};
    const crk_flow flow = setup->solution.kind == CRK_RIEMANN
                              ? riemann_at(exact, *setup->site.time, direction)
                              : sedov_at(exact, *setup->site.time, direction);
    state->gas.density = flow.density;
    state->gas.energy = flow.energy;
    state->pressure = flow.pressure;
    for (int axis = 0; axis < 3; ++axis) {
        state->gas.velocity[axis] = flow.velocity * direction[axis];
    }
    return CRKSPH_OK;
}
