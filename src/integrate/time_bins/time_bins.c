/* Individual time steps. A tick updates the particles whose time bins are due, and touches only the groups
 * near them. */
#include "boundaries/boundaries.h"
#include "comm/comm.h"
#include "core/removal.h"
#include "diagnostics/diagnostics.h"
#include "gravity/gravity.h"
#include "hydro/hydro.h"
#include "integrate/plans.h"
#include "neighbours/neighbours.h"

/* Particles leave and enter only in the groups that had pairs, and after the last. */
crksph_status crk_review_groups(crk_solver *solver)
{
    const int64_t groups = crk_groups_in(solver->view.count);
    if ((solver->fields.valid_caches & CRK_CACHED_GROUPS) == 0) {
        solver->fields.valid_caches &= ~(unsigned)CRK_CACHED_NEARNESS;
        solver->has_changed_rows = true;
    }
    CRK_TRY(solver->has_changed_rows
                ? crk_run_after_tick(solver, CRK_TASK_REVIEW_GROUP, groups, (crk_task_argument){0})
                : CRKSPH_OK);
    solver->has_changed_rows = false;
    solver->fields.valid_caches |= CRK_CACHED_GROUPS;
    return CRKSPH_OK;
}

static crksph_status place_groups(crk_solver *solver)
{
    crk_view *view = &solver->view;
    const int64_t groups = crk_groups_in(view->count);
    const bool may_be_irregular = view->external.gm > 0 || view->role != NULL;
    CRK_TRY(crk_review_groups(solver));
    view->bins.placed_groups = groups;
    solver->fields.valid_caches |= CRK_CACHED_NEARNESS;
    CRK_TRY(crk_run_task(solver, CRK_TASK_BOUND_IRREGULAR, may_be_irregular ? groups : 0));
    CRK_TRY(crk_run_task(solver, CRK_TASK_PLACE_GROUP, groups));
    return crk_bound_coarser_cells(solver, CRK_TASK_BOUND_AWAKE, groups);
}

/* The host sizes the tick's loops by its census, and waits for that. */
static crksph_status take_census(crk_solver *solver, int64_t groups)
{
    crk_time_bin_view *bins = &solver->view.bins;
    uint64_t counts[2];
    _Static_assert(offsetof(crk_reductions, groups_at_sides) ==
                       offsetof(crk_reductions, census) + sizeof *counts,
                   "one copy takes both");
    CRK_TRY(crk_download(solver, counts, &solver->view.reductions->census, sizeof counts));
    const int64_t near = bins->near_groups = (int64_t)(counts[0] & UINT32_MAX);
    const int64_t active = (int64_t)(counts[0] >> 32);
    bins->reaches_sides = counts[1] > 0;
    bins->awake_groups = near < active / 8 ? near : active / 8;
    bins->is_sparse = 2 * active < CRK_GROUP * (near - 1);
    /* Groups that are consecutive share their neighbours, so the list pays only if it leaves many out. */
    bins->listed = bins->is_sparse || 2 * near < groups ? near : 0;
    return CRKSPH_OK;
}

static crksph_status predict_near_groups(crk_solver *solver)
{
    const int64_t groups = crk_groups_in(solver->view.count);
    CRK_TRY(crk_run_task(solver, CRK_TASK_MARK_NEAR_PEERS, solver->view.halo.peers > 0 ? groups : 0));
    CRK_TRY(crk_run_task(solver, CRK_TASK_MARK_IF_NEAR, groups));
    CRK_TRY(take_census(solver, groups));
    return crk_run_task(solver, CRK_TASK_PREDICT_NEAR_GROUP, groups);
}

static crksph_status predict_again(crk_solver *solver)
{
    CRK_TRY(place_groups(solver));
    return predict_near_groups(solver);
}

/* Finds the groups that are awake or touch one that is, and brings only those to the present. */
static void plan_waking(crk_stages *stages)
{
    crk_call(stages, place_groups);
    crk_call(stages, crk_find_peers);
    crk_call(stages, predict_near_groups);
}

/* Each active particle plans its next update first, since a pair's kicks depend on both plans. */
static void plan_kicks(crk_stages *stages)
{
    crk_for_particles(stages, CRK_TASK_PREPARE_KICKS);
    crk_for_pairs(stages, CRK_PASS_FORCE_BINNED, CRK_NEEDS_FLUID);
    crk_plan_wall_forces(stages);
}

static void plan_totals(crk_stages *stages)
{
    crk_for_groups(stages, CRK_TASK_REVIEW_GROUP);
    crk_add_reduction(stages, CRK_REDUCE_GROUPS);
    /* The plain totals need all particles to be at one time. */
    if (stages->view->bins.number == 0) {
        crk_add_reduction(stages, CRK_REDUCE_TOTALS);
    }
}

static void plan_tick(crk_stages *stages)
{
    /* Evaluate the active particles at the end of the tick. */
    plan_waking(stages);
    crk_plan_neighbours(stages);
    crk_plan_densities(stages);
    crk_plan_pressures(stages);

    /* Find the kicks of all their pairs. A particle that is about to leave plans no further step. */
    stages->phase = CRKSPH_PHASE_FORCE;
    crk_plan_removal_flags(stages);
    plan_kicks(stages);
    crk_plan_gravity(stages);
    stages->phase = CRKSPH_PHASE_ADVANCE;
    crk_add_reduction(stages, CRK_REDUCE_RATES);
    crk_plan_flows(stages);

    /* If all is finite, the active particles take their kicks, and the sleeping ones save theirs. */
    crk_update_particles(stages, CRK_TASK_SETTLE);
    crk_plan_gravity_kick(stages);
    crk_plan_hydro_updates(stages);
    crk_plan_buffer_zones(stages);
    plan_totals(stages);
}

void crk_plan_binned_densities(crk_stages *stages)
{
    plan_waking(stages);
    crk_plan_neighbours(stages);
    crk_plan_densities(stages);
}

static void plan_first_rates(crk_stages *stages)
{
    crk_plan_binned_densities(stages);
    crk_plan_pressures(stages);
    plan_kicks(stages);
    crk_plan_reactions(stages);
    crk_add_reduction(stages, CRK_REDUCE_RATES);
    crk_update_particles(stages, CRK_TASK_START_BIN);
    crk_plan_hydro_updates(stages);
    crk_plan_buffer_zones(stages);
    plan_totals(stages);
}

static crksph_status check_last_updates(crk_solver *solver, void *rows)
{
    const double *last = rows;
    for (int64_t i = 0; i < solver->view.count; ++i) {
        if (!(last[i] >= 0 && last[i] <= solver->view.bins.now)) {
            return crk_refuse_array("clocks.last");
        }
    }
    return CRKSPH_OK;
}

static crksph_status check_bins(crk_solver *solver, void *rows)
{
    for (int64_t i = 0; i < solver->view.count; ++i) {
        if (((const crk_time_bin *)rows)[i].level > CRK_HIGHEST_LEVEL) {
            return crk_refuse_array("clocks.cadence");
        }
    }
    return CRKSPH_OK;
}

/* The scratch words also hold the kicks. */
static int64_t scratch_rows(const crk_capacity *capacity)
{
    const int64_t for_kicks =
        crk_padded_rows(capacity) * (int64_t)(CRK_KICKS_FIELDS * capacity->real_bytes / sizeof(uint64_t));
    return for_kicks > crk_source_rows(capacity) ? for_kicks : crk_source_rows(capacity);
}

static void declare_fields(crk_fields *all, const crk_solver_settings *settings)
{
    const size_t path_reals = CRK_PATH_REALS(all->dimensions);
    const crk_field fields[] = {
        {CRK_AT(activation), CRK_ACTIVATION_FIELDS * all->real_bytes, .name_on_disk = "activation"},
        {CRK_AT(bins.last), sizeof(double), .name_on_disk = "clocks.last", .check = check_last_updates},
        {CRK_AT(bins.bin), sizeof(crk_time_bin), .name_on_disk = "clocks.cadence", .check = check_bins},
        {CRK_AT(timing), CRK_TIMING_FIELDS * all->real_bytes, .ghosts = CRK_NEEDS_FLUID},
        {CRK_AT(bins.paths), CRK_PATH_WORDS * sizeof(double) + path_reals * all->real_bytes,
         .rows = crk_group_rows, .cache = CRK_CACHED_GROUPS},
        {CRK_AT(bins.totals), sizeof(crk_summary), .rows = crk_group_rows, .cache = CRK_CACHED_GROUPS},
        {CRK_AT(bins.vacant), crk_removes_particles(settings) ? sizeof(uint32_t) : 0, .rows = crk_group_rows,
         .cache = CRK_CACHED_GROUPS},
        {CRK_AT(bins.near), sizeof(uint32_t), .rows = crk_group_rows, .cache = CRK_CACHED_NEARNESS},
        {CRK_AT(bins.near_list), sizeof(uint32_t), .rows = crk_group_rows},
        {CRK_AT(bins.heavy_list), sizeof(uint32_t), .rows = crk_group_rows},
        {CRK_AT(bins.active), sizeof(uint32_t), .rows = crk_cell_rows},
        /* A run on several ranks has declared the zones already. */
        {CRK_AT(group_zones), settings->ranks == NULL ? sizeof(crk_zone) : 0, .rows = crk_group_rows},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
    crk_find_field(all, offsetof(crk_view, scratch))->rows = scratch_rows;
    /* A sleeping particle keeps its corrections, so they are state here. */
    crk_find_field(all, offsetof(crk_view, fluid))->name_on_disk = "fluid";
    if (settings->physics.blends) {
        crk_find_field(all, offsetof(crk_view, blend))->name_on_disk = "blend";
    }
}

static double solver_time(const crk_solver *solver, double time)
{
    return (time - solver->settings.start_time) / crk_time_unit(&solver->frame.units);
}

void crk_aim_tick(crk_solver *solver, double dt, double time, double until)
{
    crk_time_bin_view *bins = &solver->view.bins;
    const double unit = crk_time_unit(&solver->frame.units);
    bins->starting = false;
    bins->leaping = solver->settings.leaps_at_start && solver->statistics.step == 0;
    bins->number = time == until ? 0 : solver->ticks.since_output + 1;
    bins->now = solver_time(solver, time);
    bins->next_tick = fmin(solver->allowed_dt, 2 * dt) / unit;
    bins->until_output = time == until ? INFINITY : (until - time) / unit;
    bins->tightest_limit = crk_limit_for(solver, solver->allowed_dt);
}

static crksph_status synchronize(crk_solver *solver)
{
    solver->view.bins.now = solver_time(solver, solver->statistics.time);
    solver->view.dt = 0;
    solver->view.is_step = false;
    CRK_TRY(crk_restore_buffers(solver));
    return crk_upload_prescribed(solver);
}

static crksph_status reduce_totals(crk_solver *solver)
{
    CRK_TRY(crk_review_groups(solver));
    CRK_TRY(crk_reduce(solver, CRK_REDUCE_GROUPS));
    return solver->view.bins.number == 0 ? crk_reduce(solver, CRK_REDUCE_TOTALS) : CRKSPH_OK;
}

/* Takes a tick of no length for the particles of level 0, and opens their next steps for `next_tick`. */
static crksph_status pause_bins(crk_solver *solver, double next_tick)
{
    crk_time_bin_view *bins = &solver->view.bins;
    bins->starting = bins->leaping = false;
    bins->pausing = true;
    bins->number = 1;
    bins->next_tick = next_tick / crk_time_unit(&solver->frame.units);
    bins->until_output = INFINITY;
    crksph_status status = crk_upload_point_masses(solver);
    status = status == CRKSPH_OK ? crk_advance(solver, plan_tick, 0) : status;
    status = status == CRKSPH_OK ? crk_check_finite(solver) : status;
    status = status == CRKSPH_OK ? crk_settle_point_masses(solver, false) : status;
    bins->pausing = false;
    bins->number = solver->ticks.since_output;
    CRK_TRY(status);
    crk_book_flows(solver);
    return crk_reduce_totals(solver);
}

/* The particles whose forces will jump take back their kicks in advance, while the forces are still the old
 * ones. */
static crksph_status close_steps(crk_solver *solver, bool wakes_all)
{
    CRK_TRY(crk_run_task_with(solver, CRK_TASK_WAKE_FOR_CHANGE, solver->view.count,
                              (crk_task_argument){.wakes_all = wakes_all}));
    CRK_TRY(pause_bins(solver, 0));
    CRK_TRY(wakes_all ? crk_measure_gravity(solver) : CRKSPH_OK);
    crk_take_totals(solver);
    return CRKSPH_OK;
}

/* Every tick finds the gravity anew, so a change of it needs nothing more. */
static crksph_status open_steps(crk_solver *solver, bool changes_gravity)
{
    (void)changes_gravity;
    const double next_tick = isfinite(crk_natural_dt(solver)) ? crk_natural_dt(solver) : 0;
    CRK_TRY(pause_bins(solver, next_tick));
    CRK_TRY(crk_run_task(solver, CRK_TASK_WAKE_NEAR_CHANGE, solver->view.count));
    return pause_bins(solver, next_tick);
}

const crk_integrator crk_time_bins = {
    .declare_fields = declare_fields,
    .plan_step = plan_tick,
    .plan_first_rates = plan_first_rates,
    .predict_again = predict_again,
    .synchronize = synchronize,
    .find_densities = synchronize,
    .reduce_totals = reduce_totals,
    .close_steps = close_steps,
    .open_steps = open_steps,
};
