/* The choices and constants of the method, the same for every dimension and precision. */
#pragma once

#include "simd/inline.h"

#include <stdbool.h>

/* Inside the solver every kernel is stretched to this support radius, in smoothing lengths, so that the
   search need not know which it is. */
#define CRK_KERNEL_SUPPORT 4

typedef enum { CRK_CRKSPH, CRK_COMPSPH, CRK_PSPH } crk_scheme;

typedef enum {
    CRK_BSPLINE7,
    CRK_BSPLINE3,
    CRK_BSPLINE5,
    CRK_WENDLAND_C2,
    CRK_WENDLAND_C4,
    CRK_WENDLAND_C6,
    CRK_QUINTIC,
    CRK_KERNEL_COUNT
} crk_kernel;

/* The support radius in the user's smoothing lengths: the paper's eta_max. */
static inline double crk_kernel_reach(crk_kernel kernel)
{
    return kernel == CRK_BSPLINE7 ? 4 : kernel == CRK_BSPLINE5 ? 3 : kernel == CRK_BSPLINE3 ? 2 : 1;
}

typedef enum { CRK_DENSITY_SUM, CRK_DENSITY_VOLUME, CRK_DENSITY_CONTINUITY, CRK_DENSITY_EVOLVED } crk_density;

typedef struct {
    bool on;
    double alpha_min, alpha_max, beta_c, beta_d, beta_xi, f_kern;
} crk_cullen_dehnen;

typedef struct {
    crk_scheme scheme;
    crk_kernel kernel;
    crk_density density;
    bool zeroth_order, total_energy, limiter;
    /* Whether the corrections fade to zeroth order toward a free surface. */
    bool spares_surface;
    /* Whether the force gives way to plain SPH's toward a free surface. */
    bool blends;
    /* Whether the viscosity acts on parting pairs too. */
    bool acoustic;
    /* Whether one pass gathers all that the force needs. */
    bool gathers_once;
    double points_per_h;
    /* Where the lesser of the summed density and m / V is under this share of the greater, m / V is taken. */
    double density_guard;
    double linear_viscosity, quadratic_viscosity, viscosity_softening;
    /* The share of the acoustic viscosity's linear term that pure shear takes away. */
    double shear_reduction;
    double eta_critical, eta_fold;
    crk_cullen_dehnen cullen_dehnen;
    double conductivity;
    double h_min, h_max;
    /* Whether the supports of stray particles stop short of the gas that they have left. */
    bool detaches_strays;
    double reference_density;
    /* What discs go round: the first point mass, or else the Plummer sphere. The place is in the records'
     * frame. */
    double centre[3], central_gm;
    /* The physical shear viscosity is this constant, plus alpha c H. */
    bool has_shear_viscosity;
    double kinematic_viscosity, disc_alpha;
    /* W(0) h^d, which sets the least evolved density. */
    double kernel_peak;
    /* One diagonal term of m2 / h^2 on a cubic lattice. */
    double lattice_moment;
} crk_physics;

/* Whether the density is state, and is not found from the neighbours. */
CRK_HOST_INLINE bool crk_carries_density(const crk_physics *physics)
{
    return physics->density == CRK_DENSITY_CONTINUITY || physics->density == CRK_DENSITY_EVOLVED;
}

/* A uniform field and a Plummer sphere. */
typedef struct {
    /* Whether the run has any gravity, including self-gravity and point masses. */
    bool any_gravity;
    /* Whether there is a uniform field or a Plummer sphere, and not just self-gravity or point masses. */
    bool has_field;
    double uniform[3];
    double gm, softening, centre[3];
} crk_external_field;

/* A pass is a loop over the pairs. */
typedef enum {
    CRK_PASS_VOLUME,
    CRK_PASS_CORRECTIONS,
    /* This pass also finds the velocity gradient. */
    CRK_PASS_DENSITY,
    CRK_PASS_CORRECTIONS_AND_DENSITY,
    /* This pass does the work of the four above, with the volumes of the last evaluation. */
    CRK_PASS_COMBINED,
    /* The comparison schemes take these two passes in place of those above. */
    CRK_PASS_SPH_DENSITY,
    CRK_PASS_SHOCK_DETECTOR,
    CRK_PASS_FORCE,
    CRK_PASS_FORCE_STORING,
    CRK_PASS_FORCE_FUSED,
    CRK_PASS_ENERGY,
    CRK_PASS_ENERGY_STORED,
    /* The fused pass of individual time steps. */
    CRK_PASS_FORCE_BINNED,
    CRK_PASS_COUNT
} crk_pass;

/* What a pair loop knows when it is compiled. The two presets have loops of their own, which decide nothing
   as they run. */
typedef enum { CRK_FORM_DEFAULT, CRK_FORM_FAST, CRK_FORM_ANY_KERNEL, CRK_FORM_SPH, CRK_FORM_COUNT } crk_form;

/* In these passes a pair acts on both its particles, so a backend may visit it once. The others gather sums
 * over each particle's neighbours. */
#define CRK_IS_EXCHANGE(pass)                                                                                \
    ((pass) == CRK_PASS_FORCE || (pass) == CRK_PASS_FORCE_STORING || (pass) == CRK_PASS_FORCE_FUSED ||       \
     (pass) == CRK_PASS_ENERGY || (pass) == CRK_PASS_ENERGY_STORED || (pass) == CRK_PASS_FORCE_BINNED)
#define CRK_IS_PRESET(form) ((form) == CRK_FORM_DEFAULT || (form) == CRK_FORM_FAST)

static inline bool crk_is_of_fused_step(crk_pass pass)
{
    return !CRK_IS_EXCHANGE(pass) || pass == CRK_PASS_FORCE_FUSED || pass == CRK_PASS_FORCE_BINNED;
}

static inline bool crk_has_default_loop(const crk_physics *physics, crk_pass pass)
{
    return physics->kernel == CRK_BSPLINE7 && (!physics->blends || pass == CRK_PASS_VOLUME) &&
           (!CRK_IS_EXCHANGE(pass) ? pass != CRK_PASS_COMBINED : !physics->acoustic);
}

static inline bool crk_has_fast_loop(const crk_physics *physics, crk_pass pass)
{
    return physics->kernel == CRK_BSPLINE5 &&
           (!CRK_IS_EXCHANGE(pass) ? pass == CRK_PASS_VOLUME || pass == CRK_PASS_COMBINED
                                   : physics->acoustic && physics->limiter && crk_is_of_fused_step(pass));
}

static inline crk_form crk_form_of(const crk_physics *physics, crk_pass pass)
{
    /* Reading stored forces back does not depend on the scheme or the kernel. */
    const bool has_extras =
        CRK_IS_EXCHANGE(pass) && (physics->density == CRK_DENSITY_EVOLVED || physics->has_shear_viscosity);
    return pass == CRK_PASS_ENERGY_STORED        ? CRK_FORM_DEFAULT
           : physics->scheme != CRK_CRKSPH       ? CRK_FORM_SPH
           : has_extras                          ? CRK_FORM_ANY_KERNEL
           : crk_has_default_loop(physics, pass) ? CRK_FORM_DEFAULT
           : crk_has_fast_loop(physics, pass)    ? CRK_FORM_FAST
                                                 : CRK_FORM_ANY_KERNEL;
}

/* The lattice sums of the smoothing-length rule, at n = n_h (FIRST + k) / STEPS points per h. */
enum { CRK_LATTICE_STEPS = 128, CRK_LATTICE_FIRST = 32, CRK_LATTICE_ENTRIES = 481 };
