/* The tests of the neighbour search, from coarse to fine. Each backend owns the walk around them. */
#pragma once

#include "core/groups.h"
#include "hydro/pair.h"

typedef struct {
    lane lower[3], support;
    lane upper[3], least_support;
} RECORD_ALIGNED cell;

/* A particle relative to the first member of the searching group. */
typedef struct {
    lane x[3];
    /* Minus the square of the support: the start of a sum that is negative for neighbours. */
    lane inside;
} RECORD_ALIGNED point;

/* A short record of a particle or a ghost, as it was when its cell was bounded. */
typedef struct {
    /* This is x_high, or infinity in a row that holds no particle. */
    real x[3];
    /* It is negated if the particle sleeps. */
    real support;
} RECORD_ALIGNED spot;

/* The spots take the room of a record that is idle until the passes. */
CRK_INLINE spot *spots_of(const crk_view *view)
{
    return (spot *)(view->timing != NULL ? view->timing : view->fluid);
}

CRK_INLINE int64_t cells_in_level(const crk_view *view, int level)
{
    return view->level_start[level + 1] - view->level_start[level];
}

CRK_INLINE lane box_distance2(const cell *box, const lane *lower, const lane *upper)
{
    lane gap[CRK_DIM];
    FOR_AXIS (a) {
        gap[a] = positive_part(lane_max(box->lower[a] - upper[a], lower[a] - box->upper[a]));
    }
    return dot(gap, gap);
}

CRK_INLINE lane_mask cells_touch(const cell *own, const cell *other)
{
    const lane reach = (1 + 8 * REAL_EPSILON) * lane_max(own->support, other->support);
    return lane_less(box_distance2(own, other->lower, other->upper), square(reach));
}

/* Moving to the group's frame rounds each coordinate. Widening the supports by `slack` ensures that this
   can add a pair at the very edge of its support, but never lose one. */
CRK_INLINE lane frame_slack(const cell *own)
{
    lane size = own->support;
    FOR_AXIS (a) {
        size += own->upper[a] - own->lower[a];
    }
    return 4 * REAL_EPSILON * size;
}

CRK_INLINE point point_of(const motion *record, const motion *origin, lane slack)
{
    point p = {{slack, slack, slack}, slack};
    separation(p.x, record, origin);
    p.inside =
        -square(lane_divide(lane_of(CRK_KERNEL_SUPPORT * (1 + 8 * REAL_EPSILON)), record->inverse_h) + slack);
    return p;
}

/* `members` is the box of the group's points, with their lowest `inside` as its support. */
CRK_INLINE lane_mask point_near_group(const cell *members, const point *candidate)
{
    return lane_less(box_distance2(members, candidate->x, candidate->x),
                     -lane_min(members->support, candidate->inside));
}

/* Negative if the two are neighbours. */
CRK_INLINE lane points_gap(const point *member, const point *candidate)
{
    lane x[CRK_DIM];
    FOR_AXIS (a) {
        x[a] = candidate->x[a] - member->x[a];
    }
    return dot_plus(lane_min(candidate->inside, member->inside), x, x);
}

/* Under individual steps a pair is listed only if a side is active. These are the members that may list a
   candidate, in a group whose `active` members are given. */
CRK_INLINE uint32_t partners_of(const crk_view *view, uint32_t candidate, uint32_t active)
{
    return (view->bins.active[candidate / CRK_GROUP] >> (candidate % CRK_GROUP) & 1U) != 0 ? UINT32_MAX
                                                                                           : active;
}
