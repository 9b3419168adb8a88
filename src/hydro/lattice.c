#include "hydro/lattice.h"

/* The kernels take the dimension as an argument, so any variant will do. */
#define CRK_DIM 1
#define CRK_DOUBLE 1
#include "hydro/kernel.h"

typedef struct {
    double value, value_eta2, fall;
} lattice_sums;

static lattice_sums sum_over_lattice(crk_kernel kernel, int dimensions, double points_per_h)
{
    const int reach = (int)(CRK_KERNEL_SUPPORT * points_per_h);
    lattice_sums sums = {0, 0, 0};
    for (int z = 0; z <= (dimensions > 2 ? reach : 0); ++z) {
        for (int y = 0; y <= (dimensions > 1 ? reach : 0); ++y) {
            for (int x = 0; x <= reach; ++x) {
                const double copies = (x > 0 ? 2 : 1) * (y > 0 ? 2 : 1) * (z > 0 ? 2 : 1);
                const double eta = sqrt(x * x + y * y + z * z) / points_per_h;
                const kernel_shape shape = kernel_shape_of(kernel, dimensions, eta);
                sums.value += copies * shape.value;
                sums.value_eta2 += copies * shape.value * eta * eta;
                sums.fall += copies * shape.fall;
            }
        }
    }
    return sums;
}

double crk_lattice_slope_sum(crk_kernel kernel, int dimensions, double points_per_h)
{
    return kernel_norm(kernel, dimensions) * kernel_steepness(kernel) *
           sum_over_lattice(kernel, dimensions, points_per_h).fall;
}

void crk_tabulate_lattice(double sums[CRK_LATTICE_ENTRIES], crk_kernel kernel, int dimensions,
                          double points_per_h)
{
    for (int k = 0; k < CRK_LATTICE_ENTRIES; ++k) {
        sums[k] = crk_lattice_slope_sum(kernel, dimensions,
                                        points_per_h * (CRK_LATTICE_FIRST + k) / CRK_LATTICE_STEPS);
    }
}

double crk_lattice_moment(crk_kernel kernel, int dimensions, double points_per_h)
{
    const lattice_sums sums = sum_over_lattice(kernel, dimensions, points_per_h);
    return sums.value_eta2 / sums.value / dimensions;
}

double crk_kernel_profile(crk_kernel kernel, int dimensions, double share)
{
    return kernel_shape_of(kernel, dimensions, CRK_KERNEL_SUPPORT * share).value;
}

double crk_kernel_peak(crk_kernel kernel, int dimensions)
{
    return kernel_norm(kernel, dimensions) * crk_kernel_profile(kernel, dimensions, 0);
}
