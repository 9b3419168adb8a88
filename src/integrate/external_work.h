/* The energy that the running step brings in from outside the gas. */
#pragma once

#include "integrate/global_steps/midpoint.h"

CRK_INLINE double specific_energy(const crk_view *view, const double *x, const double *v, double energy)
{
    FOR_AXIS (a) {
        energy += v[a] * v[a] / 2;
    }
    return energy + (view->external.has_field ? gravity_potential(&view->external, x) : 0);
}

/* A particle of a buffer zone gains nothing, since the totals leave it out. */
CRK_INLINE double energy_gained(const crk_view *view, int64_t i, gas_state end)
{
    if (is_in_buffer_zone(view, i)) {
        return 0;
    }
    return_to_domain(view, &end);
    return view->mass[i] * (specific_energy(view, end.x, end.v, end.energy) -
                            specific_energy(view, view->position + CRK_DIM * i, view->velocity + CRK_DIM * i,
                                            view->energy[i]));
}

/* Pairs only move energy about. So whatever holds a particle supplies its whole gain, less what its pairs
   would have given it. */
CRK_INLINE double work_of_holding(const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    double from_pairs = (double)work_of(view, i) + power_of_walls(view, i);
    FOR_AXIS (a) {
        from_pairs +=
            (double)RECORD(view, accumulators, i)->force[a] *
            ((double)(view->fused ? own->velocity[a] : own->half_velocity[a]) + view->frame_velocity[a]);
    }
    return energy_gained(view, i, held_state(view, i, AT_END)) - view->dt * from_pairs;
}

/* Gravity's potential is not periodic, so it jumps for a particle that crosses a periodic side. */
CRK_INLINE double work_of_wrapping(const crk_view *view, int64_t i, gas_state end)
{
    const double before = specific_energy(view, end.x, end.v, end.energy);
    bool wraps = false;
    FOR_AXIS (a) {
        wraps |= crk_wrapped(&view->domain, a, end.x[a]) != end.x[a];
    }
    return_to_domain(view, &end);
    return wraps ? view->mass[i] * (specific_energy(view, end.x, end.v, end.energy) - before) : 0;
}

CRK_INLINE double external_work_on(const crk_view *view, int64_t i)
{
    if (is_held(view, i)) {
        return work_of_holding(view, i);
    }
    if (!view->external.has_field) {
        return 0;
    }
    const course way = course_of(view, i);
    return work_of_wrapping(view, i, advanced_state(view, i, &way));
}
