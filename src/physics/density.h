/* The multi-material density, sum m_ij V_j W^R / sum V_j^2 W^R. W^R is linear in x, so the sums can be
   taken beside the moments, before the correction is known. */
#pragma once

#include "physics/corrections.h"
#include "physics/gas.h"

typedef struct {
    lane mass, mass_x[CRK_DIM];
    lane volume, volume_x[CRK_DIM];
} density_sums;

CRK_INLINE void density_add(density_sums *sums, const motion *i, const motion *j, const sample *s)
{
    const lane mass = s->weight * lane_select(lane_equal(i->material, j->material), j->mass, i->mass);
    const lane volume = s->weight * j->volume;
    sums->mass += mass;
    sums->volume += volume;
    FOR_AXIS (a) {
        sums->mass_x[a] += mass * s->x[a];
        sums->volume_x[a] += volume * s->x[a];
    }
}

CRK_INLINE lane summed_density(const density_sums *sums, const correction *c)
{
    const lane mass = dot_plus(c->a * sums->mass, c->b, sums->mass_x);
    const lane volume = dot_plus(c->a * sums->volume, c->b, sums->volume_x);
    /* The corrected kernel can be negative; the plain one cannot. */
    return lane_select(lane_less(lane_of(0), lane_min(mass, volume)), mass / volume,
                       sums->mass / sums->volume);
}

CRK_INLINE void density_finish(const density_sums *sums, const motion *i, const correction *c,
                               const constants *k, const sink *out)
{
    const lane density = k->density_from_volume ? i->mass / i->volume : summed_density(sums, c);
    const lane pressure = gas_pressure(density, i->sound_speed, i->gamma);
    PUT(out, fluid, density, density);
    PUT(out, fluid, pressure, pressure);
    for (int padding = FIELD_INDEX(fluid, density) + 1; padding < FIELD_COUNT(fluid); ++padding) {
        PUT_AT(out, fluid, padding, lane_of(0));
    }
    PUT(out, motion, entropy, gas_entropy(pressure, density * k->inverse_reference_density, i->gamma));
}
