/* Reads fields from the backend, in the user's units and order. */
#include "core/global_indices.h"
#include "integrate/integrator.h"
#include "user_fields/user_arrays.h"

#include <math.h>
#include <stdlib.h>

/* The rows are in the caller's order on a single rank, and in the solver's order on several. */
static crksph_status export_rows(crk_solver *solver, int field, double *rows, bool reaches)
{
    crk_view *view = &solver->view;
    const bool alone = solver->ranks == NULL;
    CRK_TRY(reaches ? CRKSPH_OK : crk_restore_buffers(solver));
    const crk_user_array array = {reaches ? rows : view->reorder_scratch, crk_unit_of(solver, field), field,
                                  alone};
    CRK_TRY(
        crk_run_task_with(solver, CRK_TASK_EXPORT_FIELD, view->count, (crk_task_argument){.array = array}));
    const int64_t count =
        (alone ? solver->total : view->count) * crk_field_width(field, solver->settings.backend.dimensions);
    return reaches ? solver->backend->calls->wait(solver->backend)
                   : crk_download(solver, rows, array.values, (size_t)count * sizeof *rows);
}

/* Other ranks evolve this rank's share, so the values go through the host wherever the caller's array is. */
static crksph_status read_across_ranks(crk_solver *solver, int field, double *values, bool on_device)
{
    const int width = crk_field_width(field, solver->settings.backend.dimensions);
    const size_t share_bytes = (size_t)(width * solver->share.count) * sizeof *values;
    double *rows = malloc((size_t)(width * solver->view.count + 1) * sizeof *rows);
    double *staged = malloc(on_device ? share_bytes : 1);
    crksph_status status = rows != NULL && staged != NULL ? export_rows(solver, field, rows, false)
                                                          : CRK_OUT_OF_MEMORY("reading a field");
    status =
        status == CRKSPH_OK ? crk_send_to_shares(solver, width, rows, on_device ? staged : values) : status;
    status = status == CRKSPH_OK && on_device ? crk_upload(solver, values, staged, share_bytes) : status;
    free(rows);
    free(staged);
    return status;
}

crksph_status crk_solver_read(crk_solver *solver, int field, double *values)
{
    if (field == CRKSPH_POTENTIAL && !solver->settings.gravity.self) {
        return crk_fail(CRKSPH_BAD_INPUT, "the potential is that of self-gravity, which this run lacks");
    }
    bool reaches = false;
    CRK_TRY(crk_can_reach(solver, values, &reaches));
    CRK_TRY(crk_renumber(solver));
    const bool needs_densities = field == CRKSPH_DENSITY || field == CRKSPH_PRESSURE ||
                                 field == CRKSPH_TEMPERATURE || field == CRKSPH_ENTROPY;
    CRK_TRY(needs_densities ? solver->integrator->find_densities(solver)
                            : solver->integrator->synchronize(solver));
    return solver->ranks == NULL
               ? export_rows(solver, field, values, reaches)
               : read_across_ranks(solver, field, values, reaches && crk_has_own_memory(solver->backend));
}

crksph_status crk_solver_blank(crk_solver *solver, double *values, size_t count)
{
    double blanks[1024];
    bool reaches = false;
    CRK_TRY(solver->backend->calls->can_reach(solver->backend, values, &reaches));
    for (size_t k = 0; k < (reaches ? CRK_LENGTH(blanks) : count); ++k) {
        (reaches ? blanks : values)[k] = NAN;
    }
    for (size_t done = 0, part = 0; reaches && done < count; done += part) {
        part = count - done < CRK_LENGTH(blanks) ? count - done : CRK_LENGTH(blanks);
        CRK_TRY(crk_upload(solver, values + done, blanks, part * sizeof *blanks));
    }
    return CRKSPH_OK;
}
