/* A particle's other limits heed only its neighbours, so across a vacuum one step could carry it into or
   through other gas. Between steps, the fast particles therefore look ahead through a tree of boxes, and so
   do their images beyond walls and periodic sides. The boxes only rule pairs out, so no result depends on the
   groups or the ranks. */
#pragma once

#include "integrate/look_ahead/rough.h"
#include "integrate/time_bins/paths.h"
#include "neighbours/tree_walk.h"

/* Even gas that nothing acts on moves no more than this many supports in a step. The rounding of its
   velocities would otherwise put every pair in doubt. */
#define LONGEST_FLIGHT 65536.0

CRK_INLINE crk_flight_box *flight_box(const crk_view *view, int level, int64_t index)
{
    return view->flight_boxes + view->approach.level_start[level] + index;
}

CRK_INLINE int64_t boxes_in_level(const crk_view *view, int level)
{
    return view->approach.level_start[level + 1] - view->approach.level_start[level];
}

CRK_INLINE void find_flight(double x[CRK_DIM], double v[CRK_DIM], const crk_view *view, int64_t i)
{
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a];
    }
    if (view->bins.on && time_asleep(view, i) > 0) {
        state = present_state(view, i);
    }
    FOR_AXIS (a) {
        x[a] = state.x[a] - view->origin[a];
        v[a] = state.v[a] - view->frame_velocity[a];
    }
}

CRK_INLINE double speed2_of(const double v[CRK_DIM])
{
    double speed2 = 0;
    FOR_AXIS (a) {
        speed2 += v[a] * v[a];
    }
    return speed2;
}

/* The time in which a particle moves by its support. */
CRK_INLINE double crossing_time(double support, const double v[CRK_DIM])
{
    return support / sqrt(speed2_of(v));
}

/* Whether a particle goes further than `distance` in this time. */
CRK_INLINE bool outruns(double time, double distance, const double v[CRK_DIM])
{
    return time > 0 && time * (time * speed2_of(v)) > distance * distance;
}

/* A fast particle must look ahead until its next update. Any other gets a time of 0. */
CRK_INLINE double time_ahead(const crk_view *view, int64_t i, const double v[CRK_DIM])
{
    double step = view->approach.step;
    if (view->bins.on) {
        if ((time_asleep(view, i) > 0 && !view->approach.heeds_sleepers) || is_vacant(view, i)) {
            return 0;
        }
        step = deadline_of(view, view->bins.last[i], RECORD(view, activation, i)->limit) - view->bins.now;
    }
    return outruns(step, CRK_FAST_SHARE * CRK_KERNEL_SUPPORT * view->h[i], v) ? step : 0;
}

CRK_INLINE float rough_step(double step)
{
    return (float)((1 + 1e-5) * lesser(step, 1e18));
}

CRK_INLINE crk_flight_box box_around(const extremes *position, const extremes *velocity, double support,
                                     double step)
{
    crk_flight_box box = {{0, 0, 0},       {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, (float)((1 - 1e-5) * support),
                          rough_step(step)};
    FOR_AXIS (a) {
        crk_span(&box.lower[a], &box.upper[a], position->least[a], position->most[a]);
        crk_span(&box.slowest[a], &box.fastest[a], velocity->least[a], velocity->most[a]);
    }
    return box;
}

/* A support of 0 marks a group with a member whose flight is too long. */
CRK_INLINE crk_flight_box box_of_members(const crk_view *view, int64_t group)
{
    const double *anchor = view->position + CRK_DIM * (group * CRK_GROUP);
    span position;
    span velocity;
    FOR_AXIS (a) {
        position.least[a] = position.minus_most[a] = velocity.least[a] = velocity.minus_most[a] = INFINITY;
    }
    real least_h = FLT_MAX / CRK_KERNEL_SUPPORT;
    real longest = 0;
    /* One member stands in for all rows that hold no particle. */
    const uint32_t members = bounded_members(view, group, vacant_members(view, group));
    FOR_MEMBERS (m, CRK_GROUP) {
        const int64_t i = group * CRK_GROUP + ((members >> m & 1U) != 0 ? m : lowest_bit(members));
        double x[CRK_DIM];
        double v[CRK_DIM];
        find_flight(x, v, view, i);
        FOR_AXIS (a) {
            const double offset = crk_shortest(&view->domain, a, x[a] - (anchor[a] - view->origin[a]));
            rough_group_at(view, group)->x[a][m] = (float)(anchor[a] - view->origin[a] + offset);
            rough_group_at(view, group)->v[a][m] = (float)v[a];
            widen_span(&position, a, (real)offset);
            widen_span(&velocity, a, (real)v[a]);
        }
        const double ahead = time_ahead(view, i, v);
        const bool is_too_long = outruns(ahead, LONGEST_FLIGHT * CRK_KERNEL_SUPPORT * view->h[i], v);
        least_h = is_too_long ? 0 : ahead > 0 ? lane_min(least_h, (real)view->h[i]) : least_h;
        longest = lane_max(longest, (real)ahead);
    }
    FOR_UNROLLED (k, FIELD_COUNT(span)) {
        ((real *)&position)[k] = least_of_members(((real *)&position)[k]);
        ((real *)&velocity)[k] = least_of_members(((real *)&velocity)[k]);
    }
    extremes x = extremes_of(&position);
    const extremes v = extremes_of(&velocity);
    FOR_AXIS (a) {
        x.least[a] += anchor[a] - view->origin[a];
        x.most[a] += anchor[a] - view->origin[a];
    }
    return box_around(&x, &v, (double)(CRK_KERNEL_SUPPORT * least_of_members(least_h)),
                      (double)most_of_members(longest));
}

/* The kept path bounds such a group, so its members need not be read. */
CRK_INLINE bool flies_asleep(const crk_view *view, int64_t group)
{
    return view->bins.on && !view->approach.heeds_sleepers && path_of(view, group)->bounds.is_regular != 0 &&
           path_of(view, group)->time < view->bins.now;
}

CRK_INLINE void bound_group_flight(const crk_view *view, int64_t group)
{
    if (!flies_asleep(view, group)) {
        const crk_flight_box box = box_of_members(view, group);
        if (leads_group()) {
            *flight_box(view, 0, group) = box;
        }
    }
}

CRK_INLINE void bound_flight(const crk_view *view, int level, int64_t index)
{
    if (level == 0) {
        clear_counters(view, index);
        if (flies_asleep(view, index)) {
            extremes position;
            extremes velocity;
            follow_path(&position, &velocity, view, path_of(view, index));
            *flight_box(view, 0, index) = box_around(&position, &velocity, 0, 0);
        }
        return;
    }
    const int64_t first = index * CRK_FLIGHT_BRANCHES;
    crk_flight_box box = *flight_box(view, level - 1, first);
    for (int k = 0; k < CRK_FLIGHT_BRANCHES; ++k) {
        /* The first part stands in for any that are missing. */
        const crk_flight_box *part =
            flight_box(view, level - 1, first + k < boxes_in_level(view, level - 1) ? first + k : first);
        put_part(parts_of_box(view, level, index), k, part);
        FOR_AXIS (a) {
            box.lower[a] = -crk_larger(-box.lower[a], -part->lower[a]);
            box.upper[a] = crk_larger(box.upper[a], part->upper[a]);
            box.slowest[a] = -crk_larger(-box.slowest[a], -part->slowest[a]);
            box.fastest[a] = crk_larger(box.fastest[a], part->fastest[a]);
        }
    }
    *flight_box(view, level, index) = box;
}

/* Gives the longest step that a group's members allow this image of a particle. A step that they cut is
 * rounded down to a power of two times the crossing time, so that the many particles which are about as near
 * need not be looked at. */
CRK_INLINE double step_toward(const crk_view *view, int64_t group, const crk_probe *probe,
                              const crk_image *image, const crk_flight_box *own, const rough_flight *rough)
{
    const crk_flight_box *box = flight_box(view, 0, group);
    const bool has_rough_flights = !flies_asleep(view, group);
    const rough_test test = rough_test_of(rough, own, box);
    double step = probe->step;
    if (has_rough_flights && all_keep_clear(&test, rough_group_at(view, group))) {
        return step;
    }
    for (int m = 0; m < group_size(view, group); ++m) {
        if ((has_rough_flights && surely_keeps_clear(&test, rough_group_at(view, group), m)) ||
            is_vacant(view, group * CRK_GROUP + m)) {
            continue;
        }
        double x[CRK_DIM];
        double v[CRK_DIM];
        find_flight(x, v, view, group * CRK_GROUP + m);
        double distance2 = 0;
        double approach = 0;
        FOR_AXIS (a) {
            const double centre = ((double)box->lower[a] + (double)box->upper[a]) / 2;
            const double from_centre = crk_shortest(&view->domain, a, x[a] - centre);
            const double apart = (image->shift[a] + image->sign[a] * probe->x[a] - centre) - from_centre;
            distance2 += apart * apart;
            approach -= apart * (image->sign[a] * probe->v[a] - v[a]);
        }
        const double room = (double)CRK_MOST_CLOSING * greater(distance2, probe->support * sqrt(distance2));
        if (approach * step > room) {
            const double crossing = crossing_time(probe->support, probe->v);
            step = crossing * exp2(floor(log2(room / approach / crossing)));
        }
    }
    return step;
}

/* Walks the tree of boxes depth first, and shortens the probe's step at each group that it may close on. */
CRK_INLINE void look_ahead_of_image(const crk_view *view, crk_probe *probe, const crk_image *image,
                                    crk_flight_box own, bool is_group_task)
{
    const int top = view->approach.levels - 2;
    rough_flight rough;
    FOR_AXIS (a) {
        rough.x[a] = (float)(image->shift[a] + image->sign[a] * probe->x[a]);
        rough.v[a] = (float)(image->sign[a] * probe->v[a]);
    }
    own.step = rough_step(probe->step);
    if (!crk_may_close(&own, flight_box(view, top + 1, 0), CRK_DIM)) {
        return;
    }
    tree_walk walk = walk_from(top);
    uint32_t in_doubt = 0;
    do {
        in_doubt = parts_in_doubt(&own, parts_of_box(view, walk.level + 1, walk.first / CRK_FLIGHT_BRANCHES),
                                  is_group_task) &
                   low_bits(boxes_in_level(view, walk.level) - walk.first);
        for (; walk.level == 0 && in_doubt != 0 && own.step > 0; in_doubt &= in_doubt - 1) {
            const int64_t group = walk.first + (uint32_t)lowest_bit(in_doubt);
            probe->step = probe->is_particle != 0 ? step_toward(view, group, probe, image, &own, &rough) : 0;
            own.step = rough_step(probe->step);
        }
    } while (own.step > 0 && walk_on(&walk, in_doubt, top, CRK_FLIGHT_BRANCHES));
}

CRK_INLINE double safe_step(const crk_view *view, crk_probe probe, bool is_group_task)
{
    const int images = crk_has_images(&view->domain, CRK_DIM) ? crk_image_count(CRK_DIM) : 1;
    CRK_KEEP_ROLLED
    for (int number = 0; number < images; ++number) {
        crk_image image;
        if (crk_image_of(&view->domain, view->origin, CRK_DIM, number, &image)) {
            const crk_flight_box box = number == 0 ? probe.box : crk_box_in(&image, CRK_DIM, probe.box);
            look_ahead_of_image(view, &probe, &image, box, is_group_task);
        }
    }
    return probe.step;
}

/* Finds whether the group's members must each look for themselves. */
CRK_INLINE void doubt_group(const crk_view *view, int64_t group)
{
    const crk_flight_box box = *flight_box(view, 0, group);
    const crk_probe probe = {box, {0, 0, 0}, {0, 0, 0}, 0, (double)box.step, 0, 0, group};
    const bool in_doubt = box.step > 0 && (box.support == 0 || safe_step(view, probe, true) == 0);
    if (leads_group()) {
        view->in_doubt[group] = in_doubt;
        if (in_doubt) {
            count_up(&view->reductions->unsettled, 1);
        }
    }
}

/* The probe's step is 0 unless the particle looks ahead. */
CRK_INLINE crk_probe probe_of(const crk_view *view, int64_t i)
{
    crk_probe probe = {
        {{0}, {0}, {0}, {0}, 0, 0}, {0, 0, 0}, {0, 0, 0}, CRK_KERNEL_SUPPORT * view->h[i], 0, 1, 0, i};
    find_flight(probe.x, probe.v, view, i);
    probe.step = time_ahead(view, i, probe.v);
    extremes position;
    extremes velocity;
    FOR_AXIS (a) {
        position.least[a] = position.most[a] = probe.x[a];
        velocity.least[a] = velocity.most[a] = probe.v[a];
    }
    probe.box = box_around(&position, &velocity, probe.support, probe.step);
    return probe;
}

/* Stores the step that the particle must not exceed, or infinity if its own step is safe. */
CRK_INLINE void look_ahead(const crk_view *view, int64_t i)
{
    view->safe_steps[i] = INFINITY;
    if (view->in_doubt[i / CRK_GROUP] != 0) {
        crk_probe probe = probe_of(view, i);
        const double own = probe.step;
        probe.step = lesser(own, LONGEST_FLIGHT * crossing_time(probe.support, probe.v));
        const double step = own > 0 ? safe_step(view, probe, false) : 0;
        view->safe_steps[i] = step < own ? step : INFINITY;
    }
}

/* These three work on the probes between ranks. For the first, the host has set each probe's index. */

CRK_INLINE void fill_probe(const crk_view *view, int64_t item)
{
    crk_probe *probe = (crk_probe *)view->halo.inbox + item;
    const int64_t i = probe->index;
    *probe = probe_of(view, i);
    probe->step = lesser(probe->step, view->safe_steps[i]);
}

CRK_INLINE void answer_probe(const crk_view *view, int64_t item)
{
    crk_probe *probe = (crk_probe *)view->halo.inbox + item;
    probe->step = safe_step(view, *probe, false);
}

CRK_INLINE void take_answer(const crk_view *view, int64_t item)
{
    const crk_probe *probe = (const crk_probe *)view->halo.inbox + item;
    if (probe->step < probe_of(view, probe->index).step) {
        view->safe_steps[probe->index] = probe->step;
    }
}

/* Under individual steps: brings the members' deadlines forward. */
CRK_INLINE void keep_safe_steps(const crk_view *view, int64_t group)
{
    if (view->in_doubt[group] == 0) {
        return;
    }
    FOR_MEMBERS (m, group_size(view, group)) {
        const int64_t i = group * CRK_GROUP + m;
        const real rate =
            (real)(CRK_LONGEST_SLEEP * view->cfl / (view->physics.points_per_h * view->safe_steps[i]));
        RECORD(view, activation, i)->limit = lane_max(RECORD(view, activation, i)->limit, rate * rate);
    }
    review_totals(view, group, vacant_members(view, group));
}
