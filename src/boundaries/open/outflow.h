/* How the buffer zone beyond an outflow side moves. It carries on whatever wave reaches it, and sends none
 * back: each of its particles feels only the pressure of those further in, and changes its velocity and
 * pressure together as in a wave that runs outward. Shear and contacts have no difference of pressure, and
 * pass unchanged. */
#pragma once

#include "integrate/global_steps/midpoint.h"

/* PSPH's summed pressure falls off at the buffer zone's free surface, so it is not used here. */
CRK_INLINE real own_pressure(const crk_view *view, int64_t i)
{
    const motion *record = RECORD(view, motion, i);
    return view->physics.scheme == CRK_PSPH
               ? gas_pressure(density_at(view, i), record->sound_speed, record->gamma)
               : pressure_at(view, i);
}

/* The neighbours that lie further in: their mean pressure, and how far in they are. */
typedef struct {
    real pressure, distance;
} inner_gas;

CRK_INLINE inner_gas inner_gas_of(const crk_view *view, int64_t i, const real outward[CRK_DIM])
{
    const motion *own = RECORD(view, motion, i);
    real weights = REAL_TINY;
    real excess = 0;
    real distance = 0;
    for (neighbour_cursor at = neighbours_of(view, i, 0); next_neighbour(view, &at);) {
        real x[CRK_DIM];
        separation(x, own, RECORD(view, motion, at.index));
        const real inward = positive_part(dot(x, outward) * own->inverse_h);
        /* The weight falls steeply, since distant neighbours would reflect more of a wave. */
        const real nearness = positive_part(1 - length(x) / support_of(own));
        const real weight = inward * square(square(square(nearness)));
        weights += weight;
        excess += weight * (own_pressure(view, at.index) - own_pressure(view, i));
        distance += weight * inward;
    }
    /* A shorter distance could make a step overshoot. */
    const real least = (real)(0.5 / view->physics.points_per_h);
    const inner_gas gas = {own_pressure(view, i) + excess / weights,
                           lane_max(distance / weights, least) / own->inverse_h};
    return gas;
}

/* Around an edge of the domain, the outward direction turns from one side's normal to the other's. */
CRK_INLINE void find_outward(real outward[CRK_DIM], const crk_view *view, const open_side *exit,
                             const double x[CRK_DIM])
{
    FOR_AXIS (a) {
        outward[a] = (real)exit->outward[a];
        FOR_UNROLLED (side, 2) {
            const double beyond = distance_beyond(view, a, side, x);
            if (view->buffer_zones.open_boundary[a][side] == CRK_OUTFLOW && beyond > 0) {
                outward[a] = (real)((2 * side - 1) * beyond / exit->beyond);
            }
        }
    }
    const real norm = length(outward);
    FOR_AXIS (a) {
        outward[a] /= norm;
    }
}

/* The speed that a shock or a rarefaction, running into the far gas, leaves behind it with this pressure. */
CRK_INLINE real speed_behind_wave(const crk_far_gas *far, real pressure)
{
    const real density = (real)far->density;
    const real gamma = (real)far->gamma;
    const real stiffness = density * square((real)far->sound_speed) + REAL_TINY;
    const real rise = pressure - (real)far->pressure;
    if (rise >= 0) {
        return (real)far->outward_speed +
               rise / lane_sqrt(density * (stiffness + (gamma + 1) / 2 * rise) + REAL_TINY);
    }
    /* The rarefaction's formula is expanded as a series, so that it also holds for isothermal gas. */
    const real fall = REAL_MATH(log)(lane_max(1 + gamma * rise / stiffness, (real)1e-3)) / gamma;
    const real z = (gamma - 1) / 2 * fall;
    return (real)far->outward_speed + (real)far->sound_speed * fall * (1 + z / 2 + z * z / 6);
}

/* Nothing else sets the pressure of a subsonic flow, so the noise of the particles would make it drift. This
 * rate of compression slowly brings a particle back to a state that the far gas could hold. */
CRK_INLINE real anchoring_rate(const crk_view *view, int64_t i, const open_side *exit, real wave_speed,
                               real distance)
{
    const real gentleness = (real)0.1;
    const crk_far_gas *far = far_gas_at(view, exit);
    real speed = 0;
    FOR_AXIS (a) {
        speed +=
            (real)exit->outward[a] * (RECORD(view, motion, i)->velocity[a] + (real)view->frame_velocity[a]);
    }
    return far->density > 0 && square(speed) < square(wave_speed)
               ? gentleness * (1 - square(speed / wave_speed)) *
                     (speed - speed_behind_wave(far, own_pressure(view, i))) / distance
               : 0;
}

CRK_INLINE real ramp(real x)
{
    return lane_min(positive_part(x), 1);
}

/* It is in proportion to the volume that the particle would have at a common pressure, so waves hardly change
 * it. */
CRK_INLINE real rest_volume(const crk_view *view, int64_t i, real inverse_length)
{
    const motion *record = RECORD(view, motion, i);
    return to_the_dimension(inverse_length / record->inverse_h) * density_at(view, i) *
           square(record->sound_speed);
}

/* Gas that flows in is copied back to the far end of its buffer zone again and again, so any disorder in it
 * would grow. A particle on its way in is therefore drawn toward its neighbours' mean velocity, and pushed
 * away from where they crowd. Only differences along the side count, so that a wave which leaves head on is
 * left alone. */
CRK_INLINE void add_evening_out(rates *wave, const crk_view *view, int64_t i, const real outward[CRK_DIM])
{
    const motion *own = RECORD(view, motion, i);
    real inward_speed = 0;
    real surrounded = 1;
    FOR_AXIS (a) {
        const open_side exit = open_side_among(view, CRK_OUTFLOW, 1 << a, view->position + CRK_DIM * i);
        const real speed = -(real)exit.outward[a] * (own->velocity[a] + (real)view->frame_velocity[a]);
        if (exit.depth > 0 && far_gas_at(view, &exit)->density > 0) {
            inward_speed = lane_max(inward_speed, speed * ramp(1 + (real)exit.beyond * own->inverse_h));
            /* Near the far end there is nothing behind the particle, which is no crowding. */
            surrounded *= ramp(4 * ((real)(exit.depth - exit.beyond) / support_of(own) - (real)1.1));
        }
    }
    if (CRK_DIM == 1 || !(inward_speed > 0)) {
        return;
    }
    real weights = REAL_TINY;
    real slip[CRK_DIM] = {0};
    real crowding[CRK_DIM] = {0};
    for (neighbour_cursor at = neighbours_of(view, i, 0); next_neighbour(view, &at);) {
        const motion *other = RECORD(view, motion, at.index);
        real x[CRK_DIM];
        separation(x, own, other);
        const real nearness = positive_part(1 - length(x) / support_of(own));
        const real weight = square(square(nearness)) * nearness * rest_volume(view, at.index, own->inverse_h);
        weights += weight;
        const real across = dot(x, outward);
        const real sideways = 2 * (1 - square(across) / (dot(x, x) + REAL_TINY));
        FOR_AXIS (a) {
            slip[a] += weight * sideways * (other->velocity[a] - own->velocity[a]);
            crowding[a] += weight * (x[a] - across * outward[a]);
        }
    }
    /* A sound wave alone moves the gas too slowly to call for it. */
    const real rate = lane_min(own->sound_speed, 4 * inward_speed) * own->inverse_h;
    FOR_AXIS (a) {
        wave->acceleration[a] += rate * (slip[a] + surrounded * rate * crowding[a]) / weights;
    }
}

CRK_INLINE rates outgoing_rates(const crk_view *view, int64_t i)
{
    const open_side exit = open_side_of(view, CRK_OUTFLOW, view->position + CRK_DIM * i);
    real outward[CRK_DIM];
    find_outward(outward, view, &exit, view->position + CRK_DIM * i);
    const inner_gas inner = inner_gas_of(view, i, outward);
    const real density = density_at(view, i);
    const real pressure = own_pressure(view, i);
    const real rise = inner.pressure - pressure;
    /* This is the speed of a shock with this rise in pressure. A weak one moves at the sound speed. */
    const real speed = lane_sqrt(
        square(RECORD(view, motion, i)->sound_speed) +
        (real)(view->gammas[view->material[i]] + 1) / 2 * positive_part(rise) / density + REAL_TINY);
    const real push = rise / (density * inner.distance);
    const real anchoring = anchoring_rate(view, i, &exit, speed, inner.distance);
    rates wave;
    FOR_AXIS (a) {
        wave.acceleration[a] = push * outward[a] - speed * anchoring * (real)exit.outward[a];
    }
    wave.divergence = -push / speed - anchoring;
    wave.heating = -(pressure + positive_part(rise) / 2) / density * wave.divergence;
    add_evening_out(&wave, view, i, outward);
    return wave;
}

/* Sets new rates in the outflow zones. A free particle keeps the density it would take into one. */
CRK_INLINE void steer_buffer_zone(const crk_view *view, int64_t i)
{
    if (is_in_outflow(view, i)) {
        const int outside = outflow_axes_of(view, i, view->position + CRK_DIM * i).outside;
        view->role[i] = outside != 0 ? CRK_OUTFLOW_BUFFER_ZONE - outside : view->role[i];
        *RECORD(view, rates, i) = outgoing_rates(view, i);
    } else if (view->role[i] == CRK_FREE && !crk_carries_density(&view->physics)) {
        view->density[i] = density_after_step(view, i);
    }
}
