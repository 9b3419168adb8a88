/* P = (gamma - 1) rho u - gamma p_inf, for liquids. It bears a tension of at most p_inf. */
#pragma once

#include "hydro/eos/parameters.h"

enum { STIFFENED_P_INF };

CRK_HOST_INLINE crk_thermodynamics stiffened_state(const crk_eos *eos, double density, double energy)
{
    const double p_inf = eos->constant[STIFFENED_P_INF];
    const double pressure =
        fmax((eos->gamma - 1) * density * energy - eos->gamma * p_inf, eos->cavitates ? 0 : -p_inf);
    return crk_without_temperature(pressure, eos->gamma * (pressure + p_inf) / density);
}

CRK_HOST_INLINE double stiffened_energy(const crk_eos *eos, double density, double pressure)
{
    return (pressure + eos->gamma * eos->constant[STIFFENED_P_INF]) / ((eos->gamma - 1) * density);
}
