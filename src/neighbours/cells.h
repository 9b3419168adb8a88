/* The levels of the search grid. A finest cell is a run of 32 particles along the curve, and a coarser one
   is a run of 32 cells. Each knows its box and the range of its supports. */
#pragma once

#include "core/access.h"
#include "neighbours/search.h"

CRK_INLINE cell cell_of_particle(const motion *record)
{
    cell bounds = {{0, 0, 0}, support_of(record), {0, 0, 0}, support_of(record)};
    FOR_AXIS (a) {
        /* The box is widened to hold the low part of the position. */
        const real rounding = 2 * REAL_EPSILON * REAL_MATH(fabs)(record->x_high[a]);
        bounds.lower[a] = record->x_high[a] - rounding;
        bounds.upper[a] = record->x_high[a] + rounding;
    }
    return bounds;
}

CRK_INLINE cell *cell_at(const crk_view *view, int level, int64_t index)
{
    return (cell *)view->cells + (level == 0 ? 0 : view->level_start[level]) + index;
}

CRK_INLINE cell empty_cell(void)
{
    const cell empty = {{INFINITY, INFINITY, INFINITY}, 0, {-INFINITY, -INFINITY, -INFINITY}, INFINITY};
    return empty;
}

CRK_INLINE void widen_cell(cell *bounds, const cell *part)
{
    FOR_AXIS (a) {
        bounds->lower[a] = lane_min(bounds->lower[a], part->lower[a]);
        bounds->upper[a] = lane_max(bounds->upper[a], part->upper[a]);
    }
    bounds->support = lane_max(bounds->support, part->support);
    bounds->least_support = lane_min(bounds->least_support, part->least_support);
}

CRK_INLINE cell cell_of_members(const cell *own)
{
    cell all = {{0, 0, 0}, most_of_members(own->support), {0, 0, 0}, least_of_members(own->least_support)};
    FOR_AXIS (a) {
        all.lower[a] = least_of_members(own->lower[a]);
        all.upper[a] = most_of_members(own->upper[a]);
    }
    return all;
}

CRK_INLINE void put_cell(cell *target, const cell *own)
{
    const cell all = cell_of_members(own);
    if (leads_group()) {
        *target = all;
    }
}

CRK_INLINE void put_active(const crk_view *view, int64_t place, uint32_t own)
{
    const uint32_t all = bits_of_members(own);
    if (view->bins.on && leads_group()) {
        view->bins.active[place] = all;
    }
}

/* Bounds a finest cell and writes its spots, from the motion records of the rows before `end`. */
CRK_INLINE void bound_finest_cell(const crk_view *view, int64_t index, int64_t end)
{
    const int rows = members_of_cell(end, index);
    const uint32_t occupied = low_bits(rows) & ~vacant_members(view, index);
    cell bounds = empty_cell();
    uint32_t active = 0;
    FOR_MEMBERS (m, CRK_GROUP) {
        spot own = {{INFINITY, INFINITY, INFINITY}, 0};
        if (m < rows) {
            const motion *record = RECORD(view, motion, index * CRK_GROUP + m);
            const cell part = cell_of_particle(record);
            const bool sleeps = view->bins.on && record->gamma < 0;
            widen_cell(&bounds, &part);
            active |= (uint32_t)!sleeps << m;
            FOR_AXIS (a) {
                own.x[a] = (occupied >> m & 1U) != 0 ? record->x_high[a] : INFINITY;
            }
            own.support = sleeps ? -part.support : part.support;
        }
        spots_of(view)[index * CRK_GROUP + m] = own;
    }
    put_cell(cell_at(view, 0, index), &bounds);
    put_active(view, index, active);
}

CRK_INLINE void bound_coarser_cell(const crk_view *view, int level, int64_t index)
{
    cell bounds = empty_cell();
    uint32_t active = 0;
    FOR_MEMBERS (m, members_of_cell(cells_in_level(view, level - 1), index)) {
        const int64_t child = index * CRK_GROUP + m;
        widen_cell(&bounds, cell_at(view, level - 1, child));
        active |= (uint32_t)(view->bins.on && view->bins.active[view->level_start[level - 1] + child] != 0)
                  << m;
    }
    put_cell(cell_at(view, level, index), &bounds);
    put_active(view, view->level_start[level] + index, active);
}
