/* Unpacks one particle's neighbours from its group's chunks, a bounded batch at a time. */
#pragma once

#include "cpu/records.h"

enum { BATCH = 1024, BATCH_ROOM = BATCH + 2 * CRK_GROUP };

/* Fills the last vector with the particle itself. */
CRK_INLINE int pad_batch(uint32_t *list, size_t count, int64_t i)
{
    lane_word_store(list + count, (lane_word){0} + (uint32_t)i);
    return (int)count;
}

/* Advances `next` past the chunks that it takes, and returns the number of neighbours in them. */
CRK_INLINE int unpack_all(uint32_t list[BATCH_ROOM], const crk_view *view, uint32_t *next, int64_t i)
{
    size_t count = 0;
    for (; *next != CRK_NO_CHUNK && count < BATCH; *next = view->next_chunk[*next]) {
        const crk_chunk *chunk = view->chunks + *next;
        count += pack_words(list + count, chunk->candidate, chunk->reached[(size_t)i % CRK_GROUP]);
    }
    return pad_batch(list, count, i);
}

/* The same without the particles from `visited` up to i itself. */
CRK_INLINE int unpack_unvisited(uint32_t list[BATCH_ROOM], const crk_view *view, uint32_t *next, int64_t i,
                                int64_t visited)
{
    size_t count = 0;
    for (; *next != CRK_NO_CHUNK && count < BATCH; *next = view->next_chunk[*next]) {
        const crk_chunk *chunk = view->chunks + *next;
        const int64_t lowest = chunk->candidate[0];
        const int64_t highest = chunk->candidate[CRK_GROUP - 1];
        uint32_t bits = chunk->reached[(size_t)i % CRK_GROUP];
        if (highest >= visited && lowest <= i) {
            if (lowest >= visited && highest <= i) {
                continue;
            }
            for (int c = 0; c < CRK_GROUP; c += LANES) {
                const lane_word offsets = lane_word_load(chunk->candidate + c) - (uint32_t)visited;
                bits &=
                    ~(lane_bits(lane_word_less(offsets, (lane_word){0} + (uint32_t)(i + 1 - visited))) << c);
            }
        }
        count += pack_words(list + count, chunk->candidate, bits);
    }
    return pad_batch(list, count, i);
}
