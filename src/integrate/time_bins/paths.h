/* What a group keeps of its members, so that a tick need not look at them while they sleep: their totals, and
 * bounds on where they go. Both follow from the state alone, and a resumed run finds the same. */
#pragma once

#include "diagnostics/reductions.h"
#include "gravity/tree/moments.h"

/* The least of each component, and the least of its negative. */
typedef struct {
    real least[CRK_DIM], minus_most[CRK_DIM];
} span;

/* Every member is a minimum over the group. */
typedef struct {
    span position, velocity, acceleration;
    real minus_h, minus_divergence;
    /* This is 0 if some member does not follow a parabola, so that the bounds hold only for an instant. */
    real is_regular;
    real unused;
} path_bounds;

typedef struct {
    /* The bounds are as of `time`, and their positions are relative to the anchor. */
    double anchor[3], time;
    /* The earliest time that a member may not sleep beyond, and the lowest level. */
    double deadline;
    int64_t level;
    path_bounds bounds;
} group_path;

static_assert(sizeof(group_path) == CRK_PATH_WORDS * sizeof(double) + CRK_PATH_REALS(CRK_DIM) * sizeof(real),
              "the solver sizes records by view.h");

CRK_INLINE group_path *path_of(const crk_view *view, int64_t group)
{
    return (group_path *)view->bins.paths + group;
}

CRK_INLINE void widen_span(span *found, int axis, real value)
{
    found->least[axis] = lane_min(found->least[axis], value);
    found->minus_most[axis] = lane_min(found->minus_most[axis], -value);
}

/* Bounds leave out the vacant rows, unless that would leave them empty. */
CRK_INLINE uint32_t bounded_members(const crk_view *view, int64_t group, uint32_t vacant)
{
    const uint32_t all = low_bits(group_size(view, group));
    return vacant == all ? all : all & ~vacant;
}

/* Bounds the members' paths as of `time`, which must be the present if any member is irregular. */
CRK_INLINE void bound_path(const crk_view *view, int64_t group, uint32_t vacant, double time)
{
    const double *anchor = view->position + CRK_DIM * (group * CRK_GROUP);
    path_bounds bounds;
    FOR_UNROLLED (k, FIELD_COUNT(path_bounds)) {
        ((real *)&bounds)[k] = INFINITY;
    }
    bounds.minus_divergence = 0;
    mass_moments moments = no_moments(view, group);
    bounds.is_regular = view->external.gm > 0 ? 0 : 1;
    FOR_CHOSEN_MEMBERS (m, bounded_members(view, group, vacant)) {
        const int64_t i = group * CRK_GROUP + m;
        const rates *kept = RECORD(view, rates, i);
        const double duration = time - view->bins.last[i];
        const bool held = is_held(view, i);
        const gas_state state = held ? held_state(view, i, AT_END) : state_in(view, i, duration);
        real x[CRK_DIM];
        real v[CRK_DIM];
        real g[CRK_DIM];
        FOR_AXIS (a) {
            x[a] = (real)crk_shortest(&view->domain, a, state.x[a] - anchor[a]);
            v[a] = held ? 0 : (real)state.v[a];
            g[a] = held ? 0
                        : (real)((double)kept->acceleration[a] + view->external.uniform[a] +
                                 kept_pull(view, i, a));
            widen_span(&bounds.position, a, x[a]);
            widen_span(&bounds.velocity, a, v[a]);
            widen_span(&bounds.acceleration, a, g[a]);
        }
        if (keeps_moments(view)) {
            add_to_moments(&moments, (vacant >> m & 1U) != 0 ? 0 : (real)view->mass[i], x, v, g);
        }
        const double h =
            duration > 0 ? expanded_h(view->h[i], kept->divergence, duration, &view->physics) : view->h[i];
        bounds.minus_h = lane_min(bounds.minus_h, -(real)h);
        bounds.minus_divergence = lane_min(bounds.minus_divergence, -kept->divergence);
        bounds.is_regular = held && view->role[i] != CRK_FROZEN ? 0 : bounds.is_regular;
    }
    group_path *path = path_of(view, group);
    put_least((real *)&path->bounds, (real *)&bounds, FIELD_INDEX(path_bounds, unused));
    if (keeps_moments(view)) {
        keep_moments(view, group, &moments);
    }
    if (leads_group()) {
        FOR_AXIS (a) {
            path->anchor[a] = anchor[a];
        }
        path->time = time;
    }
}

CRK_INLINE void bound_irregular_group(const crk_view *view, int64_t group)
{
    if (path_of(view, group)->bounds.is_regular == 0) {
        wait_for_members();
        bound_path(view, group, vacant_members(view, group), view->bins.now);
    }
}

typedef struct {
    double least[CRK_DIM], most[CRK_DIM];
} extremes;

/* Widens a span by the rounding of its values. */
CRK_INLINE extremes extremes_of(const span *rounded)
{
    extremes found;
    FOR_AXIS (a) {
        found.least[a] = (double)(rounded->least[a] - 2 * REAL_EPSILON * REAL_MATH(fabs)(rounded->least[a]));
        found.most[a] =
            (double)(2 * REAL_EPSILON * REAL_MATH(fabs)(rounded->minus_most[a]) - rounded->minus_most[a]);
    }
    return found;
}

/* Bounds the members' present positions, relative to the view's origin, and their velocities. */
CRK_INLINE void follow_path(extremes *position, extremes *velocity, const crk_view *view,
                            const group_path *path)
{
    const double time = view->bins.now - path->time;
    const extremes x = extremes_of(&path->bounds.position);
    const extremes v = extremes_of(&path->bounds.velocity);
    const extremes g = extremes_of(&path->bounds.acceleration);
    FOR_AXIS (a) {
        const double anchor = path->anchor[a] - view->origin[a];
        position->least[a] = anchor + x.least[a] + time * (v.least[a] + time / 2 * g.least[a]);
        position->most[a] = anchor + x.most[a] + time * (v.most[a] + time / 2 * g.most[a]);
        velocity->least[a] = v.least[a] + time * g.least[a] - view->frame_velocity[a];
        velocity->most[a] = v.most[a] + time * g.most[a] - view->frame_velocity[a];
    }
}

/* A particle's totals, with the kicks that it has yet to apply. */
CRK_INLINE void reduce_kicked_totals(double *value, const crk_view *view, int64_t i)
{
    const activation *kept = RECORD(view, activation, i);
    reduce_totals(value, view, i);
    value[CRK_THERMAL] += (double)kept->pending.work;
    FOR_AXIS (a) {
        value[CRK_MOMENTUM + a] += (double)kept->pending.impulse[a];
        value[CRK_KINETIC] += (double)kept->pending.impulse[a] * view->velocity[CRK_DIM * i + a];
    }
    if (has_gravity(view) && !is_in_buffer_zone(view, i)) {
        FOR_AXIS (a) {
            value[CRK_MOMENTUM + a] += view->mass[i] * (double)(kept->plan / 2) * kept_pull(view, i, a);
        }
    }
}

/* Renews a group's totals, deadline and level after its state has changed. */
CRK_INLINE void review_totals(const crk_view *view, int64_t group, uint32_t vacant)
{
    /* Adding to a negative zero changes no number, so a lane with one member can leave its sums out. */
    crk_summary totals;
    FOR_UNROLLED (k, CRK_REDUCTION_VALUES) {
        totals.value[k] = -0.0;
    }
    double deadline = INFINITY;
    real level = CRK_HIGHEST_LEVEL;
    real limit = 0;
    FOR_CHOSEN_MEMBERS (m, low_bits(group_size(view, group)) & ~vacant) {
        const int64_t i = group * CRK_GROUP + m;
        crk_summary own = empty_summary(CRK_REDUCE_TOTALS);
        reduce_kicked_totals(own.value, view, i);
        merge_summary(CRK_REDUCE_TOTALS, &totals, &own);
        const real own_limit = RECORD(view, activation, i)->limit;
        limit = lane_max(limit, own_limit);
        deadline = lesser(deadline, deadline_of(view, view->bins.last[i], own_limit));
        level = lane_min(level, view->bins.bin[i].level);
    }
    put_sums(view->bins.totals[group].value, totals.value, CRK_TOTAL_SUMS);
    deadline = earliest_of_members(deadline);
    limit = most_of_members(limit);
    level = least_of_members(level);
    if (leads_group()) {
        view->bins.totals[group].value[CRK_TIGHTEST_LIMIT] = (double)-limit;
        path_of(view, group)->deadline = deadline;
        path_of(view, group)->level = (int64_t)level;
    }
}

/* One kernel serves the groups of a tick and all groups. Two might round differently, and a resumed run would
 * then have other moments. */
CRK_INLINE void review_group(const crk_view *view, int64_t group)
{
    if (!view->bins.takes_all && overflowed(view)) {
        return;
    }
    double latest = 0;
    uint32_t vacant = 0;
    FOR_MEMBERS (m, group_size(view, group)) {
        latest = greater(latest, view->bins.last[group * CRK_GROUP + m]);
        vacant |= (uint32_t)is_vacant(view, group * CRK_GROUP + m) << m;
    }
    vacant = bits_of_members(vacant);
    if (view->bins.vacant != NULL && leads_group()) {
        view->bins.vacant[group] = vacant;
    }
    review_totals(view, group, vacant);
    const bool is_updated = any_member(latest == view->bins.now);
    if (is_updated || view->bins.takes_all) {
        bound_path(view, group, vacant, is_updated ? view->bins.now : latest_of_members(latest));
    }
}
