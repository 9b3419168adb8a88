/* Flights in floats, relative to the view's origin and frame. They rule out most pairs without any doubles,
 * which are slow on many GPUs, and a CPU tests a vector of them at a time. */
#pragma once

#include "core/access.h"
#include "core/members.h"

typedef struct {
    float x[CRK_DIM], v[CRK_DIM];
} rough_flight;

typedef struct {
    float x[CRK_DIM][CRK_GROUP], v[CRK_DIM][CRK_GROUP];
} rough_group;

static_assert(sizeof(rough_group) <= CRK_GROUP * sizeof(motion) / 2,
              "they take the room of the motion records");

/* They follow the boxes. */
CRK_INLINE rough_group *rough_group_at(const crk_view *view, int64_t group)
{
    return (rough_group *)(view->flight_boxes + view->approach.level_start[view->approach.levels]) + group;
}

/* The parts of a box of the tree, laid out for a vector. */
typedef struct {
    float lower[CRK_DIM][CRK_FLIGHT_BRANCHES], upper[CRK_DIM][CRK_FLIGHT_BRANCHES];
    float slowest[CRK_DIM][CRK_FLIGHT_BRANCHES], fastest[CRK_DIM][CRK_FLIGHT_BRANCHES];
} box_parts;

static_assert(sizeof(box_parts) <= CRK_GROUP * sizeof(motion) / 4,
              "they take the room of the motion records");

/* They follow the flights, and the level must be above the groups'. */
CRK_INLINE box_parts *parts_of_box(const crk_view *view, int level, int64_t index)
{
    const int64_t *level_start = view->approach.level_start;
    return (box_parts *)rough_group_at(view, level_start[1]) + (level_start[level] - level_start[1]) + index;
}

CRK_INLINE void put_part(box_parts *parts, int k, const crk_flight_box *part)
{
    FOR_AXIS (a) {
        parts->lower[a][k] = part->lower[a];
        parts->upper[a][k] = part->upper[a];
        parts->slowest[a][k] = part->slowest[a];
        parts->fastest[a][k] = part->fastest[a];
    }
}

/* A CPU's portable vectors cannot shift each lane by an amount of its own. */
CRK_INLINE uint32_t bit_at(int k)
{
#ifdef __CUDACC__
    return 1U << k;
#else
    static const uint32_t bits[CRK_FLIGHT_BRANCHES] = {1, 2, 4, 8, 16, 32, 64, 128};
    return bits[k];
#endif
}

CRK_INLINE uint32_t bit_if_in_doubt(const crk_flight_box *own, const box_parts *parts, int k)
{
    crk_flight_box part;
    FOR_AXIS (a) {
        part.lower[a] = parts->lower[a][k];
        part.upper[a] = parts->upper[a][k];
        part.slowest[a] = parts->slowest[a][k];
        part.fastest[a] = parts->fastest[a][k];
    }
    return bit_at(k) & (0U - crk_may_close(own, &part, CRK_DIM));
}

/* Gives a bit for each part that `own` may close on. In a task on groups, the lanes share the parts. */
CRK_INLINE uint32_t parts_in_doubt(const crk_flight_box *own, const box_parts *parts, bool is_group_task)
{
    uint32_t bits = 0;
    if (is_group_task) {
        CRK_KEEP_ROLLED
        FOR_MEMBERS (k, CRK_FLIGHT_BRANCHES) {
            bits |= bit_if_in_doubt(own, parts, k);
        }
        return bits_of_members(bits);
    }
    CRK_KEEP_ROLLED
    for (int k = 0; k < CRK_FLIGHT_BRANCHES; ++k) {
        bits |= bit_if_in_doubt(own, parts, k);
    }
    return bits;
}

/* One particle's test against the members of one group. */
typedef struct {
    rough_flight own;
    float support, step;
    /* These bound the rounding of any difference of positions, and of velocities. */
    float x_error, v_error;
} rough_test;

CRK_INLINE rough_test rough_test_of(const rough_flight *own, const crk_flight_box *own_box,
                                    const crk_flight_box *other)
{
    rough_test test = {*own, own_box->support, own_box->step, 0, 0};
    FOR_AXIS (a) {
        test.x_error += 4 * FLT_EPSILON * (fabsf(own->x[a]) + crk_larger(-other->lower[a], other->upper[a]));
        test.v_error +=
            4 * FLT_EPSILON * (fabsf(own->v[a]) + crk_larger(-other->slowest[a], other->fastest[a]));
    }
    return test;
}

CRK_INLINE bool surely_keeps_clear(const rough_test *test, const rough_group *others, int m)
{
    float distance2 = 0;
    float approach = 0;
    float closing = 0;
    FOR_AXIS (a) {
        const float x = test->own.x[a] - others->x[a][m];
        const float v = test->own.v[a] - others->v[a][m];
        distance2 += x * x;
        approach -= x * v;
        closing += fabsf(v);
    }
    const float distance = sqrtf(distance2);
    const float least = distance - 2 * test->x_error;
    approach += 2 * test->x_error * closing + 4 * test->v_error * (distance + test->x_error);
    return approach * test->step <= 0.999F * CRK_MOST_CLOSING * least * crk_larger(least, test->support);
}

CRK_INLINE bool all_keep_clear(const rough_test *test, const rough_group *others)
{
    int clear = 0;
    for (int m = 0; m < CRK_GROUP; ++m) {
        clear += surely_keeps_clear(test, others, m);
    }
    return clear == CRK_GROUP;
}
