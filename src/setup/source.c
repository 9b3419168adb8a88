/* Where the particles come from: the keys `initial_conditions` and `import`. */
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Adds what `target` lacks. */
static void inherit(crk_reader *reader, crk_node *target, const crk_node *source) // NOLINT(misc-no-recursion)
{
    const bool has_own_sides = crk_node_find(target, "boundaries") != NULL;
    for (const crk_node *entry = source->first; entry != NULL; entry = entry->next) {
        crk_node *own = crk_node_find(target, entry->key);
        /* A problem that gives sides or an inflow of its own does not take the snapshot's inflow. */
        if (strcmp(entry->key, "inflow") == 0 && (own != NULL || has_own_sides)) {
            continue;
        }
        if (own == NULL) {
            reader->out_of_memory |= crk_node_copy(target, entry->key, entry) == NULL;
        } else if (own->kind == CRK_MAP && entry->kind == CRK_MAP) {
            inherit(reader, own, entry);
        }
    }
}

/* One item needs no brackets. Returns how many there are. */
static int read_names(crk_section *section, const char *key, const char **names, int most)
{
    crk_node *node = crk_optional(section, key);
    const bool is_alone = node != NULL && node->kind == CRK_SCALAR;
    int count = 0;
    for (const crk_node *item = is_alone ? node : crk_as_list(section->reader, node, 0); item != NULL;
         item = is_alone ? NULL : item->next) {
        if (count == most) {
            crk_complain(section->reader, node, "expected at most %d values", most);
            break;
        }
        names[count++] = crk_as_text(section->reader, item);
    }
    return count;
}

/* A resumed run has no header to find the types in. */
static void read_point_types(crk_section *section, const crk_initial_header *header, crk_type_set *types)
{
    const char *names[CRK_PARTICLE_TYPES];
    const int count = read_names(section, "types", names, CRK_PARTICLE_TYPES);
    *types = count > 0 ? 0 : *types;
    for (int k = 0; k < count && header->count > 0; ++k) {
        const int type = crk_type_named(header, names[k]);
        if (type < 0 || header->other_counts[type] == 0) {
            crk_complain(section->reader, crk_optional(section, "types"),
                         "apart from its gas, the file has no particles of type %s", names[k]);
        }
        *types |= crk_type_alone(type);
    }
}

static void read_imported_points(crk_section *import, const crk_initial_header *header,
                                 crk_imported_points *points)
{
    crk_node *node = crk_optional(import, "point_masses");
    *points = (crk_imported_points){node != NULL, -1, -1, header->sink_types};
    if (node == NULL || (node->kind == CRK_SCALAR && !crk_node_is_empty(node))) {
        points->wanted = node != NULL && crk_read_flag(import, "point_masses", false);
        points->types = points->wanted ? points->types : 0;
        return;
    }
    crk_section section = crk_section_of(import->reader, node);
    read_point_types(&section, header, &points->types);
    points->softening = crk_read_optional(&section, "softening", -1, CRK_NOT_NEGATIVE);
    points->accretion_radius = crk_read_optional(&section, "accretion_radius", -1, CRK_NOT_NEGATIVE);
    crk_close_section(&section);
}

static void read_axes(crk_section *import, crk_import *layout)
{
    const char *names[3];
    const int count = read_names(import, "axes", names, CRK_LENGTH(names));
    unsigned taken = 0;
    for (int k = 0; k < count; ++k) {
        int axis = 0;
        while (axis < 3 && strcasecmp(names[k], crk_axis_names[axis]) != 0) {
            ++axis;
        }
        if (axis == 3 || (taken >> axis & 1) != 0) {
            crk_refuse_key(import, "axes", "expected some of x, y and z, and none of them twice");
            return;
        }
        taken |= 1U << axis;
        layout->axes[k] = axis;
    }
    layout->axis_count = count;
}

/* The keys that the file's header depends on. */
static void read_layout(crk_section *import, crk_import *layout)
{
    const crk_node *column = crk_as_list(import->reader, crk_optional(import, "columns"), 0);
    for (; column != NULL && layout->column_count < CRK_MOST_COLUMNS; column = column->next) {
        layout->columns[layout->column_count++] = crk_as_text(import->reader, column);
    }
    layout->energy_per_temperature = crk_read_optional(import, "energy_per_temperature", 0, CRK_ABOVE(0));
    if (crk_optional(import, "doubles") != NULL) {
        layout->doubles = CRK_READ_CHOICE(import, "doubles", "positions", "velocities") == 0
                              ? CRK_DOUBLE_POSITIONS
                              : CRK_DOUBLE_VELOCITIES;
    }
    layout->gas_type_count = read_names(import, "gas_types", layout->gas_types, CRK_PARTICLE_TYPES);
    layout->renumbers = CRK_READ_CHOICE(import, "ids", "keep", "renumber");
    read_axes(import, layout);
}

static bool read_header(crk_section *import, crk_setup *setup, const crk_node *file)
{
    if (!crk_accept(import->reader, file, crk_read_initial_header(&setup->initial_file, &setup->initial))) {
        return false;
    }
    if (setup->initial.format != CRK_TEXT_TABLE) {
        crk_refuse_key(import, "columns", "this is for a text table");
        crk_refuse_key(import, "gas_types", "this is for a text table");
    }
    if (setup->initial.format != CRK_TIPSY) {
        crk_refuse_key(import, "energy_per_temperature", "this is for a Tipsy file");
        crk_refuse_key(import, "doubles", "this is for a Tipsy file");
    }
    if (crk_is_own_snapshot(&setup->initial)) {
        crk_refuse_key(import, "axes", "a snapshot of crksph's brings its own axes, with its domain");
    }
    return true;
}

/* A cosmological file, or one with other types of particle, is refused unless `import` allows it. */
static bool read_import(crk_section *root, crk_setup *setup, const crk_node *file, bool opens)
{
    crk_initial_header *header = &setup->initial;
    crk_section import = crk_open_section(root, "import");
    read_layout(&import, &setup->initial_file.import);
    if (opens && !read_header(&import, setup, file)) {
        return false;
    }
    setup->masses_are_densities = CRK_READ_CHOICE(&import, "masses", "masses", "densities");
    const bool drops = CRK_READ_CHOICE(&import, "other_types", "refuse", "drop");
    if (!CRK_READ_CHOICE(&import, "cosmology", "refuse", "ignore") && header->cosmological) {
        crk_complain(
            root->reader, file,
            "%s is a cosmological file, and crksph has no comoving coordinates; if only its header says so, "
            "set import.cosmology: ignore",
            setup->initial_file.path.text);
    }
    enum { AS_FLAGGED, ENERGIES, ENTROPIES };
    const int energies = CRK_READ_CHOICE(&import, "energies", "auto", "energies", "entropies");
    setup->energies_named = energies != AS_FLAGGED;
    header->holds_entropies = setup->energies_named ? energies == ENTROPIES : header->holds_entropies;
    read_imported_points(&import, header, &setup->imported_points);
    if (!drops) {
        crk_refuse_other_types(root->reader, file, setup);
    }
    crk_close_section(&import);
    return true;
}

bool crk_read_source(crk_section *root, crk_setup *setup, const crksph_problem *problem)
{
    crk_reader *reader = root->reader;
    crk_node *file = crk_optional(root, "initial_conditions");
    const crk_node *regions = crk_optional(root, "regions");
    if (file == NULL) {
        crk_refuse_key(root, "import", "this is for initial_conditions");
    }
    if (problem->is_record) {
        return file == NULL || read_import(root, setup, file, false);
    }
    const crk_node *bodies = crk_optional(root, "bodies");
    const crk_node *source = file != NULL ? file : bodies != NULL ? bodies : regions;
    if (problem->particles.dimensions > 0 && source != NULL) {
        crk_complain(reader, source, "the particles are already given as arrays");
    } else if ((file != NULL) + (regions != NULL) + (bodies != NULL) > 1) {
        crk_complain(reader, source, "give either this or %s, not both",
                     regions != NULL ? "regions" : "bodies");
    } else if (source == NULL && problem->particles.dimensions == 0) {
        crk_complain(reader, root->node,
                     "there are no particles; give regions or initial_conditions, or bodies");
    }
    if (file == NULL) {
        return true;
    }
    crk_as_path(reader, file, problem->directory.text, &setup->initial_file.path);
    if (setup->initial_file.path.text[0] == '\0' || !read_import(root, setup, file, true)) {
        return false;
    }
    if (setup->initial.settings != NULL) {
        inherit(reader, root->node, setup->initial.settings);
    } else if (crk_has_planetary_ids(&setup->initial)) {
        if (crk_optional(root, "materials") == NULL) {
            crk_add_planetary_materials(root, &setup->initial, file);
        }
        if (setup->initial.is_isolated) {
            crk_default_to_space(root);
        }
    }
    return true;
}

/* With unit masses, m / V is one over the volume. */
static crksph_status densities_to_masses(const crk_setup *setup, crk_particle_set *particles)
{
    crk_solver_settings settings = setup->solver;
    settings.physics.density = CRK_DENSITY_VOLUME;
    double *densities = particles->mass;
    particles->mass = malloc((size_t)(particles->count + 1) * sizeof *particles->mass);
    crksph_status status = particles->mass != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("the masses");
    for (int64_t i = 0; status == CRKSPH_OK && i < particles->count; ++i) {
        particles->mass[i] = 1;
    }
    status = status == CRKSPH_OK ? crk_find_densities(settings, particles) : status;
    for (int64_t i = 0; status == CRKSPH_OK && i < particles->count; ++i) {
        particles->mass[i] = densities[i] / particles->density[i];
        particles->density[i] = densities[i];
    }
    free(densities);
    return status;
}

static crksph_status entropies_to_energies(const crk_setup *setup, crk_particle_set *particles)
{
    CRK_TRY(crk_find_densities(setup->solver, particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        const crk_eos *eos = &setup->solver.eos[particles->material[i]];
        const double density = particles->density[i];
        particles->energy[i] = crk_eos_energy(eos, density, particles->energy[i] * pow(density, eos->gamma));
    }
    return CRKSPH_OK;
}

crksph_status crk_convert_imported(const crk_setup *setup, bool rough, crk_particle_set *particles)
{
    if (setup->masses_are_densities && rough) {
        const crk_domain *domain = &setup->solver.domain;
        for (int64_t i = 0; i < particles->count; ++i) {
            particles->mass[i] /= (double)setup->initial.count;
            for (int axis = 0; axis < particles->dimensions; ++axis) {
                particles->mass[i] *= domain->upper[axis] - domain->lower[axis];
            }
        }
    } else if (setup->masses_are_densities) {
        CRK_TRY(densities_to_masses(setup, particles));
    }
    return setup->initial.holds_entropies && !rough ? entropies_to_energies(setup, particles) : CRKSPH_OK;
}
