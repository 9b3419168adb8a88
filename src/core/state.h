/* The inside of the solver, shared by its files. */
#pragma once

#include "base/error.h"
#include "comm/trade.h"
#include "core/fields.h"
#include "core/units.h"

#include <string.h>

/* The host's side of the messages between the ranks' backends. */
typedef struct {
    crk_routes routes;
    /* Copies of the outbox and the inbox, where MPI cannot reach the backend's memory. */
    void *staged[2];
    int64_t staged_bytes[2];
    size_t item_bytes;
    bool under_way;
    /* The messages that the peers still expect in the running evaluation. */
    int due;
    /* The messages that follow the first in each attempt of the running plan. */
    int planned;
} crk_messages;

typedef struct crk_stages crk_stages;
typedef void crk_plan(crk_stages *stages);
typedef struct crk_integrator crk_integrator;

/* Each new array of IDs is at least twice as long as the last, so this many are enough. */
enum { CRK_MOST_ID_ARRAYS = 32 };

/* The global indices of the particles that have left since the last renumbering, in no fixed order. */
typedef struct {
    uint32_t global_index;
    /* Whether this rank's IDs still hold the particle's. */
    bool is_in_ids;
} crk_gap;

typedef struct {
    crk_gap *list;
    int64_t count, room, in_ids;
} crk_gaps;

/* The random amplitudes of the driving, as of this many kicks. */
typedef struct {
    double *amplitudes;
    int64_t kicks;
} crk_random_modes;

struct crk_solver {
    crk_solver_settings settings;
    crk_backend *backend;
    crk_view view;
    const crk_integrator *integrator;
    crk_fields fields;
    crk_frame frame;
    /* The first array is the caller's. Later ones are all kept, since the caller may still point to them. */
    uint64_t *ids, *grown_ids[CRK_MOST_ID_ARRAYS];
    int64_t id_room;
    crk_gaps gaps;
    bool ids_are_watched;
    /* The vacant rows of all ranks. */
    int64_t vacancies;
    /* Whether particles have left or entered since the last tick reviewed its groups. */
    bool has_changed_rows;
    crk_buffer_zones buffer_zones;
    /* The steps in a row after which there was no memory to move particles in or out. */
    int postponed_moves;
    /* Whether the last step ended at a time that the caller asked for. */
    bool has_landed;
    /* The point masses as they are, and as the running step would leave them. These and the next array have
     * an item for each point mass. */
    crk_point_mass *points, *moved_points;
    /* The mass that each swallowed at the end of the last step, and that the gas has yet to feel. */
    double *point_gains;
    /* There is room for two records of each. */
    crk_point *point_records;
    /* The backend's reductions, with the reactions that follow them, as they were last fetched. */
    crk_reductions *with_reactions;
    crk_random_modes modes;
    crk_prescription prescription;
    /* The host's copy of view.prescribed. */
    double *prescribed;

    /* As of the last evaluation. */
    crk_reductions reductions;
    crk_tick_counts ticks;

    /* In the user's units. */
    double allowed_dt, longest_dt;
    /* Which of the limits set allowed_dt, counted from CRK_SIGNAL_LIMIT. */
    int criterion;
    crk_budget budget;
    crksph_statistics statistics;
    double phase_seconds[CRKSPH_PHASE_COUNT];

    crk_ranks *ranks;
    int64_t total;
    crksph_share share;
    /* Where each rank's share starts. */
    int64_t *share_starts;
    crk_messages messages;
    /* This rank's counts in the last evaluation. */
    double own_pairs;
    int64_t own_departures, own_drops, own_crossings;
    /* This rank's traffic and time, over the steps that this process has taken. */
    crk_traffic traffic;
    double steps_taken, seconds_taken;
};

static inline size_t crk_bytes_of_reals(const crk_solver *solver, int reals)
{
    return (size_t)reals * crk_real_bytes(solver->settings.backend.precision);
}

/* Whether no step or write has yet changed the energy. Until then the initial energy may be set anew. */
static inline bool crk_is_untouched(const crk_solver *solver)
{
    return solver->statistics.step == 0 && solver->statistics.external_work == 0;
}

static inline crksph_status crk_run_task_with(crk_solver *solver, crk_task task, int64_t count,
                                              crk_task_argument argument)
{
#define CRK_TASK_CONDITION(name, function, kind, condition, scope) CRK_##condition,
    static const crk_task_condition conditions[] = {CRK_TASKS(CRK_TASK_CONDITION)};
    solver->fields.valid_caches = conditions[task] == CRK_EDITS_STATE ? 0 : solver->fields.valid_caches;
    return count > 0 ? solver->backend->calls->task(solver->backend, &solver->view, task, count, argument)
                     : CRKSPH_OK;
}

static inline crksph_status crk_run_task(crk_solver *solver, crk_task task, int64_t count)
{
    return crk_run_task_with(solver, task, count, (crk_task_argument){0});
}

/* Runs a task on the groups that are in its scope by the last tick, or on all if that is no longer known. */
static inline crksph_status crk_run_after_tick(crk_solver *solver, crk_task task, int64_t count,
                                               crk_task_argument argument)
{
    crk_time_bin_view *bins = &solver->view.bins;
    bins->takes_all = (solver->fields.valid_caches & CRK_CACHED_NEARNESS) == 0;
    bins->listed = bins->takes_all ? 0 : bins->listed;
    const crksph_status status = crk_run_task_with(solver, task, count, argument);
    bins->takes_all = false;
    return status;
}

/* Runs a task for each node of a tree, from the level `first`, which has this many, up to `last`. The small
 * levels at the top go to the backend together with the one below them. */
static inline crksph_status crk_run_levels(crk_solver *solver, crk_task task, int64_t nodes, int first,
                                           int last, int branches)
{
    const int shift = __builtin_ctz((unsigned)branches);
    const int64_t most_children_together = 512;
    for (; first < last && nodes > most_children_together; ++first, nodes = ((nodes - 1) >> shift) + 1) {
        CRK_TRY(crk_run_task_with(solver, task, nodes, (crk_task_argument){.levels = {first, first, shift}}));
    }
    return crk_run_task_with(solver, task, first <= last ? nodes : 0,
                             (crk_task_argument){.levels = {first, last, shift}});
}

static inline crksph_status crk_scan(crk_solver *solver, uint64_t *items, int64_t count)
{
    return solver->backend->calls->scan(solver->backend, &solver->view, items, count);
}

static inline crksph_status crk_reduce(crk_solver *solver, crk_reduction reduction)
{
    return solver->backend->calls->reduce(solver->backend, &solver->view, reduction);
}

static inline crksph_status crk_enter(crk_solver *solver, crksph_phase phase)
{
    return solver->backend->calls->enter_phase(solver->backend, phase);
}

static inline crksph_status crk_reserve(crk_solver *solver, crk_capacity capacity)
{
    return crk_reserve_fields(&solver->fields, solver->backend, &solver->view, capacity);
}

/* A growth that failed earlier may have left buffers missing. */
static inline crksph_status crk_restore_buffers(crk_solver *solver)
{
    return solver->fields.held_bytes == crk_capacity_bytes(&solver->fields, &solver->fields.capacity)
               ? CRKSPH_OK
               : crk_reserve(solver, solver->fields.capacity);
}

static inline crksph_status crk_upload(crk_solver *solver, void *target, const void *host, size_t bytes)
{
    return solver->backend->calls->upload(solver->backend, target, host, bytes);
}

static inline crksph_status crk_post(crk_solver *solver, void *target, const void *host, size_t bytes)
{
    return solver->backend->calls->post(solver->backend, target, host, bytes);
}

static inline crksph_status crk_download(crk_solver *solver, void *host, const void *source, size_t bytes)
{
    return solver->backend->calls->download(solver->backend, host, source, bytes);
}

static inline bool crk_all_at_least(const double *values, size_t bytes, double least)
{
    for (size_t k = 0; k < bytes / sizeof *values; ++k) {
        if (!(values[k] >= least && isfinite(values[k]))) {
            return false;
        }
    }
    return true;
}

static inline crksph_status crk_refuse_array(const char *name)
{
    return crk_fail(CRKSPH_BAD_INPUT, "its array '%s' holds impossible values", name);
}

static inline size_t crk_bytes_with_reactions(int point_masses)
{
    return sizeof(crk_reductions) + (size_t)point_masses * sizeof(crk_summary);
}

static inline crksph_status crk_fetch_reductions(crk_solver *solver)
{
    const size_t bytes = offsetof(crk_reductions, of[CRK_REDUCE_SIGNS]);
    const int point_masses = solver->settings.gravity.point_count;
    if (point_masses == 0) {
        return crk_download(solver, &solver->reductions, solver->view.reductions, bytes);
    }
    CRK_TRY(crk_download(solver, solver->with_reactions, solver->view.reductions,
                         crk_bytes_with_reactions(point_masses)));
    memcpy(&solver->reductions, solver->with_reactions, bytes);
    return CRKSPH_OK;
}

/* Runs a reduction between two steps. Its first `sums` values are added over the ranks, and the rest are
 * minima. */
static inline crksph_status crk_reduce_over_ranks(crk_solver *solver, crk_reduction reduction, double *values,
                                                  int sums, int count)
{
    CRK_TRY(crk_reduce(solver, reduction));
    CRK_TRY(crk_download(solver, values, &solver->view.reductions->of[reduction],
                         (size_t)count * sizeof *values));
    return crk_allreduce(solver->ranks, values, sums, count);
}
