/* Which groups take part in a tick. Each is placed by its path alone, and tested against those that are
 * awake. */
#pragma once

#include "comm/halo_tasks.h"
#include "integrate/time_bins/paths.h"
#include "neighbours/cells.h"
#include "neighbours/tree_walk.h"

/* The groups' zones as cells, and above them a tree of the awake ones, in the levels of the search's grid. */
CRK_INLINE cell *zone_at(const crk_view *view, int level, int64_t index)
{
    return (cell *)view->zone_cells + (level == 0 ? 0 : view->level_start[level]) + index;
}

/* The middle is brought into a periodic domain, and the margin covers the rounding of zones_touch. */
CRK_INLINE cell cell_of_zone(const crk_view *view, const crk_zone *zone)
{
    cell box = {{0, 0, 0}, (real)zone->support, {0, 0, 0}, zone->awake != 0 ? 0 : INFINITY};
    FOR_AXIS (a) {
        const double size = fabs(zone->centre[a]) + zone->half_width[a] + (double)period_of(view, a);
        const double half_width = zone->half_width[a] + 8 * (double)REAL_EPSILON * size;
        const double place = zone->centre[a] + view->origin[a];
        const double middle = zone->centre[a] + (crk_wrapped(&view->domain, a, place) - place);
        box.lower[a] = (real)(middle - half_width);
        box.upper[a] = (real)(middle + half_width);
    }
    return box;
}

CRK_INLINE void place_group(const crk_view *view, int64_t group)
{
    clear_counters(view, group);
    const group_path *path = path_of(view, group);
    extremes position;
    extremes velocity;
    follow_path(&position, &velocity, view, path);
    const real growth =
        path->bounds.minus_divergence * (real)((path->time - view->bins.now) * (1.0 / CRK_DIM));
    /* The factor covers the rounding of the members' own predictions. */
    const double support = (1 + 1e-5) * CRK_KERNEL_SUPPORT *
                           greater((double)-path->bounds.minus_h, view->physics.h_min) *
                           (double)REAL_MATH(exp)(growth);
    const bool is_due_now = is_due(view, (int)path->level, path->deadline);
    crk_zone zone = {{0, 0, 0}, {0, 0, 0}, support, 1, is_due_now};
    FOR_AXIS (a) {
        span_axis(view, a, position.least[a], position.most[a], &zone);
    }
    view->group_zones[group] = zone;
    *zone_at(view, 0, group) = cell_of_zone(view, &zone);
    view->bins.near[group] = is_due_now ? CRK_NEAR : CRK_FAR;
}

/* A zone's cell has a least support of 0 if it holds an active particle, and else none. */
CRK_INLINE bool is_awake(const cell *zone)
{
    return zone->least_support == 0;
}

CRK_INLINE void bound_awake(const crk_view *view, int level, int64_t index)
{
    cell bounds = empty_cell();
    FOR_MEMBERS (m, members_of_cell(cells_in_level(view, level - 1), index)) {
        if (is_awake(zone_at(view, level - 1, index * CRK_GROUP + m))) {
            widen_cell(&bounds, zone_at(view, level - 1, index * CRK_GROUP + m));
        }
    }
    put_cell(zone_at(view, level, index), &bounds);
}

/* Distances go the short way round a periodic axis. */
CRK_INLINE bool zones_touch(const crk_view *view, const cell *one, const cell *other)
{
    real twice_gap[CRK_DIM];
    FOR_AXIS (a) {
        const real apart =
            REAL_MATH(fabs)((one->lower[a] + one->upper[a]) - (other->lower[a] + other->upper[a]));
        const real other_way = REAL_MATH(fabs)(2 * period_of(view, a) - apart);
        twice_gap[a] = positive_part(lane_min(apart, other_way) - (one->upper[a] - one->lower[a]) -
                                     (other->upper[a] - other->lower[a]));
    }
    return dot(twice_gap, twice_gap) < square((real)2.00002 * lane_max(one->support, other->support));
}

CRK_INLINE bool touches_awake(const crk_view *view, int64_t group)
{
    const cell own = *zone_at(view, 0, group);
    const int top = view->levels - 1;
    tree_walk walk = walk_from(top);
    uint32_t touched = 0;
    do {
        const uint32_t first = (uint32_t)view->level_start[walk.level] + walk.first;
        const uint32_t rest = (uint32_t)view->level_start[walk.level + 1] - first;
        touched = 0;
        FOR_MEMBERS (m, rest < CRK_GROUP ? (int)rest : CRK_GROUP) {
            const cell *part = zone_at(view, 0, first + (uint32_t)m);
            if ((touched == 0 || walk.level > 0) && is_awake(part) && zones_touch(view, &own, part)) {
                touched |= 1U << m;
            }
        }
        touched = bits_of_members(touched);
    } while ((touched == 0 || walk.level > 0) && walk_on(&walk, touched, top, CRK_GROUP));
    return touched != 0;
}

CRK_INLINE void mark_near_peers(const crk_view *view, int64_t group)
{
    const crk_zone own = view->group_zones[group];
    const crk_zone *zone = view->halo.peer_zones;
    for (int64_t peer = 0; peer < view->halo.peers && !is_near(view, group); ++peer) {
        for (const crk_zone *end = zone + zone->span; zone < end;) {
            const bool touches = crk_zones_interact(&view->domain, CRK_DIM, &own, zone);
            if (touches && zone->span == 1) {
                view->bins.near[group] = CRK_NEAR;
                return;
            }
            zone += touches ? 1 : zone->span;
        }
    }
}

CRK_INLINE bool reaches_side(const crk_view *view, const cell *zone)
{
    bool reaches = false;
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        const real clearance = clearance_of(view, k / 2, k % 2, zone->lower[k / 2], zone->upper[k / 2]);
        reaches |= view->domain.boundary[k / 2][k % 2] != CRK_OPEN &&
                   !(clearance > zone->support + rounding_at_side(view, k / 2, k % 2));
    }
    return reaches;
}

/* No later stage looks at a far group, so this writes what they would find. */
CRK_INLINE void leave_out(const crk_view *view, int64_t group)
{
    *cell_at(view, 0, group) = empty_cell();
    view->bins.active[group] = 0;
    view->first_ghost[group] = 0;
    view->first_chunk[group] = CRK_NO_CHUNK;
    ((real *)view->stray_threshold)[group] = 0;
}

/* Lists the group if it is near, and counts its active members. The last group shares its cell with the first
 * ghosts, so it always takes part. */
CRK_INLINE void mark_if_near(const crk_view *view, int64_t group)
{
    const bool may_have_pairs = is_near(view, group) || touches_awake(view, group);
    wait_for_members();
    if (!may_have_pairs && group != own_groups(view) - 1) {
        if (leads_group()) {
            leave_out(view, group);
        }
        return;
    }
    const cell zone = *zone_at(view, 0, group);
    uint32_t active = 0;
    FOR_MEMBERS (m, is_awake(&zone) ? group_size(view, group) : 0) {
        active |= (uint32_t)is_active(view, group * CRK_GROUP + m) << m;
    }
    active = bits_of_members(active);
    if (leads_group()) {
        const unsigned long long census = 1 + ((unsigned long long)bits_in(active) << 32);
        view->bins.near[group] = CRK_NEAR;
        view->bins.active[group] = active;
        view->bins.near_list[(uint32_t)count_up(&view->reductions->census, census)] = (uint32_t)group;
        if (may_have_pairs && reaches_side(view, &zone)) {
            (void)count_up(&view->reductions->groups_at_sides, 1);
        }
    }
}

CRK_INLINE void predict_near_group(const crk_view *view, int64_t group)
{
    const uint32_t active = view->bins.active[group];
    const cell zone = *zone_at(view, 0, group);
    FOR_MEMBERS (m, group_size(view, group)) {
        predict_tick(view, group * CRK_GROUP + m, &zone, (active >> m & 1U) == 0);
    }
    wait_for_members();
    bound_finest_cell(view, group, view->count);
}
