/* The keys `regions` and `spikes`. */
#include "setup/setup.h"

#include <math.h>

static void read_spikes(crk_section *root, crk_setup *setup)
{
    void *items = NULL;
    crk_node *node = crk_read_items(root->reader, crk_optional(root, "spikes"), sizeof(crk_spike), &items);
    for (setup->spikes = items; node != NULL; node = node->next) {
        crk_spike *spike = &setup->spikes[setup->spike_count++];
        crk_section section = crk_section_of(root->reader, node);
        crk_read_vector(&section, "at", setup->solver.backend.dimensions, CRK_REQUIRED, CRK_ANY_NUMBER,
                        spike->at);
        spike->energy = crk_read_number(&section, "energy", CRK_REQUIRED, CRK_BETWEEN(0, 1e300));
        spike->radius = crk_read_number(&section, "radius", "0", CRK_BETWEEN(0, 1e300));
        crk_close_section(&section);
    }
}

static void read_lattice(crk_section *section, const crk_setup *setup, crk_region *region)
{
    const int dimensions = setup->solver.backend.dimensions;
    const crk_domain *domain = &setup->solver.domain;
    crk_read_vector(section, "lattice", dimensions, CRK_REQUIRED, CRK_WHOLE(1, CRK_MOST_PARTICLES),
                    region->lattice);
    /* Left out of the record when not given, so that they keep following the domain. */
    const bool has_lower = crk_optional(section, "lower") != NULL;
    const bool has_upper = crk_optional(section, "upper") != NULL;
    for (int axis = 0; axis < dimensions; ++axis) {
        region->lower[axis] = domain->lower[axis];
        region->upper[axis] = domain->upper[axis];
    }
    if (has_lower) {
        crk_read_vector(section, "lower", dimensions, CRK_REQUIRED, CRK_ANY_NUMBER, region->lower);
    }
    if (has_upper) {
        crk_read_vector(section, "upper", dimensions, CRK_REQUIRED, CRK_ANY_NUMBER, region->upper);
    }
    double sites = 1;
    for (int axis = 0; axis < dimensions; ++axis) {
        sites *= region->lattice[axis];
        if (region->upper[axis] <= region->lower[axis]) {
            crk_complain(section->reader, section->node, "upper must be above lower");
        }
    }
    if (sites > 8.0 * CRK_MOST_PARTICLES) {
        crk_complain(section->reader, crk_optional(section, "lattice"),
                     "%.3g sites are far beyond the limit of %d particles", sites, CRK_MOST_PARTICLES);
    }
    region->stagger = crk_read_number(section, "stagger", "0", CRK_BETWEEN(-0.5, 0.5));
    if (dimensions == 1 && fabs(region->stagger) > 0) {
        crk_refuse_key(section, "stagger", "a line has no rows to shift");
    }
    const int choice = crk_read_choice(section, "equal_mass",
                                       (const char *const[]){"none", "r", "x", "y", "z"}, dimensions + 2);
    region->equal_mass_axis = choice == 0 ? -1 : choice == 1 ? CRK_RADIAL : choice - 2;
}

static void read_rings(crk_section *section, const crk_setup *setup, crk_region *region)
{
    const int dimensions = setup->solver.backend.dimensions;
    if (dimensions != 2) {
        crk_refuse_key(section, "rings", "rings are for two dimensions");
    }
    crk_refuse_key(section, "lattice", "give either this or rings, not both");
    region->rings =
        crk_read_number(section, "rings", CRK_REQUIRED, CRK_WHOLE(1, floor(sqrt(CRK_MOST_PARTICLES / M_PI))));
    region->radius = crk_read_number(section, "radius", CRK_REQUIRED, CRK_ABOVE(0));
    crk_read_vector(section, "centre", dimensions, crk_zeros, CRK_ANY_NUMBER, region->centre);
    region->equal_mass_axis = -1;
}

void crk_read_regions(crk_section *root, crk_setup *setup)
{
    const crk_site *site = &setup->site;
    read_spikes(root, setup);
    void *items = NULL;
    crk_node *node = crk_read_items(root->reader, crk_optional(root, "regions"), sizeof(crk_region), &items);
    for (setup->regions = items; node != NULL; node = node->next) {
        crk_region *region = &setup->regions[setup->region_count++];
        crk_section section = crk_section_of(root->reader, node);
        region->material = crk_read_material(&section, setup);
        if (crk_optional(&section, "rings") != NULL) {
            read_rings(&section, setup, region);
        } else {
            read_lattice(&section, setup, region);
        }
        region->jitter = crk_read_number(&section, "jitter", "0", CRK_BETWEEN(0, 0.5));
        region->seed = crk_read_number(&section, "seed", "1", CRK_WHOLE(0, 4294967295.0));
        region->where = crk_read_formula(&section, "where", "1", site, site->density);
        crk_read_gas(&section, setup->solver.backend.dimensions, &setup->solver.eos[region->material], site,
                     site->density, &region->gas);
        crk_close_section(&section);
    }
}
