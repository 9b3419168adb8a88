/* Particles that have crossed an inflow or outflow side. They are listed for the host, which assigns their
   global indices and their copies' IDs. Their state never leaves the backend. */
#pragma once

#include "integrate/either_step.h"

static_assert(sizeof(crk_crossing) < sizeof(motion), "the one takes the other's room");

/* A sleeping particle crosses when it next wakes. */
CRK_INLINE void list_crossings(const crk_view *view, int64_t group)
{
    FOR_MEMBERS (m, group_size(view, group)) {
        const int64_t i = group * CRK_GROUP + m;
        const double *x = view->position + CRK_DIM * i;
        const crk_crossing_kind kind =
            sleep_of(view, i) != 0 || is_vacant(view, i) ? CRK_NO_CROSSING : crossing_of(view, i, x);
        if (kind != CRK_NO_CROSSING) {
            const double energy = specific_energy(view, x, view->velocity + CRK_DIM * i, view->energy[i]) +
                                  potential_of_points(view, x);
            const crk_crossing row = {view->buffer_zones.ids[i],
                                      view->mass[i],
                                      view->mass[i] * energy,
                                      (uint32_t)i,
                                      (uint32_t)kind,
                                      0,
                                      view->global_index[i],
                                      0};
            *(crk_crossing *)next_listed_row(view, sizeof row) = row;
        }
    }
}

/* The words are then read as doubles. */
typedef uint32_t __attribute__((may_alias)) word_bits;

/* The workspace has a table of the state's arrays. */
CRK_INLINE void copy_state(const crk_view *view, int64_t arrays, int64_t to, int64_t from)
{
    CRK_KEEP_ROLLED
    for (int64_t k = 0; k < arrays; ++k) {
        const crk_field_rows field = ((const crk_field_rows *)view->workspace)[k];
        CRK_KEEP_ROLLED
        for (int word = 0; word < field.stride; ++word) {
            ((word_bits *)field.memory)[field.stride * to + word] =
                ((const word_bits *)field.memory)[field.stride * from + word];
        }
    }
}

CRK_INLINE void place_copy(const crk_view *view, const crk_crossing *row, int returning_axis)
{
    const int64_t copy = row->copy_index;
    double *x = view->position + CRK_DIM * copy;
    const open_side side = returning_axis != 0 ? open_side_among(view, CRK_OUTFLOW, returning_axis, x)
                                               : open_side_of(view, CRK_INFLOW, x);
    /* All copies go back equally far, or the noise in h would thin the gas. Only thinner gas goes
     * further. */
    const double needed = returning_axis != 0 ? outflow_depth(view, copy, &side) : side.depth;
    const double depth = needed > 1.03 * side.depth ? needed : side.depth;
    FOR_AXIS (a) {
        x[a] += depth * side.outward[a];
    }
    view->buffer_zones.ids[copy] = row->copy_id;
    drop_pending_kick(view, copy);
}

CRK_INLINE void cross(const crk_view *view, const crk_task_argument *argument, int64_t k)
{
    const crk_crossing *row = view->crossings + k;
    const outflow_axes axes =
        outflow_axes_of(view, row->index, view->position + CRK_DIM * (int64_t)row->index);
    const int returning_axis = crk_refills_outflow(row->kind) ? first_axis(axes.returning) : 0;
    if (crk_leaves_copy(row->kind)) {
        copy_state(view, argument->count, row->copy_index, row->index);
        place_copy(view, row, returning_axis);
    }
    view->role[row->index] = row->global_index != CRK_NO_INDEX
                                 ? CRK_FREE
                                 : CRK_OUTFLOW_BUFFER_ZONE - (axes.outside & ~returning_axis);
    view->global_index[row->index] = row->global_index;
}
