/* Global steps: every particle takes the same step, by the midpoint rule. */
#include "boundaries/boundaries.h"
#include "comm/comm.h"
#include "core/removal.h"
#include "diagnostics/diagnostics.h"
#include "gravity/gravity.h"
#include "hydro/hydro.h"
#include "integrate/plans.h"
#include "neighbours/neighbours.h"

static void plan_midpoint(crk_stages *stages)
{
    crk_for_groups(stages, CRK_TASK_PREDICT);
    if (stages->settings->ranks != NULL) {
        crk_for_groups(stages, CRK_TASK_BOUND_GROUP);
        crk_call(stages, crk_find_peers);
    }
}

/* The compatible energy needs each pair's force again, once the velocities at the half step are known. */
static void plan_forces_and_work(crk_stages *stages)
{
    const crk_pair_work strategy = stages->settings->pair_work;
    if (stages->view->physics.limiter) {
        crk_for_particles(stages, CRK_TASK_DROP_COLD_LIMITER);
    }
    stages->phase = CRKSPH_PHASE_FORCE;
    crk_for_pairs(stages,
                  strategy == CRK_FUSED   ? CRK_PASS_FORCE_FUSED
                  : strategy == CRK_STORE ? CRK_PASS_FORCE_STORING
                                          : CRK_PASS_FORCE,
                  CRK_NEEDS_FLUID);
    crk_plan_wall_forces(stages);
    if (strategy == CRK_STORE || (strategy == CRK_RECOMPUTE && !stages->view->physics.total_energy)) {
        stages->phase = CRKSPH_PHASE_ENERGY;
        crk_for_particles(stages, CRK_TASK_HALF_KICK);
        crk_for_pairs(stages, strategy == CRK_STORE ? CRK_PASS_ENERGY_STORED : CRK_PASS_ENERGY,
                      CRK_NEEDS_HALF_VELOCITY);
    }
    stages->phase = CRKSPH_PHASE_FORCE;
}

static void plan_step(crk_stages *stages)
{
    /* Evaluate the gas at the middle of the step. */
    plan_midpoint(stages);
    crk_plan_neighbours(stages);
    crk_plan_densities(stages);
    crk_plan_pressures(stages);
    plan_forces_and_work(stages);

    /* Find the gravity where those forces take the gas, and the limits on the next step. */
    crk_plan_gravity(stages);
    crk_plan_removal_flags(stages);
    stages->phase = CRKSPH_PHASE_ADVANCE;
    crk_add_reduction(stages, CRK_REDUCE_RATES);
    crk_plan_flows(stages);

    /* If all is finite, advance the particles to the end of the step. */
    crk_update_particles(stages, CRK_TASK_ADVANCE);
    crk_plan_gravity_kick(stages);
    crk_plan_hydro_updates(stages);
    crk_plan_buffer_zones(stages);
    crk_add_reduction(stages, CRK_REDUCE_TOTALS);
}

void crk_plan_h_relaxation(crk_stages *stages)
{
    plan_midpoint(stages);
    crk_plan_neighbours(stages);
    crk_plan_volumes(stages);
    crk_update_particles(stages, CRK_TASK_RELAX_H);
}

void crk_plan_global_densities(crk_stages *stages)
{
    plan_midpoint(stages);
    crk_plan_neighbours(stages);
    crk_plan_densities(stages);
}

static void plan_first_rates(crk_stages *stages)
{
    crk_plan_global_densities(stages);
    crk_plan_pressures(stages);
    plan_forces_and_work(stages);
    crk_plan_reactions(stages);
    crk_add_reduction(stages, CRK_REDUCE_RATES);
    crk_update_particles(stages, CRK_TASK_KEEP_RATES);
    crk_plan_hydro_updates(stages);
    crk_plan_buffer_zones(stages);
    crk_add_reduction(stages, CRK_REDUCE_TOTALS);
}

static void declare_fields(crk_fields *all, const crk_solver_settings *settings)
{
    const crk_field volume = {CRK_AT(volume), settings->physics.gathers_once ? all->real_bytes : 0,
                              .name_on_disk = "volume"};
    crk_declare_fields(all, &volume, 1);
}

static crksph_status predict_again(crk_solver *solver)
{
    return crk_run_task(solver, CRK_TASK_PREDICT, crk_groups_in(solver->view.count));
}

static crksph_status synchronize(crk_solver *solver)
{
    (void)solver;
    return CRKSPH_OK;
}

static crksph_status find_densities(crk_solver *solver)
{
    /* After a failure, some ranks may know the densities and others not. */
    double known = solver->fields.valid_caches & CRK_CACHED_DENSITIES;
    CRK_TRY(crk_allreduce(solver->ranks, &known, 0, 1));
    CRK_TRY(known == 0 ? crk_evaluate(solver, crk_plan_global_densities) : CRKSPH_OK);
    solver->fields.valid_caches |= CRK_CACHED_DENSITIES;
    return CRKSPH_OK;
}

static crksph_status reduce_totals(crk_solver *solver)
{
    return crk_reduce(solver, CRK_REDUCE_TOTALS);
}

/* Polytropic gas takes the heat of its new density, and that energy is booked as written. */
static crksph_status open_steps(crk_solver *solver, bool changes_gravity)
{
    const double energy = crk_energy_without_gravity(solver);
    CRK_TRY(changes_gravity ? crk_find_gravity(solver) : crk_upload_point_masses(solver));
    CRK_TRY(crk_evaluate(solver, plan_first_rates));
    CRK_TRY(crk_check_finite(solver));
    crk_book_written(solver, crk_energy_without_gravity(solver) - energy);
    return CRKSPH_OK;
}

const crk_integrator crk_global_steps = {
    .declare_fields = declare_fields,
    .plan_step = plan_step,
    .plan_first_rates = plan_first_rates,
    .predict_again = predict_again,
    .synchronize = synchronize,
    .find_densities = find_densities,
    .reduce_totals = reduce_totals,
    .open_steps = open_steps,
};
