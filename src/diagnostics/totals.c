#include "diagnostics/diagnostics.h"

#include "comm/comm.h"
#include "forcing/forcing.h"
#include "gravity/sinks/orbits.h"
#include "integrate/integrator.h"

static void add_point_mass(const crk_solver *solver, const crk_point_mass *point, crksph_statistics *sums)
{
    const crksph_point_mass *body = &point->body;
    /* Between two outputs the gas's momentum includes its impulses in advance, so a point mass's must too. */
    const bool in_advance = solver->view.bins.number != 0 && !body->fixed;
    sums->mass += body->mass;
    for (int axis = 0; axis < 3; ++axis) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        sums->kinetic_energy += body->mass * body->velocity[axis] * body->velocity[axis] / 2;
        sums->momentum[axis] += body->mass * body->velocity[axis] + (in_advance ? point->opening[axis] : 0);
        sums->angular_momentum[axis] +=
            body->spin[axis] +
            body->mass * (body->position[a] * body->velocity[b] - body->position[b] * body->velocity[a]);
    }
}

static void sum_without_gravity(const crk_solver *solver, crksph_statistics *sums)
{
    const double *totals = solver->reductions.of[CRK_REDUCE_TOTALS].value;
    const crk_units *units = &solver->frame.units;
    const double momentum_unit = units->mass * units->speed;
    sums->mass = totals[CRK_MASS] * units->mass;
    sums->kinetic_energy = totals[CRK_KINETIC] * crk_energy_unit(units);
    sums->thermal_energy = totals[CRK_THERMAL] * crk_energy_unit(units);
    sums->negative_thermal_energy = totals[CRK_NEGATIVE_THERMAL] * crk_energy_unit(units);
    sums->potential_energy = totals[CRK_POTENTIAL] * crk_energy_unit(units) +
                             crk_external_potential(&solver->settings, solver->points);
    for (int axis = 0; axis < 3; ++axis) {
        sums->momentum[axis] = totals[CRK_MOMENTUM + axis] * momentum_unit;
        sums->angular_momentum[axis] = totals[CRK_ANGULAR_MOMENTUM + axis] * momentum_unit * units->length;
    }
    for (int k = 0; k < solver->settings.gravity.point_count; ++k) {
        add_point_mass(solver, &solver->points[k], sums);
    }
    sums->total_energy = sums->kinetic_energy + sums->thermal_energy + sums->potential_energy;
}

crksph_statistics crk_totals_without_gravity(const crk_solver *solver)
{
    crksph_statistics sums = {0};
    sum_without_gravity(solver, &sums);
    return sums;
}

double crk_energy_without_gravity(const crk_solver *solver)
{
    return crk_totals_without_gravity(solver).total_energy;
}

void crk_weigh_gas(crk_solver *solver)
{
    const double mass =
        solver->statistics.mass - crk_mass_of_points(solver->points, solver->settings.gravity.point_count);
    solver->view.gravity.gas_gm = solver->view.gravity.constant * fmax(mass, 0) / solver->frame.units.mass;
}

/* Particles that are at different times have no potential energy together. Until all are next active, the
 * gravitational energy is inferred from the budget. */
void crk_take_totals(crk_solver *solver)
{
    crksph_statistics *now = &solver->statistics;
    const crk_budget *budget = &solver->budget;
    sum_without_gravity(solver, now);
    const double gravity = crk_has_gravity(&solver->settings) ? budget->initial_energy + now->external_work +
                                                                    budget->unexplained - now->total_energy
                                                              : 0;
    now->potential_energy += gravity;
    now->total_energy += gravity;
    now->particles = solver->total;
    crk_weigh_gas(solver);
    crk_balance_budget(solver, gravity);
}

crksph_status crk_reduce_totals(crk_solver *solver)
{
    bool overflowed = false;
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_COUNT));
    CRK_TRY(solver->integrator->reduce_totals(solver));
    CRK_TRY(crk_fetch_reductions(solver));
    return crk_merge_reductions(solver, &overflowed);
}

crksph_status crk_find_potentials(crk_solver *solver, crk_potentials *found)
{
    double sums[CRK_POTENTIAL_SUMS];
    CRK_TRY(
        crk_reduce_over_ranks(solver, CRK_REDUCE_POTENTIAL, sums, CRK_POTENTIAL_SUMS, CRK_POTENTIAL_SUMS));
    const double unit = crk_energy_unit(&solver->frame.units);
    *found = (crk_potentials){sums[CRK_SELF_POTENTIAL] * unit,
                              sums[CRK_POINT_POTENTIAL] * unit +
                                  crk_mutual_potential(&solver->settings, solver->points)};
    return CRKSPH_OK;
}

crksph_status crk_measure_gravity(crk_solver *solver)
{
    if (!crk_has_gravity(&solver->settings)) {
        return CRKSPH_OK;
    }
    crk_potentials found;
    CRK_TRY(crk_find_potentials(solver, &found));
    const double energy = crk_energy_without_gravity(solver) + found.of_gas + found.of_points;
    crk_budget *budget = &solver->budget;
    budget->initial_energy = crk_is_untouched(solver) ? energy : budget->initial_energy;
    budget->unexplained = energy - budget->initial_energy - solver->statistics.external_work;
    return CRKSPH_OK;
}

void crk_plan_flows(crk_stages *stages)
{
    const crk_solver_settings *settings = stages->settings;
    crk_plan_cooling_losses(stages);
    if (crk_barotropic_materials(settings) > 0 || crk_cools(settings) || crk_loses_gas(settings) ||
        (settings->gravity.self && settings->holds_particles) || crk_has_buffer_zones(settings)) {
        crk_add_reduction(stages, CRK_REDUCE_FLOWS);
    }
}

void crk_book_flows(crk_solver *solver)
{
    const double unit = crk_energy_unit(&solver->frame.units);
    const double *flows = solver->reductions.of[CRK_REDUCE_FLOWS].value;
    const double work =
        solver->reductions.of[CRK_REDUCE_RATES].value[CRK_EXTERNAL_WORK] + flows[CRK_WORK_AGAINST_GRAVITY];
    solver->statistics.radiated_energy += flows[CRK_SHED_HEAT] * unit;
    solver->statistics.external_work += (work - flows[CRK_SHED_HEAT]) * unit;
}

void crk_book_written(crk_solver *solver, double energy)
{
    solver->statistics.written_energy += energy;
    solver->statistics.external_work += energy;
    crk_take_totals(solver);
}
