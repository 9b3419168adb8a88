/* Sorts the particles along the Hilbert curve. */
#include "integrate/integrator.h"
#include "neighbours/neighbours.h"

static crksph_status find_bounds(crk_solver *solver)
{
    CRK_TRY(crk_reduce(solver, CRK_REDUCE_BOUNDS));
    if (solver->ranks == NULL) {
        return CRKSPH_OK;
    }
    crk_summary *own = &solver->view.reductions->of[CRK_REDUCE_BOUNDS];
    double bounds[CRK_BOUNDS_VALUES];
    CRK_TRY(crk_download(solver, bounds, own, sizeof bounds));
    CRK_TRY(crk_allreduce(solver->ranks, bounds, 0, CRK_LENGTH(bounds)));
    return crk_upload(solver, own, bounds, sizeof bounds);
}

crksph_status crk_reorder_state(crk_solver *solver)
{
    const int64_t particles = solver->view.count -= solver->view.vacancies;
    solver->vacancies = solver->view.vacancies = 0;
    const int most_words = (int)(crk_reorder_row_bytes(&solver->fields) / sizeof(uint32_t));
    crk_state_array arrays[CRK_MOST_FIELDS];
    const int count = crk_state_arrays(&solver->fields, &solver->view, arrays);
    for (int k = 0; k < count; ++k) {
        const int stride = (int)(arrays[k].item_bytes / sizeof(uint32_t));
        for (int done = 0, words = 0; done < stride; done += words) {
            const int shift = ilogb(fmin(stride - done, most_words));
            words = stride <= most_words ? stride : 1 << shift;
            const crk_task_argument rows = {
                .field = {(uint32_t *)arrays[k].memory + done, words, stride, shift}};
            CRK_TRY(crk_run_task_with(solver, CRK_TASK_PERMUTE, particles, rows));
            CRK_TRY(crk_run_task_with(solver, CRK_TASK_RESTORE, particles * words, rows));
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_sort_particles(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(solver->integrator->synchronize(solver));
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_SORT));
    CRK_TRY(find_bounds(solver));
    CRK_TRY(crk_run_task(solver, CRK_TASK_CURVE_KEY, view->count));
    /* The vacant rows need a bit above the curve's. */
    const int key_bits = solver->settings.backend.dimensions == 1 ? 32 + (view->vacancies > 0) : 64;
    CRK_TRY(view->count > 0 ? solver->backend->calls->sort(solver->backend, view, view->count, key_bits)
                            : CRKSPH_OK);
    return crk_reorder_state(solver);
}
