/* Floating-point values as the bits in a register. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline uint32_t flushed(uint32_t bits, bool flushes)
{
    /* Without a branch, so that loops over lanes vectorise. */
    const uint32_t denormal = 0 - (uint32_t)((bits & 0x7f800000U) == 0);
    return bits & ~(denormal & ((0 - (uint32_t)flushes) >> 1));
}

static inline float as_f32(uint64_t bits, bool flushes)
{
    const uint32_t word = flushed((uint32_t)bits, flushes);
    float value = 0;
    memcpy(&value, &word, sizeof value);
    return value;
}

static inline uint64_t of_f32(float value, bool flushes)
{
    uint32_t word = 0;
    memcpy(&word, &value, sizeof word);
    return flushed(word, flushes);
}

static inline double as_f64(uint64_t bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint64_t of_f64(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}
