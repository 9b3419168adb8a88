/* P = c^2 rho. Its u is 3 c^2 / 2, that of a monatomic gas. */
#pragma once

#include "hydro/eos/parameters.h"

enum { ISOTHERMAL_SOUND_SPEED };

CRK_HOST_INLINE double isothermal_speed2(const crk_eos *eos)
{
    return eos->constant[ISOTHERMAL_SOUND_SPEED] * eos->constant[ISOTHERMAL_SOUND_SPEED];
}

CRK_HOST_INLINE crk_thermodynamics isothermal_state(const crk_eos *eos, double density, double energy)
{
    (void)energy;
    return crk_without_temperature(density * isothermal_speed2(eos), isothermal_speed2(eos));
}

CRK_HOST_INLINE double isothermal_energy(const crk_eos *eos, double density, double pressure)
{
    (void)density;
    (void)pressure;
    return 1.5 * isothermal_speed2(eos);
}
