// A warp works on one group of particles, a lane to each.
#pragma once

#include "core/groups.h"
#include "core/members.h"

constexpr unsigned ALL_LANES = 0xffffffffU;
constexpr int WARPS_PER_BLOCK = 4;
constexpr int BLOCK_THREADS = WARPS_PER_BLOCK * CRK_GROUP;

// Keeps the kernels of the variants apart, and names the variant in a profile.
#define VARIANT_NAMESPACE CRK_VARIANT(crk)

// Lets device code take the view's address without copying it.
#define VIEW_PARAMETER const __grid_constant__ crk_view

CRK_INLINE int warp_in_block()
{
    return static_cast<int>(threadIdx.x / CRK_GROUP);
}

CRK_INLINE int64_t thread_number()
{
    return static_cast<int64_t>(blockIdx.x) * BLOCK_THREADS + threadIdx.x;
}

CRK_INLINE int64_t warp_number()
{
    return static_cast<int64_t>(blockIdx.x) * WARPS_PER_BLOCK + warp_in_block();
}

static unsigned blocks_for(int64_t threads)
{
    return static_cast<unsigned>((threads + BLOCK_THREADS - 1) / BLOCK_THREADS);
}

// The group of a warp that has one for the whole launch. It may lie beyond the last.
CRK_INLINE int64_t listed_group(const crk_view *view, int64_t warp)
{
    return view->bins.listed == 0     ? warp
           : warp < view->bins.listed ? view->bins.near_list[warp]
                                      : view->bins.placed_groups + (warp - view->bins.listed);
}

// The warps that listed_group needs to reach the near ones among this many groups. All ghosts count as near.
static int64_t warps_for_near(const crk_view *view, int64_t groups)
{
    return view->bins.listed == 0 ? groups : view->bins.listed + groups - view->bins.placed_groups;
}

// Returns true in the block that arrives last, which may then read what all the others have written.
CRK_INLINE bool is_last_block(const crk_view *view)
{
    __syncthreads();
    bool is_last = false;
    if (threadIdx.x == 0) {
        __threadfence();
        is_last = atomicAdd(&view->reductions->arrivals, 1U) == gridDim.x - 1;
        if (is_last) {
            __threadfence();
            view->reductions->arrivals = 0;
        }
    }
    return __syncthreads_or(static_cast<int>(is_last)) != 0;
}

// How many of these lanes come before this one.
CRK_INLINE int lanes_before(unsigned lanes)
{
    unsigned earlier = 0;
    asm("mov.u32 %0, %%lanemask_lt;" : "=r"(earlier));
    return __popc(lanes & earlier);
}

// Clears the highest set bit and returns its number. The hardware finds that bit in one instruction.
CRK_INLINE uint32_t take_a_bit(uint32_t *bits)
{
    uint32_t highest = 0;
    asm("bfind.u32 %0, %1;" : "=r"(highest) : "r"(*bits));
    *bits ^= 1U << highest;
    return highest;
}

// Returns the address `index` Items past `base`, in one instruction. Left to itself the compiler keeps 64-bit
// partial results, for which the pair loops have no registers.
template <typename Item>
CRK_INLINE const uint32_t *word_at(const uint32_t *base, uint32_t index)
{
    const uint32_t *address = nullptr;
    asm("mad.wide.u32 %0, %1, %2, %3;" : "=l"(address) : "r"(index), "n"(sizeof(Item)), "l"(base));
    return address;
}

// Takes `amount` from a pool for the whole warp, and returns where it starts.
CRK_INLINE int64_t take_from_pool(unsigned long long *used, unsigned long long amount)
{
    unsigned long long start = 0;
    if (lane_number() == 0) {
        start = atomicAdd(used, amount);
    }
    return static_cast<int64_t>(__shfl_sync(ALL_LANES, start, 0));
}

// Sixteen bytes: the widest load of one lane.
#if CRK_DOUBLE
using piece = double2;
#else
using piece = float4;
#endif
constexpr int PIECE_FIELDS = sizeof(piece) / sizeof(real);

// Loads through the read-only cache, so the running kernel must not write these fields. __ldg would do, but
// it cannot take a constant offset.
template <int PIECE>
CRK_INLINE void load_piece(real *fields, const void *record)
{
#if CRK_DOUBLE
    asm("ld.global.nc.v2.f64 {%0, %1}, [%2+%3];"
        : "=d"(fields[0]), "=d"(fields[1])
        : "l"(record), "n"(16 * PIECE));
#else
    asm("ld.global.nc.v4.f32 {%0, %1, %2, %3}, [%4+%5];"
        : "=f"(fields[0]), "=f"(fields[1]), "=f"(fields[2]), "=f"(fields[3])
        : "l"(record), "n"(16 * PIECE));
#endif
}

// This is load_piece without the piece's last field, which is set to 0.
template <int PIECE>
CRK_INLINE void load_most_of_piece(real *fields, const void *record)
{
#if CRK_DOUBLE
    asm("ld.global.nc.f64 %0, [%1+%2];" : "=d"(fields[0]) : "l"(record), "n"(16 * PIECE));
#else
    asm("ld.global.nc.v2.f32 {%0, %1}, [%3+%4]; ld.global.nc.f32 %2, [%3+%5];"
        : "=f"(fields[0]), "=f"(fields[1]), "=f"(fields[2])
        : "l"(record), "n"(16 * PIECE), "n"(16 * PIECE + 8));
#endif
    fields[PIECE_FIELDS - 1] = 0;
}

// Loads COUNT fields, from FIRST on, of one record. SKIPPED has a bit for each to leave out.
template <int FIRST, int COUNT, unsigned SKIPPED = 0, typename Record>
CRK_INLINE void load_fields(Record *record, const void *records, int64_t index)
{
    if constexpr (COUNT > 0) {
        constexpr unsigned SKIPPED_HERE = (SKIPPED >> FIRST) % (1U << PIECE_FIELDS);
        real *fields = reinterpret_cast<real *>(record) + FIRST;
        if constexpr (SKIPPED_HERE == 0) {
            load_piece<FIRST / PIECE_FIELDS>(fields, static_cast<const Record *>(records) + index);
        } else {
            static_assert(SKIPPED_HERE == 1U << (PIECE_FIELDS - 1),
                          "only a piece's last field can be left out");
            load_most_of_piece<FIRST / PIECE_FIELDS>(fields, static_cast<const Record *>(records) + index);
        }
        load_fields<FIRST + PIECE_FIELDS, COUNT - PIECE_FIELDS, SKIPPED>(record, records, index);
    }
}
