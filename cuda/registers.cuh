// What it takes to fit the pair kernels into the registers of a well-occupied card.
#pragma once

#include "core/backend.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

#ifdef __CUDA_ARCH__
constexpr int ARCHITECTURE = __CUDA_ARCH__;
#else
constexpr int ARCHITECTURE = 0;
#endif

// This asks for about a third of full occupancy; data-centre cards hold 64 warps, and the others 48 or 32.
// Six blocks leave a thread 80 registers. That is too few on sm_100, and for the forms that are not presets,
// the forces that blend or use time bins, and the combined pass with its 49 sums. The force of time bins
// that has every option needs more than 128.
template <crk_pass PASS, crk_form FORM, bool BLENDS = false>
constexpr int RESIDENT_BLOCKS =
    CRK_DOUBLE                                                        ? 2
    : FORM == CRK_FORM_ANY_KERNEL &&PASS == CRK_PASS_FORCE_BINNED     ? 3
    : !CRK_IS_PRESET(FORM) || BLENDS || PASS == CRK_PASS_FORCE_BINNED ? 4
    : ARCHITECTURE == 800 || ARCHITECTURE == 900                      ? (PASS == CRK_PASS_COMBINED ? 5 : 6)
    : ARCHITECTURE / 100 == 10                                        ? 5
                                                                      : 4;

// This lane's particle, found afresh, so that neither it nor anything loaded through it takes up a register
// during the pair loop.
CRK_INLINE int64_t particle_after_loop(const crk_view *view, bool may_be_listed)
{
    unsigned block = 0;
    unsigned thread = 0;
    asm volatile("mov.u32 %0, %%ctaid.x; mov.u32 %1, %%tid.x;" : "=r"(block), "=r"(thread));
    const unsigned number = block * BLOCK_THREADS + thread;
    return may_be_listed ? listed_group(view, number / CRK_GROUP) * CRK_GROUP + number % CRK_GROUP : number;
}

// Two particles' records do not quite fit 80 registers, so some of a lane's own fluid record waits in shared
// memory, and is read again for every pair. At these amounts ptxas spills nothing, as tests/check-registers
// verifies.
template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP>
constexpr int PARKED_PIECES =
    RESIDENT_BLOCKS<PASS, FORM> <= 4 || CRK_DIM < 3 || PASS == CRK_PASS_ENERGY_STORED ? 0
    : LOOP != CRK_LOOP_WALK                                                           ? 3
    : ARCHITECTURE == 800                                                             ? 6
    : ARCHITECTURE == 900 && FORM == CRK_FORM_FAST &&PASS == CRK_PASS_FORCE_FUSED     ? 5
                                                                                      : 3;

template <int PIECES>
struct parked_fields {
    unsigned address = 0;

    __device__ explicit parked_fields(const fluid *own)
    {
        if constexpr (PIECES > 0) {
            __shared__ piece pieces[PIECES][BLOCK_THREADS];
            FOR_UNROLLED (k, PIECES) {
                pieces[k][threadIdx.x] = reinterpret_cast<const piece *>(own)[k];
            }
            address = static_cast<unsigned>(__cvta_generic_to_shared(&pieces[0][threadIdx.x]));
            asm volatile("" : : "r"(address) : "memory");
        }
    }

    // The loads are volatile, or the compiler would move them out of the loop again.
    __device__ void fetch(fluid *own) const
    {
        if constexpr (PIECES > 0) {
            FOR_UNROLLED (k, PIECES) {
                float *fields = reinterpret_cast<float *>(own) + k * PIECE_FIELDS;
                asm volatile("ld.volatile.shared.v4.f32 {%0, %1, %2, %3}, [%4];"
                             : "=f"(fields[0]), "=f"(fields[1]), "=f"(fields[2]), "=f"(fields[3])
                             : "r"(address + k * BLOCK_THREADS * static_cast<unsigned>(sizeof(piece))));
            }
        }
    }
};

} // namespace VARIANT_NAMESPACE
