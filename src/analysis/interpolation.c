/* Slices. Each particle adds its moments to the pixels that it reaches. A pixel then takes the value of the
   linear function that fits them best, which is what the linearly corrected kernel gives. That needs no
   particles on the far side, so there are no images at the boundaries. */
#include "analysis/grids.h"

#include "base/error.h"
#include "base/order.h"
#include "base/random.h"
#include "hydro/lattice.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { PROFILE_ENTRIES = 1024, BAND_ROWS = 16, LARGEST_SIDE = 16384 };

/* Where the particles' kernels add up to less, there is no gas. The corner of a cube has 1/8. */
static const double least_coverage = 0.015;

/* In the basis 1, x, y, z, with lengths in pixels. Only the upper triangle of the moments is kept. */
typedef struct {
    double moments[10], values[4];
    double lowest, highest;
} pixel_sums;

typedef struct {
    const crksph_samples *samples;
    const crksph_grid *grid;
    int across, upward;
    double pixel_width, pixel_height;
    /* The kernel by the square of the distance, for a unit support. */
    double profile[PROFILE_ENTRIES + 1];
    double *radii;
    /* The particles that reach the plane. */
    int64_t *near, near_count;
} interpolator;

static double spacing_of(const crksph_samples *samples, int64_t i)
{
    return samples->dimensions == 2 ? sqrt(samples->volumes[i]) : cbrt(samples->volumes[i]);
}

double crk_fine_spacing(const crksph_samples *samples)
{
    double spacings[1000];
    const int64_t count = samples->count < CRK_LENGTH(spacings) ? samples->count : CRK_LENGTH(spacings);
    for (int64_t k = 0; k < count; ++k) {
        spacings[k] = spacing_of(samples, crk_sampled_index(k, samples->count));
    }
    qsort(spacings, (size_t)count, sizeof spacings[0], crk_ascending);
    return spacings[count / 10];
}

static void tabulate_profile(double *profile, int dimensions)
{
    double integral = 0;
    for (int k = 0; k <= PROFILE_ENTRIES; ++k) {
        const double radius = sqrt((k + 0.5) / PROFILE_ENTRIES);
        profile[k] = k < PROFILE_ENTRIES ? crk_kernel_profile(CRK_WENDLAND_C2, dimensions, radius) : 0;
        integral += profile[k] * (dimensions == 2 ? M_PI : 2 * M_PI * radius) / PROFILE_ENTRIES;
    }
    for (int k = 0; k < PROFILE_ENTRIES; ++k) {
        profile[k] /= integral;
    }
}

static void add_sample(pixel_sums *sums, const double basis[4], double weight, double value)
{
    double *moment = sums->moments;
    sums->lowest = moment[0] == 0 || value < sums->lowest ? value : sums->lowest;
    sums->highest = moment[0] == 0 || value > sums->highest ? value : sums->highest;
    for (int a = 0; a < 4; ++a) {
        sums->values[a] += weight * basis[a] * value;
        for (int b = a; b < 4; ++b) {
            *moment++ += weight * basis[a] * basis[b];
        }
    }
}

/* The pixels from `first` to before `end` whose centres are within `reach` of `centre`, all in pixels. */
static void clip(double centre, double reach, int *first, int *end)
{
    const int old_first = *first;
    *first = (int)fmin(fmax(ceil(centre - reach - 0.5), *first), *end);
    *end = (int)fmin(fmax(floor(centre + reach + 0.5), old_first), *end);
}

static void spread_particle(const interpolator *in, int64_t i, pixel_sums *band, int first_row, int end_row)
{
    const crksph_samples *samples = in->samples;
    const crksph_grid *grid = in->grid;
    const double *x = samples->positions + samples->dimensions * i;
    const double radius = in->radii[i];
    const double row = (x[in->upward] - grid->lower[in->upward]) / in->pixel_height;
    if (fabs(row - (first_row + end_row) / 2.0) > radius / in->pixel_height + BAND_ROWS) {
        return;
    }
    const double column = (x[in->across] - grid->lower[in->across]) / in->pixel_width;
    const double depth = samples->dimensions == 3 ? x[grid->axis] - grid->lower[grid->axis] : 0;
    const double aspect = in->pixel_height / in->pixel_width;
    const double radius2 = (radius / in->pixel_width) * (radius / in->pixel_width);
    const double share = pow(spacing_of(samples, i) / radius, samples->dimensions);
    int from_row = first_row;
    clip(row, radius / in->pixel_height, &from_row, &end_row);
    for (int r = from_row; r < end_row; ++r) {
        double basis[4] = {1, 0, (row - r - 0.5) * aspect, depth / in->pixel_width};
        const double off_row2 = basis[2] * basis[2] + basis[3] * basis[3];
        int c = 0;
        int end_column = off_row2 < radius2 ? grid->columns : 0;
        for (clip(column, sqrt(fmax(radius2 - off_row2, 0)), &c, &end_column); c < end_column; ++c) {
            basis[1] = column - c - 0.5;
            const double entry = (off_row2 + basis[1] * basis[1]) * (PROFILE_ENTRIES / radius2);
            const double weight = share * in->profile[entry < PROFILE_ENTRIES ? (int)entry : PROFILE_ENTRIES];
            if (weight > 0) {
                add_sample(&band[(r - first_row) * grid->columns + c], basis, weight, samples->values[i]);
            }
        }
    }
}

/* Solves by elimination, leaving out any slope that the particles do not span. The result stays within their
   values, since a fit overshoots beside a jump. */
static double fitted_value(const pixel_sums *sums)
{
    enum { VALUES = 4, UNIT, COLUMNS };
    const double coverage = sums->moments[0];
    if (coverage < least_coverage) {
        return NAN;
    }
    double system[4][COLUMNS];
    const double *moment = sums->moments;
    for (int a = 0; a < 4; ++a) {
        system[a][VALUES] = sums->values[a];
        system[a][UNIT] = a == 0;
        for (int b = a; b < 4; ++b) {
            system[a][b] = system[b][a] = *moment++;
        }
    }
    const double spread = system[1][1] + system[2][2] + system[3][3];
    for (int pivot = 0; pivot < 4; ++pivot) {
        for (int row = 0; row < 4 && (pivot == 0 || system[pivot][pivot] > 1e-9 * spread); ++row) {
            const double factor = row != pivot ? system[row][pivot] / system[pivot][pivot] : 0;
            for (int k = 0; k < COLUMNS; ++k) {
                system[row][k] -= factor * system[pivot][k];
            }
        }
    }
    /* The square of the pixel's distance from the particles' centre, in standard deviations. Far outside them
       the slopes mean little, and the fit gives way to the mean. */
    const double outside = system[0][UNIT] - 1;
    const double mean = sums->values[0] / coverage;
    const double value = mean + (system[0][VALUES] / coverage - mean) * (outside > 1 ? 1 / outside : 1);
    return fmin(fmax(value, sums->lowest), sums->highest);
}

static bool fill_plane(const interpolator *in, double *pixels)
{
    const crksph_grid *grid = in->grid;
    bool enough_memory = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : enough_memory)
    for (int first_row = 0; first_row < grid->rows; first_row += BAND_ROWS) {
        const int end_row = first_row + BAND_ROWS < grid->rows ? first_row + BAND_ROWS : grid->rows;
        const int count = (end_row - first_row) * grid->columns;
        pixel_sums *band = calloc((size_t)count, sizeof *band);
        enough_memory = enough_memory && band != NULL;
        for (int64_t k = 0; band != NULL && k < in->near_count; ++k) {
            spread_particle(in, in->near[k], band, first_row, end_row);
        }
        for (int k = 0; band != NULL && k < count; ++k) {
            pixels[first_row * grid->columns + k] = fitted_value(&band[k]);
        }
        free(band);
    }
    return enough_memory;
}

static bool fill(interpolator *in, double *pixels)
{
    const crksph_samples *samples = in->samples;
    const crksph_grid *grid = in->grid;
    in->near_count = 0;
    for (int64_t i = 0; i < samples->count; ++i) {
        /* A whole support would blur more than it must, and take five times as long. */
        in->radii[i] =
            fmin(samples->supports[i], fmax(0.6 * samples->supports[i], 2.4 * spacing_of(samples, i)));
        if (samples->dimensions == 2 ||
            fabs(samples->positions[3 * i + grid->axis] - grid->lower[grid->axis]) < in->radii[i]) {
            in->near[in->near_count++] = i;
        }
    }
    return fill_plane(in, pixels);
}

static crksph_status check_grid(const crksph_grid *grid, int dimensions)
{
    if (grid->axis < 0 || grid->axis > 2 || (dimensions == 2 && grid->axis != 2)) {
        return crk_fail(CRKSPH_BAD_INPUT, "the line of sight must be x, y or z in 3D, and z in 2D");
    }
    if (grid->columns < 1 || grid->rows < 1 || grid->columns > LARGEST_SIDE || grid->rows > LARGEST_SIDE) {
        return crk_fail(CRKSPH_BAD_INPUT, "a grid has from 1 to %d pixels a side", LARGEST_SIDE);
    }
    for (int axis = 0; axis < dimensions; ++axis) {
        const double width = grid->upper[axis] - grid->lower[axis];
        if (!isfinite(width) || width < 0 || (width == 0 && axis != grid->axis)) {
            return crk_fail(CRKSPH_BAD_INPUT, "the box must have a finite, positive width along %c",
                            "xyz"[axis]);
        }
    }
    return CRKSPH_OK;
}

static crksph_status check_samples(const crksph_samples *samples)
{
    if (samples->count < 1 || samples->dimensions < 2 || samples->dimensions > 3 ||
        samples->positions == NULL || samples->supports == NULL || samples->volumes == NULL ||
        samples->values == NULL) {
        return crk_fail(CRKSPH_BAD_INPUT, "interpolation needs particles in 2D or 3D, with all four arrays");
    }
    for (int64_t i = 0; i < samples->count; ++i) {
        bool usable = samples->supports[i] > 0 && samples->volumes[i] > 0 && isfinite(samples->supports[i]) &&
                      isfinite(samples->volumes[i]) && isfinite(samples->values[i]);
        for (int axis = 0; axis < samples->dimensions; ++axis) {
            usable = usable && isfinite(samples->positions[samples->dimensions * i + axis]);
        }
        if (!usable) {
            return crk_fail(CRKSPH_BAD_INPUT,
                            "particle number %" PRId64
                            " needs a finite position and value, and a support and a volume above 0",
                            i);
        }
    }
    return CRKSPH_OK;
}

crksph_status crksph_interpolate(const crksph_samples *samples, const crksph_grid *grid, double *pixels)
{
    CRK_TRY(check_samples(samples));
    CRK_TRY(check_grid(grid, samples->dimensions));
    if (samples->dimensions == 3 && grid->upper[grid->axis] > grid->lower[grid->axis]) {
        return crk_project(samples, grid, pixels);
    }
    interpolator in = {
        .samples = samples, .grid = grid, .across = crk_across(grid->axis), .upward = crk_upward(grid->axis)};
    in.pixel_width = (grid->upper[in.across] - grid->lower[in.across]) / grid->columns;
    in.pixel_height = (grid->upper[in.upward] - grid->lower[in.upward]) / grid->rows;
    tabulate_profile(in.profile, samples->dimensions);
    in.radii = malloc((size_t)samples->count * sizeof *in.radii);
    in.near = malloc((size_t)samples->count * sizeof *in.near);
    const bool filled = in.radii != NULL && in.near != NULL && fill(&in, pixels);
    free(in.radii);
    free(in.near);
    return filled ? CRKSPH_OK : CRK_OUT_OF_MEMORY("the interpolation");
}
