/* Sorting the particles along the curve. */
#include "solver/clocks.h"

static crksph_status find_bounds(crk_solver *solver)
{
    CRK_TRY(crk_run_tally(solver, CRK_TALLY_BOUNDS));
    if (solver->ranks == NULL) {
        return CRKSPH_OK;
    }
    crk_summary *own = &solver->view.board->tally[CRK_TALLY_BOUNDS];
    double bounds[CRK_LOWEST_REACH];
    CRK_TRY(crk_download(solver, bounds, own, sizeof bounds));
    CRK_TRY(crk_combine(solver->ranks, bounds, 0, CRK_LENGTH(bounds)));
    return crk_upload(solver, own, bounds, sizeof bounds);
}

crksph_status crk_sort_particles(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(crk_rest_clocks(solver));
    solver->groups_reviewed = false;
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_SORT));
    CRK_TRY(find_bounds(solver));
    if (view->count == 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_run_task(solver, CRK_TASK_CURVE_KEY, view->count));
    CRK_TRY(solver->backend->calls->sort(solver->backend, view, view->count,
                                         solver->settings.backend.dimensions == 1 ? 32 : 64));
    return crk_buffers_reorder(&solver->buffers, solver->backend, view);
}
