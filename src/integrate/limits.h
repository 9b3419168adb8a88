/* What limits a particle's time step. */
#pragma once

#include "hydro/crk/shear_viscosity.h"
#include "integrate/global_steps/midpoint.h"

/* The position and velocity that the pairs saw, in the frame of the state. */
CRK_INLINE void find_evaluated_motion(double x[CRK_DIM], double v[CRK_DIM], const crk_view *view, int64_t i)
{
    const motion *own = RECORD(view, motion, i);
    FOR_AXIS (a) {
        x[a] = position_in(own, a) + view->origin[a];
        /* A record may lie a little past a periodic side, and gravity is not periodic. */
        x[a] = view->external.gm != 0 ? crk_wrapped(&view->domain, a, x[a]) : x[a];
        v[a] = (double)own->velocity[a] + view->frame_velocity[a];
    }
}

/* The factor on an orbit's rate. Shocks can bear a larger CFL number than the default, and orbits cannot. */
CRK_INLINE double orbit_caution(const crk_view *view)
{
    return greater(view->cfl, 0.25) * (1 / ORBIT_ANGLE);
}

/* The gas cannot resolve an orbit that is smaller than its spacing, so substeps follow such an orbit. It
 * limits the step only if it would need too many of them. */
CRK_INLINE real orbit_limit(const crk_view *view, int64_t i, real spacing)
{
    if (view->external.gm == 0 || is_held(view, i)) {
        return 0;
    }
    const double most_substeps = 1000;
    double x[CRK_DIM];
    double v[CRK_DIM];
    find_evaluated_motion(x, v, view, i);
    const double blur = RECORD(view, diagnostics, i)->neighbours > 0 ? (double)spacing : 0;
    const double rate =
        greater(orbit_rate(&view->external, x, v, blur),
                orbit_rate(&view->external, view->position + CRK_DIM * i, view->velocity + CRK_DIM * i, 0) /
                    most_substeps) *
        orbit_caution(view);
    return (real)(rate * rate);
}

/* Squared rates, any of which may set a particle's step. They need no doubles, which are slow on many GPUs.
 */
typedef struct {
    real signal, divergence, acceleration, orbit;
} step_limits;

CRK_INLINE real tightest_of(const step_limits *limits)
{
    return lane_max(lane_max(limits->signal, limits->orbit),
                    lane_max(limits->divergence, limits->acceleration));
}

/* The square of an acceleration may be beyond a float's range. A NaN or an infinity gives a NaN. */
CRK_INLINE real magnitude_of(const real vector[CRK_DIM])
{
    real largest = REAL_TINY;
    FOR_AXIS (a) {
        largest = lane_max(largest, REAL_MATH(fabs)(vector[a]));
    }
    real scaled[CRK_DIM];
    FOR_AXIS (a) {
        scaled[a] = vector[a] * (1 / largest);
    }
    return largest * lane_sqrt(dot(scaled, scaled));
}

/* The squared rate at which a physical viscosity spreads momentum over a spacing. */
CRK_INLINE real diffusion_limit(const crk_view *view, int64_t i, real inverse_spacing)
{
    constants k;
    set_shear_constants(&k, &view->physics);
    return square(2 * kinematic_viscosity_of(RECORD(view, motion, i), RECORD(view, fluid, i), &k) *
                  square(inverse_spacing));
}

CRK_INLINE step_limits limits_under(const crk_view *view, int64_t i, const real acceleration[CRK_DIM])
{
    const motion *own = RECORD(view, motion, i);
    const real points_per_h = (real)view->physics.points_per_h;
    const real inverse_spacing = points_per_h * own->inverse_h;
    const real signal =
        lane_max(lane_max(RECORD(view, diagnostics, i)->signal, square(own->sound_speed * own->inverse_h)),
                 lane_max(stray_signal_of(view, i), blind_signal_of(view, i)));
    /* A light particle that heavy ones push cannot bear the CFL number that shocks can. */
    const real caution = view->bins.on ? lane_max(4 * (real)view->cfl, 1) : 1;
    step_limits limits = {signal * square(points_per_h), square(divergence_at(view, i)),
                          magnitude_of(acceleration) * inverse_spacing * square(caution),
                          orbit_limit(view, i, 1 / inverse_spacing)};
    if (view->physics.has_shear_viscosity) {
        limits.signal += diffusion_limit(view, i, inverse_spacing);
    }
    if (has_gravity(view)) {
        limits.orbit = lane_max(limits.orbit, (real)latest_gravity(view, i)->limit);
        FOR_AXIS (a) {
            limits.acceleration += is_finite(latest_gravity(view, i)->acceleration[a]) ? 0 : NAN;
        }
    }
    if (has_buffer_zones(view)) {
        double x[CRK_DIM];
        double v[CRK_DIM];
        find_evaluated_motion(x, v, view, i);
        const real at_side = (real)open_boundary_limit(view, x, v, (double)(1 / inverse_spacing));
        limits.signal = at_side > limits.signal ? at_side : limits.signal;
    }
    return limits;
}

/* Fills in all of a particle's rates but the external work. */
CRK_INLINE void reduce_limits(double *value, const crk_view *view, int64_t i, const step_limits *limits)
{
    const motion *own = RECORD(view, motion, i);
    const diagnostics *found = RECORD(view, diagnostics, i);
    value[CRK_SIGNAL_LIMIT] = (double)-limits->signal;
    value[CRK_DIVERGENCE_LIMIT] = (double)-limits->divergence;
    value[CRK_ACCELERATION_LIMIT] = (double)-limits->acceleration;
    value[CRK_ORBIT_LIMIT] = (double)-limits->orbit;
    const real sweep = dot(own->velocity, own->velocity) * square(own->inverse_h);
    value[CRK_SWEEP] = (double)-(view->bins.on ? lane_divide(sweep, tightest_of(limits) + REAL_TINY) : sweep);
    if (!is_in_buffer_zone(view, i)) {
        value[CRK_ACTIVE] = 1;
        value[CRK_PAIRS] = found->neighbours;
        value[CRK_SINGULAR] = was_singular(found);
        value[CRK_GUARDED] = was_guarded(view, found);
        value[CRK_DENSITY_TOTAL] = density_at(view, i);
    }

    /* A NaN or an infinity in any term survives this sum. */
    const real everything = limits->signal + limits->divergence + limits->acceleration + density_at(view, i) +
                            RECORD(view, accumulators, i)->heating + work_of(view, i);
    value[CRK_NONFINITE] = REAL_MATH(fabs)(everything) < INFINITY && is_finite(view->energy[i]) ? 0 : 1;
}
