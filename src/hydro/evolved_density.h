/* The tasks of `density: evolved`. hydro/crk/evolved.h has its force. */
#pragma once

#include "hydro/crk/acoustic_viscosity.h"
#include "integrate/either_step.h"

/* The volume pass has steered h. A particle that has no density yet keeps the volume that it found. */
CRK_INLINE void take_evolved_volume(const crk_view *view, int64_t i)
{
    motion *own = RECORD(view, motion, i);
    own->volume = own->carried_density > 0 ? own->mass / own->carried_density : own->volume;
}

/* Particles that shear past each other leave their densities behind, so these are drawn toward the crowding,
   at 0.3 of the rate at which they move. That does no work, so it must stay out of shocks. A tick has
   predicted the density from the last divergence alone, which would let sound grow; the trapezium rule
   replaces that. */
CRK_INLINE void steer_density(const crk_view *view, int64_t i)
{
    diagnostics *found = RECORD(view, diagnostics, i);
    const real shear = positive_part(1 - 3 * share_of_compression(RECORD(view, fluid, i)));
    found->divergence -= (real)0.3 * RECORD(view, blend, i)->weight * shear * found->crowding;
    if (view->bins.on && !is_held(view, i)) {
        const real factor = REAL_MATH(exp)((RECORD(view, rates, i)->divergence - found->divergence) *
                                           (real)time_asleep(view, i) / 2);
        RECORD(view, fluid, i)->density *= factor;
        RECORD(view, fluid, i)->pressure *= factor;
    }
}

CRK_INLINE void offer_energy(const crk_view *view, int64_t i)
{
    RECORD(view, motion, i)->energy = (real)evaluated_energy(view, i);
}
