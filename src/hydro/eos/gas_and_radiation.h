/* A monatomic gas and black-body radiation at one temperature: P = R rho T + a T^4 / 3. */
#pragma once

#include "hydro/eos/parameters.h"

/* The last two are R = k / (mu m_u) and a, in the user's units. */
enum { MOLECULAR_WEIGHT, GAS_CONSTANT, RADIATION_CONSTANT };

/* Solves linear T + quartic T^4 = sum. Either term alone gives a bound that is at most 38% too high, and
   Newton's method falls from there to the root without overshooting. */
CRK_HOST_INLINE double quartic_root(double linear, double quartic, double sum)
{
    double root = fmin(sum / linear, sqrt(sqrt(sum / quartic)));
    CRK_KEEP_ROLLED
    for (int round = 0; round < 6; ++round) {
        const double cubic = quartic * root * root * root;
        root = (sum + 3 * cubic * root) / (linear + 4 * cubic);
    }
    return root;
}

CRK_HOST_INLINE crk_thermodynamics gas_and_radiation_state(const crk_eos *eos, double density, double energy)
{
    const double a = eos->constant[RADIATION_CONSTANT] / density;
    const double temperature = quartic_root(1.5 * eos->constant[GAS_CONSTANT], a, fmax(energy, 0.0));
    const double of_gas = eos->constant[GAS_CONSTANT] * temperature;
    const double of_both = of_gas + a / 3 * (temperature * temperature) * (temperature * temperature);
    /* Chandrasekhar's first adiabatic exponent, from the gas's share of the pressure. */
    const double beta = of_both > 0 ? of_gas / of_both : 1;
    const double exponent = (32 - 24 * beta - 3 * beta * beta) / (24 - 21 * beta);
    const crk_thermodynamics state = {density * of_both, exponent * of_both, temperature, NAN};
    return state;
}

CRK_HOST_INLINE double gas_and_radiation_heat(const crk_eos *eos, double density, double temperature)
{
    const double cube = temperature * temperature * temperature;
    return (1.5 * eos->constant[GAS_CONSTANT] + eos->constant[RADIATION_CONSTANT] / density * cube) *
           temperature;
}

CRK_HOST_INLINE double gas_and_radiation_energy(const crk_eos *eos, double density, double pressure)
{
    return gas_and_radiation_heat(
        eos, density,
        quartic_root(eos->constant[GAS_CONSTANT] * density, eos->constant[RADIATION_CONSTANT] / 3, pressure));
}
