/* A particle between two of its activations, under individual time steps. Its stored state is that of its
 * last activation, and its rates leave gravity out. */
#pragma once

#include "integrate/global_steps/midpoint.h"

CRK_INLINE double time_asleep(const crk_view *view, int64_t i)
{
    return view->bins.now - view->bins.last[i];
}

CRK_INLINE double deadline_of(const crk_view *view, double last, real limit)
{
    return last + (double)((real)CRK_LONGEST_SLEEP * (real)view->cfl /
                           ((real)view->physics.points_per_h * lane_sqrt(limit + REAL_TINY)));
}

CRK_INLINE bool is_due(const crk_view *view, int level, double deadline)
{
    return (view->bins.number & (((int64_t)1 << level) - 1)) == 0 ||
           view->bins.now + view->bins.next_tick > deadline;
}

/* This is valid only until the particle settles, which changes its level and its deadline. */
CRK_INLINE bool is_active(const crk_view *view, int64_t i)
{
    return !is_vacant(view, i) &&
           is_due(view, view->bins.bin[i].level,
                  deadline_of(view, view->bins.last[i], RECORD(view, activation, i)->limit));
}

/* What gravity and the kept acceleration add to a straight course. */
typedef struct {
    double shift[CRK_DIM], gain[CRK_DIM];
} flight;

/* The flight follows gravity as a global step does, so gravity's work is exactly the fall in potential. */
CRK_INLINE flight flight_of(const crk_view *view, int64_t i, double duration)
{
    const double *start = view->position + CRK_DIM * i;
    const double *velocity = view->velocity + CRK_DIM * i;
    double acceleration[CRK_DIM];
    FOR_AXIS (a) {
        acceleration[a] = RECORD(view, rates, i)->acceleration[a];
        if (has_gravity(view)) {
            acceleration[a] += kept_pull(view, i, a);
        }
    }
    flight way;
    if (needs_substeps(&view->external, start, velocity, duration)) {
        FOR_AXIS (a) {
            way.shift[a] = start[a];
            way.gain[a] = velocity[a];
        }
        follow_orbit(way.shift, way.gain, &view->external, acceleration, duration);
        FOR_AXIS (a) {
            way.shift[a] -= start[a] + duration * velocity[a];
            way.gain[a] -= velocity[a];
        }
        return way;
    }
    if (view->external.has_field) {
        add_gravity(acceleration, &view->external, start, velocity, duration);
    }
    FOR_AXIS (a) {
        way.gain[a] = duration * acceleration[a];
        way.shift[a] = duration / 2 * way.gain[a];
    }
    return way;
}

CRK_INLINE gas_state state_after(const crk_view *view, int64_t i, const flight *way, double duration)
{
    gas_state state;
    FOR_AXIS (a) {
        const double velocity = view->velocity[CRK_DIM * i + a];
        state.x[a] = view->position[CRK_DIM * i + a] + (duration * velocity + way->shift[a]);
        state.v[a] = velocity + way->gain[a];
    }
    state.energy = view->energy[i] + duration * (double)RECORD(view, rates, i)->heating;
    state.density = expanded_density(view, i, duration);
    return state;
}

/* A particle that has just been updated needs no arithmetic, which in doubles is dear on many GPUs. A vacant
 * row stays where it is. */
CRK_INLINE gas_state state_in(const crk_view *view, int64_t i, double duration)
{
    if (duration != 0 && !is_vacant(view, i)) {
        const flight way = flight_of(view, i, duration);
        return state_after(view, i, &way, duration);
    }
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a];
    }
    state.energy = view->energy[i];
    state.density = crk_carries_density(&view->physics) ? view->density[i] : 0;
    return state;
}

/* Predicts the particle to the present. The position may lie outside the domain. */
CRK_INLINE gas_state present_state(const crk_view *view, int64_t i)
{
    return is_held(view, i) ? held_state(view, i, AT_END) : state_in(view, i, time_asleep(view, i));
}

/* A stray's kept h reaches a little into the gas, and is cut again in every tick. */
CRK_INLINE double present_h(const crk_view *view, int64_t i)
{
    return expanded_h(view->h[i], RECORD(view, rates, i)->divergence, time_asleep(view, i), &view->physics);
}

/* The present volume over that of the last activation. */
CRK_INLINE real expansion_of(const crk_view *view, int64_t i)
{
    return REAL_MATH(exp)(RECORD(view, rates, i)->divergence * (real)time_asleep(view, i));
}

CRK_INLINE real present_density(const crk_view *view, int64_t i, const gas_state *state, real expansion)
{
    return state->density > 0 ? (real)state->density : RECORD(view, activation, i)->density / expansion;
}

/* Gives the periods by which a record moves along a periodic axis. As in position_in_group, a particle that
 * has just crossed a side keeps to its group, whose zone is given. */
CRK_INLINE real periods_to_zone(const crk_view *view, const motion *record, const cell *zone, int axis)
{
    const real period = period_of(view, axis);
    const real x = record->x_high[axis];
    const real to_zone = REAL_MATH(rint)(((zone->lower[axis] + zone->upper[axis]) / 2 - x) / period);
    const real nearer = x + to_zone * period;
    const real clearance =
        lane_min(clearance_of(view, axis, 0, nearer, nearer), clearance_of(view, axis, 1, nearer, nearer));
    return clearance * record->inverse_h > -1 ? to_zone
                                              : -REAL_MATH(floor)(clearance_of(view, axis, 0, x, x) / period);
}

/* The passes will find an active particle's volume and fluid. A sleeping one keeps its corrections. */
CRK_INLINE void predict_tick(const crk_view *view, int64_t i, const cell *zone, bool sleeps)
{
    const gas_state state = present_state(view, i);
    motion record = motion_of(view, i, &state, present_h(view, i));
    FOR_AXIS (a) {
        const real periods =
            view->domain.boundary[a][0] == CRK_PERIODIC ? periods_to_zone(view, &record, zone, a) : 0;
        if (periods != 0) {
            set_position(&record, a,
                         state.x[a] + (double)periods * crk_period(&view->domain, a) - view->origin[a]);
        }
    }
    const real expansion = sleeps || view->physics.gathers_once ? expansion_of(view, i) : 0;
    record.volume = RECORD(view, activation, i)->volume * expansion;
    if (sleeps) {
        const real density = present_density(view, i, &state, expansion);
        const real pressure = gas_pressure(density, record.sound_speed, record.gamma);
        record.volume = view->physics.density == CRK_DENSITY_EVOLVED ? record.mass / density : record.volume;
        RECORD(view, fluid, i)->density = density;
        RECORD(view, fluid, i)->pressure = pressure;
        record.entropy = gas_entropy(pressure, density / (real)view->physics.reference_density, record.gamma);
        record.gamma = -record.gamma;
    }
    *RECORD(view, motion, i) = record;
}

/* Where the particle is now, under either kind of step. */
CRK_INLINE void find_present_position(double x[CRK_DIM], const crk_view *view, int64_t i)
{
    FOR_AXIS (a) {
        x[a] = view->position[CRK_DIM * i + a];
    }
    if (view->bins.on) {
        const gas_state state = present_state(view, i);
        FOR_AXIS (a) {
            x[a] = crk_wrapped(&view->domain, a, state.x[a]);
        }
    }
}
