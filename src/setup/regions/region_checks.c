/* What is wrong or doubtful about the regions, taken together. No other rank takes part. */
#include "setup/regions/layout.h"

#include <math.h>
#include <string.h>

enum { DENSITY, THERMAL, VELOCITY, WHERE, FORMULA_KINDS };

typedef struct {
    char text[CRK_MESSAGE_BYTES];
    bool has_failed[FORMULA_KINDS];
} report;

/* Only the first failure of each formula is worth a line. */
static bool passes(report *all, int kind, crksph_status status)
{
    if (status != CRKSPH_OK && !all->has_failed[kind]) {
        all->has_failed[kind] = true;
        crk_append_line(all->text, sizeof all->text, "%s", crksph_error_message());
    }
    return status == CRKSPH_OK;
}

static void check_site(const crk_layout *layout, int64_t site, report *all)
{
    const crk_place place = crk_place_in(layout->setup);
    const crk_gas_formulas *formulas = &layout->region->gas;
    bool inside = false;
    crk_gas gas;
    if (passes(all, DENSITY, crk_move_to_site(layout, site, &inside)) && inside &&
        passes(all, WHERE, crk_test_site(place, formulas->node, "where", &layout->region->where, &inside)) &&
        inside) {
        /* The heat and the velocity may use the density, so a bad density must not be blamed on them. */
        if (!passes(all, DENSITY, crk_density_at(place, formulas, &gas.density))) {
            *place.site->density = 1;
        }
        (void)passes(all, THERMAL, crk_thermal_at(place, formulas, &gas.energy));
        (void)passes(all, VELOCITY, crk_velocity_at(place, formulas, gas.velocity));
    }
}

crksph_status crk_report_all_regions(crk_setup *setup, int64_t most_sites)
{
    char first[CRK_MESSAGE_BYTES] = "";
    crk_append(first, sizeof first, "%s", crksph_error_message());
    report all = {.text = ""};
    for (int k = 0; k < setup->region_count; ++k) {
        crk_layout layout;
        memset(all.has_failed, 0, sizeof all.has_failed);
        if (passes(&all, DENSITY, crk_open_layout(&layout, setup, &setup->regions[k]))) {
            const int64_t stride = crk_sampling_stride(&layout, most_sites);
            for (int64_t run = 0; run < layout.sites / stride; ++run) {
                check_site(&layout, crk_sampled_site(run, stride), &all);
            }
        }
        crk_close_layout(&layout);
    }
    return crk_fail(CRKSPH_BAD_INPUT, "%s", all.text[0] != '\0' ? all.text : first);
}

/* Whether the region covers the setup's current site. A `where` that gives NaN there counts as false. */
static bool covers(const crk_setup *setup, const crk_region *region)
{
    const crk_site *site = &setup->site;
    double radius = 0;
    for (int axis = 0; axis < setup->solver.backend.dimensions; ++axis) {
        const double x = site->position[axis];
        if (region->rings == 0 && !(x > region->lower[axis] && x < region->upper[axis])) {
            return false;
        }
        radius = hypot(radius, x - (region->rings > 0 ? region->centre[axis]
                                                      : (region->lower[axis] + region->upper[axis]) / 2));
    }
    if (region->rings > 0 ? radius >= region->radius
                          : region->equal_mass_axis == CRK_RADIAL &&
                                radius >= crk_inscribed_radius(region, setup->solver.backend.dimensions)) {
        return false;
    }
    for (int axis = 0; axis < setup->solver.backend.dimensions; ++axis) {
        site->spacing[axis] =
            region->rings > 0 ? region->radius / region->rings : crk_even_spacing(region, axis);
    }
    return fabs(crk_formula_value(&region->where)) > 0;
}

/* Sets `other` to a region that covers one of this one's particles, if a sample of them finds any. */
static crksph_status find_overlap(const crk_layout *layout, int own, int *other)
{
    const crk_setup *setup = layout->setup;
    const int64_t stride = crk_sampling_stride(layout, 1 << 14);
    for (int64_t run = 0; run < layout->sites / stride && *other < 0; ++run) {
        bool used = false;
        CRK_TRY(crk_move_to_site(layout, crk_sampled_site(run, stride), &used));
        const bool kept = used && fabs(crk_formula_value(&layout->region->where)) > 0;
        for (int k = 0; kept && k < setup->region_count && *other < 0; ++k) {
            *other = k != own && covers(setup, &setup->regions[k]) ? k : -1;
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_note_overlaps(crk_setup *setup)
{
    int other = -1;
    for (int k = 0; k < setup->region_count && setup->region_count > 1 && other < 0; ++k) {
        /* Leave out the shifts that could carry a site over the edge of its region. */
        crk_region even = setup->regions[k];
        even.stagger = even.jitter = 0;
        even.is_glass = false;
        crk_layout layout;
        crksph_status status = crk_open_layout(&layout, setup, &even);
        status = status == CRKSPH_OK ? find_overlap(&layout, k, &other) : status;
        crk_close_layout(&layout);
        CRK_TRY(status);
        if (other >= 0) {
            CRK_NOTE(setup,
                     "%s: regions.%d and regions.%d overlap, so their particles are interleaved and their "
                     "densities "
                     "add up; a later region does not replace an earlier one, so give each a `where` that "
                     "leaves the "
                     "other out",
                     setup->name.text, k < other ? k : other, k < other ? other : k);
        }
    }
    return CRKSPH_OK;
}
