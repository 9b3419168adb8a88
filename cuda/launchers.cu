// Turns the solver's run-time choices into launches of kernels. Compiled once per dimension and precision.
#include "launchers.h"

#if CRK_DIM == 3
#include "gravity_kernel.cuh"
#endif
#include "particle_kernels.cuh"
#include "pass_kernels.cuh"
#include "reduction_kernels.cuh"
#include "search_kernel.cuh"
#include "sparse_kernels.cuh"

#include <algorithm>
#include <type_traits>

namespace VARIANT_NAMESPACE
{

constexpr int BURN_CHAINS = 16;

__global__ void __launch_bounds__(BLOCK_THREADS) burn_kernel(real factor, int rounds, real *never_written)
{
    real chains[BURN_CHAINS];
    FOR_UNROLLED (c, BURN_CHAINS) {
        chains[c] = static_cast<real>(threadIdx.x + c);
    }
#pragma unroll 8
    for (int round = 0; round < rounds; ++round) {
        FOR_UNROLLED (c, BURN_CHAINS) {
            chains[c] = chains[c] * factor + factor;
        }
    }
    real sum = 0;
    FOR_UNROLLED (c, BURN_CHAINS) {
        sum += chains[c];
    }
    // This is never true, but the compiler cannot know that, and so keeps the loop.
    if (sum < 0) {
        *never_written = sum;
    }
}

// Calls launch(std::integral_constant) for the one constant below COUNT that equals `value`.
template <typename Enum, int COUNT, typename Launch>
static cudaError_t with_constant(Enum value, Launch launch)
{
    if constexpr (COUNT == 0) {
        return cudaErrorInvalidValue;
    } else if (value == COUNT - 1) {
        launch(std::integral_constant<Enum, static_cast<Enum>(COUNT - 1)>());
        return cudaGetLastError();
    } else {
        return with_constant<Enum, COUNT - 1>(value, launch);
    }
}

static cudaError_t probe()
{
    cudaFuncAttributes attributes;
    return cudaFuncGetAttributes(&attributes, search_kernel);
}

static cudaError_t launch_task(const crk_view *view, crk_task task, int64_t count, crk_task_argument argument,
                               cudaStream_t stream)
{
#define TASK_ROW(name, function, kind, condition, scope)                                                     \
    {task_kernel_##function, CRK_##kind##_TASK, CRK_##scope},
    static constexpr struct {
        void (*kernel)(crk_view, int64_t, crk_task_argument);
        crk_task_kind kind;
        crk_task_scope scope;
    } tasks[] = {CRK_TASKS(TASK_ROW)};
    const unsigned blocks = blocks_for(threads_for(tasks[task].kind, tasks[task].scope, view, count));
    tasks[task].kernel<<<blocks, BLOCK_THREADS, 0, stream>>>(*view, count, argument);
    return cudaGetLastError();
}

// Merging the lanes costs as much as a few groups do, so a warp takes several unless the tick has few.
static int64_t warps_to_reduce(const crk_view *view, crk_reduction reduction)
{
    const int64_t groups = (reduction_items(reduction, view) + CRK_GROUP - 1) / CRK_GROUP;
    const bool goes_by_list = view->bins.listed > 0 && !crk_spans_all_groups(shape_of(reduction).scope);
    return goes_by_list              ? std::max(view->bins.listed / 2 + 1, groups / 256)
           : is_of_groups(reduction) ? groups + 1
                                     : groups / 4 + 1;
}

static cudaError_t launch_reduction(const crk_view *view, crk_reduction reduction, cudaStream_t stream)
{
    if (static_cast<unsigned>(reduction) >= CRK_REDUCTION_COUNT) {
        return cudaErrorInvalidValue;
    }
    const unsigned results = results_of(reduction, view);
    const unsigned most_blocks = std::clamp(CRK_PARTIAL_RESULTS / results, 1U, 1024U);
    const unsigned blocks = std::min(blocks_for(CRK_GROUP * warps_to_reduce(view, reduction)), most_blocks);
#define REDUCTION_ROW(name, function, ...) reduction_kernel_##function,
    static constexpr void (*kernels[])(crk_view) = {CRK_REDUCTIONS(REDUCTION_ROW)};
    kernels[reduction]<<<dim3(blocks, results), BLOCK_THREADS, 0, stream>>>(*view);
    const cudaError_t error = cudaGetLastError();
    if (error != cudaSuccess || results == 1 || blocks == 1) {
        return error;
    }
    merge_reactions_kernel<<<dim3(1, results), BLOCK_THREADS, 0, stream>>>(*view, static_cast<int>(blocks));
    return cudaGetLastError();
}

static unsigned blocks_for_near(const crk_view *view)
{
    return blocks_for(CRK_GROUP * warps_for_near(view, own_groups(view)));
}

static cudaError_t launch_search(const crk_view *view, cudaStream_t stream)
{
    if (!shares_heavy_groups(view)) {
        search_kernel<<<blocks_for_near(view), BLOCK_THREADS, 0, stream>>>(*view);
        return cudaGetLastError();
    }
    shared_search_kernel<<<blocks_for_near(view), BLOCK_THREADS, 0, stream>>>(*view, false,
                                                                              most_light_visits(view));
    const cudaError_t error = cudaGetLastError();
    if (error != cudaSuccess) {
        return error;
    }
    shared_search_kernel<<<blocks_for_heavy(view), BLOCK_THREADS, 0, stream>>>(*view, true, 0);
    return cudaGetLastError();
}

static cudaError_t launch_walk([[maybe_unused]] const crk_view *view, [[maybe_unused]] int multiprocessors,
                               [[maybe_unused]] cudaStream_t stream)
{
#if CRK_DIM == 3
    const int64_t groups = warps_for_near(view, own_groups(view));
    if ((view->bins.on ? view->bins.awake_groups : groups) < FEWEST_LONE_WALKS * multiprocessors) {
        shared_gravity_kernel<<<groups, WALKING_WARPS * CRK_GROUP, 0, stream>>>(*view);
    } else {
        gravity_kernel<<<blocks_for_near(view), BLOCK_THREADS, 0, stream>>>(*view);
    }
#endif
    return cudaGetLastError();
}

// Whether a kernel is built for this pass and form. The corrections and the density have one each.
constexpr bool has_kernel(crk_pass pass, crk_form form)
{
    if (CRK_IS_EXCHANGE(pass)) {
        return compiled_as(pass, form) == pass && (pass != CRK_PASS_FORCE_BINNED || form != CRK_FORM_SPH);
    }
    if (form == CRK_FORM_FAST || pass == CRK_PASS_COMBINED) {
        return pass == CRK_PASS_COMBINED ? form == CRK_FORM_FAST || form == CRK_FORM_ANY_KERNEL
                                         : pass == CRK_PASS_VOLUME;
    }
    const bool for_sph = pass == CRK_PASS_SPH_DENSITY || pass == CRK_PASS_SHOCK_DETECTOR;
    return for_sph == (form == CRK_FORM_SPH) && pass != CRK_PASS_CORRECTIONS_AND_DENSITY;
}

// Only CRKSPH has individual steps. The fast preset's ticks have no pass for the volume.
constexpr bool has_sparse_kernel(crk_pass pass, crk_form form)
{
    return form != CRK_FORM_SPH && has_kernel(pass, form) &&
           (CRK_IS_EXCHANGE(pass) ? pass == CRK_PASS_FORCE_BINNED
                                  : form != CRK_FORM_FAST || pass != CRK_PASS_VOLUME);
}

// Of the presets, only the fast one has kernels of its own that blend.
template <crk_form FORM>
constexpr bool MAY_BLEND = FORM == CRK_FORM_FAST || FORM == CRK_FORM_ANY_KERNEL;

template <crk_form FORM, crk_gpu_loop LOOP>
static cudaError_t launch_pass_with(const crk_view *view, crk_pass pass, cudaStream_t stream)
{
    const constants k = constants_of(&view->physics);
    const unsigned blocks = blocks_for_near(view);
    return with_constant<crk_pass, CRK_PASS_COUNT>(compiled_as(pass, FORM), [&](auto known) {
        constexpr crk_pass PASS = decltype(known)::value;
        if constexpr (has_kernel(PASS, FORM) && CRK_IS_EXCHANGE(PASS)) {
            const auto kernel = k.blends ? exchange_kernel<PASS, FORM, LOOP, MAY_BLEND<FORM>>
                                         : exchange_kernel<PASS, FORM, LOOP, false>;
            kernel<<<blocks, BLOCK_THREADS, 0, stream>>>(*view, k, pass);
        } else if constexpr (has_kernel(PASS, FORM)) {
            gather_kernel<PASS, FORM, LOOP><<<blocks, BLOCK_THREADS, 0, stream>>>(*view, k);
        }
    });
}

template <crk_gpu_loop LOOP>
static cudaError_t launch_pass_in(const crk_view *view, crk_pass pass, cudaStream_t stream)
{
    switch (crk_form_of(&view->physics, pass)) {
    case CRK_FORM_DEFAULT: return launch_pass_with<CRK_FORM_DEFAULT, LOOP>(view, pass, stream);
    case CRK_FORM_FAST: return launch_pass_with<CRK_FORM_FAST, LOOP>(view, pass, stream);
    case CRK_FORM_ANY_KERNEL: return launch_pass_with<CRK_FORM_ANY_KERNEL, LOOP>(view, pass, stream);
    default: return launch_pass_with<CRK_FORM_SPH, LOOP>(view, pass, stream);
    }
}

template <crk_form FORM>
static cudaError_t launch_sparse_pass(const crk_view *view, crk_pass pass, cudaStream_t stream)
{
    const constants k = constants_of(&view->physics);
    const unsigned blocks = blocks_for_near(view) + blocks_for_heavy(view);
    return with_constant<crk_pass, CRK_PASS_COUNT>(pass, [&](auto known) {
        constexpr crk_pass PASS = decltype(known)::value;
        if constexpr (PASS == CRK_PASS_FORCE_BINNED) {
            const auto kernel =
                k.blends ? sparse_kicks_kernel<FORM, MAY_BLEND<FORM>> : sparse_kicks_kernel<FORM, false>;
            kernel<<<blocks, BLOCK_THREADS, 0, stream>>>(*view, k);
        } else if constexpr (has_sparse_kernel(PASS, FORM)) {
            sparse_gather_kernel<PASS, FORM><<<blocks, BLOCK_THREADS, 0, stream>>>(*view, k);
        }
    });
}

static cudaError_t launch_pass(const crk_view *view, crk_pass pass, crk_gpu_loop loop, cudaStream_t stream)
{
    const crk_form form = crk_form_of(&view->physics, pass);
    if (view->bins.is_sparse && has_sparse_kernel(pass, form)) {
        return form == CRK_FORM_DEFAULT ? launch_sparse_pass<CRK_FORM_DEFAULT>(view, pass, stream)
               : form == CRK_FORM_FAST  ? launch_sparse_pass<CRK_FORM_FAST>(view, pass, stream)
                                        : launch_sparse_pass<CRK_FORM_ANY_KERNEL>(view, pass, stream);
    }
    return loop == CRK_LOOP_TILE ? launch_pass_in<CRK_LOOP_TILE>(view, pass, stream)
                                 : launch_pass_in<CRK_LOOP_WALK>(view, pass, stream);
}

static cudaError_t launch_burn(int blocks, int rounds, double *operations, cudaStream_t stream)
{
    burn_kernel<<<blocks, BLOCK_THREADS, 0, stream>>>(static_cast<real>(0.5), rounds, nullptr);
    *operations = 2.0 * BURN_CHAINS * BLOCK_THREADS * blocks * rounds;
    return cudaGetLastError();
}

} // namespace VARIANT_NAMESPACE

extern "C" const crk_cuda_kernels *CRK_VARIANT(crk_cuda_kernels)(void)
{
    using namespace VARIANT_NAMESPACE;
    static const crk_cuda_kernels kernels = {probe,       launch_task, launch_reduction, launch_search,
                                             launch_pass, launch_walk, launch_burn};
    return &kernels;
}
