/* 512-bit lanes: AVX-512 F, VL, DQ and BW. */
#pragma once

#define LANE_BYTES 64
#include "lanes/vector_types.h"

#include <immintrin.h>

#if CRK_DOUBLE
typedef __mmask8 lane_mask;
#define X86(operation) _mm512_##operation##_pd
#define X86_COMPARE _mm512_cmp_pd_mask
#define X86_WORDS(operation) _mm256_##operation
typedef __m256i x86_words;

CRK_INLINE __m128d sum_blocks(lane value)
{
    const __m256d half = _mm512_castpd512_pd256(value) + _mm512_extractf64x4_pd(value, 1);
    return _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
}
#else
typedef __mmask16 lane_mask;
#define X86(operation) _mm512_##operation##_ps
#define X86_COMPARE _mm512_cmp_ps_mask
#define X86_WORDS(operation) _mm512_##operation
typedef __m512i x86_words;

CRK_INLINE __m128 sum_blocks(lane value)
{
    const __m256 half = _mm512_castps512_ps256(value) + _mm512_extractf32x8_ps(value, 1);
    return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
}
#endif

#include "lanes/x86.h"

CRK_INLINE lane_mask lane_less(lane left, lane right)
{
    return X86_COMPARE(left, right, _CMP_LT_OQ);
}

CRK_INLINE lane_mask lane_equal(lane left, lane right)
{
    return X86_COMPARE(left, right, _CMP_EQ_OQ);
}

CRK_INLINE lane lane_select(lane_mask mask, lane chosen, lane otherwise)
{
    return X86(mask_blend)(mask, otherwise, chosen);
}

CRK_INLINE uint32_t lane_bits(lane_mask mask)
{
    return mask;
}

CRK_INLINE lane_mask lane_word_less(lane_word left, lane_word right)
{
    return X86_WORDS(cmplt_epu32_mask)((x86_words)left, (x86_words)right);
}

/* Bit k is set if word k has any of `bits`. */
CRK_INLINE uint32_t lane_word_test(lane_word words, uint32_t bits)
{
    return X86_WORDS(test_epi32_mask)((x86_words)words, X86_WORDS(set1_epi32)((int)bits));
}

CRK_INLINE lane_word lane_word_select(lane_mask mask, lane_word chosen, lane_word otherwise)
{
    return (lane_word)X86_WORDS(mask_blend_epi32)(mask, (x86_words)otherwise, (x86_words)chosen);
}

/* Writes the words that `bits` picks, packed, and returns how many. All 32 places may be overwritten. */
CRK_INLINE int pack_words(uint32_t *target, const uint32_t words[32], uint32_t bits)
{
    const __m512i low = _mm512_loadu_si512(words);
    const __m512i high = _mm512_loadu_si512(words + 16);
    _mm512_storeu_si512(target, _mm512_mask_compress_epi32(low, (__mmask16)bits, low));
    _mm512_storeu_si512(target + __builtin_popcount(bits & 0xffffU),
                        _mm512_mask_compress_epi32(high, (__mmask16)(bits >> 16), high));
    return __builtin_popcount(bits);
}

/* The same for the lanes of one vector. */
CRK_INLINE void lane_pack(real *target, lane value, uint32_t bits)
{
    lane_store(target, X86(mask_compress)(value, (lane_mask)bits, value));
}

#if CRK_DOUBLE
CRK_INLINE void gather_quad(lane out[4], const real *first, size_t stride, const uint32_t *index)
{
    lane rows[4];
    FOR_UNROLLED (k, 4) {
        const int row = k + (k & 2);
        rows[k] = _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(first + stride * index[row])),
                                     _mm256_loadu_pd(first + stride * index[row + 2]), 1);
    }
    lane blocks[4];
    transpose_blocks(blocks, rows);
    transpose_blocks(blocks + 2, rows + 2);
    FOR_UNROLLED (k, 2) {
        out[k] = _mm512_shuffle_f64x2(blocks[k], blocks[k + 2], 0x88);
        out[k + 2] = _mm512_shuffle_f64x2(blocks[k], blocks[k + 2], 0xdd);
    }
}
#else
CRK_INLINE void gather_quad(lane out[4], const real *first, size_t stride, const uint32_t *index)
{
    lane rows[4];
    FOR_UNROLLED (k, 4) {
        __m512 row = _mm512_castps128_ps512(_mm_loadu_ps(first + stride * index[k]));
        row = _mm512_insertf32x4(row, _mm_loadu_ps(first + stride * index[k + 4]), 1);
        row = _mm512_insertf32x4(row, _mm_loadu_ps(first + stride * index[k + 8]), 2);
        rows[k] = _mm512_insertf32x4(row, _mm_loadu_ps(first + stride * index[k + 12]), 3);
    }
    transpose_blocks(out, rows);
}

/* Four operations a field, where two quads take five. */
CRK_INLINE void gather_eight(lane out[8], const real *first, size_t stride, const uint32_t *index)
{
    lane rows[8];
    FOR_UNROLLED (k, 8) {
        const int row = k + (k & 4);
        rows[k] = _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(first + stride * index[row])),
                                     _mm256_loadu_ps(first + stride * index[row + 4]), 1);
    }
    lane blocks[8];
    transpose_blocks(blocks, rows);
    transpose_blocks(blocks + 4, rows + 4);
    FOR_UNROLLED (k, 4) {
        out[k] = _mm512_shuffle_f32x4(blocks[k], blocks[k + 4], 0x88);
        out[k + 4] = _mm512_shuffle_f32x4(blocks[k], blocks[k + 4], 0xdd);
    }
}
#endif

/* out[f][k] = first[stride * index[k] + f], for a multiple of four fields f. */
CRK_INLINE void lane_gather(lane *out, int fields, const real *first, size_t stride, const uint32_t *index)
{
    int done = 0;
#if !CRK_DOUBLE
    FOR_UNROLLED (eight, fields / 8) {
        gather_eight(out + done, first + done, stride, index);
        done += 8;
    }
#endif
    FOR_UNROLLED (four, (CRK_DOUBLE ? fields : fields % 8) / 4) {
        gather_quad(out + done, first + done, stride, index);
        done += 4;
    }
}

#include "lanes/vector_math.h"
