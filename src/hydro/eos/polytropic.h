/* P = k rho^gamma. Its u is the work that brought it to its density. */
#pragma once

#include "hydro/eos/parameters.h"

enum { POLYTROPIC_K };

CRK_HOST_INLINE crk_thermodynamics polytropic_state(const crk_eos *eos, double density, double energy)
{
    (void)energy;
    const double pressure = eos->constant[POLYTROPIC_K] * crk_power(density, eos->gamma);
    return crk_without_temperature(pressure, eos->gamma * pressure / density);
}

CRK_HOST_INLINE double polytropic_energy(const crk_eos *eos, double density, double pressure)
{
    (void)pressure;
    return polytropic_state(eos, density, 0).pressure / ((eos->gamma - 1) * density);
}
