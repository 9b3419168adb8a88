/* Tracers: the key `tracers` at the top of a problem, in its regions and in its inflow. */
#include "setup/setup.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* This word, in place of a formula, says that the values come with the particles. */
static const char given_word[] = "given";

static bool is_name_of_field(const char *name)
{
    static const char *const fields[] = {
        "position",   "velocity",   "acceleration", "density", "pressure", "internal_energy",  "speed",
        "velocity_x", "velocity_y", "velocity_z",   "mass",    "support",  "smoothing_length", "id",
        "time",       "centre"};
    return crk_find_name(name, fields, CRK_LENGTH(fields)) >= 0;
}

static void add_names(crk_reader *reader, crk_setup *setup, const crk_node *map)
{
    crk_tracer_names *names = &setup->solver.tracers;
    for (const crk_node *node = map != NULL && map->kind == CRK_MAP ? map->first : NULL; node != NULL;
         node = node->next) {
        if (crk_node_find(map, node->key) != node) {
            crk_complain(reader, node, "this key is given twice");
        } else if (crk_find_tracer(names, node->key) >= 0) {
            continue;
        } else if (!crk_is_free_name(&setup->scope, node->key) || is_name_of_field(node->key)) {
            crk_complain(reader, node,
                         "a tracer needs a name of its own, made of letters, digits and _, that no constant, "
                         "variable or field has");
        } else if (crk_add_tracer(names, node->key) < 0) {
            crk_complain(reader, node, "more than %d tracers", CRK_MOST_TRACERS);
        } else {
            crk_scope_add(&setup->scope, names->name[names->count - 1], 0);
        }
    }
}

/* Lists the tracers that come with the particles, so that the run's record names them too. */
static void list_given(crk_section *root, const crk_tracer_names *given)
{
    for (int k = 0; k < given->count; ++k) {
        const crk_section section = crk_open_section(root, "tracers");
        if (crk_node_find(section.node, given->name[k]) == NULL) {
            crk_add_default(root->reader, section.node, CRK_SCALAR, given->name[k], given_word);
        }
    }
}

static bool is_given(const crk_node *node)
{
    return node != NULL && node->text != NULL && strcmp(node->text, given_word) == 0;
}

/* A table's columns may have any letter case. */
static bool source_has(const crk_setup *setup, const crksph_problem *problem, const char *name)
{
    const crk_tracer_names *columns = &setup->initial.tracers;
    bool found = problem->is_record || crk_find_tracer(&problem->tracers, name) >= 0 ||
                 crk_find_tracer(columns, name) >= 0;
    for (int k = 0; k < columns->count && setup->initial.format == CRK_TEXT_TABLE; ++k) {
        found |= strcasecmp(columns->name[k], name) == 0;
    }
    return found;
}

static void note_unread_columns(crk_setup *setup, const crk_node *map)
{
    const crk_tracer_names *columns = &setup->initial.tracers;
    char unread[512] = "";
    for (int k = 0; k < columns->count && setup->initial.format == CRK_TEXT_TABLE; ++k) {
        bool read = strcmp(columns->name[k], setup->initial.table.column) == 0;
        for (const crk_node *node = map != NULL ? map->first : NULL; node != NULL; node = node->next) {
            read |= is_given(node) && strcasecmp(node->key, columns->name[k]) == 0;
        }
        crk_append(unread, sizeof unread, "%s%s", read || unread[0] == '\0' ? "" : ", ",
                   read ? "" : columns->name[k]);
    }
    if (unread[0] != '\0') {
        CRK_NOTE(setup, "%s: these columns were not read: %s; to keep one, give tracers: {NAME: given}",
                 setup->initial_file.path.text, unread);
    }
}

void crk_read_tracers(crk_section *root, crk_setup *setup, const crksph_problem *problem)
{
    crk_reader *reader = root->reader;
    crk_scope *scope = &setup->scope;
    list_given(root, setup->initial.format == CRK_HDF5 && setup->initial.count > 0 ? &setup->initial.tracers
                                                                                   : &problem->tracers);
    const crk_node *own = crk_section_of(reader, crk_optional(root, "tracers")).node;
    const int constants = scope->visible;
    setup->site.tracers = scope->value + scope->count;
    add_names(reader, setup, own);
    const crk_node *regions = crk_node_find(root->node, "regions");
    for (const crk_node *region = regions != NULL ? regions->first : NULL; region != NULL;
         region = region->next) {
        add_names(reader, setup, crk_node_find(region, "tracers"));
    }
    add_names(reader, setup,
              crk_node_find(crk_node_find(crk_node_find(root->node, "domain"), "inflow"), "tracers"));
    scope->visible = constants;
    for (int k = 0; k < setup->solver.tracers.count; ++k) {
        const crk_node *node = crk_node_find(own, setup->solver.tracers.name[k]);
        if (is_given(node) && !source_has(setup, problem, node->key)) {
            crk_complain(reader, node,
                         "the particles bring no values of this name; give a formula, such as 0");
        } else if (node != NULL && !is_given(node)) {
            setup->tracers[k] = (crk_tracer_formula){node, crk_as_formula(reader, node, setup->site.radius)};
        }
    }
    note_unread_columns(setup, own);
}

void crk_read_tracer_formulas(crk_section *region, const crk_setup *setup, crk_tracer_formula *formulas)
{
    const crk_node *map = crk_section_of(region->reader, crk_optional(region, "tracers")).node;
    for (int k = 0; k < setup->solver.tracers.count; ++k) {
        const crk_node *node = crk_node_find(map, setup->solver.tracers.name[k]);
        formulas[k] =
            node == NULL
                ? setup->tracers[k]
                : (crk_tracer_formula){node, crk_as_formula(region->reader, node, setup->site.density)};
    }
}

void crk_read_tracer_values(crk_section *inflow, const crk_setup *setup, double *values)
{
    const crk_node *map = crk_section_of(inflow->reader, crk_optional(inflow, "tracers")).node;
    for (int k = 0; k < setup->solver.tracers.count; ++k) {
        crk_node *node = crk_node_find(map, setup->solver.tracers.name[k]);
        values[k] = node != NULL ? crk_as_number(inflow->reader, node, CRK_ANY_NUMBER) : 0;
    }
}

crksph_status crk_trace_site(const crk_setup *setup, const crk_tracer_formula *formulas,
                             crk_particle_set *particles, int64_t i)
{
    for (int k = 0; k < particles->tracer_count; ++k) {
        const crk_node *node = formulas[k].node;
        if (node != NULL) {
            const double value = particles->tracers[particles->tracer_count * i + k] =
                crk_formula_value(&formulas[k].formula);
            CRK_TRY(isfinite(value)
                        ? CRKSPH_OK
                        : crk_refuse_value(crk_place_in(setup), node->parent, node->key, value, "finite"));
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_trace_particles(const crk_setup *setup, crk_particle_set *particles)
{
    for (int64_t i = 0; setup->region_count == 0 && particles->tracer_count > 0 && i < particles->count;
         ++i) {
        crk_move_site(&setup->site, particles->position + particles->dimensions * i, particles->dimensions);
        CRK_TRY(crk_trace_site(setup, setup->tracers, particles, i));
    }
    return CRKSPH_OK;
}
