/* Moves values between the caller's arrays and the rows of the particles that a rank evolves. */
#pragma once

#include "core/state.h"

/* One of the solver's units of the field, in the user's. */
double crk_unit_of(const crk_solver *solver, int field);

static inline bool crk_has_own_memory(const crk_backend *backend)
{
    return backend->calls->allocate_pinned != NULL;
}

/* Whether the loops can use the caller's array as it is. */
static inline crksph_status crk_can_reach(crk_solver *solver, const double *values, bool *reaches)
{
    *reaches = false;
    return solver->share.count > 0 ? solver->backend->calls->can_reach(solver->backend, values, reaches)
                                   : CRKSPH_OK;
}

/* These serve a run on several ranks. `rows` has `width` numbers for each particle that this rank evolves,
 * and `share` has them for each particle of its share. Both are on the host. */
crksph_status crk_send_to_shares(crk_solver *solver, int width, const double *rows, double *share);
crksph_status crk_fetch_from_shares(crk_solver *solver, int width, const double *share, double *rows);

/* Writes a field from the backend's own memory. The rows are in the caller's order on a single rank, and in
 * the solver's order on several. */
crksph_status crk_write_own_rows(crk_solver *solver, int field, const double *rows);
