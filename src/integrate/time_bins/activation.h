/* What an active particle does in a tick: it plans its next activation before the force pass, and settles its
   kicks after it. A sleeping one only saves up the kicks from its active neighbours. */
#pragma once

#include "hydro/crk/cold_limiter.h"
#include "integrate/external_work.h"
#include "integrate/limits.h"
#include "integrate/time_bins/sleep.h"

/* Tightens the last activation's limit by the sound speed and divergence, which precede the forces. */
CRK_INLINE real foreseen_limit(const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    const real divergence = RECORD(view, diagnostics, i)->divergence / (real)view->physics.points_per_h;
    return lane_max(RECORD(view, activation, i)->limit,
                    lane_max(square(own->sound_speed * own->inverse_h), square(divergence)));
}

/* A sleeping particle keeps its corrections, which suit only the h that they were found with. */
CRK_INLINE bool must_stay_awake(const crk_view *view, int64_t i)
{
    const real most_change_of_h = (real)0.05;
    return stray_signal_of(view, i) > 0 ||
           REAL_MATH(fabs)((real)next_h(view, i) * RECORD(view, motion, i)->inverse_h - 1) > most_change_of_h;
}

/* A run's first tick is a small share of what the tightest limit allows. This gives each particle a like
   share of its own limit, so that quiet gas need not climb through the levels. */
CRK_INLINE int first_level(const crk_view *view, int64_t i)
{
    const int highest = 8;
    const double least_share = 8;
    int level = 0;
    double limit = 4 * least_share * least_share * (double)foreseen_limit(view, i);
    while (level < highest && limit <= view->bins.tightest_limit) {
        ++level;
        limit *= 4;
    }
    return level;
}

/* Takes the highest level that the limit allows, that is at most one above the old, and whose period divides
 * the tick's number. If the forces then tighten the limit, the deadline wakes the particle early. */
CRK_INLINE int next_level(const crk_view *view, int64_t i)
{
    /* The slack keeps rounding from deciding between limits that tie exactly. */
    const real tightest = (real)1.02 * (real)view->bins.tightest_limit;
    const int old = view->bins.bin[i].level;
    const int highest = view->bins.starting ? 0 : old < CRK_HIGHEST_LEVEL ? old + 1 : old;
    int level = 0;
    real limit = 4 * foreseen_limit(view, i);
    while (level < highest && (view->bins.number >> level & 1) == 0 && limit <= tightest) {
        ++level;
        limit *= 4;
    }
    level = view->bins.leaping ? first_level(view, i) : level;
    return level > 0 && must_stay_awake(view, i) ? 0 : level;
}

/* Readies a particle for the pass that finds the kicks. */
CRK_INLINE void prepare_kicks(const crk_view *view, int64_t i)
{
    const double since = time_asleep(view, i);
    const double overdue = since - (double)RECORD(view, activation, i)->plan;
    timing record = {(real)since, (real)overdue, (real)-overdue, 0};
    if (is_in(CRK_ACTIVE_ONLY, view, i)) {
        if (view->physics.limiter) {
            drop_cold_limiter(view, i);
        }
        const int level = next_level(view, i);
        view->bins.bin[i].next_level = (uint8_t)level;
        const int64_t period = (int64_t)1 << level;
        const double step = view->bins.next_tick * (double)(period - (view->bins.number & (period - 1)));
        const bool leaves =
            view->removal_flags != NULL && !view->bins.starting && view->removal_flags[i] != CRK_STAYS;
        record.ahead = leaves ? 0 : (real)lesser(step, view->bins.until_output);
        /* The start may be evaluated any number of times, and must not pass limits from one to the next. */
        record.limit = REAL_TINY + (view->bins.starting ? 0 : foreseen_limit(view, i));
    }
    *RECORD(view, timing, i) = record;
}

/* A kick in the frame of the velocity that the particle keeps. */
typedef struct {
    double impulse[CRK_DIM], work;
} own_kick;

/* The pairs took their work at the predicted velocity. A wall pushes for the particle's own `duration`, and
   the gas's heat pays for what that does. */
CRK_INLINE own_kick own_kick_of(const crk_view *view, int64_t i, const kick *given, const double *velocity,
                                real duration)
{
    own_kick k;
    k.work = given->work;
    FOR_AXIS (a) {
        const double predicted = (double)RECORD(view, motion, i)->velocity[a];
        k.impulse[a] = (double)given->impulse[a];
        k.work += k.impulse[a] * (predicted - (velocity[a] - view->frame_velocity[a]));
    }
    if (view->wall_force != NULL && duration != 0 && !is_held(view, i)) {
        FOR_AXIS (a) {
            const double from_wall = (double)duration * (double)wall_force_on(view, i, a);
            k.impulse[a] += from_wall;
            k.work -= from_wall * velocity[a];
        }
    }
    return k;
}

/* All that an active particle has received since its last activation. */
CRK_INLINE own_kick kick_to_settle(const crk_view *view, int64_t i)
{
    const timing *times = RECORD(view, timing, i);
    const kick *pending = &RECORD(view, activation, i)->pending;
    own_kick k = own_kick_of(view, i, &RECORD(view, kicks, i)->closing, view->velocity + CRK_DIM * i,
                             (times->since + times->overdue) / 2);
    FOR_AXIS (a) {
        k.impulse[a] += (double)pending->impulse[a];
    }
    k.work += (double)pending->work;
    return k;
}

/* An active particle keeps its predicted position, and corrects its predicted velocity. Its heat takes
 * whatever work its motion has not. */
CRK_INLINE gas_state settled_state(const crk_view *view, int64_t i)
{
    if (is_held(view, i)) {
        return held_state(view, i, AT_END);
    }
    const double duration = time_asleep(view, i);
    const double inverse_mass = 1 / view->mass[i];
    const own_kick k = kick_to_settle(view, i);
    const flight way = flight_of(view, i, duration);
    gas_state state = state_after(view, i, &way, duration);
    double heat = k.work * inverse_mass;
    FOR_AXIS (a) {
        const double push = RECORD(view, rates, i)->acceleration[a];
        const double unforeseen = k.impulse[a] * inverse_mass - duration * push;
        state.v[a] += unforeseen;
        heat -= push * way.shift[a] + unforeseen * (way.gain[a] + unforeseen / 2);
    }
    state.energy = view->energy[i] + heat;
    return state;
}

/* The energy that comes from whatever holds the particle, or from the potential's jump at a periodic side. */
CRK_INLINE double external_work_in_tick(const crk_view *view, int64_t i)
{
    if (view->bins.starting || !(is_held(view, i) || view->external.has_field)) {
        return 0;
    }
    const gas_state end = settled_state(view, i);
    if (!is_held(view, i)) {
        return work_of_wrapping(view, i, end);
    }
    own_kick k = kick_to_settle(view, i);
    /* A dropped particle plans no more steps, but its pair with an overdue sleeper may still have an opening
     * kick. The particle leaves with that kick, so its work is booked now. */
    if (is_in_buffer_zone(view, i) && view->removal_flags[i] == CRK_DROPPED && !view->bins.pausing) {
        const own_kick last =
            own_kick_of(view, i, &RECORD(view, kicks, i)->opening, view->velocity + CRK_DIM * i, 0);
        k.work += last.work;
        FOR_AXIS (a) {
            k.impulse[a] += last.impulse[a];
        }
    }
    double from_pairs = k.work;
    FOR_AXIS (a) {
        from_pairs += k.impulse[a] * view->velocity[CRK_DIM * i + a];
    }
    return energy_gained(view, i, end) - from_pairs;
}

/* Gravity is left out. A held particle takes its mean acceleration since its last activation. */
CRK_INLINE void find_acceleration(real acceleration[CRK_DIM], const crk_view *view, int64_t i)
{
    if (is_held(view, i)) {
        const gas_state end = held_state(view, i, AT_END);
        FOR_AXIS (a) {
            acceleration[a] =
                time_asleep(view, i) > 0
                    ? (real)((end.v[a] - view->velocity[CRK_DIM * i + a]) / time_asleep(view, i))
                    : 0;
        }
        return;
    }
    FOR_AXIS (a) {
        acceleration[a] = (RECORD(view, accumulators, i)->force[a] + wall_force_on(view, i, a)) /
                          RECORD(view, motion, i)->mass;
    }
}

CRK_INLINE step_limits limits_at_activation(const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    real acceleration[CRK_DIM];
    find_acceleration(acceleration, view, i);
    if (view->external.has_field && !is_held(view, i)) {
        double of_field[CRK_DIM] = {0};
        double x[CRK_DIM];
        double v[CRK_DIM];
        find_evaluated_motion(x, v, view, i);
        /* Substeps follow a tight orbit, so its external gravity does not limit the step. */
        if (!needs_substeps(&view->external, x, v, time_asleep(view, i))) {
            add_gravity(of_field, &view->external, x, v, 0);
        }
        FOR_AXIS (a) {
            acceleration[a] += (real)of_field[a];
        }
    }
    FOR_AXIS (a) {
        if (has_gravity(view) && !is_held(view, i)) {
            acceleration[a] += (real)latest_gravity(view, i)->acceleration[a];
        }
        /* This turns a position or a velocity that is not finite into a NaN. */
        acceleration[a] += 0 * (own->x_high[a] + own->velocity[a]);
    }
    return limits_under(view, i, acceleration);
}

CRK_INLINE void reduce_tick(double *value, const crk_view *view, int64_t i)
{
    if (is_in(CRK_ACTIVE_ONLY, view, i)) {
        const step_limits limits = limits_at_activation(view, i);
        reduce_limits(value, view, i, &limits);
        value[CRK_EXTERNAL_WORK] = external_work_in_tick(view, i);
    }
    const kicks *given = RECORD(view, kicks, i);
    if (!(REAL_MATH(fabs)(given->closing.work + given->opening.work) < INFINITY)) {
        value[CRK_NONFINITE] = 1;
    }
}

CRK_INLINE void keep_pending(activation *kept, const own_kick *k)
{
    FOR_UNROLLED (a, 3) {
        kept->pending.impulse[a] = a < CRK_DIM ? (real)k->impulse[a < CRK_DIM ? a : 0] : 0;
    }
    kept->pending.work = (real)k->work;
}

/* A particle that has passed a wall is mirrored, with its pending kick, acceleration and corrections. */
CRK_INLINE void turn_at_walls(const crk_view *view, int64_t i, gas_state *state, own_kick *pending,
                              real acceleration[CRK_DIM])
{
    real sign[CRK_DIM];
    bool turns = false;
    const gas_state before = *state;
    return_to_domain(view, state);
    FOR_AXIS (a) {
        sign[a] = crk_has_wall(&view->domain, a) && wall_passed(&view->domain, a, before.x[a]) != before.x[a]
                      ? -1
                      : 1;
        turns |= sign[a] < 0;
    }
    if (turns) {
        FOR_AXIS (a) {
            pending->work += pending->impulse[a] * (before.v[a] - (double)sign[a] * state->v[a]);
            pending->impulse[a] *= (double)sign[a];
            acceleration[a] *= sign[a];
        }
        mirror_fluid(RECORD(view, fluid, i), sign);
    }
}

/* An active particle's tightest limit, as a squared rate in the units of a signal. */
CRK_INLINE real limit_of(const crk_view *view, int64_t i)
{
    const step_limits limits = limits_at_activation(view, i);
    return tightest_of(&limits) / square((real)view->physics.points_per_h);
}

/* A pause must leave the state as it was read. So the particle keeps its predicted state, and the correction
 * stays pending. Barotropic gas skips the heat, which is about to be replaced. */
CRK_INLINE void defer_correction(const crk_view *view, int64_t i, gas_state *state, own_kick *pending)
{
    const gas_state predicted = present_state(view, i);
    FOR_AXIS (a) {
        const double lack = state->v[a] - predicted.v[a];
        pending->work += pending->impulse[a] * lack + view->mass[i] * lack * lack / 2;
        pending->impulse[a] += view->mass[i] * lack;
        state->v[a] = predicted.v[a];
    }
    if (!is_barotropic(view, i)) {
        pending->work += view->mass[i] * (state->energy - predicted.energy);
        state->energy = predicted.energy;
    }
}

/* Begins the particle's next step from `state`, which is its state at the present time. */
CRK_INLINE void restart_bin(const crk_view *view, int64_t i, gas_state state, real limit)
{
    const real ahead = RECORD(view, timing, i)->ahead;
    const real neighbours = RECORD(view, diagnostics, i)->neighbours;
    const uint8_t level = view->bins.bin[i].next_level;
    const crk_time_bin bin = {level, level, (uint16_t)lane_min(lane_max(neighbours, 0), UINT16_MAX)};
    real acceleration[CRK_DIM];
    find_acceleration(acceleration, view, i);
    own_kick pending = own_kick_of(view, i, &RECORD(view, kicks, i)->opening, state.v, ahead / 2);
    if (view->bins.pausing) {
        defer_correction(view, i, &state, &pending);
    }
    turn_at_walls(view, i, &state, &pending, acceleration);

    activation kept;
    kept.plan = ahead;
    kept.limit = limit;
    kept.volume = volume_found(view, i);
    kept.density = density_at(view, i);
    keep_pending(&kept, &pending);
    *RECORD(view, activation, i) = kept;
    keep_rates(view, i, acceleration);
    view->bins.bin[i] = bin;
    view->bins.last[i] = view->bins.now;
    view->energy[i] = state.energy;
    FOR_AXIS (a) {
        view->position[CRK_DIM * i + a] = state.x[a];
        view->velocity[CRK_DIM * i + a] = state.v[a];
    }
}

/* A carried density that was not given begins as the summed one. */
CRK_INLINE void start_bin(const crk_view *view, int64_t i)
{
    restart_bin(view, i, present_state(view, i), limit_of(view, i));
    if (view->density != NULL && view->density[i] == 0) {
        view->density[i] = density_at(view, i);
    }
}

CRK_INLINE void save_kicks(const crk_view *view, int64_t i)
{
    activation *kept = RECORD(view, activation, i);
    const kicks *given = RECORD(view, kicks, i);
    kick both = given->closing;
    FOR_AXIS (a) {
        both.impulse[a] += given->opening.impulse[a];
    }
    both.work += given->opening.work;
    own_kick k = own_kick_of(view, i, &both, view->velocity + CRK_DIM * i, 0);
    FOR_AXIS (a) {
        k.impulse[a] += (double)kept->pending.impulse[a];
    }
    k.work += (double)kept->pending.work;
    keep_pending(kept, &k);
    kept->limit = lane_max(kept->limit, RECORD(view, diagnostics, i)->signal);
}

CRK_INLINE void settle(const crk_view *view, int64_t i)
{
    if (!is_in(CRK_ACTIVE_ONLY, view, i)) {
        save_kicks(view, i);
        return;
    }
    /* These two are long chains of roots and quotients, which a CPU overlaps with what comes after them. */
    const double h = next_h(view, i);
    const real limit = limit_of(view, i);
    const gas_state state = settled_state(view, i);
    restart_bin(view, i, state, limit);
    view->h[i] = h;
    if (view->density != NULL) {
        view->density[i] = view->physics.density == CRK_DENSITY_EVOLVED && !is_held(view, i)
                               ? (double)density_at(view, i)
                               : state.density;
    }
}
