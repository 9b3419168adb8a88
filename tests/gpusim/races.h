/* Races in shared memory: two threads touch a place, one of them writes, and no barrier lies between. Lanes
   of one warp are no exception; they need __syncwarp. */
#pragma once

#include "machine.h"

typedef struct {
    /* A time of 0 means never. */
    uint32_t time;
    uint16_t thread;
    bool coherent;
} shared_access;

struct shared_history {
    /* The latest read, and one that it does not follow. */
    shared_access write, read, other_read;
};

/* `coherent` is for atomic and volatile accesses, which do not race with each other. */
void note_shared_access(const warp *w, uint32_t lane, size_t offset, size_t size, bool writes, bool coherent);
