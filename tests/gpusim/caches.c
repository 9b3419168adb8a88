#include "caches.h"

#include "traffic.h"

#include <stdlib.h>

enum { RESIDENT_WARPS = 16, WAYS = 16, KIB = 1024, L1_AND_SHARED_BYTES = 128 * KIB };

typedef struct {
    line_access access;
    uint32_t block, order;
} event;

static struct {
    event *items;
    size_t count, room;
    int warps, blocks;
} resident;

/* Every line that the launch has touched, in an open hash table. */
typedef struct {
    uint64_t line;
    uint8_t held, written;
} l2_line;

static struct {
    l2_line *lines;
    size_t count, room;
} l2;

static uint64_t bytes_of(unsigned sectors)
{
    return (uint64_t)__builtin_popcount(sectors) * SECTOR_BYTES;
}

static l2_line *place_in_l2(uint64_t line)
{
    size_t slot = (size_t)((line * UINT64_C(0x9e3779b97f4a7c15)) >> 32) % l2.room;
    while (l2.lines[slot].held != 0 && l2.lines[slot].line != line) {
        slot = (slot + 1) % l2.room;
    }
    return l2.lines + slot;
}

static void grow_l2(void)
{
    l2_line *old = l2.lines;
    const size_t old_room = l2.room;
    l2.room = 4 * l2.room + KIB;
    l2.lines = allocate(l2.room, sizeof *l2.lines);
    for (size_t k = 0; k < old_room; ++k) {
        if (old[k].held != 0) {
            *place_in_l2(old[k].line) = old[k];
        }
    }
    free(old);
}

/* As for a problem far larger than the L2 cache: that keeps nothing from one launch to the next, and within a
   launch a sector comes from DRAM once at most, and goes there once. */
static uint64_t dram_bytes_of(line_access access)
{
    if (2 * l2.count >= l2.room) {
        grow_l2();
    }
    l2_line *place = place_in_l2(access.line);
    const uint64_t bytes = bytes_of(access.sectors & ~(access.writes ? place->written : place->held));
    l2.count += place->held == 0;
    place->line = access.line;
    place->held |= access.sectors;
    place->written |= access.writes ? access.sectors : 0;
    return bytes;
}

void note_line_access(const block *b, line_access access)
{
    b->counts->dram_bytes += dram_bytes_of(access);
    /* Writes go straight through L1. */
    if (access.writes) {
        b->counts->l2_bytes += bytes_of(access.sectors);
        return;
    }
    if (resident.count == resident.room) {
        resident.room = 2 * resident.room + KIB;
        event *larger = allocate(resident.room, sizeof *larger);
        if (resident.count > 0) {
            memcpy(larger, resident.items, resident.count * sizeof *larger);
        }
        free(resident.items);
        resident.items = larger;
    }
    resident.items[resident.count] = (event){access, (uint32_t)resident.blocks, (uint32_t)resident.count};
    ++resident.count;
}

static int by_time(const void *left, const void *right)
{
    const event *a = left;
    const event *b = right;
    return a->access.time != b->access.time ? (a->access.time > b->access.time ? 1 : -1)
                                            : (a->order > b->order) - (a->order < b->order);
}

/* What shared memory leaves, in the steps that sm_86 and sm_89 divide it in. */
static size_t l1_bytes(size_t shared_bytes_a_block, int blocks)
{
    static const size_t carved_out[] = {8, 16, 32, 64, 100};
    size_t k = 0;
    while (k < 4 && carved_out[k] * KIB < (shared_bytes_a_block + KIB) * (size_t)blocks) {
        ++k;
    }
    return L1_AND_SHARED_BYTES - carved_out[k] * KIB;
}

/* Consecutive blocks go to different multiprocessors. So the resident ones compete for the cache, but one
   never finds what another has loaded. Each set has its most recently used line first. */
static uint64_t replay_reads(size_t cache_bytes)
{
    const size_t sets = cache_bytes / LINE_BYTES / WAYS;
    event *cache = allocate(sets * WAYS, sizeof *cache);
    uint64_t missed = 0;
    qsort(resident.items, resident.count, sizeof *resident.items, by_time);
    for (size_t k = 0; k < resident.count; ++k) {
        event read = resident.items[k];
        event *set = cache + (read.access.line + read.block) % sets * WAYS;
        size_t way = 0;
        while (way < WAYS && (set[way].access.line != read.access.line || set[way].block != read.block)) {
            ++way;
        }
        const uint8_t held = way < WAYS ? set[way].access.sectors : 0;
        missed += bytes_of(read.access.sectors & ~held);
        read.access.sectors |= held;
        memmove(set + 1, set, (way < WAYS ? way : WAYS - 1) * sizeof *set);
        set[0] = read;
    }
    free(cache);
    return missed;
}

void note_block_end(const block *b, int warps, bool last)
{
    resident.warps += warps;
    ++resident.blocks;
    if (last || resident.warps + warps > RESIDENT_WARPS) {
        b->counts->l2_bytes +=
            resident.count > 0 ? replay_reads(l1_bytes(b->shared_bytes, resident.blocks)) : 0;
        resident.count = 0;
        resident.warps = resident.blocks = 0;
    }
    if (last) {
        free(l2.lines);
        memset(&l2, 0, sizeof l2);
    }
}
