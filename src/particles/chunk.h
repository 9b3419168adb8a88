/* The pieces of the neighbour lists. */
#pragma once

#include "particles/sizes.h"

#include <stdint.h>

/* 32 candidate neighbours of a group, of which the last is the highest. Bit c of reached[m] is set if member
   m and candidate c are neighbours. On the CPU a group's candidates ascend from first to last. */
typedef struct {
    uint32_t candidate[CRK_GROUP];
    uint32_t reached[CRK_GROUP];
} crk_chunk;

/* Chunk numbers fill a terabyte before they reach this. */
#define CRK_NO_CHUNK UINT32_MAX
