/* The choices and constants of the method, the same for every dimension and precision. */
#pragma once

#include <stdbool.h>

/* The support radius of the seventh-order B-spline, in smoothing lengths. */
#define CRK_KERNEL_SUPPORT 4

typedef enum { CRK_DENSITY_SUM, CRK_DENSITY_VOLUME } crk_density;

typedef struct {
    double points_per_h;
    double linear_viscosity, quadratic_viscosity, viscosity_softening;
    double eta_critical, eta_fold;
    double h_min, h_max;
    double reference_density;
    /* One diagonal term of m2 / h^2 on a cubic lattice. */
    double lattice_moment;
    crk_density density;
} crk_physics;

/* Passes that sum over all of a particle's neighbours come first; from FORCE on, a pair acts on both its
   particles, so a backend may visit it once. */
typedef enum {
    CRK_PASS_VOLUME,
    CRK_PASS_CORRECTIONS,
    /* With the velocity gradient. */
    CRK_PASS_DENSITY,
    CRK_PASS_CORRECTIONS_AND_DENSITY,
    CRK_PASS_FORCE,
    CRK_PASS_FORCE_STORING,
    CRK_PASS_FORCE_FUSED,
    CRK_PASS_ENERGY,
    CRK_PASS_ENERGY_STORED,
    CRK_PASS_COUNT
} crk_pass;

/* The lattice sums of the smoothing-length rule, at n = n_h (FIRST + k) / STEPS points per h. */
enum { CRK_LATTICE_STEPS = 128, CRK_LATTICE_FIRST = 32, CRK_LATTICE_ENTRIES = 481 };
