/* Tillotson's equation of state for rock, metal and ice (Tillotson 1962; Melosh 1989, appendix II). */
#pragma once

#include "hydro/eos/parameters.h"

enum {
    TILLOTSON_RHO0,
    TILLOTSON_SMALL_A,
    TILLOTSON_SMALL_B,
    TILLOTSON_A,
    TILLOTSON_B,
    TILLOTSON_U0,
    TILLOTSON_U_IV,
    TILLOTSON_U_CV,
    TILLOTSON_ALPHA,
    TILLOTSON_BETA,
    TILLOTSON_HEAT_CAPACITY
};

/* The table has u at 0 K, from rho0 up, at this many steps to each factor e in the density. */
enum { COLD_CURVE_STEPS = 256, COLD_CURVE_SIZE = 3 * COLD_CURVE_STEPS };

/* The result may be negative. */
CRK_HOST_INLINE double tillotson_pressure(const crk_eos *eos, double density, double energy)
{
    const double *k = eos->constant;
    const double eta = density / k[TILLOTSON_RHO0];
    const double heat = density * energy;
    const double b_term = k[TILLOTSON_SMALL_B] * heat / (1 + energy / (k[TILLOTSON_U0] * eta * eta));
    /* Where B is above A, as in water, the parabola would give thin matter a great pressure. */
    const double mu =
        fmax(eta - 1, k[TILLOTSON_B] > k[TILLOTSON_A] ? -k[TILLOTSON_A] / (2 * k[TILLOTSON_B]) : -1);
    const double condensed =
        k[TILLOTSON_SMALL_A] * heat + b_term + (k[TILLOTSON_A] + k[TILLOTSON_B] * mu) * mu;
    if (eta >= 1 || energy <= k[TILLOTSON_U_IV]) {
        return condensed;
    }
    const double nu = 1 / eta - 1;
    const double vapour =
        k[TILLOTSON_SMALL_A] * heat + (b_term + k[TILLOTSON_A] * (eta - 1) * exp(-k[TILLOTSON_BETA] * nu)) *
                                          exp(-k[TILLOTSON_ALPHA] * nu * nu);
    const double share = (energy - k[TILLOTSON_U_IV]) / (k[TILLOTSON_U_CV] - k[TILLOTSON_U_IV]);
    return condensed + fmin(share, 1.0) * (vapour - condensed);
}

CRK_HOST_INLINE double cold_energy(const crk_eos *eos, double density)
{
    const double place = fmax(COLD_CURVE_STEPS * log(density / eos->constant[TILLOTSON_RHO0]), 0.0);
    const int below = (int)fmin(place, COLD_CURVE_SIZE - 2.0);
    return (double)eos->table[below] + (place - below) * (double)(eos->table[below + 1] - eos->table[below]);
}

/* The sound speed is the slope along the adiabat. Stretched matter has none, but must still be damped and
   take short steps, so it keeps that of the cold solid. */
CRK_HOST_INLINE crk_thermodynamics tillotson_state(const crk_eos *eos, double density, double energy)
{
    const double step = 1e-6;
    const double heat = fmax(energy, 0.0);
    const double pressure = tillotson_pressure(eos, density, heat);
    const double squeezed =
        tillotson_pressure(eos, density * (1 + step), heat + step * fmax(pressure, 0.0) / density);
    const double capacity = eos->constant[TILLOTSON_HEAT_CAPACITY];
    const crk_thermodynamics state = {
        eos->cavitates ? fmax(pressure, 0.0) : pressure,
        fmax((squeezed - pressure) / (step * density),
             eos->constant[TILLOTSON_A] / eos->constant[TILLOTSON_RHO0]),
        capacity > 0 ? fmax(energy - cold_energy(eos, density), 0.0) / capacity : (double)NAN, NAN};
    return state;
}

CRK_HOST_INLINE double tillotson_heat(const crk_eos *eos, double density, double temperature)
{
    return cold_energy(eos, density) + eos->constant[TILLOTSON_HEAT_CAPACITY] * temperature;
}

/* Gives 0 if the cold material has that pressure or more. */
CRK_HOST_INLINE double tillotson_energy(const crk_eos *eos, double density, double pressure)
{
    if (tillotson_state(eos, density, 0).pressure >= pressure) {
        return 0;
    }
    double low = 0;
    double high = eos->constant[TILLOTSON_U_CV];
    while (tillotson_pressure(eos, density, high) < pressure && high < 1e300) {
        high *= 2;
    }
    for (int round = 0; round < 64; ++round) {
        const double middle = (low + high) / 2;
        *(tillotson_pressure(eos, density, middle) < pressure ? &low : &high) = middle;
    }
    return low;
}
