// The kernels of the reductions. Each block leaves a partial result, and the last to finish merges them. The
// grid depends on the state alone, and so does the rounding.
#pragma once

#include "diagnostics/reductions.h"
#include "launchers.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

// A half warp merges a row of values, with a lane to each.
constexpr int ROW_LANES = 16;
constexpr int ROWS = BLOCK_THREADS / ROW_LANES;

CRK_INLINE double merged(crk_reduction reduction, int k, double left, double right)
{
    return k < shape_of(reduction).sums ? left + right : lesser(left, right);
}

CRK_INLINE double merged_rows(crk_reduction reduction, int k, const crk_summary *rows, int first, int end,
                              int stride)
{
    double value = k < shape_of(reduction).sums ? 0 : DBL_MAX;
    for (int row = first; row < end; row += stride) {
        value = merged(reduction, k, value, rows[row].value[k]);
    }
    return value;
}

CRK_INLINE crk_summary *partial_results(const crk_view &view, int blocks)
{
    return static_cast<crk_summary *>(view.workspace) + static_cast<int64_t>(blockIdx.y) * blocks;
}

CRK_INLINE void merge_blocks(crk_reduction reduction, const crk_view &view, int blocks)
{
    __shared__ crk_summary rows[ROWS];
    const int k = static_cast<int>(threadIdx.x % ROW_LANES);
    const int row = static_cast<int>(threadIdx.x / ROW_LANES);
    if (k < shape_of(reduction).values) {
        rows[row].value[k] = merged_rows(reduction, k, partial_results(view, blocks), row, blocks, ROWS);
    }
    __syncthreads();
    if (threadIdx.x < CRK_REDUCTION_VALUES) {
        result_of(reduction, &view, static_cast<int>(blockIdx.y))->value[k] =
            k < shape_of(reduction).values ? merged_rows(reduction, k, rows, 0, ROWS, 1) : 0;
    }
}

// The list of near groups has no fixed order. So a warp tests 32 of its groups at a time, and takes those
// that are in the scope.
template <crk_reduction REDUCTION, void (*VALUES_OF)(double *, const crk_view *, int64_t)>
CRK_INLINE crk_summary reduce_in_lane(const crk_view &view)
{
    const crk_task_scope scope = shape_of(REDUCTION).scope;
    const uint32_t count = reduction_is_skipped(REDUCTION, &view) ? 0 : reduction_items(REDUCTION, &view);
    const uint32_t groups = (count + CRK_GROUP - 1) / CRK_GROUP;
    const uint32_t warps = gridDim.x * WARPS_PER_BLOCK;
    crk_summary summary = empty_summary(REDUCTION);
    for (uint32_t first = warp_number(); first < groups; first += CRK_GROUP * warps) {
        const uint32_t tested = first + lane_number() * warps;
#pragma unroll 1
        for (uint32_t taken =
                 __ballot_sync(ALL_LANES, tested < groups && members_in(scope, &view, tested) != 0);
             taken != 0; taken &= taken - 1) {
            const uint32_t i = (first + lowest_bit(taken) * warps) * CRK_GROUP + lane_number();
            if (i < count &&
                ((scope != CRK_ACTIVE_ONLY && scope != CRK_OCCUPIED) || is_in(scope, &view, i))) {
                crk_summary part = empty_summary(REDUCTION);
                VALUES_OF(part.value, &view, i);
                merge_summary(REDUCTION, &summary, &part);
            }
        }
    }
    return summary;
}

template <crk_reduction REDUCTION>
CRK_INLINE void merge_lanes(const crk_view &view, crk_summary summary)
{
    __shared__ crk_summary of_warps[WARPS_PER_BLOCK];
    const reduction_shape shape = shape_of(REDUCTION);
    double *own = of_warps[warp_in_block()].value;
    put_sums(own, summary.value, shape.sums);
    put_least_doubles(own + shape.sums, summary.value + shape.sums, shape.values - shape.sums);
    __syncthreads();
    const int k = static_cast<int>(threadIdx.x);
    if (k < shape.values) {
        // One block for each result may be more than the workspace has room for.
        crk_summary *target = gridDim.x == 1
                                  ? result_of(REDUCTION, &view, static_cast<int>(blockIdx.y))
                                  : partial_results(view, static_cast<int>(gridDim.x)) + blockIdx.x;
        target->value[k] = merged_rows(REDUCTION, k, of_warps, 0, WARPS_PER_BLOCK, 1);
    } else if (k < CRK_REDUCTION_VALUES && gridDim.x == 1) {
        result_of(REDUCTION, &view, static_cast<int>(blockIdx.y))->value[k] = 0;
    }
    if (gridDim.x > 1 && gridDim.y == 1 && is_last_block(&view)) {
        merge_blocks(REDUCTION, view, static_cast<int>(gridDim.x));
    }
}

#define REDUCTION_KERNEL(name, function, ...)                                                                \
    __global__ void __launch_bounds__(BLOCK_THREADS, 2) reduction_kernel_##function(VIEW_PARAMETER view)     \
    {                                                                                                        \
        merge_lanes<CRK_REDUCE_##name>(view, reduce_in_lane<CRK_REDUCE_##name, function>(view));             \
    }
CRK_REDUCTIONS(REDUCTION_KERNEL)

// One block could not merge the reactions of many point masses in good time.
__global__ void __launch_bounds__(BLOCK_THREADS) merge_reactions_kernel(VIEW_PARAMETER view, int blocks)
{
    merge_blocks(CRK_REDUCE_REACTION, view, blocks);
}

} // namespace VARIANT_NAMESPACE
