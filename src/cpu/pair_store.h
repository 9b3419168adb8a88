/* The pair forces of one tile, in the order of its visits: a chain of blocks from the common pool. Each block
   starts with the place of the next. */
#pragma once

#include "cpu/neighbours.h"

enum { STORE_HEADER = 16, STORE_BLOCK = 32768 };

typedef struct {
    int64_t *link;
    real *next, *end;
    /* Takes the forces once the pool is full. */
    real overflow[CRK_DIM * SMALL_TEAM * BATCH_ROOM];
    bool full;
} pair_store;

CRK_INLINE void open_store(pair_store *store, const crk_view *view, int64_t group)
{
    store->link = view->first_stored + group;
    store->next = store->end = view->stored;
    store->full = false;
}

/* Room for the forces of one batch. Writing and reading ask for the same sizes, so they find the same places.
 */
CRK_INLINE real *take_from_store(pair_store *store, const crk_view *view, int count, int members,
                                 bool writing)
{
    const int reals = CRK_DIM * members * ((count + LANES - 1) / LANES * LANES);
    if (store->end - store->next < reals) {
        if (writing) {
            const int64_t block =
                (int64_t)__atomic_fetch_add(&view->board->stored_used, STORE_BLOCK, __ATOMIC_RELAXED);
            store->full = block + STORE_BLOCK > view->stored_capacity;
            memcpy(store->link, &block, sizeof block);
        }
        int64_t block = 0;
        if (!store->full) {
            memcpy(&block, store->link, sizeof block);
            store->link = (int64_t *)((real *)view->stored + block);
        }
        store->next = (real *)view->stored + block + STORE_HEADER;
        store->end = store->next + (STORE_BLOCK - STORE_HEADER);
    }
    real *taken = store->next;
    store->next += reals;
    return store->full ? store->overflow : taken;
}

CRK_INLINE void write_forces(real *stored, const lane force[CRK_DIM])
{
    FOR_AXIS (a) {
        lane_store(stored + (ptrdiff_t)a * LANES, force[a]);
    }
}

CRK_INLINE void read_forces(lane force[CRK_DIM], const real *stored)
{
    FOR_AXIS (a) {
        force[a] = lane_load(stored + (ptrdiff_t)a * LANES);
    }
}
