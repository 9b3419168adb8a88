/* The equations of state. They work in the user's units, on the host and on the device. */
#pragma once

#include "hydro/eos/barotropic.h"
#include "hydro/eos/gas_and_radiation.h"
#include "hydro/eos/ideal.h"
#include "hydro/eos/isothermal.h"
#include "hydro/eos/locally_isothermal.h"
#include "hydro/eos/polytropic.h"
#include "hydro/eos/stiffened.h"
#include "hydro/eos/table.h"
#include "hydro/eos/tillotson.h"

/* A row has the name that its file's functions start with, whether its u is imposed and not evolved, and the
   keys of its numbers in a problem file. */
#define CRK_EQUATIONS_OF_STATE(X)                                                                            \
    X(ideal, false, "gamma")                                                                                 \
    X(isothermal, true, "sound_speed")                                                                       \
    X(polytropic, true, "gamma", "k")                                                                        \
    X(stiffened, false, "gamma", "p_inf")                                                                    \
    X(gas_and_radiation, false, "molecular_weight")                                                          \
    X(tillotson, false, "rho0", "a", "b", "A", "B", "u0", "u_iv", "u_cv", "alpha", "beta", "heat_capacity")  \
    X(table, false, "file")                                                                                  \
    X(barotropic, true, "gamma", "sound_speed", "critical_density")                                          \
    X(locally_isothermal, true, "sound_speed", "radius", "index")

#define EOS_KIND(name, ...) CRK_EOS_##name,
enum { CRK_EQUATIONS_OF_STATE(EOS_KIND) CRK_EOS_COUNT };

#define EOS_BIT(name, barotropic, ...) | (unsigned)(barotropic) << CRK_EOS_##name
#define EOS_CALL(name, condition, call)                                                                      \
    if ((condition) && eos->kind == CRK_EOS_##name) {                                                        \
        return name##_##call;                                                                                \
    }
#define EOS_STATE(name, ...) EOS_CALL(name, true, state(eos, density, energy))
#define EOS_ENERGY(name, ...) EOS_CALL(name, true, energy(eos, density, pressure))
#define EOS_IMPOSED(name, barotropic, ...) EOS_CALL(name, barotropic, energy(eos, density, 0))

/* A barotropic material's u follows from its density or its place, and any other heat is radiated at once. */
CRK_HOST_INLINE bool crk_is_barotropic(const crk_eos *eos)
{
    return ((0U CRK_EQUATIONS_OF_STATE(EOS_BIT)) >> eos->kind & 1U) != 0;
}

/* Rock, metal and ice, whose pressure a small error in the density would swamp. */
CRK_HOST_INLINE bool crk_is_condensed(const crk_eos *eos)
{
    return eos->kind == CRK_EOS_tillotson || eos->kind == CRK_EOS_table;
}

CRK_HOST_INLINE crk_thermodynamics crk_eos_state(const crk_eos *eos, double density, double energy)
{
    CRK_EQUATIONS_OF_STATE(EOS_STATE)
    return crk_without_temperature(NAN, NAN);
}

/* The u of a barotropic material. */
CRK_HOST_INLINE double crk_imposed_energy(const crk_eos *eos, double density)
{
    CRK_EQUATIONS_OF_STATE(EOS_IMPOSED)
    return NAN;
}

#ifndef __CUDACC__

static inline double crk_eos_pressure(const crk_eos *eos, double density, double energy)
{
    return crk_eos_state(eos, density, energy).pressure;
}

/* For a barotropic material, `pressure` is ignored. */
static inline double crk_eos_energy(const crk_eos *eos, double density, double pressure)
{
    CRK_EQUATIONS_OF_STATE(EOS_ENERGY)
    return NAN;
}

static inline double crk_eos_sound_speed2(const crk_eos *eos, double density, double pressure)
{
    return crk_eos_state(eos, density, crk_eos_energy(eos, density, pressure)).sound_speed2;
}

static inline bool crk_has_temperature(const crk_eos *eos)
{
    return eos->kind == CRK_EOS_gas_and_radiation || eos->kind == CRK_EOS_table ||
           (eos->kind == CRK_EOS_tillotson && eos->constant[TILLOTSON_HEAT_CAPACITY] > 0);
}

/* The u at a temperature, for a material that has one. */
static inline double crk_eos_heat(const crk_eos *eos, double density, double temperature)
{
    return eos->kind == CRK_EOS_table       ? table_heat(eos, density, temperature)
           : eos->kind == CRK_EOS_tillotson ? tillotson_heat(eos, density, temperature)
                                            : gas_and_radiation_heat(eos, density, temperature);
}

#endif
