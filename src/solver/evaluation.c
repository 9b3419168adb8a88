/* One evaluation: which loop follows which. */
#include "solver/sizing.h"
#include "solver/state.h"

#include <inttypes.h>

static crksph_status enter(crk_solver *solver, crksph_phase phase)
{
    return solver->backend->calls->enter_phase(solver->backend, phase);
}

static crksph_status run_tally(crk_solver *solver, crk_tally tally)
{
    return solver->backend->calls->tally(solver->backend, &solver->view, tally);
}

static crksph_status run_pass(crk_solver *solver, crk_pass pass)
{
    return solver->backend->calls->pass(solver->backend, &solver->view, pass);
}

static crksph_status for_particles(crk_solver *solver, crk_task task)
{
    return crk_run_task(solver, task, solver->view.count);
}

static crksph_status for_ghosts(crk_solver *solver, crk_task task)
{
    return crk_run_task(solver, task, solver->view.ghosts);
}

static crksph_status reserve(crk_solver *solver, crk_capacity capacity)
{
    return crk_buffers_reserve(&solver->buffers, solver->backend, &solver->view, capacity);
}

/* A growth that failed earlier may have left buffers missing. */
static crksph_status restore_buffers(crk_solver *solver)
{
    return solver->buffers.held_bytes == crk_capacity_bytes(&solver->buffers.capacity)
               ? CRKSPH_OK
               : reserve(solver, solver->buffers.capacity);
}

crksph_status crk_sort_particles(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(restore_buffers(solver));
    CRK_TRY(enter(solver, CRKSPH_PHASE_SORT));
    CRK_TRY(run_tally(solver, CRK_TALLY_BOUNDS));
    CRK_TRY(for_particles(solver, CRK_TASK_CURVE_KEY));
    CRK_TRY(solver->backend->calls->sort(solver->backend, view, view->count,
                                         solver->settings.backend.dimensions == 1 ? 32 : 64));
    return crk_buffers_reorder(&solver->buffers, solver->backend, view);
}

static bool has_ghosts(const crk_solver *solver)
{
    for (int axis = 0; axis < solver->settings.backend.dimensions; ++axis) {
        const crk_boundary *sides = solver->view.domain.boundary[axis];
        if (sides[0] != CRK_OPEN || sides[1] != CRK_OPEN) {
            return true;
        }
    }
    return false;
}

/* The host needs the number to size the ghosts' sort and loops: the first of a step's two waits. */
static crksph_status count_ghosts(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(run_tally(solver, CRK_TALLY_REACH));
    CRK_TRY(crk_run_task(solver, CRK_TASK_COUNT_GHOSTS, view->count + 1));
    CRK_TRY(solver->backend->calls->scan(solver->backend, view, view->count + 1));
    uint64_t ghosts = 0;
    CRK_TRY(crk_download(solver, &ghosts, view->first_ghost + view->count, sizeof ghosts));
    if (ghosts > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_RUN_FAILED,
                        "the boundaries need %" PRIu64
                        " ghost particles, because supports are far wider than "
                        "the domain; lower hydro.h_max, or widen the domain",
                        ghosts);
    }
    view->ghosts = (int64_t)ghosts;
    return CRKSPH_OK;
}

static crksph_status predict_with_ghosts(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(for_particles(solver, CRK_TASK_PREDICT));
    if (!has_ghosts(solver)) {
        return CRKSPH_OK;
    }
    CRK_TRY(count_ghosts(solver));
    if (view->ghosts > solver->buffers.capacity.ghosts) {
        crk_capacity capacity = solver->buffers.capacity;
        capacity.ghosts = crk_with_spare(view->ghosts);
        CRK_TRY(reserve(solver, capacity));
        CRK_TRY(for_particles(solver, CRK_TASK_PREDICT));
    }
    if (view->ghosts == 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(for_particles(solver, CRK_TASK_LIST_GHOSTS));
    CRK_TRY(solver->backend->calls->sort(solver->backend, view, view->ghosts, CRK_IMAGE_SORT_BITS));
    return for_ghosts(solver, CRK_TASK_GHOST_MOTION);
}

static crksph_status find_neighbours(crk_solver *solver)
{
    crk_view *view = &solver->view;
    view->levels = crk_cell_levels(view->level_start, view->count + view->ghosts);
    for (view->level = 0; view->level < view->levels; ++view->level) {
        CRK_TRY(crk_run_task(solver, CRK_TASK_BOUND_CELL,
                             view->level_start[view->level + 1] - view->level_start[view->level]));
    }
    return solver->backend->calls->search(solver->backend, view);
}

static crksph_status switch_viscosity(crk_solver *solver)
{
    CRK_TRY(for_ghosts(solver, CRK_TASK_GHOST_FLUID));
    CRK_TRY(run_pass(solver, CRK_PASS_SHOCK_DETECTOR));
    return for_particles(solver, CRK_TASK_SWITCH_VISCOSITY);
}

static crksph_status find_forces_and_work(crk_solver *solver)
{
    const crk_pair_work strategy = solver->settings.pair_work;
    CRK_TRY(enter(solver, CRKSPH_PHASE_FORCE));
    CRK_TRY(for_ghosts(solver, CRK_TASK_GHOST_FLUID));
    if (solver->view.physics.total_energy) {
        return run_pass(solver, CRK_PASS_FORCE);
    }
    if (strategy == CRK_FUSED) {
        return run_pass(solver, CRK_PASS_FORCE_FUSED);
    }
    CRK_TRY(run_pass(solver, strategy == CRK_STORE ? CRK_PASS_FORCE_STORING : CRK_PASS_FORCE));
    CRK_TRY(enter(solver, CRKSPH_PHASE_ENERGY));
    CRK_TRY(for_particles(solver, CRK_TASK_HALF_KICK));
    CRK_TRY(for_ghosts(solver, CRK_TASK_GHOST_HALF_VELOCITY));
    return run_pass(solver, strategy == CRK_STORE ? CRK_PASS_ENERGY_STORED : CRK_PASS_ENERGY);
}

static crksph_status attempt(crk_solver *solver, crk_goal goal)
{
    CRK_TRY(enter(solver, CRKSPH_PHASE_GHOSTS));
    CRK_TRY(crk_run_task(solver, CRK_TASK_CLEAR_BOARD, 1));
    CRK_TRY(predict_with_ghosts(solver));

    CRK_TRY(enter(solver, CRKSPH_PHASE_SEARCH));
    CRK_TRY(find_neighbours(solver));

    CRK_TRY(enter(solver, CRKSPH_PHASE_VOLUME));
    const bool corrects = solver->view.physics.scheme == CRK_CRKSPH;
    CRK_TRY(run_pass(solver, corrects ? CRK_PASS_VOLUME : CRK_PASS_SPH_DENSITY));
    if (goal == CRK_RELAX_H) {
        return for_particles(solver, CRK_TASK_RELAX_H);
    }

    CRK_TRY(enter(solver, CRKSPH_PHASE_CORRECTIONS));
    if (corrects) {
        CRK_TRY(for_ghosts(solver, CRK_TASK_GHOST_VOLUME));
        CRK_TRY(run_pass(solver, CRK_PASS_CORRECTIONS_AND_DENSITY));
    }
    if (goal == CRK_FIND_DENSITY) {
        return CRKSPH_OK;
    }
    if (solver->view.physics.cullen_dehnen.on) {
        CRK_TRY(switch_viscosity(solver));
    }

    CRK_TRY(find_forces_and_work(solver));

    CRK_TRY(enter(solver, CRKSPH_PHASE_ADVANCE));
    CRK_TRY(run_tally(solver, CRK_TALLY_RATES));
    CRK_TRY(for_particles(solver, goal == CRK_ADVANCE ? CRK_TASK_ADVANCE : CRK_TASK_KEEP_RATES));
    return run_tally(solver, CRK_TALLY_TOTALS);
}

crksph_status crk_evaluate(crk_solver *solver, double dt, crk_goal goal)
{
    solver->view.dt = dt;
    solver->view.previous_dt = solver->statistics.dt / crk_time_unit(&solver->frame.units);
    solver->density_known = false;
    CRK_TRY(restore_buffers(solver));
    CRK_TRY(crk_upload_prescribed(solver));
    for (;;) {
        CRK_TRY(attempt(solver, goal));
        CRK_TRY(enter(solver, CRKSPH_PHASE_COUNT));
        CRK_TRY(crk_download(solver, &solver->board, solver->view.board, sizeof solver->board));
        double untimed[CRKSPH_PHASE_COUNT] = {0};
        CRK_TRY(solver->backend->calls->collect_phases(
            solver->backend, goal == CRK_ADVANCE ? solver->phase_seconds : untimed));

        crk_capacity capacity = solver->buffers.capacity;
        if ((int64_t)solver->board.chunks_used > capacity.chunks) {
            capacity.chunks = crk_with_spare((int64_t)solver->board.chunks_used);
        } else if ((int64_t)solver->board.stored_used > capacity.stored) {
            capacity.stored = crk_with_spare((int64_t)solver->board.stored_used);
        } else {
            return CRKSPH_OK;
        }
        CRK_TRY(reserve(solver, capacity));
    }
}
