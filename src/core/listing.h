/* Lists of the few particles that the host must deal with. A task adds a row for each, in no fixed order. */
#pragma once

#include "core/state.h"

typedef struct {
    crk_task task;
    int64_t items;
    crk_task_argument argument;
    size_t row_bytes;
    /* The host waits only once if there are no more rows than this. */
    int64_t expected;
} crk_listing;

/* The most rows of this size that one run of a task may list. */
int64_t crk_room_to_list(const crk_solver *solver, size_t row_bytes);

/* Runs the task just after a step, and appends its rows to the `*count` in `*rows`. The caller frees those,
 * even after a failure. */
crksph_status crk_fetch_listed(crk_solver *solver, crk_listing listing, void *rows, int64_t *count);

/* Gives every rank the rows of all. Each rank's are filled up with zeros, to the `*rows_per_rank` of the one
 * that has most. The caller frees `*all`, even after a failure. */
crksph_status crk_share_listed(crk_solver *solver, const void *own, int64_t count, size_t row_bytes,
                               void *all, int64_t *rows_per_rank);
