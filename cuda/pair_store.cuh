// The pair forces of a group, in the order of its rounds. A round has a row for each component, so that a
// warp reads and writes consecutive numbers.
#pragma once

#include "neighbour_loops.cuh"

namespace VARIANT_NAMESPACE
{

// In `walk` a lane is idle only after its last neighbour, and a row has all 32 places. In `tile` any lane may
// sit a round out, and a row has only the busy ones.
template <crk_gpu_loop LOOP>
struct pair_store {
    // The running round's place in the pool, and its width.
    real *round = nullptr;
    uint32_t width = 0, column = 0;

    // Returns false if the pool is full.
    __device__ bool reserve(const crk_view *view)
    {
        const uint32_t own = count_neighbours(view, warp_number());
        const int64_t pairs = LOOP == CRK_LOOP_TILE
                                  ? static_cast<int64_t>(count_of_members(own))
                                  : static_cast<int64_t>(highest_of_members(own)) * CRK_GROUP;
        const int64_t first = take_from_pool(&view->reductions->stored_used, pairs * CRK_DIM);
        if (lane_number() == 0) {
            view->first_stored[warp_number()] = first;
        }
        open(view, first);
        return first + pairs * CRK_DIM <= view->stored_capacity;
    }

    __device__ void open(const crk_view *view, int64_t first)
    {
        round = static_cast<real *>(view->stored) + first + (LOOP == CRK_LOOP_TILE ? 0 : lane_number());
    }

    __device__ void start_round(bool busy)
    {
        const unsigned lanes = __ballot_sync(ALL_LANES, busy);
        round += CRK_DIM * width;
        width = __popc(lanes);
        column = lanes_before(lanes);
    }

    __device__ real *place(int axis) const
    {
        return LOOP == CRK_LOOP_TILE ? round + (axis * width + column) : round + axis * CRK_GROUP;
    }

    // A force is used once, so write and read stream it, and the records stay in the caches.
    __device__ void write(const real force[CRK_DIM])
    {
        FOR_AXIS (a) {
            __stcs(place(a), force[a]);
        }
        round += LOOP == CRK_LOOP_TILE ? 0 : CRK_DIM * CRK_GROUP;
    }

    __device__ void read(real force[CRK_DIM])
    {
        FOR_AXIS (a) {
            force[a] = __ldcs(place(a));
        }
        round += LOOP == CRK_LOOP_TILE ? 0 : CRK_DIM * CRK_GROUP;
    }
};

} // namespace VARIANT_NAMESPACE
