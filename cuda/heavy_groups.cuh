// In a small tick, the slowest warp sets the time. So the search passes over a group that proves to have very
// many candidates, and several warps then share it. If the tick is sparse, they do so in the passes too.
#pragma once

#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

constexpr uint32_t HEAVY_PARTS = 8;

static bool shares_heavy_groups(const crk_view *view)
{
    // A large card runs this many warps of the search in three waves.
    const int64_t fewest_that_fill_a_card = 6144;
    return view->bins.on && (view->bins.is_sparse || view->bins.near_groups < fewest_that_fill_a_card);
}

// A bit for each of 32 cells or members that a part takes.
CRK_INLINE uint32_t share_of_part(uint32_t part)
{
    return (UINT32_MAX / ((1U << HEAVY_PARTS) - 1)) << part;
}

// The host does not know how many groups are heavy, so these warps take the parts in turn.
static unsigned blocks_for_heavy(const crk_view *view)
{
    return blocks_for(CRK_GROUP * (view->bins.near_groups + 16 * HEAVY_PARTS));
}

CRK_INLINE uint32_t heavy_parts(const crk_view *view)
{
    return view->reductions->heavy_groups * HEAVY_PARTS;
}

// Calls work(group, members) for each part of a heavy group, and then for each other near group as a whole.
template <typename Work>
CRK_INLINE void for_shares(const crk_view *view, Work work)
{
    const uint32_t parts = heavy_parts(view);
#pragma unroll 1
    for (uint32_t item = warp_number(); item < parts + view->bins.listed;
         item += gridDim.x * WARPS_PER_BLOCK) {
        const bool is_part = item < parts;
        const uint32_t group =
            is_part ? view->bins.heavy_list[item / HEAVY_PARTS] : view->bins.near_list[item - parts];
        if (is_part || view->bins.near[group] != CRK_HEAVY) {
            work(group, is_part ? share_of_part(item % HEAVY_PARTS) : UINT32_MAX);
        }
    }
}

} // namespace VARIANT_NAMESPACE
