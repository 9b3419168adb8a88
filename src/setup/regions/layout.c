#include "setup/regions/layout.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES_PER_ROW = 64, MOST_SAMPLES = 1 << 22, MOST_COUNTED_SITES = 1 << 23 };

/* The bound is for static analysis. */
static int dimensions_of(const crk_layout *layout)
{
    const int dimensions = layout->setup->solver.backend.dimensions;
    return dimensions < 3 ? dimensions : 3;
}

static double middle_of(const crk_region *region, int axis)
{
    return (region->lower[axis] + region->upper[axis]) / 2;
}

double crk_inscribed_radius(const crk_region *region, int dimensions)
{
    double radius = INFINITY;
    for (int axis = 0; axis < dimensions; ++axis) {
        radius = fmin(radius, (region->upper[axis] - region->lower[axis]) / 2);
    }
    return radius;
}

/* The line through the middle of the lattice's box on which the density is taken. A radius lies along x. */
typedef struct {
    int axis;
    double start, length;
} profile;

static profile profile_of(const crk_layout *layout)
{
    const crk_region *region = layout->region;
    const int axis = region->equal_mass_axis;
    return axis == CRK_RADIAL
               ? (profile){0, middle_of(region, 0), crk_inscribed_radius(region, dimensions_of(layout))}
               : (profile){axis, region->lower[axis], region->upper[axis] - region->lower[axis]};
}

static crksph_status profile_at(const crk_layout *layout, double along, double *density)
{
    const crk_place place = crk_place_in(layout->setup);
    const crk_region *region = layout->region;
    double position[3] = {0, 0, 0};
    for (int axis = 0; axis < place.dimensions; ++axis) {
        position[axis] = axis == profile_of(layout).axis ? along : middle_of(region, axis);
        place.site->spacing[axis] = crk_even_spacing(region, axis);
    }
    crk_move_site(place.site, position, place.dimensions);
    return crk_density_at(place, &region->gas, density);
}

static double ball_volume(int dimensions, double radius)
{
    return (dimensions == 1 ? 2 : dimensions == 2 ? M_PI : 4 * M_PI / 3) * pow(radius, dimensions);
}

static crksph_status integrate_profile(crk_layout *layout)
{
    const profile line = profile_of(layout);
    const int dimensions = dimensions_of(layout);
    layout->samples = (int64_t)fmin(SAMPLES_PER_ROW * layout->region->lattice[line.axis], MOST_SAMPLES);
    layout->mass_below = calloc((size_t)layout->samples + 1, sizeof *layout->mass_below);
    if (layout->mass_below == NULL) {
        return CRK_OUT_OF_MEMORY("a density profile");
    }
    const double width = line.length / (double)layout->samples;
    for (int64_t k = 0; k < layout->samples; ++k) {
        double density = 0;
        CRK_TRY(profile_at(layout, line.start + ((double)k + 0.5) * width, &density));
        const double volume = layout->region->equal_mass_axis == CRK_RADIAL
                                  ? ball_volume(dimensions, (double)(k + 1) * width) -
                                        ball_volume(dimensions, (double)k * width)
                                  : width;
        layout->mass_below[k + 1] = layout->mass_below[k] + density * volume;
    }
    return CRKSPH_OK;
}

/* Returns the distance along the profile within which it holds this mass. */
static double distance_holding(const crk_layout *layout, double mass)
{
    const double *below = layout->mass_below;
    int64_t low = 0;
    for (int64_t span = layout->samples; span > 1; span -= span / 2) {
        low += below[low + span / 2] <= mass ? span / 2 : 0;
    }
    const double sample = (double)low + (mass - below[low]) / (below[low + 1] - below[low]);
    return sample / (double)layout->samples * profile_of(layout).length;
}

/* Where the profile holds the mass of `row` rows, and the spacing that gives a row's mass there. */
static crksph_status follow_profile(const crk_layout *layout, double row, double *position, double *spacing)
{
    const profile line = profile_of(layout);
    const double row_mass = layout->mass_below[layout->samples] / layout->region->lattice[line.axis];
    *position = line.start + distance_holding(layout, row * row_mass);
    double density = 0;
    CRK_TRY(profile_at(layout, *position, &density));
    *spacing = row_mass / density;
    return CRKSPH_OK;
}

/* Returns the distance from the middle, as a share of the sphere's radius. */
static double share_of_radius(const crk_layout *layout, const double *position)
{
    double radius = 0;
    for (int axis = 0; axis < dimensions_of(layout); ++axis) {
        radius = hypot(radius, position[axis] - middle_of(layout->region, axis));
    }
    return radius / profile_of(layout).length;
}

/* Moves a site along its radius, until the profile holds the same share of the mass within it as the lattice
 * did. */
static crksph_status stretch(const crk_layout *layout, double *position, double *spacing)
{
    const int dimensions = dimensions_of(layout);
    const profile line = profile_of(layout);
    const double share = share_of_radius(layout, position);
    const double radius =
        distance_holding(layout, pow(share, dimensions) * layout->mass_below[layout->samples]);
    double density = 0;
    CRK_TRY(profile_at(layout, line.start + radius, &density));
    for (int axis = 0; axis < dimensions; ++axis) {
        const double middle = middle_of(layout->region, axis);
        position[axis] =
            share > 0 ? middle + (position[axis] - middle) * radius / (share * line.length) : middle;
        spacing[axis] = pow(layout->mass / density, 1.0 / dimensions);
    }
    return CRKSPH_OK;
}

/* The jitter is in spacings. */
static double jitter_of(const crk_layout *layout, int64_t site, int axis)
{
    const uint64_t draw = (uint64_t)(layout->setup->solver.backend.dimensions * site + axis);
    return layout->region->jitter * (2 * crk_random_uniform((uint64_t)layout->region->seed, draw) - 1);
}

static crksph_status find_lattice_site(const crk_layout *layout, int64_t site, double *position,
                                       double *spacing)
{
    const crk_region *region = layout->region;
    int64_t rest = site;
    bool odd_row = false;
    for (int axis = layout->setup->solver.backend.dimensions - 1; axis >= 0; --axis) {
        const int64_t index = rest % (int64_t)region->lattice[axis];
        const double stagger = axis > 0 ? 0 : odd_row ? region->stagger : -region->stagger;
        const double row = region->is_glass
                               ? region->lattice[axis] * crk_glass_coordinate(&region->glass, site, axis)
                               : (double)index + 0.5 + stagger + jitter_of(layout, site, axis);
        rest /= (int64_t)region->lattice[axis];
        odd_row ^= index % 2 == 1;
        spacing[axis] = crk_even_spacing(region, axis);
        position[axis] = region->lower[axis] + row * spacing[axis];
        if (axis == region->equal_mass_axis) {
            CRK_TRY(follow_profile(layout, row, &position[axis], &spacing[axis]));
        }
        spacing[axis] *= layout->widening;
    }
    return CRKSPH_OK;
}

static crksph_status share_sphere(crk_layout *layout)
{
    const crk_region *region = layout->region;
    /* Counting the sites makes the total mass exact. With very many, an estimate is good enough. */
    const bool counts = layout->sites <= MOST_COUNTED_SITES;
    double inside = counts ? 0 : ball_volume(dimensions_of(layout), profile_of(layout).length);
    for (int axis = 0; axis < dimensions_of(layout) && !counts; ++axis) {
        inside /= crk_even_spacing(region, axis) * layout->widening;
    }
    for (int64_t site = 0; site < layout->sites && counts; ++site) {
        double position[3] = {0, 0, 0};
        double spacing[3];
        CRK_TRY(find_lattice_site(layout, site, position, spacing));
        inside += share_of_radius(layout, position) < 1;
    }
    layout->mass = layout->mass_below[layout->samples] / inside;
    return CRKSPH_OK;
}

static crksph_status count_rings(crk_layout *layout)
{
    const int64_t rings = (int64_t)layout->region->rings;
    layout->ring_start = calloc((size_t)rings + 1, sizeof *layout->ring_start);
    if (layout->ring_start == NULL) {
        return CRK_OUT_OF_MEMORY("the rings");
    }
    for (int64_t ring = 0; ring < rings; ++ring) {
        layout->ring_start[ring + 1] = layout->ring_start[ring] + (int64_t)(2 * M_PI * ((double)ring + 0.5));
    }
    layout->sites = layout->ring_start[rings];
    return CRKSPH_OK;
}

/* The two spacings are across the ring and along it. */
static void find_ring_site(const crk_layout *layout, int64_t site, double *position, double *spacing)
{
    const crk_region *region = layout->region;
    /* The first k rings hold at most pi k^2 sites. */
    int64_t ring = (int64_t)sqrt((double)site / M_PI);
    while (layout->ring_start[ring + 1] <= site) {
        ++ring;
    }
    const double step = 2 * M_PI / (double)(layout->ring_start[ring + 1] - layout->ring_start[ring]);
    spacing[0] = region->radius / region->rings;
    spacing[1] = ((double)ring + 0.5) * spacing[0] * step;
    const double radius = ((double)ring + 0.5 + jitter_of(layout, site, 0)) * spacing[0];
    const double angle =
        ((double)(site - layout->ring_start[ring]) + 0.5 + jitter_of(layout, site, 1)) * step;
    position[0] = region->centre[0] + radius * cos(angle);
    position[1] = region->centre[1] + radius * sin(angle);
}

crksph_status crk_open_layout(crk_layout *layout, const crk_setup *setup, const crk_region *region)
{
    *layout = (crk_layout){.setup = setup, .region = region, .sites = 1, .widening = 1};
    if (region->rings > 0) {
        return count_rings(layout);
    }
    for (int axis = 0; axis < setup->solver.backend.dimensions; ++axis) {
        layout->sites *= (int64_t)region->lattice[axis];
    }
    if (region->is_glass) {
        layout->widening =
            pow((double)layout->sites / (double)crk_glass_sites(&region->glass), 1.0 / dimensions_of(layout));
        layout->sites = crk_glass_sites(&region->glass);
    }
    CRK_TRY(region->equal_mass_axis >= 0 ? integrate_profile(layout) : CRKSPH_OK);
    return region->equal_mass_axis == CRK_RADIAL ? share_sphere(layout) : CRKSPH_OK;
}

crksph_status crk_move_to_site(const crk_layout *layout, int64_t site, bool *used)
{
    const crk_place place = crk_place_in(layout->setup);
    double position[3] = {0, 0, 0};
    double spacing[3] = {1, 1, 1};
    if (layout->ring_start != NULL) {
        find_ring_site(layout, site, position, spacing);
    } else {
        CRK_TRY(find_lattice_site(layout, site, position, spacing));
    }
    const bool radial = layout->region->equal_mass_axis == CRK_RADIAL;
    *used = !radial || share_of_radius(layout, position) < 1;
    CRK_TRY(radial && *used ? stretch(layout, position, spacing) : CRKSPH_OK);
    crk_move_site(place.site, position, place.dimensions);
    memcpy(place.site->spacing, spacing, sizeof spacing);
    return CRKSPH_OK;
}

int64_t crk_sampling_stride(const crk_layout *layout, int64_t most_sites)
{
    return (layout->sites - 1) / most_sites + 1;
}

int64_t crk_sampled_site(int64_t run, int64_t stride)
{
    return run * stride + (int64_t)(crk_random_bits(0, (uint64_t)run) % (uint64_t)stride);
}

void crk_close_layout(crk_layout *layout)
{
    free(layout->ring_start);
    free(layout->mass_below);
}
