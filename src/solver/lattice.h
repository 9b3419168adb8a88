/* What the kernel gives on a cubic lattice: the yardstick for smoothing lengths and for singular moments. */
#pragma once

#include "physics/settings.h"

/* The sum of |w'| around a point, with `points_per_h` spacings to a smoothing length. */
double crk_lattice_slope_sum(int dimensions, double points_per_h);

void crk_tabulate_lattice(double sums[CRK_LATTICE_ENTRIES], int dimensions, double points_per_h);

/* One diagonal term of m2 / h^2. */
double crk_lattice_moment(int dimensions, double points_per_h);
