/* The neighbour search of one group: walk the cells, keep the particles near the group's box, test those
   against every member, and pack the ones reached into chunks. */
#pragma once

#include "backends/cpu/records.h"

/* Threads take chunks from the common pool this many at a time. */
enum { CHUNK_BATCH = 32, QUEUE_LENGTH = 8 * CRK_GROUP };

typedef struct {
    const crk_view *view;
    int64_t free_chunk, free_end;

    int members;
    uint32_t occupied, active;
    cell own, box;
    motion origin;
    lane slack;
    real member_x[CRK_DIM][CRK_GROUP], member_inside[CRK_GROUP];

    /* Particles near the group's box. */
    int queued;
    real x[CRK_DIM][QUEUE_LENGTH + 2 * CRK_GROUP], inside[QUEUE_LENGTH + 2 * CRK_GROUP];
    uint32_t index[QUEUE_LENGTH + 2 * CRK_GROUP];

    /* The candidates that some member reaches, each with a bit per member. */
    int kept;
    uint32_t kept_index[2 * CRK_GROUP], kept_members[2 * CRK_GROUP];
    uint32_t *link;
} searcher;

enum { GROUP_VECTORS = CRK_GROUP / LANES };

/* Shifts in a 1 from the right where the gap is negative. */
CRK_INLINE lane_word append_sign(lane_word bits, lane gap)
{
#if CRK_DOUBLE
    return lane_word_select(lane_less(gap, lane_of(0)), bits + bits + 1, bits + bits);
#else
    return (bits + bits) | ((lane_word)gap >> 31);
#endif
}

static void emit_chunk(searcher *s)
{
    const crk_view *view = s->view;
    if (s->free_chunk == s->free_end) {
        s->free_chunk =
            (int64_t)__atomic_fetch_add(&view->reductions->chunks_used, CHUNK_BATCH, __ATOMIC_RELAXED);
        s->free_end = s->free_chunk + CHUNK_BATCH;
    }
    const int64_t number = s->free_chunk++;
    if (number >= view->chunk_capacity) {
        return;
    }
    crk_chunk *chunk = view->chunks + number;
    memcpy(chunk->candidate, s->kept_index, sizeof chunk->candidate);
    transpose_words(chunk->reached, s->kept_members);
    *s->link = (uint32_t)number;
    s->link = view->next_chunk + number;
}

/* Tests `count` queued particles, at most 32, against every member. */
CRK_INLINE void test_block(searcher *s, int first, int count)
{
    /* This many vectors of candidates fit in registers beside a member. */
    enum { TOGETHER = 2 };
    uint32_t words[CRK_GROUP];
    for (int part = 0; part < CRK_GROUP; part += TOGETHER * LANES) {
        point candidates[TOGETHER];
        lane_word members[TOGETHER];
        FOR_UNROLLED (v, TOGETHER) {
            const int at = first + part + v * LANES;
            FOR_AXIS (a) {
                candidates[v].x[a] = lane_load(s->x[a] + at);
            }
            candidates[v].inside = lane_load(s->inside + at);
            members[v] = (lane_word){0};
        }
        _Pragma("GCC unroll 2") for (ptrdiff_t m = CRK_GROUP - 1; m >= 0; --m)
        {
            point member;
            FOR_AXIS (a) {
                member.x[a] = lane_of(s->member_x[a][m]);
            }
            member.inside = lane_of(s->member_inside[m]);
            FOR_UNROLLED (v, TOGETHER) {
                members[v] = append_sign(members[v], points_gap(&member, &candidates[v]));
            }
        }
        FOR_UNROLLED (v, TOGETHER) {
            lane_word_store(words + part + v * LANES, members[v] & s->occupied);
        }
    }
    /* A group that sleeps has queued only active particles. */
    for (int c = 0; s->active != 0 && s->active != s->occupied && c < CRK_GROUP && c < count; ++c) {
        words[c] &= partners_of(s->view, s->index[first + c], s->active);
    }
    const uint32_t reached = words_with(words, UINT32_MAX) & low_bits(count);
    pack_words(s->kept_members + s->kept, words, reached);
    s->kept += (int)pack_words(s->kept_index + s->kept, s->index + first, reached);
    if (s->kept >= CRK_GROUP) {
        emit_chunk(s);
        s->kept -= CRK_GROUP;
        memcpy(s->kept_index, s->kept_index + CRK_GROUP, sizeof words);
        memcpy(s->kept_members, s->kept_members + CRK_GROUP, sizeof words);
    }
}

/* Tests the queue until fewer than `least` particles are left, and moves those to its front. */
static void drain_queue(searcher *s, int least)
{
    int first = 0;
    for (; s->queued >= least; first += CRK_GROUP, s->queued -= CRK_GROUP) {
        test_block(s, first, s->queued);
    }
    FOR_AXIS (a) {
        memmove(s->x[a], s->x[a] + first, CRK_GROUP * sizeof(real));
    }
    memmove(s->inside, s->inside + first, CRK_GROUP * sizeof(real));
    memmove(s->index, s->index + first, CRK_GROUP * sizeof(uint32_t));
}

/* Loads a vector of consecutive particles. The records are padded to whole groups, so this cannot overrun. */
CRK_INLINE point points_from(const searcher *s, int64_t first)
{
    static const uint32_t in_order[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    motion records;
    lane_gather((lane *)&records, reads_of(CRK_PASS_VOLUME, false).motion_count,
                (const real *)s->view->motion + FIELD_COUNT(motion) * first, FIELD_COUNT(motion), in_order);
    return point_of(&records, &s->origin, s->slack);
}

static void queue_cell(searcher *s, int64_t number)
{
    const int64_t first = number * CRK_GROUP;
    const int64_t count = s->view->count + s->view->ghosts - first;
    uint32_t index[CRK_GROUP];
    consecutive_group(index, first, count);
    const uint32_t wanted =
        s->active != 0 ? low_bits(count) & ~vacant_members(s->view, number) : s->view->bins.active[number];
    uint32_t near = 0;
    FOR_UNROLLED (v, GROUP_VECTORS) {
        const point p = points_from(s, first + v * LANES);
        const uint32_t bits = lane_bits(point_near_group(&s->box, &p)) & (wanted >> (v * LANES));
        const int at = s->queued + __builtin_popcount(near);
        FOR_AXIS (a) {
            lane_pack(s->x[a] + at, p.x[a], bits);
        }
        lane_pack(s->inside + at, p.inside, bits);
        near |= bits << (v * LANES);
    }
    s->queued += (int)pack_words(s->index + s->queued, index, near);
    if (s->queued >= QUEUE_LENGTH) {
        drain_queue(s, CRK_GROUP);
    }
}

/* Visits the run of up to 32 cells that starts at `first` on this level. */
static void walk_cells(searcher *s, int level, int64_t first) // NOLINT(misc-no-recursion): at most 7 deep
{
    const int64_t count = cells_in_level(s->view, level) - first;
    const real *cells = (const real *)s->view->cells + CRK_CELL_FIELDS * s->view->level_start[level];
    uint32_t index[CRK_GROUP];
    consecutive_group(index, first, count);
    uint32_t touched = 0;
    FOR_UNROLLED (v, GROUP_VECTORS) {
        cell others;
        lane_gather((lane *)&others, CRK_CELL_FIELDS, cells, CRK_CELL_FIELDS, index + (ptrdiff_t)v * LANES);
        touched |= lane_bits(cells_touch(&s->own, &others)) << (v * LANES);
    }
    for (touched &= low_bits(count); touched != 0; touched &= touched - 1) {
        const int64_t number = first + __builtin_ctz(touched);
        if (s->active == 0 && s->view->bins.active[s->view->level_start[level] + number] == 0) {
            continue;
        }
        if (level == 0) {
            queue_cell(s, number);
        } else {
            walk_cells(s, level - 1, number * CRK_GROUP);
        }
    }
}

static void load_members(searcher *s, int64_t group)
{
    const int64_t first = group * CRK_GROUP;
    s->members = group_size(s->view, group);
    s->occupied = low_bits(s->members) & ~vacant_members(s->view, group);
    broadcast_fields((lane *)&s->own, CRK_CELL_FIELDS,
                     (const real *)s->view->cells + CRK_CELL_FIELDS * group);
    broadcast_fields((lane *)&s->origin, FIELD_INDEX(motion, velocity),
                     (const real *)s->view->motion + FIELD_COUNT(motion) * first);
    s->slack = frame_slack(&s->own);
    s->box = (cell){0};
    uint32_t index[CRK_GROUP];
    consecutive_group(index, first, s->members);
    for (int m = 0; m < CRK_GROUP; m += LANES) {
        particle members;
        gather_particles(&members, reads_of(CRK_PASS_VOLUME, false), s->view, index + m);
        const point p = point_of(&members.motion, &s->origin, s->slack);
        FOR_AXIS (a) {
            lane_store(s->member_x[a] + m, p.x[a]);
            s->box.lower[a] = lane_min(s->box.lower[a], lane_of(-lane_largest(-p.x[a])));
            s->box.upper[a] = lane_max(s->box.upper[a], lane_of(lane_largest(p.x[a])));
        }
        lane_store(s->member_inside + m, p.inside);
        s->box.support = lane_min(s->box.support, lane_of(-lane_largest(-p.inside)));
    }
}

static void search_group(searcher *s, int64_t group)
{
    if (!is_near(s->view, group)) {
        return;
    }
    s->active = active_members(s->view, group);
    load_members(s, group);
    s->queued = 0;
    s->kept = 0;
    s->link = s->view->first_chunk + group;
    walk_cells(s, s->view->levels - 1, 0);
    drain_queue(s, 1);
    if (s->kept > 0) {
        for (int k = s->kept; k < CRK_GROUP; ++k) {
            s->kept_index[k] = s->kept_index[k - 1];
            s->kept_members[k] = 0;
        }
        emit_chunk(s);
    }
    *s->link = CRK_NO_CHUNK;
}
