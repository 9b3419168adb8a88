#include "traffic.h"

#include "caches.h"

enum { BANKS = 32, TAGS_A_CYCLE = 4 };

bool counts_traffic;

/* The 32 banks give a word each to a wavefront. So wide accesses go a half or a quarter of a warp at a time,
   and different words of one bank go one after the other. Also gives the number without such conflicts. */
static uint64_t wavefronts_of(const row addresses, uint32_t lanes, size_t size, uint64_t *least)
{
    const uint32_t together = WARP / (size < 4 ? 1 : (uint32_t)size / 4);
    uint64_t wavefronts = 0;
    *least = 0;
    for (uint32_t first = 0; first < WARP; first += together) {
        uint64_t wanted[BANKS][WARP];
        int depth[BANKS] = {0};
        int deepest = 0;
        FOR_LANES (lane, lanes & ((ALL_LANES >> (WARP - together)) << first)) {
            const uint64_t word = addresses[lane] / 4;
            const uint64_t bank = word % BANKS;
            int k = 0;
            while (k < depth[bank] && wanted[bank][k] != word) {
                ++k;
            }
            wanted[bank][k] = word;
            depth[bank] += k == depth[bank];
            deepest = depth[bank] > deepest ? depth[bank] : deepest;
        }
        wavefronts += (uint64_t)deepest;
        *least += deepest > 0;
    }
    return wavefronts;
}

static int find_lines(line_access lines[WARP], const row addresses, uint32_t lanes)
{
    int count = 0;
    FOR_LANES (lane, lanes) {
        const uint64_t line = addresses[lane] / LINE_BYTES;
        int k = 0;
        while (k < count && lines[k].line != line) {
            ++k;
        }
        if (k == count) {
            lines[count++] = (line_access){.line = line};
        }
        lines[k].sectors |= (uint8_t)(1U << (addresses[lane] % LINE_BYTES / SECTOR_BYTES));
    }
    return count;
}

void count_access(const warp *w, space where, bool writes, const row addresses, uint32_t lanes, size_t size)
{
    if (where == PARAMETER) {
        return;
    }
    gpusim_kernel_counts *counts = w->block->counts;
    uint64_t least = 0;
    const uint64_t wavefronts = wavefronts_of(addresses, lanes, size, &least);
    if (where == SHARED) {
        ++counts->shared_requests;
        counts->shared_wavefronts += wavefronts;
        counts->bank_conflicts += wavefronts - least;
        return;
    }
    line_access lines[WARP];
    const int count = find_lines(lines, addresses, lanes);
    const uint64_t lookups = (uint64_t)(count + TAGS_A_CYCLE - 1) / TAGS_A_CYCLE;
    ++counts->global_requests;
    counts->global_wavefronts += wavefronts > lookups ? wavefronts : lookups;
    for (int k = 0; k < count; ++k) {
        counts->sectors += (uint64_t)__builtin_popcount(lines[k].sectors);
        lines[k].writes = writes;
        lines[k].time = w->issued;
        note_line_access(w->block, lines[k]);
    }
}
