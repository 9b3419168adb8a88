/* The keys `regions` and `spikes`. */
#include "setup/setup.h"

#include <math.h>

static void read_spikes(crk_section *root, crk_setup *setup)
{
    crk_node *node =
        crk_read_items(root->reader, crk_optional(root, "spikes"), sizeof(crk_spike), &setup->spikes);
    for (; node != NULL; node = node->next) {
        crk_spike *spike = &setup->spikes[setup->spike_count++];
        crk_section section = crk_section_of(root->reader, node);
        crk_read_vector(&section, "at", setup->solver.backend.dimensions, CRK_REQUIRED, CRK_ANY_NUMBER,
                        spike->at);
        spike->energy = crk_read_number(&section, "energy", CRK_REQUIRED, CRK_NOT_NEGATIVE);
        spike->radius = crk_read_number(&section, "radius", "0", CRK_NOT_NEGATIVE);
        crk_close_section(&section);
    }
}

static void read_lattice(crk_section *section, const crk_setup *setup, crk_region *region)
{
    const int dimensions = setup->solver.backend.dimensions;
    const crk_domain *domain = &setup->solver.domain;
    crk_read_vector(section, "lattice", dimensions, CRK_REQUIRED, CRK_WHOLE(1, CRK_MOST_PARTICLES),
                    region->lattice);
    /* The bounds are not recorded unless given, so that they keep following the domain. */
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
    const int choice = crk_read_choice(section, "equal_mass", 0,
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

/* A periodic tile would be cut where its box ends, and two particles could meet across the cut. So a tile is
 * relaxed between walls along any axis on which it may adjoin a wall or another box. A sphere or a shape from
 * `where` has no use for that. */
static bool may_adjoin(const crk_setup *setup, const crk_region *region, int axis, bool is_shaped)
{
    const crk_domain *domain = &setup->solver.domain;
    const bool at_side[2] = {region->lower[axis] == domain->lower[axis],
                             region->upper[axis] == domain->upper[axis]};
    if (domain->boundary[axis][0] == CRK_PERIODIC && at_side[0] && at_side[1]) {
        return false;
    }
    bool adjoins = false;
    for (int side = 0; side < 2; ++side) {
        const bool is_free = domain->boundary[axis][side] == CRK_OPEN &&
                             setup->solver.open_boundary[axis][side] == CRK_NO_BUFFER_ZONE;
        adjoins |= at_side[side] ? !is_free : !is_shaped;
    }
    return adjoins && region->equal_mass_axis != CRK_RADIAL;
}

static void read_placement(crk_section *section, const crk_setup *setup, crk_region *region)
{
    region->is_glass = CRK_READ_CHOICE(section, "placement", "lattice", "glass");
    if (!region->is_glass) {
        return;
    }
    if (region->rings > 0) {
        crk_refuse_key(section, "placement", "a glass fills the box of a `lattice`, and not rings");
    } else if (region->jitter > 0 || fabs(region->stagger) > 0) {
        crk_refuse_key(section, region->jitter > 0 ? "jitter" : "stagger", "this would spoil a glass");
    }
    crk_glass *glass = &region->glass;
    glass->dimensions = setup->solver.backend.dimensions;
    glass->seed = (uint64_t)fmax(region->seed, 0);
    for (int axis = 0; axis < glass->dimensions && axis < 3; ++axis) {
        glass->rows[axis] = region->lattice[axis];
        glass->width[axis] = region->upper[axis] - region->lower[axis];
        glass->mirrors[axis] = may_adjoin(setup, region, axis, region->where.parser != NULL);
    }
    /* On a line, even spacing is the only relaxed state. */
    region->is_glass = glass->dimensions > 1;
}

void crk_read_regions(crk_section *root, crk_setup *setup)
{
    const crk_site *site = &setup->site;
    read_spikes(root, setup);
    crk_node *node =
        crk_read_items(root->reader, crk_optional(root, "regions"), sizeof(crk_region), &setup->regions);
    for (; node != NULL; node = node->next) {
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
        read_placement(&section, setup, region);
        crk_read_tracer_formulas(&section, setup, region->tracers);
        crk_close_section(&section);
    }
}
