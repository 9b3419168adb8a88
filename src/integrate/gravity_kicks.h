/* Gravity acts by the velocity Verlet rule, and a point mass takes the opposite of every impulse that it
 * gives. */
#pragma once

#include "core/removal_tasks.h"
#include "gravity/tasks.h"

/* Runs after the state has advanced, and corrects the velocity for the change of the pull. Pending work is in
 * the frame of the kept velocity, and so changes with it. */
CRK_INLINE void keep_gravity(const crk_view *view, int64_t i)
{
    const gravity_record found = *found_gravity(view, i);
    if (!is_held(view, i)) {
        double work = 0;
        FOR_AXIS (a) {
            const double change = found.acceleration[a] - kept_pull(view, i, a);
            view->velocity[CRK_DIM * i + a] += found.duration / 2 * change;
            if (view->bins.on) {
                work += found.duration / 2 * change * (double)RECORD(view, activation, i)->pending.impulse[a];
            } else {
                RECORD(view, rates, i)->acceleration[a] += view->is_step ? (real)(change / 2) : 0;
            }
        }
        if (view->bins.on) {
            RECORD(view, activation, i)->pending.work -= (real)work;
        }
    }
    *kept_gravity(view, i) = found;
}

/* Finds a point mass's pull at the particle's last activation, less the present one. Without self-gravity
 * that is known for all point masses together, and each takes a share by its tidal frequency squared. With
 * it, the kept pull is mixed with that of the gas, so the point mass is taken back along its velocity. */
CRK_INLINE void find_fall_of_pull(double fall[CRK_DIM], const crk_view *view, int64_t i,
                                  const crk_point *point_mass, double tidal_rate2,
                                  const double present[CRK_DIM])
{
    const gravity_record *own = latest_gravity(view, i);
    if (view->gravity.tree.items == NULL) {
        const double share = own->tidal_rates2 > 0 ? point_mass->gm * tidal_rate2 / own->tidal_rates2 : 0;
        FOR_AXIS (a) {
            fall[a] = share * (kept_pull(view, i, a) - own->acceleration[a]);
        }
        return;
    }
    gas_state then;
    FOR_AXIS (a) {
        then.x[a] = view->position[CRK_DIM * i + a] + own->duration * point_mass->velocity[a];
        then.v[a] = view->velocity[CRK_DIM * i + a];
    }
    double offset[CRK_DIM];
    const crk_softened field = field_of_point(offset, point_mass, then.x);
    const double strength = strength_of(point_mass, &field, offset, &then,
                                        is_held(view, i) ? 0 : kept_gravity(view, i)->duration);
    FOR_AXIS (a) {
        fall[a] = strength * offset[a] - present[a];
    }
}

/* A GPU sums for all point masses in one launch, with a row of its grid for each. */
CRK_INLINE int chosen_point(const crk_view *view)
{
#ifdef __CUDACC__
    return view->gravity.chosen + (int)blockIdx.y;
#else
    return view->gravity.chosen;
#endif
}

/* Under individual steps, a swallowed particle plans no step. But the gas's next kicks still hold its pull,
   on average for half a tick. So its sink inherits its force for that time, and this adds the reaction. */
CRK_INLINE double time_of_reaction(const crk_view *view, int64_t i)
{
    const uint32_t flag = view->gravity.tree.items != NULL && view->is_step && !view->bins.pausing
                              ? removal_flag_of(view, i)
                              : CRK_STAYS;
    return flag >= CRK_FIRST_SINK && flag < CRK_ESCAPED ? crk_shortest_plan(&view->bins)
                                                        : (double)RECORD(view, timing, i)->ahead;
}

/* Under individual steps a point mass has taken its half of the last pull for the step that the particle then
   planned. For a step of another length, it takes the difference at that pull. */
CRK_INLINE void reduce_reaction(double *value, const crk_view *view, int64_t i)
{
    if (is_in_buffer_zone(view, i)) {
        return;
    }
    const crk_point *point_mass = view->gravity.points + chosen_point(view);
    const gas_state arrival = arrival_in_domain(view, i);
    const gravity_record *own = latest_gravity(view, i);
    double offset[CRK_DIM];
    const crk_softened field = field_of_point(offset, point_mass, arrival.x);
    const double duration = view->is_step ? own->duration : 0;
    const double strength =
        strength_of(point_mass, &field, offset, &arrival, is_held(view, i) ? 0 : duration);
    const double unplanned =
        view->bins.on && view->is_step ? (duration - (double)RECORD(view, activation, i)->plan) / 2 : 0;
    const double opening = view->bins.on ? time_of_reaction(view, i) / 2 : 1;
    double present[CRK_DIM];
    double fall[CRK_DIM] = {0};
    FOR_AXIS (a) {
        present[a] = strength * offset[a];
    }
    if (unplanned != 0) {
        find_fall_of_pull(fall, view, i, point_mass, field.tidal_rate2, present);
    }
    FOR_AXIS (a) {
        value[CRK_CLOSING_IMPULSE + a] =
            -view->mass[i] * ((duration / 2 + unplanned) * present[a] + unplanned * fall[a]);
        value[CRK_OPENING_IMPULSE + a] = -view->mass[i] * opening * present[a];
    }
    value[CRK_TIDAL_RATE2] = view->gravity.constant * view->mass[i] * field.tidal_rate2;
}
