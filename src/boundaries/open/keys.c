/* The key `domain.inflow`. */
#include "setup/setup.h"

static void read_state(crk_section *section, const crk_setup *setup, crk_inflow *inflow)
{
    inflow->material = crk_read_material(section, setup);
    const crk_eos *eos = &setup->solver.eos[inflow->material];
    inflow->density = crk_read_number(section, "density", CRK_REQUIRED, CRK_ABOVE(0));
    const crk_node *pressure = crk_optional(section, "pressure");
    const crk_node *energy = crk_optional(section, "internal_energy");
    if (crk_is_barotropic(eos)) {
        inflow->energy = crk_eos_energy(eos, inflow->density, 0);
        if (pressure != NULL || energy != NULL) {
            crk_note_unused_heat(section->reader, pressure != NULL ? pressure : energy);
        }
    } else if (energy != NULL && pressure == NULL) {
        inflow->energy = crk_read_number(section, "internal_energy", CRK_REQUIRED, CRK_NOT_NEGATIVE);
    } else {
        if (energy != NULL) {
            crk_complain(section->reader, pressure, "give either this or internal_energy, not both");
        }
        inflow->energy = crk_eos_energy(eos, inflow->density,
                                        crk_read_number(section, "pressure", CRK_REQUIRED, CRK_NOT_NEGATIVE));
    }
    crk_read_tracer_values(section, setup, inflow->tracers);
}

static void read_velocity(crk_section *section, const crk_solver_settings *solver, int side,
                          double velocity[3])
{
    crk_read_vector(section, "velocity", solver->backend.dimensions, CRK_REQUIRED, CRK_ANY_NUMBER, velocity);
    for (int axis = 0; axis < solver->backend.dimensions && axis < 3; ++axis) {
        if (axis == side / 2 && velocity[axis] * (side % 2 == 0 ? 1 : -1) <= 0) {
            crk_refuse_key(section, "velocity", "it must point into the domain through the inflow side");
        } else if (axis != side / 2 && fabs(velocity[axis]) > 0 &&
                   solver->domain.boundary[axis][0] != CRK_PERIODIC) {
            crk_refuse_key(section, "velocity",
                           "along the inflow side, gas may move only where the domain is periodic");
        }
    }
}

/* Unless a spacing is given, the inflow's cells take the shape of the first lattice touching the side. */
static void read_spacing(crk_section *section, const crk_setup *setup, int side, crk_inflow *inflow)
{
    const crk_domain *domain = &setup->solver.domain;
    const int along = side / 2;
    inflow->spacing_is_given = crk_optional(section, "spacing") != NULL;
    const double spacing = crk_read_optional(section, "spacing", 1, CRK_ABOVE(0));
    for (int axis = 0; axis < setup->solver.backend.dimensions && axis < 3 && inflow->spacing_is_given;
         ++axis) {
        if (spacing > (domain->upper[axis] - domain->lower[axis]) * (axis == along ? 0.25 : 1.5)) {
            crk_refuse_key(section, "spacing", "it is too wide for the domain to hold a lattice");
            break;
        }
    }
    inflow->spacing[0] = inflow->spacing[1] = inflow->spacing[2] = spacing;
    for (int k = 0; k < setup->region_count && !inflow->spacing_is_given; ++k) {
        const crk_region *region = &setup->regions[k];
        const bool touches = side % 2 == 0 ? region->lower[along] <= domain->lower[along]
                                           : region->upper[along] >= domain->upper[along];
        if (touches && region->rings == 0 && !region->is_glass) {
            for (int axis = 0; axis < setup->solver.backend.dimensions && axis < 3; ++axis) {
                inflow->spacing[axis] = crk_even_spacing(region, axis);
            }
            return;
        }
    }
}

void crk_read_inflow(crk_section *root, crk_setup *setup)
{
    crk_solver_settings *solver = &setup->solver;
    const crk_node *domain = crk_node_find(root->node, "domain");
    crk_node *node = crk_node_find(domain, "inflow");
    const int side = crk_side_with(solver, CRK_INFLOW);
    if (side < 0) {
        if (node != NULL) {
            crk_complain(
                root->reader, node,
                "no side is an inflow; make one with domain.boundaries, as in {x: [inflow, outflow]}");
        }
        return;
    }
    if (node == NULL) {
        crk_complain(
            root->reader, domain,
            "domain.inflow is missing; give the density, pressure and velocity of the gas that enters");
        return;
    }
    crk_section section = crk_section_of(root->reader, node);
    read_state(&section, setup, &solver->inflow);
    read_velocity(&section, solver, side, solver->inflow.velocity);
    read_spacing(&section, setup, side, &solver->inflow);
    crk_close_section(&section);
}
