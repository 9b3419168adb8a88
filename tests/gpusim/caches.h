/* A model of the traffic beyond a multiprocessor. Warps run here one after the other, so their accesses are
   kept, and then replayed through one L1 cache as if sixteen of them had run side by side. */
#pragma once

#include "machine.h"

typedef struct {
    uint64_t line;
    /* The instructions that the warp had issued. */
    uint32_t time;
    /* A bit for each of the line's four. */
    uint8_t sectors;
    bool writes;
} line_access;

void note_line_access(const block *b, line_access access);

/* After each block of a launch. */
void note_block_end(const block *b, int warps, bool last);
