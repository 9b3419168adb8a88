/* Helpers for loops over groups: whether the pools have overflowed, which members take part, and where a pass
 * writes its output. */
#pragma once

#include "core/task_table.h"
#include "hydro/records.h"
#include "simd/variant.h"

CRK_INLINE bool chunks_overflowed(const crk_view *view)
{
    return (int64_t)view->reductions->chunks_used > view->chunk_capacity;
}

CRK_INLINE bool overflowed(const crk_view *view)
{
    return crk_has_overflowed(view, view->reductions);
}

/* A group is a run of 32 real particles. */

CRK_INLINE int members_of_cell(int64_t children, int64_t index)
{
    const int64_t rest = children - index * CRK_GROUP;
    return rest < CRK_GROUP ? (int)rest : CRK_GROUP;
}

CRK_INLINE int group_size(const crk_view *view, int64_t group)
{
    return members_of_cell(view->count, group);
}

CRK_HOST_INLINE int64_t own_groups(const crk_view *view)
{
    return (view->count + CRK_GROUP - 1) / CRK_GROUP;
}

CRK_INLINE uint32_t low_bits(int64_t count)
{
    return count >= CRK_GROUP ? UINT32_MAX : (1U << count) - 1;
}

/* Whether the row's particle has left the run since the last sort. */
CRK_INLINE bool is_vacant(const crk_view *view, int64_t i)
{
    return view->vacancies > 0 && view->global_index[i] == CRK_VACANT;
}

/* Gives a bit for each vacant row of a group or of a finest cell, once the groups are reviewed. */
CRK_INLINE uint32_t vacant_members(const crk_view *view, int64_t group)
{
    return view->vacancies > 0 && group < own_groups(view) ? view->bins.vacant[group] : 0;
}

/* Under individual steps most groups sleep. These tell how far a group takes part in the running tick. */

CRK_INLINE bool is_near(const crk_view *view, int64_t group)
{
    return !view->bins.on || view->bins.near[group] != CRK_FAR;
}

/* This is valid only after the search. */
CRK_INLINE bool has_pairs(const crk_view *view, int64_t group)
{
    return !view->bins.on || view->first_chunk[group] != CRK_NO_CHUNK;
}

/* Gives a bit for each active member, once the cells are bounded. Ghosts in the last cell are left out. */
CRK_INLINE uint32_t active_members(const crk_view *view, int64_t group)
{
    return low_bits(view->count - group * CRK_GROUP) &
           (view->bins.on ? view->bins.active[group] : UINT32_MAX);
}

CRK_INLINE uint32_t members_in(crk_task_scope scope, const crk_view *view, int64_t group)
{
    if (crk_spans_all_groups(scope) || !view->bins.on) {
        return UINT32_MAX;
    }
    return scope == CRK_ACTIVE_ONLY ? active_members(view, group)
           : (scope == CRK_NEAR_ONLY ? is_near(view, group) : has_pairs(view, group)) ? UINT32_MAX
                                                                                      : 0;
}

/* The groups after those that the tick has placed hold ghosts, or particles that have entered since. They
 * always take part, as does the last placed one, which they may have filled up. */
CRK_INLINE bool group_is_in(crk_task_scope scope, const crk_view *view, int64_t group)
{
    return view->bins.takes_all || group >= view->bins.placed_groups - 1 ||
           members_in(scope, view, group) != 0;
}

CRK_INLINE void clear_counters(const crk_view *view, int64_t item)
{
    if (item == 0) {
        view->reductions->chunks_used = 0;
        view->reductions->stored_used = 0;
        view->reductions->census = 0;
        view->reductions->groups_at_sides = 0;
        view->reductions->heavy_groups = 0;
        view->reductions->unsettled = 0;
    }
}

CRK_INLINE bool is_in(crk_task_scope scope, const crk_view *view, int64_t i)
{
    return scope == CRK_OCCUPIED ? !is_vacant(view, i)
                                 : (members_in(scope, view, i / CRK_GROUP) >> (i % CRK_GROUP) & 1U) != 0;
}

CRK_INLINE pass_output output_at(const crk_view *view, int64_t first, uint32_t lanes)
{
    const pass_output out = {(real *)view->motion + FIELD_COUNT(motion) * first,
                             (real *)view->fluid + FIELD_COUNT(fluid) * first,
                             (real *)view->diagnostics + FIELD_COUNT(diagnostics) * first,
                             (real *)view->detector + FIELD_COUNT(detector) * first,
                             view->blend != NULL ? (real *)view->blend + first : NULL,
                             lanes};
    return out;
}
