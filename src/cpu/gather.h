/* The loop of the passes that gather: one particle at a time against a vector of its neighbours, then the
   finish on a vector of particles. */
#pragma once

#include "cpu/neighbours.h"

CRK_INLINE int padded_sum_count(crk_pass pass)
{
    return (gather_sum_count(pass) + 3) / 4 * 4;
}

CRK_INLINE void sum_neighbours(crk_pass pass, real totals[MOST_SUMS], const crk_view *view, int64_t i)
{
    lane sums[MOST_SUMS];
    FOR_UNROLLED (k, padded_sum_count(pass)) {
        sums[k] = lane_of(0);
    }
    for (uint32_t next = view->first_chunk[i / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        uint32_t list[BATCH_ROOM];
        const int count = unpack_all(list, view, &next, i);
        particle own;
        broadcast_particle(&own, reads_of(pass), view, i);
        for (int k = 0; k < count; k += LANES) {
            particle others;
            gather_particles(&others, reads_of(pass), view, list + k);
            gather_add(pass, sums, &own, &others, lane_first(count - k));
        }
    }
    FOR_UNROLLED (four, padded_sum_count(pass) / 4) {
        lane_sum_quad(totals + (ptrdiff_t)4 * four, sums + (ptrdiff_t)4 * four);
    }
}

CRK_INLINE void gather_group(crk_pass pass, const crk_view *view, const constants *k, int64_t group)
{
    const int64_t first = group * CRK_GROUP;
    const int members = group_size(view, group);
    real totals[CRK_GROUP][MOST_SUMS];
    for (int m = 0; m < members; ++m) {
        sum_neighbours(pass, totals[m], view, first + m);
    }

    uint32_t rows[CRK_GROUP];
    uint32_t index[CRK_GROUP];
    consecutive_group(rows, 0, members);
    consecutive_group(index, first, members);
    for (int m = 0; m < members; m += LANES) {
        lane sums[MOST_SUMS];
        lane_gather(sums, padded_sum_count(pass), totals[0], MOST_SUMS, rows + m);
        particle own;
        gather_particles(&own, reads_of(pass), view, index + m);
        const sink out = sink_at(view, first + m, members - m < LANES ? members - m : LANES);
        gather_finish(pass, sums, &own, k, &out);
    }
}
