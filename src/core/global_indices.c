#include "core/global_indices.h"

#include <stdlib.h>
#include <string.h>

int crk_holder_of(const crk_solver *solver, int64_t global_index)
{
    int low = 0;
    for (int span = solver->share.ranks; span > 1; span -= span / 2) {
        low += solver->share_starts[low + span / 2] <= global_index ? span / 2 : 0;
    }
    return low;
}

static int by_index(const void *left, const void *right)
{
    const uint32_t a = ((const crk_gap *)left)->global_index;
    const uint32_t b = ((const crk_gap *)right)->global_index;
    return (a > b) - (a < b);
}

/* The IDs that this rank holds, with those of particles that have left. */
static int64_t ids_held(const crk_solver *solver)
{
    return solver->share.count + solver->gaps.in_ids;
}

/* This needs no other rank. A gap that is already closed in the IDs still counts in the indices. */
const uint64_t *crk_solver_ids(crk_solver *solver)
{
    crk_gaps *gaps = &solver->gaps;
    if (gaps->in_ids == 0) {
        return solver->ids;
    }
    qsort(gaps->list, (size_t)gaps->count, sizeof *gaps->list, by_index);
    const int64_t first = solver->share_starts[solver->share.rank];
    int64_t closed = 0;
    int64_t source = 0;
    int64_t target = 0;
    for (crk_gap *gap = gaps->list; gap < gaps->list + gaps->count; ++gap) {
        if (gap->is_in_ids) {
            const int64_t place = gap->global_index - first - closed;
            memmove(solver->ids + target, solver->ids + source,
                    (size_t)(place - source) * sizeof *solver->ids);
            target += place - source;
            source = place + 1;
        }
        closed += !gap->is_in_ids && gap->global_index >= first;
        gap->is_in_ids = false;
    }
    memmove(solver->ids + target, solver->ids + source,
            (size_t)(ids_held(solver) - source) * sizeof *solver->ids);
    memset(solver->ids + solver->share.count, 0, (size_t)gaps->in_ids * sizeof *solver->ids);
    gaps->in_ids = 0;
    return solver->ids;
}

const uint64_t *crk_watch_ids(crk_solver *solver)
{
    solver->ids_are_watched = true;
    return crk_solver_ids(solver);
}

void crk_remove_index(crk_solver *solver, uint32_t global_index)
{
    crksph_share *share = &solver->share;
    const int holder = crk_holder_of(solver, global_index);
    solver->gaps.list[solver->gaps.count++] = (crk_gap){global_index, holder == share->rank};
    solver->gaps.in_ids += holder == share->rank;
    share->count -= holder == share->rank;
    share->first -= holder < share->rank;
    --solver->total;
}

/* The gaps pass through `values` in batches. The highest go first, so the rest stay valid. */
static crksph_status close_up_indices(crk_solver *solver, const uint32_t *indices, int64_t count)
{
    const int64_t room = solver->view.count;
    for (int64_t end = count, part = 0; end > 0 && room > 0; end -= part) {
        part = end < room ? end : room;
        CRK_TRY(crk_post(solver, solver->view.values, indices + end - part, (size_t)part * sizeof *indices));
        CRK_TRY(crk_run_task_with(solver, CRK_TASK_CLOSE_UP_INDEX, room, (crk_task_argument){.count = part}));
    }
    return CRKSPH_OK;
}

crksph_status crk_renumber(crk_solver *solver)
{
    crk_gaps *gaps = &solver->gaps;
    const int64_t count = gaps->count;
    if (count == 0) {
        return CRKSPH_OK;
    }
    /* All ranks renumber, or none does. */
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(crk_meet(solver->ranks));
    (void)crk_solver_ids(solver);
    qsort(gaps->list, (size_t)count, sizeof *gaps->list, by_index);
    int64_t before = 0;
    for (int rank = 0; rank < solver->share.ranks; ++rank) {
        while (before < count && gaps->list[before].global_index < solver->share_starts[rank]) {
            ++before;
        }
        solver->share_starts[rank] -= before;
    }
    /* The list is spent, so the bare indices take its room. */
    for (int64_t k = 0; k < count; ++k) {
        memmove((uint32_t *)gaps->list + k, &gaps->list[k].global_index, sizeof(uint32_t));
    }
    gaps->count = 0;
    return close_up_indices(solver, (const uint32_t *)gaps->list, count);
}

static crksph_status make_room_for_ids(crk_solver *solver, int64_t needed)
{
    if (needed <= solver->id_room) {
        return CRKSPH_OK;
    }
    const int64_t room = needed > 2 * solver->id_room ? needed : 2 * solver->id_room;
    uint64_t *ids = calloc((size_t)room, sizeof *ids);
    if (ids == NULL) {
        return CRK_OUT_OF_MEMORY("the IDs of new particles");
    }
    memcpy(ids, crk_solver_ids(solver), (size_t)solver->share.count * sizeof *ids);
    memset(solver->ids, 0, (size_t)solver->share.count * sizeof *ids);
    uint64_t **slot = solver->grown_ids;
    while (*slot != NULL) {
        ++slot;
    }
    solver->ids = *slot = ids;
    solver->id_room = room;
    return CRKSPH_OK;
}

static bool is_last(const crk_solver *solver)
{
    return solver->share.rank == solver->share.ranks - 1;
}

crksph_status crk_reserve_indices(crk_solver *solver, int64_t appended, int64_t removed)
{
    crk_gaps *gaps = &solver->gaps;
    if (gaps->count + removed > gaps->room) {
        const int64_t room = 2 * gaps->count + removed;
        crk_gap *longer = realloc(gaps->list, (size_t)room * sizeof *longer);
        if (longer == NULL) {
            return CRK_OUT_OF_MEMORY("the particles that leave");
        }
        gaps->list = longer;
        gaps->room = room;
    }
    return is_last(solver) ? make_room_for_ids(solver, ids_held(solver) + appended) : CRKSPH_OK;
}

uint32_t crk_append_index(crk_solver *solver, uint64_t id)
{
    if (is_last(solver)) {
        solver->ids[ids_held(solver)] = id;
        ++solver->share.count;
    }
    return (uint32_t)(solver->total++ + solver->gaps.count);
}

/* Sends an ID to the rank whose even share holds its global index. */
static int address_id(const void *context, int64_t i, void *item)
{
    const crk_solver *solver = context;
    memcpy(item, solver->ids + i, sizeof *solver->ids);
    return (int)(((solver->share.first + i + 1) * solver->share.ranks - 1) / solver->total);
}

static bool is_lopsided(const crk_solver *solver)
{
    const int64_t fair = solver->total / solver->share.ranks;
    const int64_t of_last =
        solver->total + solver->gaps.count - solver->share_starts[solver->share.ranks - 1];
    return of_last > fair + fair / 4 + CRK_GROUP;
}

static crksph_status even_out_shares(crk_solver *solver)
{
    crksph_share *share = &solver->share;
    CRK_TRY(make_room_for_ids(solver, solver->total / share->ranks + 1));
    uint64_t *received = NULL;
    int64_t count = 0;
    const crksph_status status = crk_alltoallv(
        solver->ranks, (crk_alltoallv_items){share->count, sizeof *received, address_id, solver}, &received,
        &count);
    if (status == CRKSPH_OK) {
        memset(solver->ids, 0, (size_t)share->count * sizeof *received);
        memcpy(solver->ids, received, (size_t)count * sizeof *received);
        for (int rank = 0; rank < share->ranks; ++rank) {
            solver->share_starts[rank] = solver->total * rank / share->ranks;
        }
        share->first = solver->share_starts[share->rank];
        share->count = count;
    }
    free(received);
    return status;
}

crksph_status crk_tidy_indices(crk_solver *solver)
{
    if (solver->ids_are_watched) {
        (void)crk_solver_ids(solver);
    }
    /* With more gaps than this, sorting their list would cost as much as closing them. */
    const int64_t most_gaps = solver->total / 128 + 1024;
    CRK_TRY(solver->gaps.count > most_gaps || is_lopsided(solver) ? crk_renumber(solver) : CRKSPH_OK);
    return is_lopsided(solver) ? even_out_shares(solver) : CRKSPH_OK;
}

/* No index uses the top bit, so that bit marks the indices that have been seen. */
static bool is_permutation(uint32_t *indices, int64_t count)
{
    const uint32_t seen = 1U << 31;
    for (int64_t i = 0; i < count; ++i) {
        if (indices[i] >= count) {
            return false;
        }
    }
    for (int64_t i = 0; i < count; ++i) {
        indices[indices[i] & ~seen] |= seen;
    }
    bool all_seen = true;
    for (int64_t i = 0; i < count; ++i) {
        all_seen &= (indices[i] & seen) != 0;
        indices[i] &= ~seen;
    }
    return all_seen;
}

typedef struct {
    const crk_solver *solver;
    const uint32_t *indices;
} index_list;

static int address_index(const void *context, int64_t i, void *item)
{
    const index_list *list = context;
    const int holder = crk_holder_of(list->solver, list->indices[i]);
    memcpy(item, &(uint32_t){list->indices[i] - (uint32_t)list->solver->share_starts[holder]},
           sizeof(uint32_t));
    return holder;
}

/* Each rank checks the indices that fall in its own share. The rows are overwritten. */
crksph_status crk_check_indices(crk_solver *solver, void *rows)
{
    uint32_t *indices = rows;
    int64_t gas = 0;
    for (int64_t i = 0; i < solver->view.count; ++i) {
        solver->view.vacancies += indices[i] == CRK_VACANT;
        indices[gas] = indices[i];
        gas += crk_is_index(indices[i]);
    }
    double vacancies = (double)solver->view.vacancies;
    CRK_TRY(crk_add_up(solver->ranks, &vacancies, 1));
    if (vacancies != (double)solver->vacancies || (vacancies > 0 && solver->view.bins.vacant == NULL)) {
        return crk_refuse_array("place");
    }
    if (solver->ranks == NULL) {
        return gas == solver->total && is_permutation(indices, gas) ? CRKSPH_OK : crk_refuse_array("place");
    }
    uint32_t *received = NULL;
    int64_t count = 0;
    const crk_alltoallv_items outgoing = {gas, sizeof *indices, address_index,
                                          &(index_list){solver, indices}};
    crksph_status status = crk_alltoallv(solver->ranks, outgoing, &received, &count);
    if (status == CRKSPH_OK && (count != solver->share.count || !is_permutation(received, count))) {
        status = crk_refuse_array("place");
    }
    free(received);
    return status;
}
