/* One particle's part in the midpoint step. */
#pragma once

#include "particles/access.h"
#include "physics/gas.h"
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

CRK_INLINE void predict(const crk_view *view, int64_t i)
{
    const rates *last = RECORD(view, rates, i);
    const double half = view->dt / 2;
    motion record;
    FOR_UNROLLED (field, FIELD_COUNT(motion)) {
        ((real *)&record)[field] = 0;
    }
    FOR_AXIS (a) {
        const double x = view->position[CRK_DIM * i + a] + half * view->velocity[CRK_DIM * i + a];
        set_position(&record, a, crk_wrapped(&view->domain, a, x) - view->origin[a]);
        record.velocity[a] = (real)(predicted_velocity(view, i, a) - view->frame_velocity[a]);
    }
    record.inverse_h = 1 / (real)expanded_h(view->h[i], last->divergence, half, &view->physics);
    record.mass = (real)view->mass[i];
    record.material = (real)view->material[i];
    record.gamma = (real)view->gammas[view->material[i]];
    record.sound_speed =
        gas_sound_speed((real)(view->energy[i] + half * (double)last->heating), record.gamma);
    *RECORD(view, motion, i) = record;
}

CRK_INLINE double acceleration_of(const crk_view *view, int64_t i, int axis)
{
    return (double)RECORD(view, drive, i)->force[axis] * (1 / view->mass[i]);
}

CRK_INLINE double half_velocity_of(const crk_view *view, int64_t i, int axis)
{
    return view->velocity[CRK_DIM * i + axis] + view->dt / 2 * acceleration_of(view, i, axis);
}

CRK_INLINE void half_kick(const crk_view *view, int64_t i)
{
    real velocity[CRK_DIM];
    FOR_AXIS (a) {
        velocity[a] = (real)(half_velocity_of(view, i, a) - view->frame_velocity[a]);
    }
    FOR_AXIS (a) {
        RECORD(view, motion, i)->half_velocity[a] = velocity[a];
    }
}

CRK_INLINE void keep_rates(const crk_view *view, int64_t i)
{
    rates kept;
    FOR_AXIS (a) {
        kept.acceleration[a] = (real)acceleration_of(view, i, a);
    }
    kept.heating = (real)((double)RECORD(view, drive, i)->heating * (1 / view->mass[i]));
    kept.divergence = divergence(RECORD(view, fluid, i));
    *RECORD(view, rates, i) = kept;
}

/* From the last volume pass. */
CRK_INLINE double next_h(const crk_view *view, int64_t i)
{
    const double ratio = sampling_ratio(view->lattice_sums, RECORD(view, survey, i)->slope_sum);
    return ideal_h(1 / RECORD(view, motion, i)->inverse_h, ratio, &view->physics);
}

CRK_INLINE void advance(const crk_view *view, int64_t i)
{
    double work = ((const real *)view->work)[i];
    double x[CRK_DIM];
    double v[CRK_DIM];
    FOR_AXIS (a) {
        const double half_velocity = half_velocity_of(view, i, a);
        if (view->fused) {
            /* The force pass shared out the work at the predicted velocity; this is the rest. */
            work +=
                (double)RECORD(view, drive, i)->force[a] * (predicted_velocity(view, i, a) - half_velocity);
        }
        x[a] = view->position[CRK_DIM * i + a] + view->dt * half_velocity;
        v[a] = view->velocity[CRK_DIM * i + a] + view->dt * acceleration_of(view, i, a);
        return_to_domain(&view->domain, a, &x[a], &v[a]);
    }
    keep_rates(view, i);
    view->energy[i] += view->dt * work * (1 / view->mass[i]);
    FOR_AXIS (a) {
        view->position[CRK_DIM * i + a] = x[a];
        view->velocity[CRK_DIM * i + a] = v[a];
    }
    view->h[i] =
        expanded_h(next_h(view, i), RECORD(view, rates, i)->divergence, view->dt / 2, &view->physics);
}
