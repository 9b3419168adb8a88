/* The reductions that look for a place where a sink should form. They run between steps, and read only the
 * state. */
#pragma once

#include "gravity/tasks.h"

/* This is 0 unless the particle is dense, converging and clear of all sinks. Else it rises with the density,
   and the particle's index breaks ties. */
CRK_INLINE double rank_as_seed(const crk_view *view, int64_t i)
{
    const crk_nursery *nursery = &view->gravity.nursery;
    const double density = kept_density(view, i);
    if (!(density > nursery->density && RECORD(view, rates, i)->divergence < 0) || is_held(view, i)) {
        return 0;
    }
    const gas_state state = readable_state(view, i);
    bool is_clear = true;
    CRK_KEEP_ROLLED
    for (int k = 0; k < view->gravity.point_count; ++k) {
        const double gap = nursery->radius + view->gravity.points[k].accretion_radius;
        is_clear &= distance2_between(state.x, view->gravity.points[k].position) > gap * gap;
    }
    FOR_UNROLLED (k, CRK_MOST_SEEDS) {
        is_clear &= k >= nursery->refusals ||
                    distance2_between(state.x, nursery->refused[k]) > nursery->radius * nursery->radius;
    }
    const double level = 1 + floor(0x1p12 * lesser(log2(density / nursery->density), 255));
    return is_clear ? level * 0x1p32 + view->global_index[i] : 0;
}

CRK_INLINE void reduce_densest(double *value, const crk_view *view, int64_t i)
{
    value[0] = -rank_as_seed(view, i);
}

CRK_INLINE void reduce_seed(double *value, const crk_view *view, int64_t i)
{
    if (view->global_index[i] == (uint32_t)(uint64_t)view->gravity.nursery.rank) {
        const gas_state state = readable_state(view, i);
        FOR_AXIS (a) {
            value[CRK_SEED_POSITION + a] = state.x[a];
            value[CRK_SEED_VELOCITY + a] = state.v[a];
            value[CRK_SEED_PULL + a] = kept_pull(view, i, a);
        }
    }
}

CRK_INLINE void reduce_clump(double *value, const crk_view *view, int64_t i)
{
    const crk_nursery *nursery = &view->gravity.nursery;
    const gas_state state = readable_state(view, i);
    const double distance2 = distance2_between(state.x, nursery->position);
    if (distance2 >= nursery->radius * nursery->radius) {
        return;
    }
    const double mass = view->mass[i];
    value[CRK_CLUMP_MASS] = mass;
    value[CRK_CLUMP_ENERGY] = mass * state.energy;
    FOR_AXIS (a) {
        const double x = state.x[a] - nursery->position[a];
        const double v = state.v[a] - nursery->velocity[a];
        value[CRK_CLUMP_MOMENTUM + a] = mass * v;
        value[CRK_CLUMP_ENERGY] += mass * (v * v / 2 + x * (kept_pull(view, i, a) - nursery->pull[a]));
        value[CRK_CLUMP_SWELLING] += mass * x * v;
    }
    const double potential = kept_gravity(view, i)->potential + potential_of_points(view, state.x);
    const bool is_inner = 4 * distance2 < nursery->radius * nursery->radius;
    value[CRK_INNER_POTENTIAL] = is_inner ? potential : DBL_MAX;
    value[CRK_OUTER_POTENTIAL] = is_inner ? DBL_MAX : potential;
}
