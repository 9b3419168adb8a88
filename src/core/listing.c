#include "core/listing.h"

#include <stdlib.h>
#include <string.h>

static const char purpose[] = "the particles that enter or leave";

int64_t crk_room_to_list(const crk_solver *solver, size_t row_bytes)
{
    const size_t bytes =
        (size_t)crk_record_rows(&solver->fields.capacity) * crk_reorder_row_bytes(&solver->fields);
    return (int64_t)((bytes - sizeof *solver->view.listed_rows) / row_bytes);
}

/* `staged` has zeros for the count of the rows and for those that are expected, and so clears that count. */
static crksph_status fetch_through(crk_solver *solver, const crk_listing *listing, uint64_t *staged,
                                   size_t staged_bytes, char **rows, int64_t *count)
{
    const size_t row_bytes = listing->row_bytes;
    CRK_TRY(crk_post(solver, solver->view.listed_rows, staged, staged_bytes));
    CRK_TRY(crk_run_after_tick(solver, listing->task, listing->items, listing->argument));
    CRK_TRY(crk_download(solver, staged, solver->view.listed_rows, staged_bytes));
    const size_t bytes = row_bytes * staged[0];
    char *longer = realloc(*rows, row_bytes * (size_t)*count + bytes + 1);
    if (longer == NULL) {
        return CRK_OUT_OF_MEMORY(purpose);
    }
    *rows = longer;
    longer += row_bytes * (size_t)*count;
    *count += (int64_t)staged[0];
    if (bytes > staged_bytes - sizeof *staged) {
        return crk_download(solver, longer, solver->view.listed_rows + 1, bytes);
    }
    memcpy(longer, staged + 1, bytes);
    return CRKSPH_OK;
}

crksph_status crk_fetch_listed(crk_solver *solver, crk_listing listing, void *rows, int64_t *count)
{
    const int64_t room = crk_room_to_list(solver, listing.row_bytes);
    const size_t bytes =
        sizeof(uint64_t) + listing.row_bytes * (size_t)(listing.expected < room ? listing.expected : room);
    uint64_t *staged = calloc(bytes, 1);
    const crksph_status status = staged != NULL ? fetch_through(solver, &listing, staged, bytes, rows, count)
                                                : CRK_OUT_OF_MEMORY(purpose);
    free(staged);
    return status;
}

crksph_status crk_share_listed(crk_solver *solver, const void *own, int64_t count, size_t row_bytes,
                               void *all, int64_t *rows_per_rank)
{
    double minus_most = -(double)count;
    CRK_TRY(crk_allreduce(solver->ranks, &minus_most, 0, 1));
    *rows_per_rank = (int64_t)-minus_most;
    void *padded = calloc((size_t)*rows_per_rank + 1, row_bytes);
    if (padded == NULL) {
        return CRK_OUT_OF_MEMORY(purpose);
    }
    if (count > 0) {
        memcpy(padded, own, (size_t)count * row_bytes);
    }
    const crksph_status status =
        crk_allgather(solver->ranks, padded, (size_t)*rows_per_rank * row_bytes, all);
    free(padded);
    return status;
}
