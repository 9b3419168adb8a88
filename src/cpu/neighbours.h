/* Unpacks neighbours from a group's chunks, a bounded batch at a time. */
#pragma once

#include "cpu/records.h"

enum { BATCH = 1024, BATCH_ROOM = BATCH + 2 * CRK_GROUP };

/* Narrow vectors cost little to transpose, and every member lengthens the build. */
enum { LARGEST_TEAM = LANES > 4 ? 4 : 2 };

/* For the forms that are not the default, and for the passes that keep something of every pair: a larger team
   would keep more zeros than its shared loads are worth. */
enum { SMALL_TEAM = 2 };

/* Consecutive particles of one group that go through one list: the union of their neighbours. Each record is
   then loaded and transposed once for all of them, and a pair that is out of reach adds zero. */
typedef struct {
    int64_t first;
    int size;
} team;

/* The last team may reach past the last particle, which then stands in for the missing ones. */
CRK_INLINE int64_t member_of(const crk_view *view, team members, int m)
{
    return members.first + m < view->count ? members.first + m : view->count - 1;
}

CRK_INLINE uint32_t reached_by(const crk_chunk *chunk, team members)
{
    const uint32_t *rows = chunk->reached + (size_t)members.first % CRK_GROUP;
    uint32_t bits = 0;
    FOR_UNROLLED (m, members.size) {
        bits |= rows[m];
    }
    return bits;
}

/* Fills the last vector with a valid index; the passes give those lanes no weight. */
CRK_INLINE int pad_batch(uint32_t *list, size_t count, team members)
{
    lane_word_store(list + count, (lane_word){0} + (uint32_t)members.first);
    return (int)count;
}

/* Advances `next` past the chunks that it takes, and returns the number of neighbours in them. */
CRK_INLINE int unpack_all(uint32_t list[BATCH_ROOM], const crk_view *view, uint32_t *next, team members)
{
    size_t count = 0;
    for (; *next != CRK_NO_CHUNK && count < BATCH; *next = view->next_chunk[*next]) {
        const crk_chunk *chunk = view->chunks + *next;
        count += pack_words(list + count, chunk->candidate, reached_by(chunk, members));
    }
    return pad_batch(list, count, members);
}

/* The same without the particles from `visited` up to the team. */
CRK_INLINE int unpack_unvisited(uint32_t list[BATCH_ROOM], const crk_view *view, uint32_t *next, team members,
                                int64_t visited)
{
    size_t count = 0;
    for (; *next != CRK_NO_CHUNK && count < BATCH; *next = view->next_chunk[*next]) {
        const crk_chunk *chunk = view->chunks + *next;
        const int64_t lowest = chunk->candidate[0];
        const int64_t highest = chunk->candidate[CRK_GROUP - 1];
        uint32_t bits = reached_by(chunk, members);
        if (highest >= visited && lowest < members.first) {
            if (lowest >= visited && highest < members.first) {
                continue;
            }
            const lane_word span = (lane_word){0} + (uint32_t)(members.first - visited);
            for (int c = 0; c < CRK_GROUP; c += LANES) {
                bits &= ~(
                    lane_bits(lane_word_less(lane_word_load(chunk->candidate + c) - (uint32_t)visited, span))
                    << c);
            }
        }
        count += pack_words(list + count, chunk->candidate, bits);
    }
    return pad_batch(list, count, members);
}
