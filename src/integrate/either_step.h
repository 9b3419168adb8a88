/* What the features ask of a particle's step, with the answer for both kinds of step. */
#pragma once

#include "integrate/time_bins/activation.h"

CRK_INLINE double sleep_of(const crk_view *view, int64_t i)
{
    return view->bins.on ? time_asleep(view, i) : 0;
}

/* The position and velocity that the running step leads to. They may lie outside the domain. */
CRK_INLINE gas_state arrival_of(const crk_view *view, int64_t i)
{
    if (view->bins.on || is_held(view, i)) {
        return present_state(view, i);
    }
    course way = {{0}, {0}, 0};
    if (view->is_step) {
        way = course_of(view, i);
    }
    gas_state state = {{0}, {0}, 0, 0};
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a] + view->dt * way.mean_velocity[a];
        state.v[a] = view->velocity[CRK_DIM * i + a] + view->dt * way.acceleration[a];
    }
    return state;
}

CRK_INLINE gas_state arrival_in_domain(const crk_view *view, int64_t i)
{
    gas_state state = arrival_of(view, i);
    return_to_domain(view, &state);
    return state;
}

/* The state as the caller reads it. It has a density only under individual steps. */
CRK_INLINE gas_state readable_state(const crk_view *view, int64_t i)
{
    gas_state state;
    if (view->bins.on) {
        state = present_state(view, i);
        return_to_domain(view, &state);
        return state;
    }
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a];
    }
    state.energy = view->energy[i];
    state.density = 0;
    return state;
}

/* Under global steps, an evaluation must just have found the density. */
CRK_INLINE double readable_density(const crk_view *view, int64_t i, const gas_state *state)
{
    return (double)(view->bins.on ? present_density(view, i, state, expansion_of(view, i))
                                  : density_at(view, i));
}

/* A particle costs its pairs in one global step, or its pairs in 16 ticks plus half a pair for each tick. */
CRK_INLINE uint64_t cost_of(const crk_view *view, int64_t i)
{
    if (!view->bins.on) {
        /* The diagnostics have not been sorted with the state. */
        return (uint64_t)(RECORD(view, diagnostics, view->values[i])->neighbours + 1);
    }
    const crk_time_bin bin = view->bins.bin[i];
    return (((uint64_t)bin.neighbours + 1) * 16 >> bin.level) + 8;
}

/* The time that the running step covers for an active particle. */
CRK_INLINE double length_of_step(const crk_view *view, int64_t i)
{
    return view->bins.on ? time_asleep(view, i) : view->dt;
}

/* The energy that the passes saw. */
CRK_INLINE double evaluated_energy(const crk_view *view, int64_t i)
{
    return is_held(view, i) ? held_state(view, i, view->bins.on ? AT_END : AT_MIDPOINT).energy
                            : predicted_energy(view, i);
}

/* The state that the running step will leave a free particle in. It may lie outside the domain. */
CRK_INLINE gas_state state_after_step(const crk_view *view, int64_t i)
{
    if (view->bins.on) {
        return settled_state(view, i);
    }
    const course way = course_of(view, i);
    return advanced_state(view, i, &way);
}

/* The density between two steps, from the state alone. Global steps keep none, but h tells it to a few
 * percent. */
CRK_INLINE double kept_density(const crk_view *view, int64_t i)
{
    return view->bins.on
               ? (double)RECORD(view, activation, i)->density
               : view->mass[i] * (double)to_the_dimension((real)(view->physics.points_per_h / view->h[i]));
}

/* These two are read just after a step, and are as of the particle's last update. */
CRK_INLINE real density_after_update(const crk_view *view, int64_t i)
{
    return view->bins.on ? RECORD(view, activation, i)->density : (real)density_after_step(view, i);
}

CRK_INLINE real neighbours_at_update(const crk_view *view, int64_t i)
{
    return view->bins.on ? (real)view->bins.bin[i].neighbours : RECORD(view, diagnostics, i)->neighbours;
}

CRK_INLINE void find_readable_acceleration(double acceleration[CRK_DIM], const crk_view *view, int64_t i,
                                           const gas_state *state)
{
    /* The kept rates leave gravity out under individual steps, and include it under global ones. */
    const bool lacks_gravity = view->bins.on && view->external.any_gravity && !is_held(view, i);
    FOR_AXIS (a) {
        acceleration[a] =
            (double)RECORD(view, rates, i)->acceleration[a] + (lacks_gravity ? kept_pull(view, i, a) : 0);
    }
    if (lacks_gravity) {
        add_gravity(acceleration, &view->external, state->x, state->v, 0);
    }
}

/* The stored state, with any pending kick applied. The density is left at 0. */
CRK_INLINE gas_state kicked_state(const crk_view *view, int64_t i)
{
    kick pending = {{0, 0, 0}, 0};
    if (view->bins.on) {
        pending = RECORD(view, activation, i)->pending;
    }
    gas_state state = {{0}, {0}, view->energy[i] + (double)pending.work / view->mass[i], 0};
    FOR_AXIS (a) {
        const double gain = (double)pending.impulse[a] / view->mass[i];
        state.x[a] = view->position[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a] + gain;
        state.energy -= gain * gain / 2;
    }
    return state;
}

CRK_INLINE void drop_pending_kick(const crk_view *view, int64_t i)
{
    if (view->bins.on) {
        const kick none = {{0, 0, 0}, 0};
        RECORD(view, activation, i)->pending = none;
    }
}

CRK_INLINE step_limits limits_at_midpoint(const crk_view *view, int64_t i)
{
    real acceleration[CRK_DIM];
    FOR_AXIS (a) {
        acceleration[a] = RECORD(view, accumulators, i)->force[a] / (real)view->mass[i];
    }
    if (is_held(view, i) || view->external.any_gravity) {
        const course way = course_of(view, i);
        const bool tight = !is_held(view, i) && has_tight_orbit(view, i);
        FOR_AXIS (a) {
            /* Substeps follow a tight orbit, so gravity is left out of the limit unless they have failed. */
            acceleration[a] =
                tight && is_finite(way.acceleration[a]) ? acceleration[a] : (real)way.acceleration[a];
        }
    }
    return limits_under(view, i, acceleration);
}

CRK_INLINE void reduce_step_rates(double *value, const crk_view *view, int64_t i)
{
    if (view->bins.on) {
        reduce_tick(value, view, i);
        return;
    }
    const step_limits limits = limits_at_midpoint(view, i);
    reduce_limits(value, view, i, &limits);
    value[CRK_EXTERNAL_WORK] = external_work_on(view, i);
}

/* The particle must be active. */
CRK_INLINE step_limits limits_of(const crk_view *view, int64_t i)
{
    return view->bins.on ? limits_at_activation(view, i) : limits_at_midpoint(view, i);
}
