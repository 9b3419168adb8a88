/* The loop of the passes that exchange. The particles are cut into tiles, by their number alone. A pair
   within a tile is visited once and acts on both sides; a pair across tiles is visited from each. So no two
   threads write to one particle, and no sum depends on the number of threads. */
#pragma once

#include "cpu/pair_store.h"

typedef struct {
    int64_t first, end;
} tile;

/* Larger tiles visit fewer pairs twice, and smaller ones keep more cores busy. */
static inline int64_t tile_size(int64_t particles)
{
    const int64_t largest = 8192;
    const int64_t smallest = 256;
    const int64_t multiple = 8;
    const int64_t tiles = ((particles - 1) / (largest * multiple) + 1) * multiple;
    const int64_t size = ((particles - 1) / (tiles * CRK_GROUP) + 1) * CRK_GROUP;
    return size > smallest ? size : smallest;
}

CRK_INLINE void clear_exchange(exchange *sums)
{
    FOR_UNROLLED (field, FIELD_COUNT(exchange)) {
        ((lane *)sums)[field] = lane_of(0);
    }
}

/* To those in the rest of the tile. The others, the team itself included, visit the pair on their own. */
CRK_INLINE void give_to_neighbours(crk_pass pass, const crk_view *view, tile span, tile later,
                                   const uint32_t *list, const exchange *gift)
{
    const lane_word offsets = lane_word_load(list) - (uint32_t)span.first;
    const lane_mask inside = lane_word_less(lane_word_load(list) - (uint32_t)later.first,
                                            (lane_word){0} + (uint32_t)(later.end - later.first));
    if (!lane_any(inside)) {
        return;
    }
    if (pass_drives(pass)) {
        lane_scatter_add_quad((real *)view->drive + CRK_DRIVE_FIELDS * span.first, offsets,
                              (const lane *)&gift->push, inside);
    }
    if (pass_works(pass)) {
        lane_scatter_add((real *)view->work + span.first, offsets, gift->work, inside);
    }
}

CRK_INLINE void keep_own_sums(crk_pass pass, const crk_view *view, int64_t i, const exchange *sums)
{
    if (pass_drives(pass)) {
        real totals[CRK_DRIVE_FIELDS];
        lane_sum_quad(totals, (const lane *)&sums->push);
        *(quad *)((real *)view->drive + CRK_DRIVE_FIELDS * i) += *(const quad *)totals;
        ((real *)view->survey)[CRK_SURVEY_FIELDS * i + FIELD_INDEX(survey, signal)] =
            lane_largest(sums->signal);
    }
    if (pass_works(pass)) {
        const lane work[4] = {sums->work, lane_of(0), lane_of(0), lane_of(0)};
        real totals[4];
        lane_sum_quad(totals, work);
        ((real *)view->work)[i] += totals[0];
    }
}

CRK_INLINE void exchange_team(crk_pass pass, crk_pass compiled, const crk_view *view, const constants *k,
                              tile span, pair_store *store, team members)
{
    const bool writes_store = pass == CRK_PASS_FORCE_STORING;
    const bool reads_store = compiled == CRK_PASS_ENERGY_STORED;
    const tile later = {member_of(view, members, members.size - 1) + 1, span.end};
    exchange sums[LARGEST_TEAM];
    FOR_UNROLLED (m, members.size) {
        clear_exchange(&sums[m]);
    }
    for (uint32_t next = view->first_chunk[members.first / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        uint32_t list[BATCH_ROOM];
        const int count = unpack_unvisited(list, view, &next, members, span.first);
        real *stored = writes_store || reads_store
                           ? take_from_store(store, view, count, members.size, writes_store)
                           : NULL;
        particle own[LARGEST_TEAM];
        FOR_UNROLLED (m, members.size) {
            broadcast_particle(&own[m], reads_of(compiled, k->sph), view, member_of(view, members, m));
            if (!reads_store && members.first + m >= span.end) {
                mute_lanes(&own[m], lane_first(0), k);
            }
        }
        for (ptrdiff_t n = 0; n < count; n += LANES) {
            particle others;
            gather_particles(&others, reads_of(compiled, k->sph), view, list + n);
            if (!reads_store) {
                mute_lanes(&others, lane_first(count - (int)n), k);
            }
            exchange gift;
            clear_exchange(&gift);
            FOR_UNROLLED (m, members.size) {
                lane force[CRK_DIM];
                if (reads_store) {
                    read_forces(force, stored + CRK_DIM * (n * members.size + m * LANES));
                }
                exchange_add(pass, reads_store, &sums[m], &gift, force, &own[m], &others, k);
                if (writes_store) {
                    write_forces(stored + CRK_DIM * (n * members.size + m * LANES), force);
                }
            }
            /* Only the largest signal of all sets the time step, so it can be booked to either side. */
            sums[0].signal = lane_max(sums[0].signal, gift.signal);
            give_to_neighbours(pass, view, span, later, list + n, &gift);
        }
    }
    FOR_UNROLLED (m, members.size) {
        keep_own_sums(pass, view, members.first + m, &sums[m]);
    }
}

/* `compiled` and `form` are constants; see compiled_as. */
CRK_INLINE void exchange_tile(crk_pass pass, crk_pass compiled, crk_form form, const crk_view *view,
                              const constants *k, tile span)
{
    /* The last tile may be shorter than a vector; the records are padded to a whole group. */
    const size_t padded = (size_t)(span.end - span.first + CRK_GROUP - 1) / CRK_GROUP * CRK_GROUP;
    if (pass_drives(pass)) {
        memset((real *)view->drive + CRK_DRIVE_FIELDS * span.first, 0,
               padded * CRK_DRIVE_FIELDS * sizeof(real));
    }
    if (pass_works(pass)) {
        memset((real *)view->work + span.first, 0, padded * sizeof(real));
    }
    pair_store store;
    open_store(&store, view, span.first / CRK_GROUP);
    const int team_size =
        form != CRK_FORM_DEFAULT || pass == CRK_PASS_FORCE_STORING || pass == CRK_PASS_ENERGY_STORED
            ? SMALL_TEAM
            : LARGEST_TEAM;
    for (int64_t i = span.first; i < span.end; i += team_size) {
        exchange_team(pass, compiled, view, k, span, &store, (team){i, team_size});
    }
}
