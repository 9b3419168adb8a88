#include "neighbours/neighbours.h"

#include "comm/comm.h"
#include "integrate/integrator.h"

#include <inttypes.h>

/* The host needs the number of images to size its loops, and waits for it. */
static crksph_status count_images(crk_solver *solver, int64_t groups, int64_t *images)
{
    crk_view *view = &solver->view;
    CRK_TRY(crk_reduce(solver, CRK_REDUCE_REACH));
    CRK_TRY(crk_run_task(solver, CRK_TASK_COUNT_GHOSTS, groups + 1));
    CRK_TRY(crk_scan(solver, view->first_ghost, groups + 1));
    uint64_t ghosts = 0;
    CRK_TRY(crk_download(solver, &ghosts, view->first_ghost + groups, sizeof ghosts));
    if (ghosts > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_RUN_FAILED,
                        "the boundaries need %" PRIu64
                        " ghost particles, because supports are far wider than "
                        "the domain; lower hydro.h_max, or widen the domain",
                        ghosts);
    }
    *images = (int64_t)ghosts;
    return CRKSPH_OK;
}

static crksph_status list_images(crk_solver *solver, int64_t *images)
{
    crk_view *view = &solver->view;
    const int64_t sources = crk_groups_in(view->count + view->halo.imports);
    CRK_TRY(count_images(solver, sources, images));
    for (crk_capacity capacity = solver->fields.capacity; crk_make_room(&capacity.ghosts, *images);) {
        CRK_TRY(crk_reserve(solver, capacity));
        CRK_TRY(solver->integrator->predict_again(solver));
        CRK_TRY(crk_unpack_motion_again(solver));
        CRK_TRY(count_images(solver, sources, images));
    }
    CRK_TRY(crk_run_task(solver, CRK_TASK_LIST_GHOSTS, *images > 0 ? sources : 0));
    return *images > 0 ? solver->backend->calls->sort(solver->backend, view, *images, CRK_IMAGE_SORT_BITS)
                       : CRKSPH_OK;
}

/* Of the two particles of a pair that spans a side, one has a support that reaches beyond that side. */
static bool may_need_images(const crk_solver *solver)
{
    const crk_view *view = &solver->view;
    return crk_has_images(&view->domain, solver->settings.backend.dimensions) &&
           (!view->bins.on || view->bins.reaches_sides || view->halo.imports > 0);
}

crksph_status crk_add_images(crk_solver *solver)
{
    crk_view *view = &solver->view;
    int64_t images = 0;
    CRK_TRY(may_need_images(solver) ? list_images(solver, &images) : CRKSPH_OK);
    view->ghosts = view->halo.imports + images;
    const int64_t cells = crk_groups_in(view->count + view->ghosts) - view->count / CRK_GROUP;
    const crk_task_argument argument = {.columns = crk_columns_for(&solver->fields, view, CRK_NEEDS_MOTION)};
    return crk_run_task_with(solver, CRK_TASK_FILL_GHOST_CELL, view->ghosts > 0 ? cells : 0, argument);
}

crksph_status crk_refresh_images(crk_solver *solver, crk_ghost_need need)
{
    const crk_view *view = &solver->view;
    const crk_task_argument argument = {.columns = crk_columns_for(&solver->fields, view, need)};
    return crk_run_task_with(solver, CRK_TASK_COPY_TO_IMAGE, view->ghosts - view->halo.imports, argument);
}
