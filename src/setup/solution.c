/* The keys `solution` and `measures`. */
#include "setup/setup.h"

#include <stdlib.h>
#include <string.h>

/* Barotropic gas needs no pressure, and may have no other than its own. */
static double read_pressure(crk_section *section, const crk_riemann_side *side)
{
    const bool follows = crk_is_barotropic(&side->eos);
    const double own = follows ? crk_eos_pressure(&side->eos, side->density, 0) : 0;
    const double given = follows && crk_optional(section, "pressure") == NULL
                             ? own
                             : crk_read_number(section, "pressure", CRK_REQUIRED, CRK_NOT_NEGATIVE);
    if (follows && fabs(given - own) > 1e-6 * own) {
        crk_complain(section->reader, crk_optional(section, "pressure"),
                     "this material has a pressure of %g at that density", own);
    } else if (follows && own == 0) {
        crk_complain(section->reader, section->node, "gas without any pressure has no solution here");
    }
    return follows ? own : given;
}

static crk_riemann_side read_side(crk_section *riemann, const char *key, const crk_setup *setup)
{
    crk_section section = crk_section_of(riemann->reader, crk_value(riemann, key, CRK_REQUIRED));
    crk_riemann_side side = {.eos = setup->solver.eos[crk_read_material(&section, setup)]};
    if (side.eos.kind > CRK_EOS_stiffened || side.eos.cavitates) {
        crk_complain(riemann->reader, section.node,
                     "the exact solution is for ideal, isothermal, polytropic and stiffened materials, the "
                     "last with tension");
    }
    side.density = crk_read_number(&section, "density", CRK_REQUIRED, CRK_ABOVE(0));
    side.pressure = read_pressure(&section, &side);
    side.velocity = crk_read_number(&section, "velocity", "0", CRK_ANY_NUMBER);
    crk_close_section(&section);
    return side;
}

static void read_riemann(crk_section *parent, crk_setup *setup)
{
    crk_solution *solution = &setup->solution;
    crk_section section = crk_open_section(parent, "riemann");
    solution->axis = crk_read_choice(&section, "axis", 0, crk_axis_names, setup->solver.backend.dimensions);
    solution->at = crk_read_number(&section, "at", "0", CRK_ANY_NUMBER);
    solution->left = read_side(&section, "left", setup);
    solution->right = read_side(&section, "right", setup);
    crk_close_section(&section);
}

static void read_sedov(crk_section *parent, crk_setup *setup)
{
    crk_solution *solution = &setup->solution;
    crk_section section = crk_open_section(parent, "sedov");
    crk_read_vector(&section, "at", setup->solver.backend.dimensions, crk_zeros, CRK_ANY_NUMBER,
                    solution->centre);
    solution->energy = crk_read_number(&section, "energy", CRK_REQUIRED, CRK_ABOVE(0));
    solution->density = crk_read_number(&section, "density", "1", CRK_ABOVE(0));
    const crk_eos *eos = &setup->solver.eos[crk_read_material(&section, setup)];
    if (eos->kind != CRK_EOS_ideal) {
        crk_complain(section.reader, section.node, "the blast's solution is for an ideal gas");
    }
    solution->gamma = eos->gamma;
    crk_close_section(&section);
}

void crk_read_solution(crk_section *root, crk_setup *setup)
{
    crk_reader *reader = root->reader;
    crk_solution *solution = &setup->solution;
    crk_section section = crk_section_of(reader, crk_optional(root, "solution"));
    if (section.node == NULL) {
        return;
    }
    solution->node = section.node;
    crk_check_hidden_names(reader, section.node, &setup->site, setup->site.time);
    solution->where = crk_read_formula(&section, "where", "1", &setup->site, setup->site.time);
    if (crk_optional(&section, "riemann") != NULL) {
        solution->kind = CRK_RIEMANN;
        read_riemann(&section, setup);
    } else if (crk_optional(&section, "sedov") != NULL) {
        solution->kind = CRK_SEDOV;
        read_sedov(&section, setup);
    } else {
        solution->kind = CRK_FORMULAS;
        crk_read_gas(&section, setup->solver.backend.dimensions, NULL, &setup->site, setup->site.time,
                     &solution->formulas);
    }
    crk_close_section(&section);
}

static void read_reduction(crk_reader *reader, crk_node *node, const double *last_name, crk_measure *measure)
{
    static const char *const names[] = {
        [CRK_SUM] = "sum", [CRK_MEAN] = "mean", [CRK_MIN] = "min", [CRK_MAX] = "max"};
    crk_section section = crk_section_of(reader, node);
    int given = 0;
    for (int k = 0; k < CRK_LENGTH(names); ++k) {
        const crk_node *formula = crk_optional(&section, names[k]);
        if (formula != NULL) {
            measure->reduction = (crk_measure_kind)k;
            measure->formula = crk_as_formula(reader, formula, last_name);
            ++given;
        }
    }
    if (section.node != NULL && given != 1) {
        crk_complain(reader, node, "give one of sum, mean, min and max");
    }
    measure->where = crk_as_formula(reader, crk_value(&section, "where", "1"), last_name);
    crk_close_section(&section);
}

/* A measure that is a formula of others belongs to no one particle. */
static void hide_particles_values(crk_setup *setup, bool hidden)
{
    const crk_site *site = &setup->site;
    crk_scope_hide(&setup->scope, site->position, site->radius, hidden);
    crk_scope_hide(&setup->scope, site->density, site->density, hidden);
    crk_scope_hide(&setup->scope, site->velocity, site->material + setup->solver.tracers.count, hidden);
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        if (site->further[k] != NULL) {
            crk_scope_hide(&setup->scope, site->further[k], site->further[k], hidden);
        }
    }
}

static bool mentions(const crk_node *measures, const char *name)
{
    bool found = false;
    for (const crk_node *measure = measures->first; measure != NULL; measure = measure->next) {
        for (const crk_node *formula = measure->first; formula != NULL; formula = formula->next) {
            found |= formula->text != NULL && strstr(formula->text, name) != NULL;
        }
    }
    return found;
}

/* Problems may use these names for their own constants, tracers and measures, which then come first. */
static void add_further_variables(crk_setup *setup, const crk_node *measures)
{
    static const char *const names[CRK_FURTHER_FIELDS] = {"potential", "temperature", "entropy"};
    const bool exists[] = {setup->solver.gravity.self, crk_has_temperatures(&setup->solver),
                           crk_has_eos(&setup->solver, CRK_EOS_table)};
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        if (exists[k] && mentions(measures, names[k]) && !crk_scope_has(&setup->scope, names[k]) &&
            crk_node_find(measures, names[k]) == NULL) {
            setup->site.further[k] = crk_scope_add(&setup->scope, names[k], 0);
        }
    }
}

void crk_read_measures(crk_section *root, crk_setup *setup)
{
    crk_reader *reader = root->reader;
    crk_scope *scope = &setup->scope;
    const crk_section section = crk_section_of(reader, crk_optional(root, "measures"));
    if (section.node == NULL) {
        return;
    }
    setup->measures = calloc(CRK_MOST_MEASURES, sizeof *setup->measures);
    reader->out_of_memory |= setup->measures == NULL;
    crk_check_hidden_names(reader, section.node, &setup->site, setup->site.material);
    const int constants = scope->visible;
    add_further_variables(setup, section.node);
    for (crk_node *node = section.node->first; node != NULL && setup->measures != NULL; node = node->next) {
        if (setup->measure_count == CRK_MOST_MEASURES) {
            crk_complain(reader, node, "more than %d measures", CRK_MOST_MEASURES);
            break;
        }
        if (!crk_is_free_name(scope, node->key)) {
            crk_complain(reader, node, "a measure needs a name of its own, made of letters, digits and _");
            continue;
        }
        crk_measure *measure = &setup->measures[setup->measure_count++];
        const double *last_name = &scope->value[scope->count - 1];
        measure->node = node;
        if (node->kind == CRK_SCALAR) {
            measure->reduction = CRK_DERIVED;
            hide_particles_values(setup, true);
            measure->formula = crk_as_formula(reader, node, last_name);
            hide_particles_values(setup, false);
        } else {
            read_reduction(reader, node, last_name, measure);
        }
        measure->value = crk_scope_add(scope, node->key, 0);
    }
    scope->visible = constants;
}

void crk_find_centre(const crk_setup *setup, double centre[3])
{
    memcpy(centre,
           setup->solution.kind == CRK_SEDOV ? setup->solution.centre
           : setup->spike_count == 1         ? setup->spikes->at
                                             : crk_zeros,
           sizeof crk_zeros);
}
