// Two ways for each lane to visit its own particle's neighbours, both in ascending order.
#pragma once

#include "particles/access.h"
#include "particles/backend.h"
#include "physics/passes.h"
#include "warp.cuh"

namespace CRK_VARIANT(crk)
{

    CRK_INLINE void load_particle(particle * p, pass_reads reads, const crk_view *view, int64_t index)
    {
        load_fields(&p->motion, view->motion, index, reads.first_motion, reads.motion_count);
        load_fields(&p->fluid, view->fluid, index, 0, reads.fluid_count);
    }

    CRK_INLINE int take_lowest_bit(uint32_t * bits)
    {
        const int lowest = __ffs(static_cast<int>(*bits)) - 1;
        *bits &= *bits - 1;
        return lowest;
    }

    // Each lane moves through the chunks at its own pace and loads its own neighbour. Nearly every lane is
    // busy, but their loads are scattered.
    template <crk_pass PASS, typename Visit>
    CRK_INLINE void walk_neighbours(const crk_view *view, Visit visit)
    {
        const uint32_t *own_rows = &view->chunks->reached[lane_number()];
        constexpr size_t CHUNK_WORDS = sizeof(crk_chunk) / sizeof(uint32_t);
        uint32_t next = view->first_chunk[warp_number()];
        size_t chunk = 0;
        uint32_t bits = 0;
        do {
            while (bits == 0 && next != CRK_NO_CHUNK) {
                chunk = next;
                bits = own_rows[CHUNK_WORDS * chunk];
                next = view->next_chunk[chunk];
            }
            // Brings the lanes back together before the costly part.
            __syncwarp();
            if (bits != 0) {
                particle other;
                load_particle(&other, reads_of(PASS), view,
                              view->chunks[chunk].candidate[take_lowest_bit(&bits)]);
                visit(&other);
            }
        } while (__any_sync(ALL_LANES, bits != 0 || next != CRK_NO_CHUNK));
    }

    // The warp loads a chunk's candidates into shared memory once, and each lane takes its neighbours from
    // there. Loads are few, but lanes wait at the end of every chunk.
    template <crk_pass PASS, typename Visit>
    CRK_INLINE void tile_neighbours(const crk_view *view, Visit visit)
    {
        constexpr pass_reads reads = reads_of(PASS);
        constexpr int MOTION_PIECES = reads.motion_count / PIECE_FIELDS;
        constexpr int PIECES = MOTION_PIECES + reads.fluid_count / PIECE_FIELDS;
        __shared__ piece tiles[WARPS_PER_BLOCK][PIECES][CRK_GROUP];
        piece(*tile)[CRK_GROUP] = tiles[warp_in_block()];

        for (uint32_t next = view->first_chunk[warp_number()]; next != CRK_NO_CHUNK;
             next = view->next_chunk[next]) {
            const int64_t index = view->chunks[next].candidate[lane_number()];
            const piece *motion_pieces = reinterpret_cast<const piece *>(RECORD(view, motion, index)) +
                                         reads.first_motion / PIECE_FIELDS;
            const piece *fluid_pieces = reinterpret_cast<const piece *>(RECORD(view, fluid, index));
            FOR_UNROLLED (k, PIECES) {
                tile[k][lane_number()] =
                    __ldg(k < MOTION_PIECES ? motion_pieces + k : fluid_pieces + (k - MOTION_PIECES));
            }
            __syncwarp();
            for (uint32_t bits = view->chunks[next].reached[lane_number()]; bits != 0;) {
                const int candidate = take_lowest_bit(&bits);
                particle other;
                FOR_UNROLLED (k, PIECES) {
                    unpack_piece(
                        k < MOTION_PIECES
                            ? reinterpret_cast<real *>(&other.motion) + reads.first_motion + k * PIECE_FIELDS
                            : reinterpret_cast<real *>(&other.fluid) + (k - MOTION_PIECES) * PIECE_FIELDS,
                        tile[k][candidate]);
                }
                visit(&other);
            }
            __syncwarp();
        }
    }

    template <crk_pass PASS, crk_gpu_loop LOOP, typename Visit>
    CRK_INLINE void for_neighbours(const crk_view *view, Visit visit)
    {
        if constexpr (LOOP == CRK_LOOP_TILE) {
            tile_neighbours<PASS>(view, visit);
        } else {
            walk_neighbours<PASS>(view, visit);
        }
    }

} // namespace )
