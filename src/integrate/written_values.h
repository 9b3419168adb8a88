/* A value that the caller writes into one particle: its checks, its effect on the step, and its storing. */
#pragma once

#include "user_fields/read_tasks.h"

/* The values are in the solver's units. A scalar uses only the first component. */
typedef struct {
    double old[CRK_DIM], wanted[CRK_DIM];
    bool differs;
} change;

CRK_INLINE change change_of(const crk_view *view, int64_t i)
{
    change c = {{0}, {0}, false};
    if (is_in_buffer_zone(view, i)) {
        return c;
    }
    const int field = view->change.field;
    const bool is_vector = field == CRKSPH_VELOCITY;
    const gas_state state = readable_state(view, i);
    /* Two GPU kernels may round the same prediction differently. */
    const double rounding =
        sleep_of(view, i) > 0 && (is_vector || field == CRKSPH_INTERNAL_ENERGY) ? 2 * DBL_EPSILON : 0;
    FOR_AXIS (a) {
        if (is_vector || a == 0) {
            c.old[a] = is_vector ? state.v[a] : stored_scalar(view, field, i, &state);
            c.wanted[a] = user_row(view, &view->change, i)[a] / view->change.unit;
            c.differs |= !(fabs(c.wanted[a] - c.old[a]) <= rounding * fabs(c.old[a]));
        }
    }
    return c;
}

/* Returns the reason for refusing the value, or CRK_REFUSALS if it can be taken. */
CRK_INLINE int refusal_of(const crk_view *view, int64_t i, const change *c)
{
    const int field = view->change.field;
    double size = 0;
    FOR_AXIS (a) {
        size += fabs(c->wanted[a]);
    }
    if (!c->differs || !is_finite(size) || field >= CRK_FIRST_TRACER) {
        return c->differs && !is_finite(size) ? CRK_NOT_A_NUMBER : CRK_REFUSALS;
    }
    /* The pairs multiply several such values, and the product must not overflow. */
    const double most = CRK_DOUBLE ? 1e60 : 1e12;
    if (field == CRKSPH_MASS) {
        return c->wanted[0] <= 0                                                           ? CRK_TOO_LOW
               : size > most * greater(c->old[0], 1) || size * most < lesser(c->old[0], 1) ? CRK_OUT_OF_RANGE
                                                                                           : CRK_REFUSALS;
    }
    const bool is_energy = field == CRKSPH_INTERNAL_ENERGY;
    /* The solver itself lets u dip below zero, and a caller may scale such a value along with the rest. */
    return is_energy && c->wanted[0] < 2 * lesser(c->old[0], 0)        ? CRK_TOO_LOW
           : size > (is_energy ? most * most : most)                   ? CRK_OUT_OF_RANGE
           : is_energy && is_barotropic(view, i)                       ? CRK_FOR_BAROTROPIC
           : is_held(view, i) && view->role[i] >= CRK_FIRST_PRESCRIBED ? CRK_FOR_PRESCRIBED
                                                                       : CRK_REFUSALS;
}

/* The result is greatest for the worst kind of refusal, and within a kind for the lowest global index. */
CRK_INLINE double rank_of_refusal(const crk_view *view, int64_t i)
{
    const change c = change_of(view, i);
    const int refusal = refusal_of(view, i, &c);
    return refusal == CRK_REFUSALS ? 0 : (refusal + 1) * 0x1p32 - view->global_index[i];
}

/* Under global steps a particle keeps no limit of its own, so the run's tightest stands in. */
CRK_INLINE double kept_limit(const crk_view *view, int64_t i)
{
    return view->bins.on ? (double)RECORD(view, activation, i)->limit : view->limit_before_change;
}

/* An estimate of the squared rate that will limit the particle's step, in the units of a signal. */
CRK_INLINE double limit_after(const crk_view *view, int64_t i, const change *c)
{
    const double limit = kept_limit(view, i);
    const double h2 = view->h[i] * view->h[i];
    const double gamma = view->gammas[view->material[i]];
    if (view->change.field == CRKSPH_INTERNAL_ENERGY) {
        const double factor = gamma * (gamma - 1) / h2;
        return greater(limit, is_ideal(view, i) ? factor * c->wanted[0]
                                                : limit + factor * (c->wanted[0] - c->old[0]));
    }
    if (view->change.field == CRKSPH_MASS) {
        return limit * greater(c->wanted[0] / c->old[0], c->old[0] / c->wanted[0]);
    }
    double jump2 = 0;
    FOR_AXIS (a) {
        const double jump = c->wanted[a] - c->old[a] - view->jump.boost[a];
        jump2 += jump * jump;
    }
    return limit + jump2 / h2 + 2 * sqrt(limit * jump2 / h2);
}

CRK_INLINE bool has_planned_too_long(const crk_view *view, int64_t i, double limit)
{
    const double plan = RECORD(view, activation, i)->plan;
    const double longest_plan = 1.6 * view->cfl / view->physics.points_per_h;
    return plan * plan * limit > longest_plan * longest_plan;
}

/* Whether the forces must be found anew before the run goes on. A particle that wakes early takes back the
 * kick that it got in advance, but at its new forces; so one whose forces jump must close its step first. */
CRK_INLINE bool is_abrupt(const crk_view *view, int64_t i, const change *c)
{
    const int field = view->change.field;
    const double limit = limit_after(view, i, c);
    if (!view->bins.on) {
        return limit > 1.2 * kept_limit(view, i);
    }
    const double plan = RECORD(view, activation, i)->plan;
    const bool is_energy = field == CRKSPH_INTERNAL_ENERGY;
    const bool raises = limit > (is_energy && is_ideal(view, i) ? 1 : 1.02) * kept_limit(view, i);
    /* The old pressure's work, which is under way, could take more heat than is left. */
    const double heating = RECORD(view, rates, i)->heating;
    const bool overdraws =
        is_energy && c->wanted[0] < c->old[0] &&
        (heating > 0 ? heating * sleep_of(view, i) : -heating * plan) > greater(c->wanted[0], 0) / 2;
    return field == CRKSPH_MASS || overdraws || (raises && has_planned_too_long(view, i, limit));
}

/* A sleeping particle that has passed a wall is read as its mirror image. */
CRK_INLINE void find_velocity_jump(double jump[CRK_DIM], const crk_view *view, int64_t i, const change *c)
{
    gas_state state = {{0}, {0}, 0, 0};
    if (view->bins.on) {
        state = present_state(view, i);
    }
    FOR_AXIS (a) {
        const bool mirrored = view->bins.on && wall_passed(&view->domain, a, state.x[a]) != state.x[a];
        jump[a] = (mirrored ? -1 : 1) * (c->wanted[a] - c->old[a]);
    }
}

/* The work that the part of a pending kick which is for the future would do on the jump. */
CRK_INLINE double work_on_jump(const crk_view *view, int64_t i, const double jump[CRK_DIM])
{
    const double asleep = is_held(view, i) ? 0 : time_asleep(view, i);
    double work = 0;
    FOR_AXIS (a) {
        const double past = view->mass[i] * (double)RECORD(view, rates, i)->acceleration[a] * asleep;
        work += ((double)RECORD(view, activation, i)->pending.impulse[a] - past) *
                (jump[a] - view->jump.boost[a]);
    }
    return work;
}

CRK_INLINE void reduce_jump(double *value, const crk_view *view, int64_t i)
{
    const change c = change_of(view, i);
    double jump[CRK_DIM];
    find_velocity_jump(jump, view, i, &c);
    FOR_AXIS (a) {
        value[CRK_LEAST_JUMP + a] = is_held(view, i) ? 0 : jump[a];
        value[CRK_MINUS_GREATEST_JUMP + a] = -value[CRK_LEAST_JUMP + a];
    }
    value[CRK_JUMP_WORK] = view->bins.on && c.differs ? work_on_jump(view, i, jump) : 0;
    value[CRK_JUMP_WORK_SIZE] = fabs(value[CRK_JUMP_WORK]);
}

CRK_INLINE void reduce_change(double *value, const crk_view *view, int64_t i)
{
    const change c = change_of(view, i);
    const int refusal = refusal_of(view, i, &c);
    FOR_UNROLLED (k, CRK_REFUSALS) {
        value[k] = refusal == k;
    }
    value[CRK_CHANGED] = c.differs;
    if (!c.differs || refusal != CRK_REFUSALS || view->change.field >= CRK_FIRST_TRACER) {
        return;
    }
    value[CRK_ABRUPT] = is_abrupt(view, i, &c);
    value[CRK_LARGE_MASS_CHANGES] =
        view->change.field == CRKSPH_MASS && fabs(c.wanted[0] - c.old[0]) > 0.1 * c.old[0];
    value[CRK_TIGHTEST_LIMIT] = -limit_after(view, i, &c);
    /* The totals do not yet have the speed that gravity has given a sleeping particle. */
    if (view->change.field == CRKSPH_VELOCITY && !is_held(view, i)) {
        FOR_AXIS (a) {
            value[CRK_WORK_BY_PULL] +=
                view->mass[i] * kept_pull(view, i, a) * sleep_of(view, i) * (c.wanted[a] - c.old[a]);
        }
    }
}

CRK_INLINE void wake_for_change(const crk_view *view, const crk_task_argument *argument, int64_t i)
{
    const bool wakes_all = argument->wakes_all;
    const change c = change_of(view, i);
    if (wakes_all || (c.differs && is_abrupt(view, i, &c))) {
        view->bins.bin[i].level = 0;
    }
}

/* Runs after the changed particles have passed their limits on. Their neighbours would otherwise sleep
 * through the first ticks on their old accelerations. */
CRK_INLINE void wake_near_change(const crk_view *view, int64_t i)
{
    if (has_planned_too_long(view, i, kept_limit(view, i))) {
        view->bins.bin[i].level = 0;
    }
}

/* A sleeping particle stays where it is now. Pending kicks will do their work at the new velocities, and the
 * heat pays for that. Most of it only passes between the two sides of a pair, so just the sum is shared out.
 */
CRK_INLINE void change_velocity(const crk_view *view, int64_t i, const change *c)
{
    const double asleep = is_held(view, i) ? 0 : sleep_of(view, i);
    double jump[CRK_DIM];
    find_velocity_jump(jump, view, i, c);
    FOR_AXIS (a) {
        double *velocity = &view->velocity[CRK_DIM * i + a];
        *velocity = asleep > 0 ? *velocity + jump[a] : c->wanted[a];
        view->position[CRK_DIM * i + a] -= asleep * jump[a];
    }
    if (view->bins.on) {
        RECORD(view, activation, i)->pending.work -=
            (real)(view->jump.payment * fabs(work_on_jump(view, i, jump)));
    }
}

CRK_INLINE void change_energy(const crk_view *view, int64_t i, const change *c)
{
    if (sleep_of(view, i) > 0 && !is_held(view, i)) {
        view->energy[i] += c->wanted[0] - c->old[0];
        return;
    }
    view->energy[i] = c->wanted[0];
    /* The heating shrinks with u, or the next prediction would take away the old pressure's work. */
    if (c->wanted[0] < c->old[0] && c->wanted[0] >= 0 && is_ideal(view, i)) {
        RECORD(view, rates, i)->heating *= (real)(c->wanted[0] / c->old[0]);
    }
}

CRK_INLINE void change_mass(const crk_view *view, int64_t i, const change *c)
{
    const double ratio = c->wanted[0] / c->old[0];
    view->mass[i] = c->wanted[0];
    if (view->density != NULL) {
        view->density[i] *= ratio;
    }
    /* When all particles are at one time, the pending kicks add up to nothing and must go on doing so. */
    if (view->bins.number != 0) {
        kick *pending = &RECORD(view, activation, i)->pending;
        FOR_AXIS (a) {
            pending->impulse[a] *= (real)ratio;
        }
        pending->work *= (real)ratio;
    }
}

CRK_INLINE void change_field(const crk_view *view, int64_t i)
{
    const int field = view->change.field;
    const change c = change_of(view, i);
    if (!c.differs) {
        return;
    }
    if (field >= CRK_FIRST_TRACER) {
        view->tracers[view->tracer_count * i + (field - CRK_FIRST_TRACER)] = c.wanted[0];
        return;
    }
    if (view->bins.on) {
        RECORD(view, activation, i)->limit = (real)limit_after(view, i, &c);
    }
    if (view->first_entropy != NULL && field != CRKSPH_VELOCITY) {
        ((real *)view->first_entropy)[i] = 0;
    }
    if (field == CRKSPH_VELOCITY) {
        change_velocity(view, i, &c);
    } else if (field == CRKSPH_INTERNAL_ENERGY) {
        change_energy(view, i, &c);
    } else {
        change_mass(view, i, &c);
    }
}
