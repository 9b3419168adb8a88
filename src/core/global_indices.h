/* A particle's global index is its position in the caller's order. Each rank holds the IDs for one contiguous
 * share of these indices.
 *
 * Closing the gap that a particle leaves takes a pass over all indices and IDs, and the steps need only their
 * order. So the gaps stay until crk_renumber. Only the total and the public share are always up to date. */
#pragma once

#include "core/state.h"

int crk_holder_of(const crk_solver *solver, int64_t global_index);

/* Makes room for this many calls of the next two functions. */
crksph_status crk_reserve_indices(crk_solver *solver, int64_t appended, int64_t removed);

/* The particle on the backend must lose this index too. */
void crk_remove_index(crk_solver *solver, uint32_t global_index);

/* Puts a particle at the end of the order, and returns its global index. */
uint32_t crk_append_index(crk_solver *solver, uint64_t id);

/* Closes the gaps. All ranks call this together, before an index serves as a position. */
crksph_status crk_renumber(crk_solver *solver);

/* After particles have entered or left: closes the gaps if there are many, and evens out the shares once the
 * last rank's, which new particles join, is far too large. */
crksph_status crk_tidy_indices(crk_solver *solver);

/* Fails unless the rows of a checkpoint have each global index once. It also counts the vacant ones. */
crksph_status crk_check_indices(crk_solver *solver, void *rows);
