/* What one particle adds to each reduction. A backend merges them in an order of its own that depends only
   on the particle count. */
#pragma once

#include "core/removal_tasks.h"
#include "diagnostics/sign_tasks.h"
#include "forcing/tasks.h"
#include "gravity/sinks/nursery.h"
#include "integrate/gravity_kicks.h"
#include "integrate/written_values.h"

typedef struct {
    int sums, values;
    crk_task_scope scope;
} reduction_shape;

#define SHAPE_CASE(name, function, sums, values, scope)                                                      \
    case CRK_REDUCE_##name: return shape_with(sums, values, CRK_##scope);

CRK_HOST_INLINE reduction_shape shape_with(int sums, int values, crk_task_scope scope)
{
    const reduction_shape shape = {sums, values, scope};
    return shape;
}

CRK_HOST_INLINE reduction_shape shape_of(crk_reduction reduction)
{
    switch (reduction) {
        CRK_REDUCTIONS(SHAPE_CASE) // NOLINT(bugprone-branch-clone): two rows may have one shape
    default: return shape_with(0, 0, CRK_EVERY);
    }
}

CRK_INLINE crk_summary empty_summary(crk_reduction reduction)
{
    const reduction_shape shape = shape_of(reduction);
    crk_summary summary;
    FOR_UNROLLED (k, CRK_REDUCTION_VALUES) {
        summary.value[k] = k < shape.sums || k >= shape.values ? 0 : DBL_MAX;
    }
    return summary;
}

CRK_INLINE void merge_summary(crk_reduction reduction, crk_summary *into, const crk_summary *part)
{
    const reduction_shape shape = shape_of(reduction);
    FOR_UNROLLED (k, CRK_REDUCTION_VALUES) {
        if (k < shape.values) {
            into->value[k] =
                k < shape.sums ? into->value[k] + part->value[k] : lesser(into->value[k], part->value[k]);
        }
    }
}

CRK_INLINE void reduce_totals(double *value, const crk_view *view, int64_t i)
{
    const double mass = is_in_buffer_zone(view, i) ? 0 : view->mass[i];
    const double *x = view->position + CRK_DIM * i;
    const double *v = view->velocity + CRK_DIM * i;
    value[CRK_MASS] = mass;
    value[CRK_THERMAL] = mass * view->energy[i];
    value[CRK_NEGATIVE_THERMAL] = lesser(value[CRK_THERMAL], 0);
    value[CRK_POTENTIAL] = view->external.has_field ? mass * gravity_potential(&view->external, x) : 0;
    double *momentum = value + CRK_MOMENTUM;
    FOR_AXIS (a) {
        momentum[a] = mass * v[a];
        value[CRK_KINETIC] += momentum[a] * v[a];
    }
    value[CRK_KINETIC] /= 2;
    FOR_UNROLLED (axis, 3) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        if (a < CRK_DIM && b < CRK_DIM) {
            value[CRK_ANGULAR_MOMENTUM + axis] = x[a] * momentum[b] - x[b] * momentum[a];
        }
    }
}

CRK_INLINE void reduce_flows(double *value, const crk_view *view, int64_t i)
{
    const uint32_t removal_flag = removal_flag_of(view, i);
    value[CRK_SHED_HEAT] = heat_to_shed(view, i);
    value[CRK_WORK_AGAINST_GRAVITY] = work_against_gravity(view, i);
    value[CRK_DEPARTURES] = departs(removal_flag);
    value[CRK_ESCAPES] = removal_flag == CRK_ESCAPED;
    value[CRK_DROPS] = removal_flag == CRK_DROPPED;
    if (has_buffer_zones(view)) {
        const gas_state arrival = arrival_of(view, i);
        value[CRK_CROSSINGS] = crossing_of(view, i, arrival.x) != CRK_NO_CROSSING;
    }
}

CRK_INLINE void reduce_group(double *value, const crk_view *view, int64_t group)
{
    FOR_UNROLLED (k, CRK_REDUCTION_VALUES) {
        value[k] = view->bins.totals[group].value[k];
    }
}

CRK_INLINE void reduce_safe_step(double *value, const crk_view *view, int64_t i)
{
    value[0] = view->safe_steps[i];
}

CRK_INLINE void reduce_bounds(double *value, const crk_view *view, int64_t i)
{
    double x[CRK_DIM];
    find_present_position(x, view, i);
    FOR_AXIS (a) {
        value[CRK_LOWEST + a] = x[a];
        value[CRK_MINUS_HIGHEST + a] = -x[a];
    }
}

CRK_HOST_INLINE bool is_of_groups(crk_reduction reduction)
{
    return reduction == CRK_REDUCE_GROUPS || reduction == CRK_REDUCE_REACH;
}

CRK_HOST_INLINE int64_t reduction_items(crk_reduction reduction, const crk_view *view)
{
    return is_of_groups(reduction) ? own_groups(view) : view->count;
}

/* Some reductions are void after an overflow. */
CRK_INLINE bool reduction_is_skipped(crk_reduction reduction, const crk_view *view)
{
    return (reduction == CRK_REDUCE_RATES || shape_of(reduction).scope == CRK_ACTIVE_ONLY) &&
           overflowed(view);
}

/* Each point mass has a reaction of its own. Every other reduction has one result. */
CRK_HOST_INLINE int results_of(crk_reduction reduction, const crk_view *view)
{
    return reduction == CRK_REDUCE_REACTION ? view->gravity.point_count : 1;
}

CRK_INLINE crk_summary *result_of(crk_reduction reduction, const crk_view *view, int result)
{
    return reduction == CRK_REDUCE_REACTION ? (crk_summary *)(view->reductions + 1) + result
                                            : view->reductions->of + reduction;
}
