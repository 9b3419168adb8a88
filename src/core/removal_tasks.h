/* Particles that leave the run. */
#pragma once

#include "integrate/either_step.h"

CRK_INLINE uint32_t removal_flag_of(const crk_view *view, int64_t i)
{
    return view->removal_flags != NULL && is_in(CRK_ACTIVE_ONLY, view, i) ? view->removal_flags[i]
                                                                          : CRK_STAYS;
}

CRK_INLINE bool departs(uint32_t removal_flag)
{
    return removal_flag != CRK_STAYS && removal_flag != CRK_DROPPED;
}

/* A particle that leaves takes the momentum and the energy of its pending kick along. */
CRK_INLINE void list_departure(const crk_view *view, const crk_task_argument *argument, int64_t i)
{
    if (i < argument->range.first || i >= argument->range.end || !departs(view->removal_flags[i])) {
        return;
    }
    const gas_state state = kicked_state(view, i);
    const double *softenings = view->gravity.tree.softenings;
    crk_departure row = {view->global_index[i],
                         view->removal_flags[i],
                         view->mass[i],
                         state.energy,
                         {0},
                         {0},
                         {0},
                         has_gravity(view) ? kept_gravity(view, i)->potential : 0,
                         potential_of_points(view, state.x),
                         softenings != NULL ? softenings[i] : 0};
    FOR_AXIS (a) {
        row.position[a] = state.x[a];
        row.velocity[a] = state.v[a];
        row.acceleration[a] = kept_pull(view, i, a);
    }
    *(crk_departure *)next_listed_row(view, sizeof row) = row;
}

/* Without rates, the row's h and density stay as they are for as long as it sleeps. */
CRK_INLINE void vacate(const crk_view *view, int64_t i)
{
    const rates none = {{0}, 0, 0};
    *RECORD(view, rates, i) = none;
    view->global_index[i] = CRK_VACANT;
}

CRK_INLINE void vacate_if_dropped(const crk_view *view, int64_t i)
{
    if (view->removal_flags[i] == CRK_DROPPED) {
        vacate(view, i);
    }
}

CRK_INLINE void vacate_if_departed(const crk_view *view, int64_t i)
{
    if (departs(view->removal_flags[i])) {
        vacate(view, i);
    }
}

CRK_INLINE void key_by_vacancy(const crk_view *view, int64_t i)
{
    view->keys[i] = is_vacant(view, i);
    view->values[i] = (uint32_t)i;
}

/* Lowers a global index by the number of removed ones below it. `values` lists those in ascending order. */
CRK_INLINE void close_up_index(const crk_view *view, const crk_task_argument *argument, int64_t i)
{
    int64_t below = 0;
    for (int64_t above = argument->count; below < above;) {
        const int64_t middle = (below + above) / 2;
        if (view->values[middle] < view->global_index[i]) {
            below = middle + 1;
        } else {
            above = middle;
        }
    }
    view->global_index[i] -= crk_is_index(view->global_index[i]) ? (uint32_t)below : 0;
}
