/* Tasks on whole groups. A GPU gives such a task a warp, with a lane to each member, and a CPU loops over the
 * members. So the task gathers into local variables under FOR_MEMBERS, and then combines them with the
 * functions here. All lanes must call those together. On a CPU they have nothing left to do. */
#pragma once

#include "core/sizes.h"
#include "hydro/records.h"

enum { MOST_PUT_TOGETHER = 24 };

CRK_INLINE double lesser(double left, double right)
{
    return left < right ? left : right;
}

CRK_INLINE double greater(double left, double right)
{
    return left > right ? left : right;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types, or are declared
#ifdef __CUDACC__

CRK_INLINE int lane_number(void)
{
    return (int)(threadIdx.x % CRK_GROUP);
}

#define FOR_MEMBERS(m, count)                                                                                \
    for (int m = lane_number(), m##_is_due = m < (count); m##_is_due; m##_is_due = 0)

#define FOR_CHOSEN_MEMBERS(m, bits)                                                                          \
    for (int m = lane_number(), m##_is_due = (int)((bits) >> m & 1U); m##_is_due; m##_is_due = 0)

#define DEFINE_OF_MEMBERS(name, type, combine)                                                               \
    CRK_INLINE type name(type value)                                                                         \
    {                                                                                                        \
        FOR_UNROLLED (step, 5) {                                                                             \
            value = combine(value, __shfl_xor_sync(UINT32_MAX, value, 1 << step));                           \
        }                                                                                                    \
        return value;                                                                                        \
    }

/* At each step a lane keeps half of its values and gives the others away, so n values take about n sums. */
#define DEFINE_PUT(name, type, combine)                                                                      \
    CRK_INLINE void name(type *target, type *values, int count)                                              \
    {                                                                                                        \
        int first = 0;                                                                                       \
        int held = count;                                                                                    \
        FOR_UNROLLED (step, 5) {                                                                             \
            const int before = (count + (1 << step) - 1) >> step;                                            \
            const int half = (before + 1) / 2;                                                               \
            const bool is_upper = (lane_number() >> step & 1) != 0;                                          \
            FOR_UNROLLED (k, MOST_PUT_TOGETHER / 2) {                                                        \
                if (k < half) {                                                                              \
                    const type lower = values[k];                                                            \
                    const type upper = values[k + half < before ? k + half : k];                             \
                    values[k] = combine(is_upper ? upper : lower,                                            \
                                        __shfl_xor_sync(UINT32_MAX, is_upper ? lower : upper, 1 << step));   \
                }                                                                                            \
            }                                                                                                \
            first += is_upper ? half : 0;                                                                    \
            held = is_upper ? held - half : min(held, half);                                                 \
        }                                                                                                    \
        if (held > 0) {                                                                                      \
            target[first] = values[0];                                                                       \
        }                                                                                                    \
    }

/* Member m may have set only bit m. */
CRK_INLINE uint32_t bits_of_members(uint32_t bits)
{
    return __ballot_sync(UINT32_MAX, (int)(bits != 0));
}

/* Gives each member in turn `count` places from `*next` on. Call it under FOR_MEMBERS, for all 32. */
CRK_INLINE uint32_t take_places(const uint32_t *next, uint32_t count)
{
    uint32_t end = count;
    FOR_UNROLLED (step, 5) {
        const uint32_t earlier = __shfl_up_sync(UINT32_MAX, end, 1 << step);
        end += lane_number() >= 1 << step ? earlier : 0;
    }
    return *next + end - count;
}

/* Gives every lane a row of doubles as reals. Each lane converts only one, since that is dear. */
CRK_INLINE void round_together(real *target, const double *source, int count)
{
    const real own = (real)source[min(lane_number(), count - 1)];
    FOR_UNROLLED (k, count) {
        target[k] = __shfl_sync(UINT32_MAX, own, k);
    }
}

/* Whether this is the one lane that writes the group's results. */
CRK_INLINE bool leads_group(void)
{
    return lane_number() == 0;
}

/* What any lane has read or written before this comes before what any does after it. */
CRK_INLINE void wait_for_members(void)
{
    __syncwarp();
}

CRK_INLINE unsigned long long count_up(unsigned long long *counter, unsigned long long amount)
{
    return atomicAdd(counter, amount);
}

CRK_INLINE int bits_in(uint32_t bits)
{
    return __popc(bits);
}

CRK_INLINE int lowest_bit(uint32_t bits)
{
    return __ffs((int)bits) - 1;
}

#else

#define FOR_MEMBERS(m, count) for (int m = 0; m < (count); ++m)

#define FOR_CHOSEN_MEMBERS(m, bits)                                                                          \
    for (uint32_t m##_left = (bits); m##_left != 0; m##_left &= m##_left - 1)                                \
        for (int m = __builtin_ctz(m##_left), m##_is_due = 1; m##_is_due; m##_is_due = 0)

#define DEFINE_OF_MEMBERS(name, type, combine)                                                               \
    CRK_INLINE type name(type value)                                                                         \
    {                                                                                                        \
        return value;                                                                                        \
    }

#define DEFINE_PUT(name, type, combine)                                                                      \
    CRK_INLINE void name(type *target, const type *values, int count)                                        \
    {                                                                                                        \
        for (int k = 0; k < count; ++k) {                                                                    \
            target[k] = values[k];                                                                           \
        }                                                                                                    \
    }

CRK_INLINE uint32_t bits_of_members(uint32_t bits)
{
    return bits;
}

CRK_INLINE uint32_t take_places(uint32_t *next, uint32_t count)
{
    return (*next += count) - count;
}

CRK_INLINE void round_together(real *target, const double *source, int count)
{
    for (int k = 0; k < count; ++k) {
        target[k] = (real)source[k];
    }
}

CRK_INLINE bool leads_group(void)
{
    return true;
}

CRK_INLINE void wait_for_members(void)
{
}

// NOLINTNEXTLINE(readability-non-const-parameter): the builtin writes through it
CRK_INLINE unsigned long long count_up(unsigned long long *counter, unsigned long long amount)
{
    return __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED);
}

CRK_INLINE int bits_in(uint32_t bits)
{
    return __builtin_popcount(bits);
}

CRK_INLINE int lowest_bit(uint32_t bits)
{
    return __builtin_ctz(bits);
}

#endif
// NOLINTEND(bugprone-macro-parentheses)

#define SUM_OF_TWO(left, right) ((left) + (right))
#define GREATER_OF_TWO(left, right) max(left, right)
#define LESSER_OF_TWO(left, right) min(left, right)
#define LEAST_REAL REAL_MATH(fmin)
#define MOST_REAL REAL_MATH(fmax)

/* These give every lane the result. */
DEFINE_OF_MEMBERS(least_of_members, real, LEAST_REAL)
DEFINE_OF_MEMBERS(most_of_members, real, MOST_REAL)
DEFINE_OF_MEMBERS(highest_of_members, uint32_t, GREATER_OF_TWO)
DEFINE_OF_MEMBERS(most_word_of_members, uint64_t, GREATER_OF_TWO)
DEFINE_OF_MEMBERS(least_word_of_members, uint64_t, LESSER_OF_TWO)
DEFINE_OF_MEMBERS(count_of_members, uint64_t, SUM_OF_TWO)

/* These combine a row of values, which they may overwrite, and store the results. */
DEFINE_PUT(put_least, real, LEAST_REAL)
DEFINE_PUT(put_least_doubles, double, lesser)
DEFINE_PUT(put_real_sums, real, SUM_OF_TWO)
DEFINE_PUT(put_sums, double, SUM_OF_TWO)

/* Doubles that are not negative are in the order of their bits, which a GPU compares far faster. */
typedef union {
    double value;
    uint64_t bits;
} ordered_time;

CRK_INLINE double latest_of_members(double time)
{
    ordered_time own = {time};
    own.bits = most_word_of_members(own.bits);
    return own.value;
}

CRK_INLINE double earliest_of_members(double time)
{
    ordered_time own = {time};
    own.bits = least_word_of_members(own.bits);
    return own.value;
}

CRK_INLINE bool any_member(bool holds)
{
    return bits_of_members(holds) != 0;
}
