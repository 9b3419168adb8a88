/* Particles that have left the gas. The rule for h would let such a particle grow until it reached that gas
   again, where its huge volume and lever arm would bend every correction. So its kernel stops just short. */
#pragma once

#include "neighbours/cells.h"
#include "neighbours/cursor.h"

/* Gas is remote from a particle that lies more than this many of the gas's own supports away. */
#define REMOTE_SUPPORTS ((real)3)

/* What a stray keeps of the gap to that gas, and how far beyond its kernel it searches in the next step. */
#define STRAY_REACH ((real)0.99)
#define STRAY_LOOKAHEAD ((real)1.05)

CRK_INLINE real least_support_of_all(const crk_view *view)
{
    real least = INFINITY;
    FOR_MEMBERS (m, (int)cells_in_level(view, view->levels - 1)) {
        least = lane_min(least, cell_at(view, view->levels - 1, m)->least_support);
    }
    return least_of_members(least);
}

/* Few groups have any remote gas among their candidates. The others get 0, and are skipped from then on. */
CRK_INLINE real find_stray_threshold(const crk_view *view, int64_t group)
{
    const cell *own = cell_at(view, 0, group);
    if (active_members(view, group) == 0 || own->support <= REMOTE_SUPPORTS * least_support_of_all(view)) {
        return 0;
    }
    real least = own->least_support;
    for (uint32_t next = view->first_chunk[group]; next != CRK_NO_CHUNK; next = view->next_chunk[next]) {
        FOR_MEMBERS (c, CRK_GROUP) {
            least =
                lane_min(least, cell_at(view, 0, view->chunks[next].candidate[c] / CRK_GROUP)->least_support);
        }
    }
    const real threshold = REMOTE_SUPPORTS * least_of_members(least);
    return own->support > threshold ? threshold : 0;
}

CRK_INLINE real stray_threshold_of(const crk_view *view, int64_t i)
{
    return ((const real *)view->stray_threshold)[(uint64_t)i / CRK_GROUP];
}

typedef struct {
    real x[CRK_DIM], distance, support;
    bool in_reach, remote;
} bearing;

/* Other strays are changing their h, so the neighbour's comes from its spot. */
CRK_INLINE bearing bearing_of(const crk_view *view, const motion *own, int64_t j)
{
    const spot other = spots_of(view)[j];
    bearing b;
    FOR_AXIS (a) {
        b.x[a] = (other.x[a] - own->x_high[a]) + (RECORD(view, motion, j)->x_low[a] - own->x_low[a]);
    }
    b.distance = length(b.x);
    b.support = REAL_MATH(fabs)(other.support);
    b.in_reach = b.distance < support_of(own);
    b.remote = b.in_reach && b.distance > REMOTE_SUPPORTS * b.support;
    return b;
}

/* The remote gas within a particle's support. */
typedef struct {
    bearing nearest;
    real closing_speed;
    /* The highest pressure, with m / h^d for the density, in units of the particle's own m / h^d. */
    double pressure;
} remote_gas;

CRK_INLINE remote_gas find_remote_gas(const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    remote_gas gas = {{{0}, 0, 0, false, false}, 0, 0};
    for (neighbour_cursor at = neighbours_of(view, i, 0); next_neighbour(view, &at);) {
        const motion *other = RECORD(view, motion, at.index);
        const bearing b = bearing_of(view, own, at.index);
        if (!b.remote) {
            continue;
        }
        gas.nearest = gas.nearest.remote && gas.nearest.distance <= b.distance ? gas.nearest : b;
        gas.closing_speed =
            lane_max(gas.closing_speed, (dot(own->velocity, b.x) - dot(other->velocity, b.x)) / b.distance);
        gas.pressure =
            greater(gas.pressure, (double)square(other->sound_speed) * (double)(other->mass / own->mass) *
                                      (double)to_the_dimension(support_of(own) / b.support));
    }
    return gas;
}

/* Whether the particle is a stray. It is not if it lies at the edge of a cloud, with many neighbours well
 * short of the remote gas. Nor is it if it has gas behind it, as in thin gas beside dense gas or in a cavity,
 * unless it pushes far less than the remote gas does. */
CRK_INLINE bool has_left(const crk_view *view, int64_t i, const remote_gas *gas)
{
    const int most_fellow_strays = CRK_DIM * CRK_DIM + 1;
    const motion *own = RECORD(view, motion, i);
    const bool pushes =
        (double)(square(own->sound_speed) + square(gas->closing_speed)) >= 0.01 * gas->pressure;
    const bool narrow_gap = gas->nearest.distance < 2 * REMOTE_SUPPORTS * gas->nearest.support;
    int company = 0;
    for (neighbour_cursor at = neighbours_of(view, i, 0);
         company <= most_fellow_strays && next_neighbour(view, &at);) {
        const bearing b = bearing_of(view, own, at.index);
        const bool backs = pushes && b.in_reach && dot(b.x, gas->nearest.x) < 0;
        /* A finer neighbour that holds this one is the thin edge of the same cloud. */
        const bool bridges =
            narrow_gap && b.distance < b.support && b.support < (real)0.9 * gas->nearest.distance;
        if (bridges || (backs && b.remote)) {
            return false;
        }
        company += at.index != i && (backs || b.distance < (real)0.75 * gas->nearest.distance);
    }
    return company <= most_fellow_strays;
}

CRK_INLINE void find_stray(const crk_view *view, int64_t i, real threshold)
{
    RECORD(view, diagnostics, i)->stray_signal = 0;
    if (support_of(RECORD(view, motion, i)) <= threshold) {
        return;
    }
    const remote_gas gas = find_remote_gas(view, i);
    if (gas.nearest.remote && has_left(view, i, &gas)) {
        const real inverse_h = CRK_KERNEL_SUPPORT / (STRAY_REACH * gas.nearest.distance);
        RECORD(view, motion, i)->inverse_h = inverse_h;
        RECORD(view, diagnostics, i)->stray_signal = square(gas.closing_speed * inverse_h) + REAL_TINY;
    }
}

CRK_INLINE void find_strays(const crk_view *view, int64_t group)
{
    const real threshold = find_stray_threshold(view, group);
    if (leads_group()) {
        ((real *)view->stray_threshold)[group] = threshold;
    }
    FOR_MEMBERS (m, threshold > 0 ? CRK_GROUP : 0) {
        if ((active_members(view, group) >> m & 1U) != 0) {
            find_stray(view, group * CRK_GROUP + m, threshold);
        }
    }
}

CRK_INLINE real stray_signal_of(const crk_view *view, int64_t i)
{
    return view->physics.detaches_strays && stray_threshold_of(view, i) > 0
               ? RECORD(view, diagnostics, i)->stray_signal
               : 0;
}

/* A particle that has reached the limit on h may be too far from the gas to see it, and must not pass through
   it in one step. */
CRK_INLINE real blind_signal_of(const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    if (!view->physics.detaches_strays || own->inverse_h * (real)view->physics.h_max > (real)1.001) {
        return 0;
    }
    double approach = 0;
    double distance2 = (double)square(support_of(own));
    FOR_AXIS (a) {
        const double x = position_in(own, a) - view->frame_velocity[a] * view->elapsed;
        approach -= x * (double)own->velocity[a];
        distance2 += x * x;
    }
    return square((real)(CRK_KERNEL_SUPPORT * greater(approach, 0) / distance2));
}
