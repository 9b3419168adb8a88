/* The keys `regions` and `spikes`. */
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

/* Returns the first item, having made room for all of them. */
static crk_node *allocate_items(crk_reader *reader, crk_node *list, size_t size, void **items)
{
    crk_node *first = crk_as_list(reader, list, 0);
    *items = first != NULL ? calloc((size_t)crk_node_length(list), size) : NULL;
    reader->out_of_memory |= first != NULL && *items == NULL;
    return *items != NULL ? first : NULL;
}

static void read_spikes(crk_section *root, crk_setup *setup)
{
    void *items = NULL;
    crk_node *node = allocate_items(root->reader, crk_optional(root, "spikes"), sizeof(crk_spike), &items);
    for (setup->spikes = items; node != NULL; node = node->next) {
        crk_spike *spike = &setup->spikes[setup->spike_count++];
        crk_section section = crk_section_of(root->reader, node);
        crk_read_vector(&section, "at", setup->solver.backend.dimensions, CRK_REQUIRED, CRK_ANY_NUMBER,
                        spike->at);
        spike->energy = crk_read_number(&section, "energy", CRK_REQUIRED, CRK_BETWEEN(0, 1e300));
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
    region->jitter = crk_read_number(section, "jitter", "0", CRK_BETWEEN(0, 0.5));
    region->seed = crk_read_number(section, "seed", "1", CRK_WHOLE(0, 4294967295.0));
}

static void add_site_names(crk_setup *setup)
{
    crk_scope *scope = &setup->scope;
    setup->site.position = crk_scope_add(scope, "x", 0);
    crk_scope_add(scope, "y", 0);
    crk_scope_add(scope, "z", 0);
    setup->site.spacing = crk_scope_add(scope, "dx", 1);
    crk_scope_add(scope, "dy", 1);
    crk_scope_add(scope, "dz", 1);
    setup->site.radius = crk_scope_add(scope, "r", 0);
}

static void read_gas(crk_section *section, crk_setup *setup, crk_region *region)
{
    static const double at_rest[3] = {0, 0, 0};
    crk_reader *reader = section->reader;
    const int dimensions = setup->solver.backend.dimensions;
    const int constants = setup->scope.count;
    add_site_names(setup);
    crk_as_formula(reader, crk_value(section, "where", "1"), &region->where);
    crk_as_formula(reader, crk_value(section, "density", "1"), &region->density);

    setup->site.density = crk_scope_add(&setup->scope, "rho", 1);
    const crk_node *pressure = crk_optional(section, "pressure");
    if (pressure != NULL && crk_optional(section, "internal_energy") != NULL) {
        crk_complain(reader, pressure, "give either this or internal_energy, not both");
    }
    region->thermal_is_pressure = pressure != NULL;
    crk_as_formula(reader, pressure != NULL ? pressure : crk_value(section, "internal_energy", "0"),
                   &region->thermal);
    const crk_node *component = crk_axis_list(section, "velocity", dimensions, at_rest);
    for (int axis = 0; axis < dimensions && component != NULL; ++axis, component = component->next) {
        crk_as_formula(reader, component, &region->velocity[axis]);
    }
    /* The next region's lattice may use constants only; its formulas get the same places again. */
    setup->scope.count = constants;
}

void crk_read_regions(crk_section *root, crk_setup *setup)
{
    read_spikes(root, setup);
    void *items = NULL;
    crk_node *node = allocate_items(root->reader, crk_optional(root, "regions"), sizeof(crk_region), &items);
    for (setup->regions = items; node != NULL; node = node->next) {
        crk_region *region = &setup->regions[setup->region_count++];
        crk_section section = crk_section_of(root->reader, node);
        region->node = node;
        const crk_node *material =
            crk_value(&section, "material", setup->solver.materials > 0 ? setup->material_names[0] : "gas");
        if (setup->solver.materials > 0) {
            region->material =
                crk_as_choice(root->reader, material, setup->material_names, setup->solver.materials);
        }
        read_lattice(&section, setup, region);
        read_gas(&section, setup, region);
        crk_close_section(&section);
    }
}
