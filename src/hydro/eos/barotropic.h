/* P = c^2 rho (1 + (rho / critical)^(gamma - 1)): gas that is isothermal until it becomes opaque. */
#pragma once

#include "hydro/eos/parameters.h"

enum { BAROTROPIC_SOUND_SPEED, BAROTROPIC_CRITICAL_DENSITY };

CRK_HOST_INLINE double opaque_part(const crk_eos *eos, double density)
{
    return crk_power(density / eos->constant[BAROTROPIC_CRITICAL_DENSITY], eos->gamma - 1);
}

CRK_HOST_INLINE crk_thermodynamics barotropic_state(const crk_eos *eos, double density, double energy)
{
    (void)energy;
    const double speed2 = eos->constant[BAROTROPIC_SOUND_SPEED] * eos->constant[BAROTROPIC_SOUND_SPEED];
    const double opaque = opaque_part(eos, density);
    return crk_without_temperature(speed2 * density * (1 + opaque), speed2 * (1 + eos->gamma * opaque));
}

/* Its u is the isothermal gas's, plus the work that was done against the second term. */
CRK_HOST_INLINE double barotropic_energy(const crk_eos *eos, double density, double pressure)
{
    (void)pressure;
    const double speed2 = eos->constant[BAROTROPIC_SOUND_SPEED] * eos->constant[BAROTROPIC_SOUND_SPEED];
    return speed2 * (1.5 + opaque_part(eos, density) / (eos->gamma - 1));
}
