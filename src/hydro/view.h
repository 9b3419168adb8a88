/* What the host and the loops share of the gas, beyond the state that every feature uses. */
#pragma once

#include "hydro/eos/parameters.h"

typedef struct {
    /* An equation of state for each material; NULL if all are ideal. */
    crk_eos *eos;
    /* The tables that they point into. */
    float *tables;
    /* The solver's units in the user's, which the equations of state take. */
    double density_unit, energy_unit, length_unit;
} crk_hydro_view;

#define CRK_HYDRO_TASKS(X)                                                                                   \
    X(GUESS_H, guess_h, ARGUMENT, EDITS_STATE, EVERY)                                                        \
    X(RELAX_H, relax_h, COUNT, UNLESS_OVERFLOWED, EVERY)                                                     \
    X(TAKE_EVOLVED_VOLUME, take_evolved_volume, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)                       \
    X(STEER_DENSITY, steer_density, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)                                   \
    X(OFFER_ENERGY, offer_energy, PLAIN, UNLESS_OVERFLOWED, NEAR_ONLY)                                       \
    X(APPLY_EOS, apply_eos, PLAIN, UNLESS_OVERFLOWED, NEAR_ONLY)                                             \
    X(DROP_COLD_LIMITER, drop_cold_limiter, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)                           \
    X(SWITCH_VISCOSITY, switch_viscosity, PLAIN, UNLESS_OVERFLOWED, EVERY)                                   \
    X(SHED_HEAT, shed_heat, PLAIN, IF_SOUND, ACTIVE_ONLY)
