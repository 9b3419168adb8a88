/* What the kernel gives on a cubic lattice: the yardstick for smoothing lengths and for singular moments. */
#pragma once

#include "hydro/settings.h"

/* The sum of |w'| around a point, with `points_per_h` spacings to a smoothing length. */
double crk_lattice_slope_sum(crk_kernel kernel, int dimensions, double points_per_h);

void crk_tabulate_lattice(double sums[CRK_LATTICE_ENTRIES], crk_kernel kernel, int dimensions,
                          double points_per_h);

/* One diagonal term of m2 / h^2. */
double crk_lattice_moment(crk_kernel kernel, int dimensions, double points_per_h);

/* W(0) h^d. */
double crk_kernel_peak(crk_kernel kernel, int dimensions);

/* The kernel's shape, up to a factor, at a share of its support radius. */
double crk_kernel_profile(crk_kernel kernel, int dimensions, double share);
