// The kernels of the tasks, with a thread to each item or a warp to each group.
#pragma once

#include "backends/tasks.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

// These tasks take more than 128 registers. That costs little, since few threads have work in them.
constexpr bool needs_many_registers(crk_task task)
{
    return task == CRK_TASK_LOOK_AHEAD || task == CRK_TASK_ANSWER_PROBE;
}

static int64_t threads_for(crk_task_kind kind, crk_task_scope scope, const crk_view *view, int64_t count)
{
    const int64_t groups = takes_members(kind) ? count : (count + CRK_GROUP - 1) / CRK_GROUP;
    return CRK_GROUP * (crk_spans_all_groups(scope) ? groups : warps_for_near(view, groups));
}

template <crk_task_kind KIND, crk_task_scope SCOPE, typename Call>
CRK_INLINE void run_item(const crk_view &view, int64_t count, const crk_task_argument &argument, Call call)
{
    const int64_t group = crk_spans_all_groups(SCOPE) ? warp_number() : listed_group(&view, warp_number());
    const int64_t item = takes_members(KIND) ? group : group * CRK_GROUP + lane_number();
    if (item < count && (takes_members(KIND) ? group_is_in(SCOPE, &view, item) : is_in(SCOPE, &view, item)) &&
        call(&argument, item)) {
        count_up(&view.reductions->unsettled, 1);
    }
}

// All blocks share the first level, and the last to finish does those above it.
template <crk_task_kind KIND, typename Call>
CRK_INLINE void run_levels(const crk_view &view, int64_t count, crk_task_argument argument, Call call)
{
    constexpr int WIDTH = takes_members(KIND) ? CRK_GROUP : 1;
    int64_t node = thread_number() / WIDTH;
    for (bool is_alone = false;; is_alone = true) {
#pragma unroll 1
        for (; node < count; node = is_alone ? node + BLOCK_THREADS / WIDTH : count) {
            call(&argument, node);
        }
        if (!climb(&argument, &count) || !(is_alone || is_last_block(&view))) {
            return;
        }
        __syncthreads();
        node = threadIdx.x / WIDTH;
    }
}

template <crk_task_kind KIND, crk_task_scope SCOPE, typename Call>
CRK_INLINE void run_task(const crk_view &view, int64_t count, const crk_task_argument &argument, Call call)
{
    if constexpr (climbs(KIND)) {
        run_levels<KIND>(view, count, argument, call);
    } else {
        run_item<KIND, SCOPE>(view, count, argument, call);
    }
}

// A kernel for each row, under the name of its function. Without the second bound, ptxas would spill a few
// registers to fit one more block.
#define TASK_KERNEL(name, function, kind, condition, scope)                                                  \
    __global__ void __launch_bounds__(BLOCK_THREADS, needs_many_registers(CRK_TASK_##name) ? 2 : 4)          \
        task_kernel_##function(VIEW_PARAMETER view, int64_t count,                                           \
                               const __grid_constant__ crk_task_argument argument)                           \
    {                                                                                                        \
        if (is_skipped(CRK_##condition, &view)) {                                                            \
            return;                                                                                          \
        }                                                                                                    \
        run_task<CRK_##kind##_TASK, CRK_##scope>(                                                            \
            view, count,                                                                                     \
            argument, [&](const crk_task_argument *given, int64_t i) __attribute__((always_inline)) {        \
                return CALL_##kind(function, &view, given, i);                                               \
            });                                                                                              \
    }
CRK_TASKS(TASK_KERNEL)

} // namespace VARIANT_NAMESPACE
