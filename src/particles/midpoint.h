/* One particle's part in the midpoint step. */
#pragma once

#include "particles/held.h"
#include "particles/viscosity_switch.h"
#include "physics/gas.h"
#include "physics/gravity.h"
#include "physics/smoothing_length.h"

CRK_INLINE void return_to_domain(const crk_domain *domain, int axis, double *x, double *v)
{
    *x = crk_wrapped(domain, axis, *x);
    if (domain->boundary[axis][0] == CRK_REFLECTING && *x < domain->lower[axis]) {
        *x = 2 * domain->lower[axis] - *x;
        *v = -*v;
    } else if (domain->boundary[axis][1] == CRK_REFLECTING && *x > domain->upper[axis]) {
        *x = 2 * domain->upper[axis] - *x;
        *v = -*v;
    }
}

CRK_INLINE double predicted_velocity(const crk_view *view, int64_t i, int axis)
{
    return view->velocity[CRK_DIM * i + axis] +
           view->dt / 2 * (double)RECORD(view, rates, i)->acceleration[axis];
}

/* The carried density after `duration` at the kept divergence; 0 unless it follows the continuity equation.
 */
CRK_INLINE double expanded_density(const crk_view *view, int64_t i, double duration)
{
    return view->physics.density == CRK_DENSITY_CONTINUITY
               ? view->density[i] * exp(-duration * (double)RECORD(view, rates, i)->divergence)
               : 0;
}

CRK_INLINE gas_state predicted_state(const crk_view *view, int64_t i)
{
    const double half = view->dt / 2;
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a] + half * view->velocity[CRK_DIM * i + a];
        state.v[a] = predicted_velocity(view, i, a);
    }
    state.energy = view->energy[i] + half * (double)RECORD(view, rates, i)->heating;
    state.density = expanded_density(view, i, half);
    return state;
}

CRK_INLINE void predict(const crk_view *view, int64_t i)
{
    const gas_state state = is_held(view, i) ? held_state(view, i, AT_MIDPOINT) : predicted_state(view, i);
    motion record;
    FOR_UNROLLED (field, FIELD_COUNT(motion)) {
        ((real *)&record)[field] = 0;
    }
    FOR_AXIS (a) {
        set_position(&record, a, crk_wrapped(&view->domain, a, state.x[a]) - view->origin[a]);
        record.velocity[a] = (real)(state.v[a] - view->frame_velocity[a]);
    }
    record.inverse_h =
        1 / (real)expanded_h(view->h[i], RECORD(view, rates, i)->divergence, view->dt / 2, &view->physics);
    record.mass = (real)view->mass[i];
    record.material = (real)view->material[i];
    record.gamma = (real)view->gammas[view->material[i]];
    record.sound_speed = gas_sound_speed((real)state.energy, record.gamma);
    record.carried_density = (real)state.density;
    *RECORD(view, motion, i) = record;
}

/* At the midpoint, with gravity. */
CRK_INLINE void find_acceleration(double acceleration[CRK_DIM], const crk_view *view, int64_t i)
{
    if (is_held(view, i)) {
        const gas_state end = held_state(view, i, AT_END);
        FOR_AXIS (a) {
            acceleration[a] = view->dt > 0 ? (end.v[a] - view->velocity[CRK_DIM * i + a]) / view->dt : 0;
        }
        return;
    }
    FOR_AXIS (a) {
        acceleration[a] = (double)RECORD(view, drive, i)->force[a] * (1 / view->mass[i]);
    }
    if (view->gravity.on) {
        double x[CRK_DIM];
        FOR_AXIS (a) {
            x[a] = position_in(RECORD(view, motion, i), a) + view->origin[a];
        }
        add_gravity(acceleration, &view->gravity, x);
    }
}

CRK_INLINE double half_velocity_of(const crk_view *view, int64_t i, int axis, const double *acceleration)
{
    return view->velocity[CRK_DIM * i + axis] + view->dt / 2 * acceleration[axis];
}

CRK_INLINE void half_kick(const crk_view *view, int64_t i)
{
    double acceleration[CRK_DIM];
    find_acceleration(acceleration, view, i);
    real velocity[CRK_DIM];
    FOR_AXIS (a) {
        velocity[a] = (real)(half_velocity_of(view, i, a, acceleration) - view->frame_velocity[a]);
    }
    FOR_AXIS (a) {
        RECORD(view, motion, i)->half_velocity[a] = velocity[a];
    }
}

CRK_INLINE void keep_rates(const crk_view *view, int64_t i, const double *acceleration)
{
    rates kept;
    FOR_AXIS (a) {
        kept.acceleration[a] = (real)acceleration[a];
    }
    kept.heating = (real)((double)RECORD(view, drive, i)->heating * (1 / view->mass[i]));
    kept.divergence = divergence_at(view, i);
    *RECORD(view, rates, i) = kept;
}

/* After the evaluation at the start. A carried density that was not given begins as the summed one. */
CRK_INLINE void keep_first_rates(const crk_view *view, int64_t i)
{
    double acceleration[CRK_DIM];
    find_acceleration(acceleration, view, i);
    keep_rates(view, i, acceleration);
    if (view->density != NULL && view->density[i] == 0) {
        view->density[i] = density_at(view, i);
    }
}

/* From the last volume pass. */
CRK_INLINE double next_h(const crk_view *view, int64_t i)
{
    const double ratio = sampling_ratio(view->lattice_sums, RECORD(view, survey, i)->slope_sum);
    return ideal_h(1 / RECORD(view, motion, i)->inverse_h, ratio, &view->physics);
}

/* The particle's share of the pair work; the total-energy update takes m du/dt for it. */
CRK_INLINE real work_of(const crk_view *view, int64_t i)
{
    return view->physics.total_energy ? RECORD(view, drive, i)->heating : ((const real *)view->work)[i];
}

/* All but the density. */
CRK_INLINE gas_state advanced_state(const crk_view *view, int64_t i, const double *acceleration)
{
    double work = work_of(view, i);
    gas_state state;
    FOR_AXIS (a) {
        const double half_velocity = half_velocity_of(view, i, a, acceleration);
        if (view->fused) {
            /* The force pass took the work at the predicted velocity; this is the rest. */
            work +=
                (double)RECORD(view, drive, i)->force[a] * (predicted_velocity(view, i, a) - half_velocity);
        }
        state.x[a] = view->position[CRK_DIM * i + a] + view->dt * half_velocity;
        state.v[a] = view->velocity[CRK_DIM * i + a] + view->dt * acceleration[a];
    }
    state.energy = view->energy[i] + view->dt * work * (1 / view->mass[i]);
    state.density = 0;
    return state;
}

CRK_INLINE void advance(const crk_view *view, int64_t i)
{
    double acceleration[CRK_DIM];
    find_acceleration(acceleration, view, i);
    const bool held = is_held(view, i);
    gas_state state = held ? held_state(view, i, AT_END) : advanced_state(view, i, acceleration);
    keep_rates(view, i, acceleration);
    view->energy[i] = state.energy;
    FOR_AXIS (a) {
        return_to_domain(&view->domain, a, &state.x[a], &state.v[a]);
        view->position[CRK_DIM * i + a] = state.x[a];
        view->velocity[CRK_DIM * i + a] = state.v[a];
    }
    view->h[i] =
        expanded_h(next_h(view, i), RECORD(view, rates, i)->divergence, view->dt / 2, &view->physics);
    if (view->density != NULL) {
        view->density[i] = held ? state.density : expanded_density(view, i, view->dt);
    }
    if (view->shock_alpha != NULL) {
        RECORD(view, shock_alpha, i)->now = RECORD(view, shock_alpha, i)->next;
    }
}
