/* The room that the passes that exchange need in the workspace; see tiles.h. */
#pragma once

#include "particles/view.h"

/* Small enough that 100,000 particles give each of 64 cores six tiles. */
enum { CRK_TILE = 8 * CRK_GROUP };

/* The drive and the work of one group. */
enum { CRK_BLOCK_FIELDS = (CRK_DRIVE_FIELDS + 1) * CRK_GROUP };

typedef struct {
    int64_t groups, tiles, blocks;
    size_t bytes;
} crk_tile_room;

/* One tile may need a block for every group, and one more. One in a uniform gas needs about 64, and each
   thread should have eight such tiles between two waits. */
static inline crk_tile_room crk_tile_room_for(int64_t particles, int threads, size_t real_bytes)
{
    crk_tile_room room = {(particles + CRK_GROUP - 1) / CRK_GROUP, (particles + CRK_TILE - 1) / CRK_TILE, 0,
                          0};
    const int64_t for_threads = (int64_t)threads * 8 * 64;
    const int64_t for_all_tiles = room.tiles * 64;
    const int64_t wanted = for_threads < for_all_tiles ? for_threads : for_all_tiles;
    room.blocks = wanted > room.groups ? wanted : room.groups + 1;
    room.bytes = (size_t)room.blocks * CRK_BLOCK_FIELDS * real_bytes +
                 (size_t)(room.tiles + 1) * sizeof(int64_t) +
                 (size_t)(room.blocks + threads * room.groups) * sizeof(uint32_t);
    return room;
}
