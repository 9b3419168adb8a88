#include "races.h"

static bool same_warp(const warp *w, shared_access earlier)
{
    return earlier.thread / WARP == w->number;
}

static bool is_ordered(const warp *w, shared_access earlier, shared_access now)
{
    return earlier.time < w->block->last_barrier || earlier.thread == now.thread ||
           (same_warp(w, earlier) && earlier.time < w->last_sync);
}

static void check(const warp *w, shared_access earlier, shared_access now, const char *kind, size_t offset)
{
    if (!is_ordered(w, earlier, now) && !(earlier.coherent && now.coherent)) {
        fault("shared-memory race at offset %zu: %s by threads %u and %u", offset, kind, earlier.thread,
              now.thread);
    }
}

void note_shared_access(const warp *w, uint32_t lane, size_t offset, size_t size, bool writes, bool coherent)
{
    const shared_access now = {w->block->clock, (uint16_t)((uint32_t)w->number * WARP + lane), coherent};
    const int grain = __builtin_ctzll(w->block->kernel->shared_grain);
    for (size_t place = offset >> grain; place << grain < offset + size; ++place) {
        shared_history *history = &w->block->history[place];
        check(w, history->write, now, writes ? "write after write" : "read after write", offset);
        if (writes) {
            check(w, history->read, now, "write after read", offset);
            check(w, history->other_read, now, "write after read", offset);
            history->write = now;
            continue;
        }
        /* A read by another warp is the one to keep, because __syncwarp does not order it. */
        if (!is_ordered(w, history->read, now) &&
            (!same_warp(w, history->read) || is_ordered(w, history->other_read, now))) {
            history->other_read = history->read;
        }
        history->read = now;
    }
}
