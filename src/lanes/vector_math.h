/* The helpers that every instruction set builds the same way from its own basic ones. */
#pragma once

/* The hardware divider works beside the multipliers, so it is no slower here than refining an estimate. */
CRK_INLINE lane lane_divide(lane numerator, lane denominator)
{
    return numerator / denominator;
}

CRK_INLINE bool lane_any(lane_mask mask)
{
    return lane_bits(mask) != 0;
}

/* exp(-z^2). In floats it stops at 2^-120. */
CRK_INLINE lane lane_gaussian(lane z)
{
#if CRK_DOUBLE
    lane result = lane_of(1);
    const uint32_t ones = lane_bits(lane_equal(z, lane_of(0)));
    for (uint32_t rest = ones ^ ((1U << LANES) - 1); rest != 0; rest &= rest - 1) {
        const int k = __builtin_ctz(rest);
        result[k] = exp(-z[k] * z[k]);
    }
    return result;
#else
    /* 2^(n + f): adding `rounder` leaves n in the low bits, and a polynomial gives 2^f to 2e-7. */
    const float rounder = 12582912.0F;
    const lane exponent = lane_max(-1.442695041F * z * z, lane_of(-120));
    const lane rounded = exponent + rounder;
    const lane f = exponent - (rounded - rounder);
    const lane fraction =
        1 + f * (0.693146978F +
                 f * (0.240222421F + f * (0.0555073374F + f * (0.00967151264F + f * 0.00132647272F))));
    return (lane)((lane_word)fraction + ((lane_word)rounded << 23));
#endif
}

CRK_INLINE lane lane_pow(lane base, lane exponent)
{
    lane result = base;
    for (int k = 0; k < LANES; ++k) {
        result[k] = REAL_MATH(pow)(base[k], exponent[k]);
    }
    return result;
}

CRK_INLINE void lane_put(real *target, int stride, int count, lane value)
{
    real values[LANES];
    lane_store(values, value);
    for (int k = 0; k < count; ++k) {
        target[(ptrdiff_t)k * stride] = values[k];
    }
}

/* True in the first `count` lanes. */
CRK_INLINE lane_mask lane_first(int count)
{
    return lane_word_less(lane_numbers(), (lane_word){0} + (uint32_t)count);
}

CRK_INLINE real lane_largest(lane value)
{
    real values[LANES];
    lane_store(values, value);
    FOR_UNROLLED (step, 4) {
        const int half = LANES >> (step + 1);
        FOR_UNROLLED (k, half) {
            values[k] = values[k] > values[k + half] ? values[k] : values[k + half];
        }
    }
    return values[0];
}

/* records[index[k]] += the four fields of lane k, where `mask` is set. To spare a branch a lane, the others
   add zero to one of the first records, which must exist. */
CRK_INLINE void lane_scatter_add_quad(real *records, lane_word index, const lane fields[4], lane_mask mask)
{
    lane masked[4];
    FOR_UNROLLED (field, 4) {
        masked[field] = lane_select(mask, fields[field], lane_of(0));
    }
    real rows[4 * LANES];
    uint32_t offsets[LANES];
    lane_to_quads(rows, masked);
    lane_word_store(offsets, 4 * lane_word_select(mask, index, lane_numbers()));
    /* Reading the lanes back from memory is cheaper than the shuffles that a compiler would choose. */
    __asm__("" : "+m"(rows), "+m"(offsets), "+r"(records));
    FOR_UNROLLED (k, LANES) {
        *(quad *)(records + offsets[k]) += *(const quad *)(rows + lane_quad_offset(k));
    }
}
