#include "solver/lattice.h"

/* The kernel's shape is the same in every dimension; only its norm differs. */
#define CRK_DIM 1
#define CRK_DOUBLE 1
#include "physics/kernel.h"

typedef struct {
    double value, value_eta2, fall;
} lattice_sums;

static lattice_sums sum_over_lattice(int dimensions, double points_per_h)
{
    const int reach = (int)(CRK_KERNEL_SUPPORT * points_per_h);
    lattice_sums sums = {0, 0, 0};
    for (int z = 0; z <= (dimensions > 2 ? reach : 0); ++z) {
        for (int y = 0; y <= (dimensions > 1 ? reach : 0); ++y) {
            for (int x = 0; x <= reach; ++x) {
                const double copies = (x > 0 ? 2 : 1) * (y > 0 ? 2 : 1) * (z > 0 ? 2 : 1);
                const double eta = sqrt(x * x + y * y + z * z) / points_per_h;
                const kernel_shape shape = kernel_at(eta);
                sums.value += copies * shape.value;
                sums.value_eta2 += copies * shape.value * eta * eta;
                sums.fall += copies * shape.fall;
            }
        }
    }
    return sums;
}

double crk_lattice_slope_sum(int dimensions, double points_per_h)
{
    return KERNEL_NORM_IN(dimensions) * KERNEL_DEGREE * sum_over_lattice(dimensions, points_per_h).fall;
}

void crk_tabulate_lattice(double sums[CRK_LATTICE_ENTRIES], int dimensions, double points_per_h)
{
    for (int k = 0; k < CRK_LATTICE_ENTRIES; ++k) {
        sums[k] =
            crk_lattice_slope_sum(dimensions, points_per_h * (CRK_LATTICE_FIRST + k) / CRK_LATTICE_STEPS);
    }
}

double crk_lattice_moment(int dimensions, double points_per_h)
{
    const lattice_sums sums = sum_over_lattice(dimensions, points_per_h);
    return sums.value_eta2 / sums.value / dimensions;
}
