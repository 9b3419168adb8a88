// The walk of self-gravity, with a lane to each target. All lanes read the same node, so no load is
// scattered.
#pragma once

#include "gravity/record.h"
#include "gravity/tree/walk.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

static_assert(static_cast<int>(CRK_TARGETS) == static_cast<int>(CRK_GROUP), "a group is a warp");

// Gives a bit for each member that walks.
CRK_INLINE uint32_t targets_of(const crk_view *view, int64_t group)
{
    return group < own_groups(view) && !overflowed(view) ? active_members(view, group) : 0;
}

// A lane that has no target repeats another lane's, so that it opens no further nodes.
CRK_INLINE walkers walkers_of(const crk_view *view, int64_t group, uint32_t targets)
{
    const int member = (targets >> lane_number() & 1U) != 0 ? lane_number() : lowest_bit(targets);
    const body own = *body_under(node_at(&view->gravity.tree, 1, group), member);
    walkers all;
    all.vectors = 1;
    all.targets[0] = {{own.x_high[0], own.x_high[1], own.x_high[2]},
                      {own.x_low[0], own.x_low[1], own.x_low[2]},
                      static_cast<real>(kept_gravity(view, group * CRK_GROUP + member)->opening_factor),
                      own.support2,
                      0};
    return all;
}

CRK_INLINE real *own_pull(const crk_view *view, int64_t group)
{
    return reinterpret_cast<real *>(pull_at(&view->gravity, group * CRK_GROUP + lane_number()));
}

// A warp walks for each group.
__global__ void __launch_bounds__(BLOCK_THREADS, CRK_DOUBLE ? 2 : 4) gravity_kernel(VIEW_PARAMETER view)
{
    const int64_t group = listed_group(&view, warp_number());
    const uint32_t targets = targets_of(&view, group);
    if (targets == 0) {
        return;
    }
    walkers all = walkers_of(&view, group, targets);
    walk_tree(&all, &view.gravity.tree, group);
    if ((targets >> lane_number() & 1U) != 0) {
        FOR_UNROLLED (field, CRK_PULL_FIELDS) {
            own_pull(&view, group)[field] = reinterpret_cast<const real *>(all.sums)[field];
        }
    }
}

// With fewer groups than this to a multiprocessor, a warp for each would leave the card idle, so each gets a
// block.
constexpr int64_t FEWEST_LONE_WALKS = 48;
constexpr int WALKING_WARPS = 8;

// Some sibling nodes that are still to visit.
struct siblings {
    int32_t first, end;
};

// A turn visits up to 4 siblings. It leaves the branches of each that it opens, and any further siblings.
constexpr int MOST_LEFT = CRK_BRANCHES + 1;

// Each round goes a level down, and no tree has more than 16.
constexpr int STACK_ROOM = 17 * WALKING_WARPS * MOST_LEFT;

// In each round, every warp takes a turn from the top of a common stack. What they leave goes back in the
// order of the warps, so the sums repeat bit for bit.
CRK_INLINE void walk_together(walkers *all, const forest *trees)
{
    __shared__ siblings stack[STACK_ROOM];
    __shared__ uint32_t left_by[WALKING_WARPS];
    if (threadIdx.x == 0) {
        stack[0] = {0, trees->count};
    }
    for (int height = trees->count > 0 ? 1 : 0; __syncthreads_or(height) != 0;) {
        siblings turn = warp_in_block() < height ? stack[height - 1 - warp_in_block()] : siblings{0, 0};
        height = max(height - WALKING_WARPS, 0);
        // Lane k holds what the k-th node leaves, and lane 0 the further siblings.
        siblings left = {0, 0};
#pragma unroll 1
        for (int k = 1; k <= CRK_BRANCHES && turn.first < turn.end; ++k) {
            const int32_t item = turn.first;
            if (!take_node(all, trees, item, &turn.first) && lane_number() == k) {
                left = {item + 1, turn.first};
            }
        }
        left = lane_number() == 0 ? turn : left;
        const uint32_t leaving = __ballot_sync(ALL_LANES, left.first < left.end);
        if (lane_number() == 0) {
            left_by[warp_in_block()] = leaving;
        }
        __syncthreads();
        int place = height + lanes_before(leaving);
        FOR_UNROLLED (warp, WALKING_WARPS) {
            const int count = __popc(left_by[warp]);
            place += warp > warp_in_block() ? count : 0;
            height += count;
        }
        if (left.first < left.end) {
            stack[place] = left;
        }
    }
}

__global__ void __launch_bounds__(WALKING_WARPS *CRK_GROUP, CRK_DOUBLE ? 1 : 2)
    shared_gravity_kernel(VIEW_PARAMETER view)
{
    __shared__ real parts[WALKING_WARPS][CRK_PULL_FIELDS][CRK_GROUP];
    const int64_t group = listed_group(&view, blockIdx.x);
    const uint32_t targets = targets_of(&view, group);
    if (targets == 0) {
        return;
    }
    walkers all = walkers_of(&view, group, targets);
    start_walk(&all, &view.gravity.tree);
#pragma unroll 1
    for (int which = 0; which < FORESTS; ++which) {
        const forest trees = forest_of(&view.gravity.tree, which, group);
        walk_together(&all, &trees);
    }
    FOR_UNROLLED (field, CRK_PULL_FIELDS) {
        parts[warp_in_block()][field][lane_number()] = reinterpret_cast<const real *>(all.sums)[field];
    }
    __syncthreads();
    const int field = warp_in_block();
    if (field < CRK_PULL_FIELDS && (targets >> lane_number() & 1U) != 0) {
        real sum = 0;
        FOR_UNROLLED (warp, WALKING_WARPS) {
            sum += parts[warp][field][lane_number()];
        }
        own_pull(&view, group)[field] = sum;
    }
}

} // namespace VARIANT_NAMESPACE
