/* The settings in the precision of the pair loops, so that the loops need no conversions. */
#pragma once

#include "hydro/kernel.h"

typedef struct {
    real linear_viscosity, quadratic_viscosity, viscosity_softening;
    /* The acoustic viscosity's C_l in pure shear, and its slope in the share of compression. */
    real linear_in_shear, linear_by_compression;
    real eta_critical, inverse_eta_fold;
    real conductivity, density_guard;
    real inverse_reference_density, lattice_moment;
    real kernel_norm, kernel_steepness;
    crk_kernel kernel;
    bool sph, pressure_based, binned;
    bool density_from_volume, zeroth_order, spares_surface, blends;
    bool acoustic, limiter;
    bool evolves_density, has_shear_viscosity;
    real kinematic_viscosity, alpha_over_root_gm, centre[3];
} constants;

CRK_HOST_INLINE void set_shear_constants(constants *k, const crk_physics *physics)
{
    k->has_shear_viscosity = physics->has_shear_viscosity;
    k->kinematic_viscosity = (real)physics->kinematic_viscosity;
    k->alpha_over_root_gm =
        physics->disc_alpha > 0 ? (real)(physics->disc_alpha / sqrt(physics->central_gm)) : 0;
    FOR_UNROLLED (a, 3) {
        k->centre[a] = (real)physics->centre[a];
    }
}

CRK_HOST_INLINE constants constants_of(const crk_physics *physics)
{
    constants k;
    k.linear_viscosity = (real)physics->linear_viscosity;
    k.quadratic_viscosity = (real)physics->quadratic_viscosity;
    k.viscosity_softening = (real)physics->viscosity_softening;
    /* The limiter fades out for crowded pairs. To turn it off, every pair counts as very crowded. */
    k.eta_critical = physics->limiter ? (real)physics->eta_critical : 2 * CRK_KERNEL_SUPPORT;
    k.inverse_eta_fold = physics->limiter ? (real)(1 / physics->eta_fold) : 100;
    k.density_guard = (real)physics->density_guard;
    k.conductivity = (real)physics->conductivity;
    k.inverse_reference_density = (real)(1 / physics->reference_density);
    k.lattice_moment = (real)physics->lattice_moment;
    k.kernel = physics->kernel;
    k.kernel_norm = (real)kernel_norm(physics->kernel, CRK_DIM);
    k.kernel_steepness = (real)kernel_steepness(physics->kernel);
    k.sph = physics->scheme != CRK_CRKSPH;
    k.binned = false;
    k.pressure_based = physics->scheme == CRK_PSPH;
    k.density_from_volume = physics->density == CRK_DENSITY_VOLUME;
    k.zeroth_order = physics->zeroth_order;
    k.spares_surface = physics->spares_surface;
    k.blends = physics->blends;
    k.acoustic = physics->acoustic;
    k.limiter = physics->limiter;
    k.evolves_density = physics->density == CRK_DENSITY_EVOLVED;
    set_shear_constants(&k, physics);
    k.linear_in_shear = (real)(physics->linear_viscosity * (1 - physics->shear_reduction));
    k.linear_by_compression = (real)(3 * physics->linear_viscosity * physics->shear_reduction);
    return k;
}

/* Copies the constants, and sets those that `form` and `pass` imply, so that the compiler can fold them. */
CRK_INLINE constants constants_for(crk_form form, crk_pass pass, const constants *given)
{
    constants k = *given;
    k.sph = form == CRK_FORM_SPH;
    k.blends = k.blends && (form == CRK_FORM_FAST || form == CRK_FORM_ANY_KERNEL);
    k.evolves_density = k.evolves_density && form == CRK_FORM_ANY_KERNEL;
    k.has_shear_viscosity = k.has_shear_viscosity && form == CRK_FORM_ANY_KERNEL;
    k.binned = pass == CRK_PASS_FORCE_BINNED;
    k.acoustic = form == CRK_FORM_FAST || (form == CRK_FORM_ANY_KERNEL && k.acoustic);
    k.limiter = form == CRK_FORM_FAST || k.limiter;
    if (CRK_IS_PRESET(form)) {
        k.kernel = form == CRK_FORM_DEFAULT ? CRK_BSPLINE7 : CRK_BSPLINE5;
        k.kernel_norm = (real)kernel_norm(k.kernel, CRK_DIM);
        k.kernel_steepness = (real)kernel_steepness(k.kernel);
    }
    return k;
}

CRK_INLINE kernel_shape kernel_at(lane eta, const constants *k)
{
    return kernel_shape_of(k->kernel, CRK_DIM, eta);
}
