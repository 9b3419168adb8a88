/* 256-bit lanes: AVX2, FMA and BMI2. See avx512.h for what each helper does. */
#pragma once

#define LANE_BYTES 32
#include "lanes/vector_types.h"

#include <immintrin.h>

#if CRK_DOUBLE
#define X86(operation) _mm256_##operation##_pd
#define X86_HALF(operation) _mm_##operation##_pd
typedef __m128d x86_half;
#define X86_JOIN _mm256_set_m128d
#else
#define X86(operation) _mm256_##operation##_ps
#define X86_HALF(operation) _mm_##operation##_ps
typedef __m128 x86_half;
#define X86_JOIN _mm256_set_m128
#endif

CRK_INLINE x86_half sum_blocks(lane value)
{
    return X86(extractf128)(value, 0) + X86(extractf128)(value, 1);
}

#include "lanes/vector_masks.h"
#include "lanes/x86.h"

CRK_INLINE uint32_t lane_bits(lane_mask mask)
{
    return (uint32_t)X86(movemask)((lane)mask);
}

/* For each set of four bits, the byte shuffle that packs the words it picks. */
#define WORD_BYTES(k) (0x03020100U + 0x04040404U * (k))
#define PICK(a, b, c, d)                                                                                     \
    {                                                                                                        \
        WORD_BYTES(a), WORD_BYTES(b), WORD_BYTES(c), WORD_BYTES(d)                                           \
    }
static const uint32_t packing_shuffles[16][4] = {
    PICK(0, 0, 0, 0), PICK(0, 0, 0, 0), PICK(1, 0, 0, 0), PICK(0, 1, 0, 0),
    PICK(2, 0, 0, 0), PICK(0, 2, 0, 0), PICK(1, 2, 0, 0), PICK(0, 1, 2, 0),
    PICK(3, 0, 0, 0), PICK(0, 3, 0, 0), PICK(1, 3, 0, 0), PICK(0, 1, 3, 0),
    PICK(2, 3, 0, 0), PICK(0, 2, 3, 0), PICK(1, 2, 3, 0), PICK(0, 1, 2, 3)};

CRK_INLINE size_t pack_words(uint32_t *target, const uint32_t words[32], uint32_t bits)
{
    size_t count = 0;
    FOR_UNROLLED (k, 8) {
        const uint32_t four = (bits >> (4 * k)) & 15U;
        const __m128i packed = _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)words + k),
                                                _mm_loadu_si128((const __m128i *)packing_shuffles[four]));
        _mm_storeu_si128((__m128i *)(target + count), packed);
        count += (size_t)__builtin_popcount(four);
    }
    return count;
}

CRK_INLINE void lane_gather(lane *out, int fields, const real *first, size_t stride, const uint32_t *index)
{
    enum { BLOCK = LANES / 2 };
    FOR_UNROLLED (block, fields / BLOCK) {
        const int field = block * BLOCK;
        lane rows[BLOCK];
        FOR_UNROLLED (k, BLOCK) {
            rows[k] = X86_JOIN(X86_HALF(loadu)(first + stride * index[k + BLOCK] + field),
                               X86_HALF(loadu)(first + stride * index[k] + field));
        }
        transpose_blocks(out + field, rows);
    }
}

#include "lanes/vector_math.h"
