/* Unpacks neighbours from a group's chunks, a bounded batch at a time. */
#pragma once

#include "backends/cpu/records.h"

enum { BATCH = 1024, BATCH_ROOM = BATCH + 2 * CRK_GROUP };

/* Narrow vectors get smaller teams: they cost little to transpose, and every member lengthens the build. */
enum { LARGEST_TEAM = LANES > 4 ? 4 : 2 };

/* This size serves the forms that are not presets, and the passes that keep something of every pair, where a
   larger team would keep more zeros than its shared loads are worth. */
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

/* A vacant row has stale values, so a member that holds a particle stands in for it. */
CRK_INLINE int64_t occupied_member_of(const crk_view *view, team members, int m)
{
    const uint32_t vacant = vacant_members(view, members.first / CRK_GROUP) >> members.first % CRK_GROUP;
    const int64_t i = member_of(view, members, m);
    return (vacant >> (i - members.first) & 1U) != 0 ? members.first + __builtin_ctz(~vacant) : i;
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

/* The indices ascend. The last vector is padded with a valid index, whose lanes get no weight. */
typedef struct {
    int count;
    uint32_t index[BATCH_ROOM];
} neighbour_list;

CRK_INLINE int vectors_for(int count)
{
    return (count + LANES - 1) / LANES;
}

/* The bits of the chunk's candidates from `least` on. */
CRK_INLINE uint32_t candidates_from(const crk_chunk *chunk, int64_t least)
{
    uint32_t earlier = 0;
    for (int c = 0; chunk->candidate[0] < least && c < CRK_GROUP; c += LANES) {
        const lane_mask less =
            lane_word_less(lane_word_load(chunk->candidate + c), (lane_word){0} + (uint32_t)least);
        earlier |= lane_bits(less) << c;
    }
    return ~earlier;
}

/* Lists the neighbours from `least` on, and advances `next` past the chunks that it takes. */
CRK_INLINE void unpack(neighbour_list *list, const crk_view *view, uint32_t *next, team members,
                       int64_t least)
{
    size_t count = 0;
    uint32_t number = *next;
    for (; number != CRK_NO_CHUNK && count < BATCH; number = view->next_chunk[number]) {
        const crk_chunk *chunk = view->chunks + number;
        if (chunk->candidate[CRK_GROUP - 1] >= least) {
            const uint32_t bits = reached_by(chunk, members) & candidates_from(chunk, least);
            count += pack_words(list->index + count, chunk->candidate, bits);
        }
    }
    *next = number;
    list->count = (int)count;
    lane_word_store(list->index + count, (lane_word){0} + (uint32_t)members.first);
}
