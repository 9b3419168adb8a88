/* Particles that other ranks need: choosing them, and packing their records. A peer keeps them after its own,
   where they are the sources of images like any other. */
#pragma once

#include "hydro/pair.h"
#include "integrate/either_step.h"

/* A predicted position may lie just behind a wall; its image is then the one that counts. */
CRK_INLINE crk_zone zone_of_particle(const crk_view *view, int64_t i)
{
    const motion *record = RECORD(view, motion, i);
    crk_zone zone = {{0, 0, 0}, {0, 0, 0}, (double)support_of(record), 1, 1};
    FOR_AXIS (a) {
        const double x = position_in(record, a);
        const double lower = view->domain.lower[a] - view->origin[a];
        const double upper = view->domain.upper[a] - view->origin[a];
        zone.centre[a] = view->domain.boundary[a][0] == CRK_REFLECTING && x < lower   ? 2 * lower - x
                         : view->domain.boundary[a][1] == CRK_REFLECTING && x > upper ? 2 * upper - x
                                                                                      : x;
    }
    return zone;
}

/* Makes the zone span `lower` to `upper`, and the image of any part of that which lies behind a wall. */
CRK_INLINE void span_axis(const crk_view *view, int axis, double lower, double upper, crk_zone *zone)
{
    const crk_domain *domain = &view->domain;
    if (domain->boundary[axis][0] == CRK_REFLECTING) {
        upper = greater(upper, 2 * (domain->lower[axis] - view->origin[axis]) - lower);
    }
    if (domain->boundary[axis][1] == CRK_REFLECTING) {
        lower = lesser(lower, 2 * (domain->upper[axis] - view->origin[axis]) - upper);
    }
    zone->centre[axis] = (lower + upper) / 2;
    zone->half_width[axis] = (upper - lower) / 2;
}

/* The members are measured from the first, in the precision of the pairs, since a GPU's double is slow. */
CRK_INLINE void bound_group(const crk_view *view, int64_t group)
{
    const motion *first = RECORD(view, motion, group * CRK_GROUP);
    real period[CRK_DIM];
    real lower[CRK_DIM] = {0};
    real upper[CRK_DIM] = {0};
    real farthest[CRK_DIM] = {0};
    FOR_AXIS (a) {
        period[a] = period_of(view, a);
    }
    real least_inverse_h = first->inverse_h;
    for (int m = 1; m < group_size(view, group); ++m) {
        real x[CRK_DIM];
        separation(x, first + m, first);
        FOR_AXIS (a) {
            farthest[a] = lane_max(farthest[a], REAL_MATH(fabs)(x[a]));
            x[a] += 2 * x[a] > period[a] ? -period[a] : 2 * x[a] < -period[a] ? period[a] : 0;
            lower[a] = lane_min(lower[a], x[a]);
            upper[a] = lane_max(upper[a], x[a]);
        }
        least_inverse_h = lane_min(least_inverse_h, first[m].inverse_h);
    }
    crk_zone zone = {{0, 0, 0}, {0, 0, 0}, (double)(CRK_KERNEL_SUPPORT / least_inverse_h), 1, 1};
    FOR_AXIS (a) {
        const real rounding = 8 * REAL_EPSILON * farthest[a];
        span_axis(view, a, position_in(first, a) + (double)(lower[a] - rounding),
                  position_in(first, a) + (double)(upper[a] + rounding), &zone);
    }
    view->group_zones[group] = zone;
}

CRK_INLINE void bound_zone(const crk_view *view, int64_t number)
{
    const int64_t groups = CRK_ZONE_PARTICLES / CRK_GROUP;
    crk_zone zone = view->group_zones[number * groups];
    for (int64_t group = number * groups + 1; group < (number + 1) * groups && group < own_groups(view);
         ++group) {
        crk_widen_zone(&view->domain, CRK_DIM, &zone, view->group_zones + group);
    }
    view->halo.zones[number] = zone;
}

/* Adds a bit for each member that touches the zone. */
CRK_INLINE uint32_t members_near(const crk_view *view, int64_t group, const crk_zone *zone, uint32_t bits)
{
    for (int m = 0; m < CRK_GROUP && group * CRK_GROUP + m < view->count; ++m) {
        if (((bits | vacant_members(view, group)) >> m & 1U) == 0) {
            const crk_zone member = zone_of_particle(view, group * CRK_GROUP + m);
            bits |= (uint32_t)crk_zones_touch(&view->domain, CRK_DIM, &member, zone) << m;
        }
    }
    return bits;
}

/* Runs one past the last group, to clear the slot where the scan leaves the total. */
CRK_INLINE void choose_exports(const crk_view *view, int64_t group)
{
    const int64_t groups = own_groups(view);
    if (group == groups) {
        view->halo.first_export[view->halo.peers * groups] = 0;
        return;
    }
    const crk_zone own = view->group_zones[group];
    const crk_zone *zone = view->halo.peer_zones;
    for (int64_t peer = 0; peer < view->halo.peers; ++peer) {
        uint32_t bits = 0;
        for (const crk_zone *end = zone + zone->span; zone < end;) {
            const bool touches = crk_zones_interact(&view->domain, CRK_DIM, &own, zone);
            /* A group that is not near has no records, and only rounding can bring it here. */
            bits = touches && zone->span == 1 && is_near(view, group) ? members_near(view, group, zone, bits)
                                                                      : bits;
            zone += touches ? 1 : zone->span;
        }
        view->halo.chosen[peer * groups + group] = bits;
        view->halo.first_export[peer * groups + group] = (uint64_t)bits_in(bits);
    }
}

/* Gathers the running total of exports after each peer into one row, for the host to download. */
CRK_INLINE void total_exports(const crk_view *view, int64_t peer)
{
    uint64_t *first = view->halo.first_export;
    first[view->halo.peers * own_groups(view) + 1 + peer] = first[(peer + 1) * own_groups(view)];
}

/* An item is one group's exports to one peer. */
CRK_INLINE void list_exports(const crk_view *view, int64_t item)
{
    uint64_t place = view->halo.first_export[item];
    uint32_t bits = view->halo.chosen[item];
    for (uint32_t i = (uint32_t)item % (uint32_t)own_groups(view) * CRK_GROUP; bits != 0; bits >>= 1, ++i) {
        if ((bits & 1U) != 0) {
            view->halo.exports[place++] = i;
        }
    }
}

/* An evaluation that overflowed has left its records unwritten, and every rank will repeat it. */
CRK_INLINE void pack_fields(const crk_view *view, const crk_task_argument *argument, int64_t item)
{
    const bool blank = overflowed(view);
    real_bits *packed = (real_bits *)view->halo.outbox + argument->columns.width * item;
    for (int c = 0; c < argument->columns.count; ++c) {
        const real_bits *from = column_at(argument->columns.list[c], view->halo.exports[item]);
        for (int k = 0; k < argument->columns.list[c].count; ++k) {
            *packed++ = blank ? 0 : from[k];
        }
    }
}

CRK_INLINE void unpack_fields(const crk_view *view, const crk_task_argument *argument, int64_t item)
{
    const real_bits *packed = (const real_bits *)view->halo.inbox + argument->columns.width * item;
    for (int c = 0; c < argument->columns.count; ++c) {
        real_bits *to = column_at(argument->columns.list[c], view->count + item);
        for (int k = 0; k < argument->columns.list[c].count; ++k) {
            to[k] = *packed++;
        }
    }
}

/* A group is on the edge if it has a ghost candidate, which each chunk's last entry shows. */
CRK_INLINE void find_part(const crk_view *view, int64_t group)
{
    uint32_t next = view->first_chunk[group];
    while (next != CRK_NO_CHUNK && view->chunks[next].candidate[CRK_GROUP - 1] < view->count) {
        next = view->next_chunk[next];
    }
    view->halo.parts[group] = next == CRK_NO_CHUNK ? CRK_INTERIOR : CRK_EDGE;
}

/* Lists the costs in key order. It runs one past the last particle, where the scan leaves the total. */
CRK_INLINE void weigh(const crk_view *view, int64_t i)
{
    view->costs[i] = i < view->count ? cost_of(view, i) : 0;
}
