/* Taking one step: its length, the sorting and moving of particles around it, and its statistics. */
#include "base/clock.h"
#include "boundaries/open/open.h"
#include "comm/comm.h"
#include "core/global_indices.h"
#include "core/removal.h"
#include "diagnostics/diagnostics.h"
#include "gravity/gravity.h"
#include "integrate/look_ahead/look_ahead.h"
#include "integrate/plans.h"
#include "neighbours/neighbours.h"

#include <math.h>

/* The search is right in any order, and a particle moves a quarter of a spacing a step at most. */
enum { STEPS_BETWEEN_SORTS = 8 };

/* A sort costs an eighth of an update of every particle, so ticks in which few are active wait longer. */
enum { UPDATES_BETWEEN_SORTS = 3, MOST_TICKS_BETWEEN_SORTS = 128 };

/* A sort also comes once there is a vacant row for this many particles, so that they take little memory. */
enum { PARTICLES_TO_A_VACANCY = 32 };

/* The signs of a wrong answer change slowly, and reading them takes a pass over all particles. */
enum { STEPS_BETWEEN_SIGNS = 32 };

/* A step this much shorter than the longest so far cannot finish the run. */
static const double collapse_ratio = 1e-12;

void crk_take_limits(crk_solver *solver)
{
    const double *limits = solver->reductions.of[CRK_REDUCE_RATES].value + CRK_SIGNAL_LIMIT;
    solver->criterion = 0;
    for (int k = 1; k < CRK_LIMITS_END - CRK_SIGNAL_LIMIT; ++k) {
        solver->criterion = limits[k] < limits[solver->criterion] ? k : solver->criterion;
    }
    const double points_per_h = solver->view.physics.points_per_h;
    const double rate2 = solver->view.bins.on
                             ? -solver->reductions.of[CRK_REDUCE_GROUPS].value[CRK_TIGHTEST_LIMIT] *
                                   points_per_h * points_per_h
                             : -limits[solver->criterion];
    solver->allowed_dt =
        rate2 > 0 ? solver->settings.cfl / sqrt(rate2) * crk_time_unit(&solver->frame.units) : INFINITY;
    crk_note_fast_particles(solver);
}

crksph_status crk_take_results(crk_solver *solver)
{
    const double *rates = solver->reductions.of[CRK_REDUCE_RATES].value;
    crk_take_limits(solver);
    solver->statistics.active_particles = (int64_t)rates[CRK_ACTIVE];
    if (rates[CRK_ACTIVE] > 0) {
        solver->statistics.mean_neighbours = rates[CRK_PAIRS] / rates[CRK_ACTIVE];
    }
    solver->statistics.zeroth_order_particles = (int64_t)rates[CRK_SINGULAR];
    solver->statistics.guarded_particles = (int64_t)rates[CRK_GUARDED];
    crk_take_totals(solver);
    return crk_take_balance(solver);
}

static bool is_time_to_sort(const crk_solver *solver)
{
    if (solver->view.bins.on) {
        const int64_t ticks = solver->statistics.step - solver->ticks.sorted_step;
        const int64_t updates = solver->statistics.particle_updates - solver->ticks.sorted_updates;
        return ticks >= MOST_TICKS_BETWEEN_SORTS ||
               PARTICLES_TO_A_VACANCY * solver->vacancies > solver->total + solver->buffer_zones.particles ||
               (ticks >= STEPS_BETWEEN_SORTS && updates >= UPDATES_BETWEEN_SORTS * solver->total);
    }
    return solver->statistics.step % STEPS_BETWEEN_SORTS == STEPS_BETWEEN_SORTS - 1;
}

static void note_sort(crk_solver *solver)
{
    solver->ticks.sorted_step = solver->statistics.step;
    solver->ticks.sorted_updates = solver->statistics.particle_updates;
}

static crksph_status sort_if_due(crk_solver *solver)
{
    if (solver->ranks == NULL && is_time_to_sort(solver)) {
        CRK_TRY(crk_sort_particles(solver));
        note_sort(solver);
    }
    return CRKSPH_OK;
}

/* Ranks sort after a step, not before the next, since no checkpoint keeps the counts of pairs that balancing
 * needs. The step stands even if memory runs out here; the next step reports a lasting shortage. */
static crksph_status balance_if_due(crk_solver *solver)
{
    if (solver->ranks == NULL || !is_time_to_sort(solver)) {
        return CRKSPH_OK;
    }
    note_sort(solver);
    const crksph_status status = crk_conclude(solver->ranks, crk_balance(solver, true));
    return status == CRKSPH_OUT_OF_MEMORY ? CRKSPH_OK : status;
}

/* If memory runs out, it does so before any particle has moved. The step stands, and the next retries. */
static crksph_status move_if_possible(crk_solver *solver, crksph_status (*move)(crk_solver *),
                                      bool *postponed)
{
    const crksph_status status = crk_conclude(solver->ranks, move(solver));
    *postponed |= status == CRKSPH_OUT_OF_MEMORY;
    return status == CRKSPH_OUT_OF_MEMORY ? CRKSPH_OK : status;
}

/* Balancing comes before the crossings, because it needs the counts of pairs, which new particles lack. */
static crksph_status move_particles(crk_solver *solver)
{
    const double *flows = solver->reductions.of[CRK_REDUCE_FLOWS].value;
    const bool crosses = flows[CRK_CROSSINGS] > 0;
    const bool departs = flows[CRK_DEPARTURES] > 0;
    bool postponed = false;
    CRK_TRY(crk_drop_buffer_zones(solver));
    CRK_TRY(departs ? move_if_possible(solver, crk_accrete, &postponed) : CRKSPH_OK);
    CRK_TRY(crk_close_gaps(solver));
    CRK_TRY(crk_merge_sinks(solver));
    CRK_TRY(balance_if_due(solver));
    CRK_TRY(crosses ? move_if_possible(solver, crk_cross_sides, &postponed) : CRKSPH_OK);
    CRK_TRY(departs || crosses ? move_if_possible(solver, crk_tidy_indices, &postponed) : CRKSPH_OK);
    /* Only now is it known which groups have changed. */
    CRK_TRY((solver->fields.valid_caches & CRK_CACHED_GROUPS) != 0 ? crk_review_groups(solver) : CRKSPH_OK);
    solver->postponed_moves = postponed ? solver->postponed_moves + 1 : 0;
    return CRKSPH_OK;
}

static crksph_status take_step(crk_solver *solver, double until)
{
    crksph_statistics *now = &solver->statistics;
    const double remaining = until - now->time;
    CRK_TRY(crk_look_ahead(solver));
    double dt = crk_natural_dt(solver);
    if (!(remaining > 0) || !isfinite(fmin(dt, remaining))) {
        return crk_fail(CRKSPH_BAD_INPUT, "cannot step from t = %g to t = %g", now->time, until);
    }
    if (solver->allowed_dt < collapse_ratio * solver->longest_dt ||
        now->time + solver->allowed_dt / 10 == now->time) {
        const bool binned = solver->view.bins.on;
        CRK_TRY(crk_upload_point_masses(solver));
        CRK_TRY(binned ? crk_restore_buffers(solver)
                       : crk_evaluate(solver, solver->integrator->plan_first_rates));
        return crk_blame_particle(solver, binned ? CRK_TASK_EXPORT_KEPT_LIMIT : CRK_TASK_EXPORT_LIMITS,
                                  "the time step collapsed");
    }
    /* Two equal steps are better than a full one and a sliver. */
    dt = dt >= remaining ? remaining : fmin(dt, remaining / 2);

    CRK_TRY(sort_if_due(solver));
    CRK_TRY(crk_seek_new_sink(solver));
    CRK_TRY(crk_advance_point_masses(solver, &dt));
    const bool lands = dt == remaining;
    const double time = lands ? until : now->time + dt;
    if (solver->view.bins.on) {
        crk_aim_tick(solver, dt, time, until);
    }
    CRK_TRY(crk_advance(solver, solver->integrator->plan_step, dt / crk_time_unit(&solver->frame.units)));
    solver->view.gravity.nursery.is_open = false;
    CRK_TRY(crk_check_finite(solver));
    const bool all_active =
        solver->reductions.of[CRK_REDUCE_RATES].value[CRK_ACTIVE] == (double)solver->total;
    CRK_TRY(crk_settle_point_masses(solver, all_active));
    crk_book_flows(solver);
    ++now->step;
    now->dt = dt;
    now->time = time;
    solver->has_landed = lands;
    now->particle_updates += (int64_t)solver->reductions.of[CRK_REDUCE_RATES].value[CRK_ACTIVE];
    solver->ticks.since_output = solver->view.bins.number;
    solver->longest_dt = fmax(solver->longest_dt, dt);
    CRK_TRY(all_active ? crk_measure_gravity(solver) : CRKSPH_OK);
    CRK_TRY(lands || now->step % STEPS_BETWEEN_SIGNS == 0 ? crk_read_signs(solver) : CRKSPH_OK);
    const crksph_status status = move_particles(solver);
    solver->fields.valid_caches = status == CRKSPH_OK ? solver->fields.valid_caches : 0;
    return status;
}

static crk_traffic traffic_so_far(const crk_solver *solver)
{
    return solver->ranks != NULL ? solver->ranks->traffic : (crk_traffic){0};
}

crksph_status crk_solver_step(crk_solver *solver, double until)
{
    const double start = crk_wall_seconds();
    const crk_traffic before = traffic_so_far(solver);
    /* A state that has failed this check stays failed. */
    CRK_TRY(crk_check_budget(solver));
    if (solver->postponed_moves > 1) {
        solver->postponed_moves = 1;
        return CRK_OUT_OF_MEMORY("the particles that enter or leave the run");
    }
    CRK_TRY(take_step(solver, until));
    const crk_traffic after = traffic_so_far(solver);
    solver->traffic.messages += after.messages - before.messages;
    solver->traffic.bytes += after.bytes - before.bytes;
    solver->traffic.collectives += after.collectives - before.collectives;
    solver->traffic.waiting_seconds += after.waiting_seconds - before.waiting_seconds;
    solver->seconds_taken += crk_wall_seconds() - start;
    ++solver->steps_taken;
    CRK_TRY(crk_take_results(solver));
    solver->statistics.step_seconds += crk_wall_seconds() - start;
    return crk_check_budget(solver);
}
