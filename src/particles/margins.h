/* Where a particle stands to the inflow and outflow sides. */
#pragma once

#include "particles/held.h"

CRK_INLINE bool has_margins(const crk_view *view)
{
    return view->role != NULL && view->margins.ids != NULL;
}

/* Negative inside the domain. */
CRK_INLINE double distance_beyond(const crk_view *view, int axis, int side, const double x[CRK_DIM])
{
    return side == 0 ? view->domain.lower[axis] - x[axis] : x[axis] - view->domain.upper[axis];
}

/* The side of one kind that a position is farthest beyond, or else nearest to. */
typedef struct {
    double beyond, depth;
    int number;
    double outward[CRK_DIM];
} gate;

CRK_INLINE gate gate_of(const crk_view *view, crk_passage kind, const double x[CRK_DIM])
{
    gate found = {-DBL_MAX, 0, 0, {0}};
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        const double beyond = distance_beyond(view, k / 2, k % 2, x);
        if (view->margins.passage[k / 2][k % 2] == kind && beyond > found.beyond) {
            found.beyond = beyond;
            found.number = k;
            found.depth = view->margins.depth[k / 2][k % 2];
            FOR_AXIS (a) {
                found.outward[a] = a == k / 2 ? 2 * (k % 2) - 1 : 0;
            }
        }
    }
    return found;
}

CRK_INLINE const crk_far_gas *far_gas_at(const crk_view *view, const gate *exit)
{
    return &view->margins.far[exit->number / 2][exit->number % 2];
}

CRK_INLINE double spacing_of(const crk_view *view, int64_t i)
{
    return view->h[i] / view->physics.points_per_h;
}

/* The way back in is longer than the way out, so that a particle which rests on a side does not flit across
 * it. An outflow's margin starts there. */
CRK_INLINE double return_distance(const crk_view *view, int64_t i)
{
    return spacing_of(view, i) / 4;
}

/* Gas that is thinner than it was at the start needs a deeper margin. */
CRK_INLINE double outflow_depth(const crk_view *view, int64_t i, const gate *exit)
{
    return greater(exit->depth, crk_margin_rows(view->physics.points_per_h) * spacing_of(view, i));
}

CRK_INLINE bool is_past_margin(const crk_view *view, int64_t i, const gas_state *state)
{
    if (!has_margins(view) || view->role[i] != CRK_OUTFLOW_MARGIN) {
        return false;
    }
    const gate exit = gate_of(view, CRK_OUTFLOW, state->x);
    double outward_speed = 0;
    FOR_AXIS (a) {
        outward_speed += exit.outward[a] * state->v[a];
    }
    return (outward_speed > 0 && exit.beyond > outflow_depth(view, i, &exit) - return_distance(view, i)) ||
           gate_of(view, CRK_INFLOW, state->x).beyond > 0;
}

CRK_INLINE crk_crossing_kind crossing_of(const crk_view *view, int64_t i, const double x[CRK_DIM])
{
    const double past_inflow = gate_of(view, CRK_INFLOW, x).beyond;
    const gate exit = gate_of(view, CRK_OUTFLOW, x);
    const double past_outflow = exit.beyond;
    switch (view->role[i]) {
    case CRK_FREE:
        return past_outflow > 0 || past_inflow > spacing_of(view, i) / 2 ? CRK_LEAVES : CRK_NO_CROSSING;
    case CRK_INFLOW_MARGIN:
        return past_inflow > 0 ? CRK_NO_CROSSING : past_outflow > 0 ? CRK_PASSES_BY : CRK_ENTERS;
    case CRK_OUTFLOW_MARGIN:
        return past_inflow > 0 || past_outflow >= -return_distance(view, i) ? CRK_NO_CROSSING
               : far_gas_at(view, &exit)->density > 0                       ? CRK_RETURNS
                                                                            : CRK_FALLS_BACK;
    default: return CRK_NO_CROSSING;
    }
}

/* The squared rate that lets a step carry a particle one spacing past a side. No other limit knows how fast
 * the gas moves as a whole. */
CRK_INLINE double passage_limit(const crk_view *view, const double x[CRK_DIM], const double v[CRK_DIM],
                                double spacing)
{
    double rate = 0;
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        if (view->margins.passage[k / 2][k % 2] != CRK_NO_PASSAGE) {
            rate = greater(rate, fabs(v[k / 2]) / (fabs(distance_beyond(view, k / 2, k % 2, x)) + spacing));
        }
    }
    return view->cfl * rate * view->cfl * rate;
}
