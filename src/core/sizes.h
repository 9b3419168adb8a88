/* The sizes that the solver and the loops must agree on. */
#pragma once

#include "simd/inline.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    /* Particles per group and per finest cell, cells per coarser cell, and candidates per chunk. */
    CRK_GROUP = 32,
    CRK_MOST_LEVELS = 7,
    /* Record sizes, in reals. */
    CRK_MOTION_FIELDS = 16,
    /* The reals of `motion` that change after the ghosts have been made. */
    CRK_AT_INVERSE_H = 3,
    CRK_AT_VOLUME = 7,
    CRK_AT_SOUND_SPEED = 11,
    CRK_AT_HALF_VELOCITY = 12,
    CRK_AT_ENTROPY = 15,
    CRK_FLUID_FIELDS_PER_AXIS = 8,
    CRK_SPH_FLUID_FIELDS = 8,
    CRK_ACCUMULATOR_FIELDS = 4,
    CRK_DIAGNOSTIC_FIELDS = 7,
    CRK_CELL_FIELDS = 8,
    CRK_TIMING_FIELDS = 4,
    CRK_KICKS_FIELDS = 8,
    CRK_ACTIVATION_FIELDS = 8,
    /* The state keeps du/dt and div v after the acceleration. */
    CRK_EXTRA_RATES = 2,
    /* Ghosts are sorted by this many bits, which tell the nearby images apart. */
    CRK_IMAGE_SORT_BITS = 8,
    CRK_FARTHEST_IMAGE = 32767,
    /* The first guess at h looks this many particles along the curve. */
    CRK_GUESS_SPAN = 8,
};

/* 32 candidate neighbours of a group, of which the last is the highest. Bit c of reached[m] is set if member
   m and candidate c are neighbours. On the CPU a group's candidates ascend from first to last. */
typedef struct {
    uint32_t candidate[CRK_GROUP];
    uint32_t reached[CRK_GROUP];
} crk_chunk;

/* Chunk numbers fill a terabyte before they reach this. */
#define CRK_NO_CHUNK UINT32_MAX

/* These stand for a global index in a buffer zone's particle, which is not in the caller's order, and in a
 * row whose particle has left. Checkpoints hold both. */
#define CRK_NO_INDEX UINT32_MAX
#define CRK_VACANT (UINT32_MAX - 1)

CRK_HOST_INLINE bool crk_is_index(uint32_t global_index)
{
    return global_index < CRK_VACANT;
}
