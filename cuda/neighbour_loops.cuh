// Two ways for each lane to visit its own particle's neighbours, both in the same order.
#pragma once

#include "core/access.h"
#include "core/backend.h"
#include "hydro/passes.h"
#include "tile.cuh"

namespace VARIANT_NAMESPACE
{

template <crk_pass PASS, crk_form FORM, bool BLENDS = false>
CRK_INLINE void load_particle(particle *p, const crk_view *view, int64_t index)
{
    constexpr pass_reads reads = reads_of(PASS, FORM == CRK_FORM_SPH);
    load_fields<reads.first_motion, reads.motion_count, motion_written_by(PASS)>(&p->motion, view->motion,
                                                                                 index);
    load_fields<0, reads.fluid_count>(&p->fluid, view->fluid, index);
    load_fields<0, reads.timing_count>(&p->timing, view->timing, index);
    if constexpr (BLENDS) {
        p->blend.weight = __ldg(&RECORD(view, blend, index)->weight);
    }
}

// For such a pass, the loops here prepare each neighbour's viscosity.
CRK_CONSTEXPR bool needs_viscosity(crk_pass pass)
{
    return CRK_IS_EXCHANGE(pass) && pass != CRK_PASS_ENERGY_STORED;
}

// The count includes the particle itself.
CRK_INLINE uint32_t count_neighbours(const crk_view *view, int64_t group)
{
    uint32_t count = 0;
    for (uint32_t next = view->first_chunk[group]; next != CRK_NO_CHUNK; next = view->next_chunk[next]) {
        count += __popc(view->chunks[next].reached[lane_number()]);
    }
    return count;
}

// Returns which word of a chunk has this lane's bits. Volatile PTX keeps the compiler from hoisting it.
CRK_INLINE uint32_t find_own_row()
{
    uint32_t row = 0;
    asm volatile("{ .reg .u32 t; mov.u32 t, %%tid.x; and.b32 t, t, 31; add.u32 %0, t, %1; }"
                 : "=r"(row)
                 : "n"(offsetof(crk_chunk, reached) / sizeof(uint32_t)));
    return row;
}

// Each lane moves through the chunks at its own pace and loads its own neighbour. Nearly every lane is busy,
// but their loads are scattered. Counting first spares the loop every test for the end of the list.
template <crk_pass PASS, crk_form FORM, bool BLENDS, typename Visit>
CRK_INLINE void walk_neighbours(const crk_view *view, int64_t group, const constants *k, Visit visit)
{
    uint32_t next = view->first_chunk[group];
    const uint32_t *candidates = nullptr;
    // The fused passes have no register to spare for the row, and find it anew for each chunk.
    constexpr bool KEEPS_ROW = PASS != CRK_PASS_FORCE_FUSED && PASS != CRK_PASS_FORCE_BINNED;
    const uint32_t own_row = KEEPS_ROW ? find_own_row() : 0;
    uint32_t bits = 0;
#pragma unroll 1
    for (uint32_t left = count_neighbours(view, group); left > 0; --left) {
        while (bits == 0) {
            candidates = word_at<crk_chunk>(view->chunks->candidate, next);
            bits = __ldg(word_at<uint32_t>(candidates, KEEPS_ROW ? own_row : find_own_row()));
            next = __ldg(word_at<uint32_t>(view->next_chunk, next));
        }
        particle other;
        load_particle<PASS, FORM, BLENDS>(&other, view,
                                          __ldg(word_at<uint32_t>(candidates, take_a_bit(&bits))));
        if constexpr (needs_viscosity(PASS)) {
            prepare_viscosity(&other, k);
        }
        visit(&other);
    }
}

// The tile is a ring of two hands, each half a chunk. A lane that has finished the older hand goes on to the
// newer, and the older is replaced once all have finished it. So each candidate is loaded once for the warp,
// and lanes seldom wait.
template <crk_pass PASS, crk_form FORM, bool BLENDS, typename Visit, typename Turn>
CRK_INLINE void tile_neighbours(const crk_view *view, int64_t group, const constants *k, Visit visit,
                                Turn start_round)
{
    constexpr uint32_t HAND_BITS = (1U << HAND) - 1;
    const tile<PASS, FORM, BLENDS> ring;

    uint32_t chunk = view->first_chunk[group];
    // This lane's neighbours, with those of the older hand in the upper bits.
    uint32_t bits = 0;
    // The first place of the newer hand, in the chunk and in the ring.
    uint32_t newer = 0;
    do {
        newer ^= HAND;
        bits <<= HAND;
        if (chunk != CRK_NO_CHUNK) {
            const uint32_t *candidates = word_at<crk_chunk>(view->chunks->candidate, chunk);
            bits |= (__ldg(word_at<uint32_t>(candidates, find_own_row())) >> newer) & HAND_BITS;
            __syncwarp();
            ring.fill_hand(view, candidates, newer);
            __syncwarp();
            if constexpr (needs_viscosity(PASS) && FORM != CRK_FORM_SPH) {
                if (k->acoustic) {
                    ring.prepare_hand(newer, k);
                    __syncwarp();
                }
            }
            chunk = newer == 0 ? __ldg(word_at<uint32_t>(view->next_chunk, chunk)) : chunk;
        }
        if (!__any_sync(ALL_LANES, bits > HAND_BITS)) {
            continue;
        }
#pragma unroll 1
        do {
            start_round(bits != 0);
            if (bits != 0) {
                particle other;
                ring.read(&other, take_a_bit(&bits) ^ newer);
                visit(&other);
            }
        } while (__any_sync(ALL_LANES, bits > HAND_BITS));
    } while (__any_sync(ALL_LANES, bits != 0 || chunk != CRK_NO_CHUNK));
}

// In `tile` all lanes call start_round together, with whether they have a neighbour in that round.
template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP, bool BLENDS = false, typename Visit, typename Turn>
CRK_INLINE void for_neighbours(const crk_view *view, int64_t group, const constants *k, Visit visit,
                               Turn start_round)
{
    if constexpr (LOOP == CRK_LOOP_TILE) {
        tile_neighbours<PASS, FORM, BLENDS>(view, group, k, visit, start_round);
    } else {
        walk_neighbours<PASS, FORM, BLENDS>(view, group, k, visit);
    }
}

} // namespace VARIANT_NAMESPACE
