/* P = (gamma - 1) rho u (Frontiere et al. 2017, eq. 77). The pair loops have their own form, in gas.h. */
#pragma once

#include "hydro/eos/parameters.h"

CRK_HOST_INLINE crk_thermodynamics ideal_state(const crk_eos *eos, double density, double energy)
{
    const double pressure = density * fmax(energy, 0.0) * (eos->gamma - 1);
    return crk_without_temperature(pressure, eos->gamma * pressure / density);
}

CRK_HOST_INLINE double ideal_energy(const crk_eos *eos, double density, double pressure)
{
    return pressure / ((eos->gamma - 1) * density);
}
