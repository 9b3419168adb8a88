/* The settings in the precision of the pair loops, so that these hold no conversion. */
#pragma once

#include "lanes/variant.h"
#include "physics/settings.h"

typedef struct {
    real linear_viscosity, quadratic_viscosity, viscosity_softening;
    real eta_critical, inverse_eta_fold;
    real inverse_reference_density, lattice_moment;
    bool density_from_volume;
} constants;

CRK_HOST_INLINE constants constants_of(const crk_physics *physics)
{
    const constants result = {(real)physics->linear_viscosity,    (real)physics->quadratic_viscosity,
                              (real)physics->viscosity_softening, (real)physics->eta_critical,
                              (real)(1 / physics->eta_fold),      (real)(1 / physics->reference_density),
                              (real)physics->lattice_moment,      physics->density == CRK_DENSITY_VOLUME};
    return result;
}
