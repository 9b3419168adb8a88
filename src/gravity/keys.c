/* The keys `gravity` and `point_masses`. */
#include "gravity/softening.h"
#include "setup/setup.h"

#include <math.h>

/* Newton's constant, from CODATA 2022. */
static const double cgs_constant = 6.6743e-8;

static bool has_side(const crk_solver_settings *solver, crk_boundary kind)
{
    bool found = false;
    for (int axis = 0; axis < solver->backend.dimensions; ++axis) {
        found |= solver->domain.boundary[axis][0] == kind || solver->domain.boundary[axis][1] == kind;
    }
    return found;
}

static void read_external(crk_section *section, int dimensions, crk_external_field *external)
{
    crk_read_vector(section, "uniform", dimensions, crk_zeros, CRK_ANY_NUMBER, external->uniform);
    if (crk_optional(section, "plummer") != NULL) {
        crk_section plummer = crk_open_section(section, "plummer");
        external->gm = crk_read_number(&plummer, "gm", CRK_REQUIRED, CRK_NOT_NEGATIVE);
        external->softening = crk_read_number(&plummer, "softening", CRK_REQUIRED, CRK_NOT_NEGATIVE);
        crk_read_vector(&plummer, "centre", dimensions, crk_zeros, CRK_ANY_NUMBER, external->centre);
        crk_close_section(&plummer);
    }
}

void crk_record_softening(crk_section *root, const crk_setup *setup)
{
    crk_node *self = crk_node_find(crk_node_find(root->node, "gravity"), "self");
    crk_record_number(root->reader, self, "softening", setup->solver.gravity.softening);
}

/* Bodies choose their own softenings later. The densities in a file of planets tell what suits it. */
static double read_softening(crk_section *self, const crk_setup *setup)
{
    const bool is_given = crk_optional(self, "softening") != NULL;
    crk_file_survey survey;
    if (!is_given && setup->body_count > 0) {
        return 0;
    }
    if (!is_given && setup->initial.count > 0 && crk_has_condensed_matter(&setup->solver) &&
        setup->solver.backend.dimensions == 3 &&
        crk_accept(self->reader, self->node,
                   crk_survey_file(&setup->initial_file, &setup->initial, &setup->solver, &survey))) {
        return crk_read_number(self, "softening",
                               crk_rounded_number(crk_softening_for(&setup->solver, survey.spacing), 3).text,
                               CRK_ABOVE(0));
    }
    return crk_read_number(self, "softening", CRK_REQUIRED, CRK_ABOVE(0));
}

static void read_self(crk_section *section, crk_setup *setup)
{
    crk_solver_settings *solver = &setup->solver;
    crk_gravity_settings *gravity = &solver->gravity;
    crk_section self = crk_open_section(section, "self");
    gravity->self = true;
    gravity->softening = read_softening(&self, setup);
    gravity->accuracy = crk_read_number(&self, "accuracy", "1e-3", CRK_BETWEEN(1e-10, 0.1));
    if (solver->backend.dimensions != 3) {
        crk_refuse_key(section, "self", "self-gravity needs three dimensions");
    } else if (has_side(solver, CRK_PERIODIC) || has_side(solver, CRK_REFLECTING)) {
        crk_refuse_key(section, "self",
                       "self-gravity has no periodic or mirror images; set domain.boundaries: open");
    } else if (crk_has_buffer_zones(solver)) {
        crk_refuse_key(section, "self",
                       "self-gravity would lack the pull of the gas beyond inflow and outflow sides; set "
                       "domain.boundaries: open");
    }
    crk_close_section(&self);
}

static void read_constant(crk_section *section, crk_setup *setup)
{
    const double *units = setup->initial.units;
    const double stated = setup->initial.gravity_constant;
    if (crk_optional(section, "constant") == NULL && !setup->initial.has_units && stated == 0) {
        crk_complain(section->reader, section->node,
                     "gravity.constant is missing; give G in the problem's units, or give `units`");
        return;
    }
    const double in_units =
        stated > 0 ? stated : cgs_constant * (units[1] / units[0]) * pow(units[2] / units[0], 2);
    if (crk_optional(section, "constant") == NULL && setup->body_count == 0) {
        CRK_NOTE(setup, "%s: gravity.constant is %.6g, from %s", setup->name.text, in_units,
                 stated > 0 ? "the initial conditions" : "the units");
    }
    setup->solver.gravity.constant = crk_read_number(
        section, "constant", crk_number(isfinite(in_units) ? in_units : 1).text, CRK_ABOVE(0));
    const double ratio = setup->solver.gravity.constant / in_units;
    if (section->node != NULL && crk_node_find(section->node->parent, "units") != NULL && ratio > 0 &&
        fabs(ratio - 1) > 0.01) {
        CRK_NOTE(setup,
                 "%s: gravity.constant is %.6g, but `units` imply %.6g, so temperatures and labels may be "
                 "wrong; the two agree if units.time is %.6g",
                 setup->name.text, setup->solver.gravity.constant, in_units, units[2] * sqrt(ratio));
    }
}

static void read_point_mass(crk_section *section, int dimensions, crksph_point_mass *body)
{
    body->mass = crk_read_number(section, "mass", CRK_REQUIRED, CRK_ABOVE(0));
    crk_read_vector(section, "position", dimensions, crk_zeros, CRK_ANY_NUMBER, body->position);
    crk_read_vector(section, "velocity", dimensions, crk_zeros, CRK_ANY_NUMBER, body->velocity);
    body->accretion_radius = crk_read_number(section, "accretion_radius", "0", CRK_NOT_NEGATIVE);
    body->softening = crk_read_number(section, "softening",
                                      crk_number(crk_usual_softening(fmax(body->accretion_radius, 0))).text,
                                      CRK_NOT_NEGATIVE);
    body->fixed = crk_read_flag(section, "fixed", false);
    if (body->fixed && hypot(body->velocity[0], hypot(body->velocity[1], body->velocity[2])) > 0) {
        crk_refuse_key(section, "velocity", "a fixed point mass does not move");
    }
    crk_close_section(section);
}

static void read_point_masses(crk_reader *reader, crk_node *list, crk_setup *setup)
{
    crk_gravity_settings *gravity = &setup->solver.gravity;
    crk_node *node = crk_read_items(reader, list, sizeof(crk_point_mass), &gravity->points);
    for (; node != NULL; node = node->next) {
        crk_section section = crk_section_of(reader, node);
        read_point_mass(&section, setup->solver.backend.dimensions,
                        &gravity->points[gravity->point_count++].body);
    }
}

void crk_read_gravity(crk_section *root, crk_setup *setup)
{
    crk_solver_settings *solver = &setup->solver;
    crk_node *list = crk_optional(root, "point_masses");
    solver->gravity.imports_points = setup->imported_points.wanted;
    const bool has_points = list != NULL || setup->imported_points.wanted;
    solver->external.any_gravity = crk_optional(root, "gravity") != NULL || has_points;
    if (!solver->external.any_gravity) {
        return;
    }
    crk_section section = crk_open_section(root, "gravity");
    if (section.node == NULL) {
        return;
    }
    read_external(&section, solver->backend.dimensions, &solver->external);
    if (crk_optional(&section, "self") != NULL) {
        read_self(&section, setup);
    }
    read_point_masses(root->reader, list, setup);
    if (has_points && solver->backend.dimensions == 1) {
        crk_complain(root->reader, list != NULL ? list : section.node,
                     "point masses need two or three dimensions");
    } else if (has_points && has_side(solver, CRK_PERIODIC)) {
        CRK_NOTE(setup, "%s: point masses have no periodic images, and are not wrapped into the box",
                 setup->name.text);
    }
    if (has_points || solver->gravity.self) {
        read_constant(&section, setup);
    } else {
        crk_refuse_key(&section, "constant", "this is for gravity.self and point_masses");
    }
    crk_close_section(&section);
}

const char *crk_why_no_orbits(const crk_solver_settings *solver)
{
    return solver->gravity.point_count == 0 && !(solver->external.gm > 0) && !solver->gravity.imports_points
               ? "this needs a centre for the orbits: a point mass, or gravity.plummer"
           : has_side(solver, CRK_PERIODIC) ? "orbits have no periodic images; choose other boundaries"
                                            : NULL;
}

void crk_read_removal(crk_section *root, crk_setup *setup)
{
    crk_gravity_settings *gravity = &setup->solver.gravity;
    if (crk_optional(root, "sink_formation") != NULL) {
        crk_section section = crk_open_section(root, "sink_formation");
        gravity->formation.density = crk_read_number(&section, "density", CRK_REQUIRED, CRK_ABOVE(0));
        gravity->formation.accretion_radius =
            crk_read_number(&section, "accretion_radius", CRK_REQUIRED, CRK_ABOVE(0));
        crk_refuse_key(&section, "accretion_radius",
                       gravity->formation.accretion_radius < gravity->softening
                           ? "gravity is softened over more than this, so no gas within it can be bound"
                           : NULL);
        crk_close_section(&section);
        crk_refuse_key(root, "sink_formation",
                       !gravity->self ? "only gas with self-gravity can collapse; give gravity.self"
                       : setup->solver.physics.h_min > 0
                           ? "hydro.h_min could keep the gas from reaching this density"
                           : NULL);
    }
    if (crk_optional(root, "ejecta") != NULL) {
        crk_section section = crk_open_section(root, "ejecta");
        gravity->escape_radius = crk_read_number(&section, "radius", CRK_REQUIRED, CRK_ABOVE(0));
        crk_close_section(&section);
        crk_refuse_key(
            root, "ejecta",
            gravity->self ? NULL : "this is for self-gravity, which cannot have outflow sides; use those");
    }
}
