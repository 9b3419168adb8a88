/* P = c^2 rho, where c = sound_speed (r / radius)^-index. The place sets u = 3 c^2 / 2, and u the pressure.
 */
#pragma once

#include "hydro/eos/parameters.h"

enum { LOCAL_SOUND_SPEED, LOCAL_RADIUS, LOCAL_INDEX };

CRK_HOST_INLINE crk_thermodynamics locally_isothermal_state(const crk_eos *eos, double density, double energy)
{
    (void)eos;
    return crk_without_temperature(density * energy / 1.5, energy / 1.5);
}

/* Gives u at r = radius. */
CRK_HOST_INLINE double locally_isothermal_energy(const crk_eos *eos, double density, double pressure)
{
    (void)density;
    (void)pressure;
    return 1.5 * eos->constant[LOCAL_SOUND_SPEED] * eos->constant[LOCAL_SOUND_SPEED];
}
