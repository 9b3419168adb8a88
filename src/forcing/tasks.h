/* Cooling and turbulent driving, for one particle. */
#pragma once

#include "hydro/eos/tasks.h"

/* Only ideal gas cools. */
CRK_INLINE bool cools(const crk_view *view, int64_t i)
{
    return is_ideal(view, i) && !is_held(view, i);
}

CRK_INLINE double target_energy(const crk_view *view, int64_t i, const double x[CRK_DIM])
{
    const crk_cooling *cooling = &view->forcing.cooling;
    const double heat = cooling->heat * radial_factor(view, x, cooling->radius, cooling->index);
    return cooling->is_sound_speed2 ? heat / (view->gammas[view->material[i]] - 1) : heat;
}

CRK_INLINE real cooling_rate(const crk_view *view, const double x[CRK_DIM])
{
    const crk_cooling *cooling = &view->forcing.cooling;
    if (cooling->orbits == 0) {
        return (real)(1 / cooling->time);
    }
    const real radius = lane_sqrt((real)distance2_from_centre(view, x) + REAL_TINY);
    return lane_sqrt((real)view->physics.central_gm / radius) / (radius * (real)(2 * M_PI * cooling->orbits));
}

/* The mean of exp(-s) from 0 to `decay`. */
CRK_INLINE real mean_survival(real decay)
{
    return decay > (real)1e-20 ? -REAL_MATH(expm1)(-decay) / decay : 1;
}

/* Solves du/dt = heating - (u - target) / time exactly for a steady heating, so a step may be of any length.
 */
CRK_INLINE void find_cooling(const crk_view *view, int64_t i)
{
    view->forcing.heat_lost[i] = 0;
    if (cools(view, i)) {
        gas_state end = state_after_step(view, i);
        return_to_domain(view, &end);
        const real decay = cooling_rate(view, end.x) * (real)length_of_step(view, i);
        view->forcing.heat_lost[i] =
            (view->energy[i] - target_energy(view, i, end.x)) * (double)-REAL_MATH(expm1)(-decay) +
            (end.energy - view->energy[i]) * (double)(1 - mean_survival(decay));
    }
}

/* The kept heating becomes the mean rate over the next step, so that the predicted pressure cools too. */
CRK_INLINE void cool(const crk_view *view, int64_t i)
{
    if (cools(view, i)) {
        const double *x = view->position + CRK_DIM * i;
        const real rate = cooling_rate(view, x);
        const real ahead = view->bins.on ? RECORD(view, activation, i)->plan : (real)view->dt;
        view->energy[i] -= view->is_step ? view->forcing.heat_lost[i] : 0;
        real *heating = &RECORD(view, rates, i)->heating;
        *heating -= ahead > 0 ? rate * (real)(view->energy[i] - target_energy(view, i, x)) : 0;
        *heating *= mean_survival(rate * ahead);
    }
}

CRK_INLINE double *kick_row(const crk_view *view, int64_t i)
{
    return view->forcing.kicks +
           CRK_DIM * (view->forcing.by_global_index ? (int64_t)view->global_index[i] : i);
}

typedef struct {
    real cosine, sine;
} phase;

CRK_INLINE phase phase_sum(phase one, phase other)
{
    const phase sum = {one.cosine * other.cosine - one.sine * other.sine,
                       one.sine * other.cosine + one.cosine * other.sine};
    return sum;
}

/* A GPU's own sine needs a stack or a table. This sums the series for a quarter of the angle, and doubles
 * twice. */
CRK_INLINE phase phase_of(real turns)
{
    const real angle = (real)(M_PI / 2) * (turns - REAL_MATH(floor)(turns + (real)0.5));
    phase found = {1, 0};
    FOR_UNROLLED (term, CRK_DOUBLE ? 17 : 10) {
        const real step = angle * (real)(1.0 / ((CRK_DOUBLE ? 17 : 10) - term));
        const phase next = {1 - step * found.sine, step * found.cosine};
        found = next;
    }
    found = phase_sum(found, found);
    return phase_sum(found, found);
}

/* Each mode's phase follows from the last one's by a product, so there are only a few sines to take. */
CRK_INLINE void find_stirring(const crk_view *view, int64_t i)
{
    const gas_state state = readable_state(view, i);
    const int *reach = view->forcing.reach;
    phase step[3] = {{1, 0}, {1, 0}, {1, 0}};
    real first_turns = 0;
    FOR_AXIS (a) {
        const real turns = (real)(state.x[a] - view->domain.lower[a]) / period_of(view, a);
        step[a] = phase_of(turns);
        first_turns -= a > 0 ? (real)reach[a] * turns : 0;
    }
    real field[3] = {0, 0, 0};
    const crk_mode *mode = view->forcing.modes;
    phase plane = phase_of(first_turns);
    for (int x = 0; x <= reach[0]; ++x, plane = phase_sum(plane, step[0])) {
        phase row = plane;
        for (int y = -reach[1]; y <= reach[1]; ++y, row = phase_sum(row, step[1])) {
            phase own = row;
            CRK_KEEP_ROLLED
            for (int z = -reach[2]; z <= reach[2]; ++z, ++mode, own = phase_sum(own, step[2])) {
                FOR_AXIS (a) {
                    field[a] += (real)mode->cosine[a] * own.cosine + (real)mode->sine[a] * own.sine;
                }
            }
        }
    }
    FOR_AXIS (a) {
        kick_row(view, i)[a] = (double)field[a];
    }
}

CRK_INLINE void reduce_stirring(double *value, const crk_view *view, int64_t i)
{
    const gas_state state = readable_state(view, i);
    const double mass = view->mass[i];
    value[CRK_STIRRED_MASS] = mass;
    value[CRK_SOUND_SPEED2] = mass * sound_speed2_of(view, i, kept_density(view, i), state.energy);
    FOR_AXIS (a) {
        const double field = kick_row(view, i)[a];
        const double v = state.v[a] - view->frame_velocity[a];
        value[CRK_MEAN_FIELD + a] = mass * field;
        value[CRK_MEAN_VELOCITY + a] = mass * v;
        value[CRK_FIELD2] += mass * field * field;
        value[CRK_FIELD_POWER] += mass * field * v;
        value[CRK_SPEED2] += mass * v * v;
    }
}

/* The new velocity is in the user's units, like any that is written. */
CRK_INLINE void stir(const crk_view *view, int64_t i)
{
    const gas_state state = readable_state(view, i);
    FOR_AXIS (a) {
        double *row = kick_row(view, i);
        row[a] = (state.v[a] + view->forcing.gain * (row[a] - view->forcing.mean[a])) * view->change.unit;
    }
}
