/* One particle's part in the midpoint step. The equation numbers are those of Frontiere et al. 2017. */
#pragma once

#include "boundaries/open/buffer_zones.h"
#include "boundaries/walls.h"
#include "hydro/eos/gas.h"
#include "hydro/smoothing_length.h"
#include "hydro/sph/viscosity_switch.h"
#include "neighbours/strays.h"

CRK_INLINE void return_to_domain(const crk_view *view, gas_state *state)
{
    FOR_AXIS (a) {
        if (crk_has_wall(&view->domain, a)) {
            bounce(view, a, state->x, state->v, &state->energy);
        }
    }
    FOR_AXIS (a) {
        state->x[a] = crk_wrapped(&view->domain, a, state->x[a]);
    }
}

/* How a particle moves in the running step. Forces do their work at the mean velocity. */
typedef struct {
    double acceleration[CRK_DIM], mean_velocity[CRK_DIM];
    /* A quotient of doubles is too dear to take twice. */
    double inverse_mass;
} course;

/* Whether gravity turns the particle faster than the step can follow. */
CRK_INLINE bool has_tight_orbit(const crk_view *view, int64_t i)
{
    return needs_substeps(&view->external, view->position + CRK_DIM * i, view->velocity + CRK_DIM * i,
                          view->dt);
}

CRK_INLINE course tight_orbit(const crk_view *view, int64_t i, const double push[CRK_DIM])
{
    double x[CRK_DIM];
    double v[CRK_DIM];
    FOR_AXIS (a) {
        x[a] = view->position[CRK_DIM * i + a];
        v[a] = view->velocity[CRK_DIM * i + a];
    }
    follow_orbit(x, v, &view->external, push, view->dt);
    course way;
    way.inverse_mass = 1 / view->mass[i];
    FOR_AXIS (a) {
        way.acceleration[a] = (v[a] - view->velocity[CRK_DIM * i + a]) / view->dt;
        way.mean_velocity[a] = (x[a] - view->position[CRK_DIM * i + a]) / view->dt;
    }
    return way;
}

/* The kept du/dt (eq. 78) predicts u; the step itself takes the pairs' work. */
CRK_INLINE double predicted_energy(const crk_view *view, int64_t i)
{
    const double ahead = view->bins.on ? view->bins.now - view->bins.last[i] : view->dt / 2;
    return view->energy[i] + ahead * (double)RECORD(view, rates, i)->heating;
}

/* Carries the density on for `duration` by the continuity equation (eq. 79). It gives 0 in other modes. */
CRK_INLINE double expanded_density(const crk_view *view, int64_t i, double duration)
{
    if (!crk_carries_density(&view->physics)) {
        return 0;
    }
    const double density = view->density[i] * exp(-duration * (double)RECORD(view, rates, i)->divergence);
    /* A particle's own kernel holds its mass, however far its neighbours have gone. */
    const bool has_floor = view->physics.density == CRK_DENSITY_EVOLVED && duration > 0;
    return has_floor ? greater(density, view->physics.kernel_peak * view->mass[i] /
                                            (double)to_the_dimension((real)view->h[i]))
                     : density;
}

/* Predicts x, v and u at the midpoint from the last step's rates. The density is left at 0. */
CRK_INLINE gas_state predicted_state(const crk_view *view, int64_t i)
{
    const double half = view->dt / 2;
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a] + half * view->velocity[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a] + half * (double)RECORD(view, rates, i)->acceleration[a];
    }
    if (has_tight_orbit(view, i)) {
        const double no_push[CRK_DIM] = {0};
        const course way = tight_orbit(view, i, no_push);
        FOR_AXIS (a) {
            state.x[a] = view->position[CRK_DIM * i + a] + half * way.mean_velocity[a];
            state.v[a] = way.mean_velocity[a];
        }
    }
    state.energy = predicted_energy(view, i);
    state.density = 0;
    return state;
}

/* Along a periodic axis, a particle that has just crossed a side keeps to its group until the next sort. The
   group's box would otherwise span the domain, and every search would open it. */
CRK_INLINE double position_in_group(const crk_view *view, int64_t i, int axis, double x, double h)
{
    const crk_domain *domain = &view->domain;
    x = crk_wrapped(domain, axis, x);
    const double width = domain->upper[axis] - domain->lower[axis];
    const double side = x < domain->lower[axis] + h ? 1 : x > domain->upper[axis] - h ? -1 : 0;
    if (domain->boundary[axis][0] != CRK_PERIODIC || side == 0 || view->count - i < CRK_GROUP) {
        return x;
    }
    int votes = 0;
    FOR_UNROLLED (k, 5) {
        const double fellow = view->position[CRK_DIM * (i / CRK_GROUP * CRK_GROUP + 1 + 7 * k) + axis];
        votes += side * (fellow - x) > width / 2;
    }
    return votes >= 3 ? x + side * width : x;
}

/* `state` has a density only if that is not to be summed. */
CRK_INLINE motion motion_of(const crk_view *view, int64_t i, const gas_state *state, double h)
{
    motion record;
    FOR_UNROLLED (field, FIELD_COUNT(motion)) {
        ((real *)&record)[field] = 0;
    }
    FOR_AXIS (a) {
        set_position(&record, a, state->x[a] - view->origin[a]);
        record.velocity[a] = (real)(state->v[a] - view->frame_velocity[a]);
    }
    record.inverse_h = 1 / (real)h;
    record.mass = (real)view->mass[i];
    record.material = (real)view->material[i];
    record.gamma = (real)view->gammas[view->material[i]];
    record.sound_speed = gas_sound_speed((real)state->energy, record.gamma);
    record.carried_density = (real)state->density;
    return record;
}

/* Only the few records at a periodic side need a second look, which is in doubles. */
CRK_INLINE bool is_at_periodic_side(const crk_view *view, const motion *record, int axis)
{
    const real x = record->x_high[axis];
    const real margin = (real)1.25 / record->inverse_h + rounding_at_side(view, axis, 0);
    return view->domain.boundary[axis][0] == CRK_PERIODIC &&
           !(lane_min(clearance_of(view, axis, 0, x, x), clearance_of(view, axis, 1, x, x)) > margin);
}

/* The factor on the volume, exp(div v dt / 2). The step keeps the exponent small, so a parabola serves. */
CRK_INLINE real half_step_growth(const crk_view *view, int64_t i)
{
    const real exponent = RECORD(view, rates, i)->divergence * (real)(view->dt / 2);
    return 1 + exponent * (1 + exponent / 2);
}

CRK_INLINE void predict(const crk_view *view, int64_t i)
{
    const bool held = is_held(view, i);
    gas_state state = held ? held_state(view, i, AT_MIDPOINT) : predicted_state(view, i);
    state.density = held ? state.density : expanded_density(view, i, view->dt / 2);
    const real divergence = RECORD(view, rates, i)->divergence;
    motion record =
        motion_of(view, i, &state, expanded_h(view->h[i], divergence, view->dt / 2, &view->physics));
    FOR_AXIS (a) {
        if (is_at_periodic_side(view, &record, a)) {
            set_position(&record, a, position_in_group(view, i, a, state.x[a], view->h[i]) - view->origin[a]);
        }
    }
    if (view->volume != NULL) {
        record.volume = ((const real *)view->volume)[i] * half_step_growth(view, i);
    }
    *RECORD(view, motion, i) = record;
}

CRK_INLINE void predict_group(const crk_view *view, int64_t group)
{
    if (leads_group()) {
        clear_counters(view, group);
    }
    FOR_MEMBERS (m, group_size(view, group)) {
        predict(view, group * CRK_GROUP + m);
    }
    bound_finest_cell(view, group, view->count);
}

CRK_INLINE course course_of(const crk_view *view, int64_t i)
{
    const double *v = view->velocity + CRK_DIM * i;
    course way;
    way.inverse_mass = 1 / view->mass[i];
    if (is_held(view, i)) {
        const gas_state end = held_state(view, i, AT_END);
        FOR_AXIS (a) {
            way.acceleration[a] = view->dt > 0 ? (end.v[a] - v[a]) / view->dt : 0;
        }
    } else {
        FOR_AXIS (a) {
            way.acceleration[a] = (double)RECORD(view, accumulators, i)->force[a] * way.inverse_mass;
        }
    }
    if (view->external.any_gravity && !is_held(view, i)) {
        FOR_AXIS (a) {
            way.acceleration[a] +=
                (double)wall_force_on(view, i, a) * way.inverse_mass + kept_pull(view, i, a);
        }
        if (has_tight_orbit(view, i)) {
            return tight_orbit(view, i, way.acceleration);
        }
        add_gravity(way.acceleration, &view->external, view->position + CRK_DIM * i, v, view->dt);
    }
    FOR_AXIS (a) {
        way.mean_velocity[a] = v[a] + view->dt / 2 * way.acceleration[a];
    }
    return way;
}

/* Writes the half-step velocity at which the energy pass takes the work (eq. 60). A blended force has already
 * shared out the work at the predicted velocity, so only the difference is written then. */
CRK_INLINE void half_kick(const crk_view *view, int64_t i)
{
    const course way = course_of(view, i);
    motion *record = RECORD(view, motion, i);
    FOR_AXIS (a) {
        const double taken = view->physics.blends ? (double)record->velocity[a] : 0;
        record->half_velocity[a] = (real)(way.mean_velocity[a] - view->frame_velocity[a] - taken);
    }
}

CRK_INLINE void keep_rates(const crk_view *view, int64_t i, const real acceleration[CRK_DIM])
{
    if (is_in_buffer_zone(view, i)) {
        return;
    }
    rates kept;
    FOR_AXIS (a) {
        kept.acceleration[a] = acceleration[a];
    }
    kept.heating = RECORD(view, accumulators, i)->heating / (real)view->mass[i];
    kept.divergence = divergence_at(view, i);
    *RECORD(view, rates, i) = kept;
}

/* Keeps the rates, and carries the volume on to the end of the step, where the next step starts from it. */
CRK_INLINE void keep_course(const crk_view *view, int64_t i, const course *way)
{
    real acceleration[CRK_DIM];
    FOR_AXIS (a) {
        acceleration[a] = (real)way->acceleration[a];
    }
    keep_rates(view, i, acceleration);
    if (view->volume != NULL) {
        ((real *)view->volume)[i] = volume_found(view, i) * half_step_growth(view, i);
    }
}

/* Keeps the first evaluation's rates. A carried density that was not given begins as the summed one. */
CRK_INLINE void keep_first_rates(const crk_view *view, int64_t i)
{
    const course way = course_of(view, i);
    keep_course(view, i, &way);
    if (view->density != NULL && view->density[i] == 0) {
        view->density[i] = density_at(view, i);
    }
}

/* Carries the evaluated density on to the end of the running step. */
CRK_INLINE double density_after_step(const crk_view *view, int64_t i)
{
    const double ahead = view->bins.on ? 0 : view->dt / 2;
    return (double)(density_at(view, i) * REAL_MATH(exp)(-divergence_at(view, i) * (real)ahead));
}

/* The last volume pass gives the next h. A buffer zone keeps its h, which its free surface would widen. */
CRK_INLINE double next_h(const crk_view *view, int64_t i)
{
    const real h = 1 / RECORD(view, motion, i)->inverse_h;
    if (is_in_buffer_zone(view, i)) {
        return (double)h;
    }
    const real ideal =
        ideal_h(h, sampling_ratio((const real *)view->lattice_sums, RECORD(view, diagnostics, i)->slope_sum));
    return clamp_h((double)(stray_signal_of(view, i) > 0 ? lane_min(ideal, STRAY_LOOKAHEAD * h) : ideal),
                   &view->physics);
}

/* The particle's share of the pair work, per unit time (eq. 66). The total-energy update takes m du/dt for
 * it, and so do the checks of individual steps. */
CRK_INLINE real work_of(const crk_view *view, int64_t i)
{
    if (view->bins.on || view->physics.total_energy) {
        return RECORD(view, accumulators, i)->heating;
    }
    return ((const real *)view->work)[i] +
           (view->physics.blends && !view->fused ? RECORD(view, accumulators, i)->heating : 0);
}

/* Gives x, v and u (by the compatible update, eq. 65) at the end of the step. The density is left at 0. */
CRK_INLINE gas_state advanced_state(const crk_view *view, int64_t i, const course *way)
{
    double work = (double)work_of(view, i);
    if (view->wall_force != NULL) {
        /* A wall does no work, so the gas's own heat pays for what the wall's force does. */
        work += power_of_walls(view, i);
        FOR_AXIS (a) {
            work -= (double)wall_force_on(view, i, a) * way->mean_velocity[a];
        }
    }
    if (view->fused) {
        /* The force pass took the work at the predicted velocity; this is the rest. */
        const gas_state predicted = predicted_state(view, i);
        FOR_AXIS (a) {
            work +=
                (double)RECORD(view, accumulators, i)->force[a] * (predicted.v[a] - way->mean_velocity[a]);
        }
    }
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a] + view->dt * way->mean_velocity[a];
        state.v[a] = view->velocity[CRK_DIM * i + a] + view->dt * way->acceleration[a];
    }
    state.energy = view->energy[i] + view->dt * work * way->inverse_mass;
    state.density = 0;
    return state;
}

CRK_INLINE void advance(const crk_view *view, int64_t i)
{
    const course way = course_of(view, i);
    const bool held = is_held(view, i);
    gas_state state = held ? held_state(view, i, AT_END) : advanced_state(view, i, &way);
    keep_course(view, i, &way);
    return_to_domain(view, &state);
    view->energy[i] = state.energy;
    FOR_AXIS (a) {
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
