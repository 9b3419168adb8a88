/* The keys `dimensions` and `domain`. */
#include "base/text.h"
#include "setup/setup.h"

#include <math.h>

/* Sides that gas passes are open, and have a buffer zone besides. */
enum { INFLOW = CRK_OPEN + CRK_INFLOW, OUTFLOW = CRK_OPEN + CRK_OUTFLOW };

static const char *const boundary_names[] = {[CRK_PERIODIC] = "periodic",
                                             [CRK_REFLECTING] = "reflecting",
                                             [CRK_OPEN] = "open",
                                             [INFLOW] = "inflow",
                                             [OUTFLOW] = "outflow"};

static int read_dimensions(crk_section *root, crk_setup *setup, int array_dimensions)
{
    const crk_node *upper = crk_node_find(crk_node_find(root->node, "domain"), "upper");
    const int bounds = upper == NULL ? 0 : upper->kind == CRK_SCALAR ? 1 : crk_node_length(upper);
    int implied = array_dimensions > 0 ? array_dimensions : setup->initial.dimensions;
    implied = implied == 0 && bounds <= 3 ? bounds : implied;
    implied = implied == 0 ? setup->initial.suggested_dimensions : implied;
    setup->dimensions_given = implied > 0 || crk_optional(root, "dimensions") != NULL;
    implied = implied > 0 ? implied : 3;

    crk_node *node = crk_value(root, "dimensions", crk_number(implied).text);
    const double dimensions = crk_as_number(root->reader, node, CRK_WHOLE(1, 3));
    if (array_dimensions > 0 && !isnan(dimensions) && dimensions != array_dimensions) {
        crk_complain(root->reader, node, "the particles' arrays have %d", array_dimensions);
    }
    return isnan(dimensions) ? implied : (int)dimensions;
}

static int as_boundary(crk_reader *reader, const crk_node *node)
{
    return crk_as_choice(reader, node, boundary_names, CRK_LENGTH(boundary_names));
}

static void read_sides(crk_reader *reader, crk_node *node, int sides[2])
{
    if (node == NULL || node->kind != CRK_LIST) {
        sides[0] = sides[1] = as_boundary(reader, node);
        return;
    }
    const crk_node *first = crk_as_list(reader, node, 2);
    const int mistakes = reader->mistakes;
    sides[0] = as_boundary(reader, first);
    sides[1] = as_boundary(reader, first != NULL ? first->next : NULL);
    if (reader->mistakes == mistakes && (sides[0] == CRK_PERIODIC) != (sides[1] == CRK_PERIODIC)) {
        crk_complain(reader, node, "an axis is periodic on both sides or on neither");
    }
}

static void read_boundaries(crk_section *section, crk_solver_settings *solver, int dimensions, int common)
{
    crk_node *node = crk_optional(section, "boundaries");
    if (node != NULL && node->kind == CRK_SCALAR && !crk_node_is_empty(node)) {
        common = as_boundary(section->reader, node);
        crk_node_reset(node, CRK_MAP);
    }
    crk_section boundaries = crk_open_section(section, "boundaries");
    for (int axis = 0; axis < dimensions && axis < CRK_LENGTH(crk_axis_names); ++axis) {
        crk_node *both = crk_value(&boundaries, crk_axis_names[axis], boundary_names[common]);
        int sides[2];
        read_sides(section->reader, both, sides);
        for (int side = 0; side < 2; ++side) {
            if (sides[side] == INFLOW && crk_side_with(solver, CRK_INFLOW) >= 0) {
                crk_complain(section->reader, both,
                             "only one side may be an inflow, as in [inflow, outflow]");
            }
            solver->domain.boundary[axis][side] =
                sides[side] < CRK_OPEN ? (crk_boundary)sides[side] : CRK_OPEN;
            solver->open_boundary[axis][side] =
                sides[side] < CRK_OPEN ? CRK_NO_BUFFER_ZONE : (crk_open_boundary)(sides[side] - CRK_OPEN);
        }
    }
    crk_close_section(&boundaries);
}

/* A file without a box holds a free cloud. A flat axis gets the width of the widest. */
static bool bound_particles(crk_section *root, const crk_setup *setup, double lower[3], double upper[3])
{
    const int dimensions = setup->solver.backend.dimensions;
    if (!crk_accept(
            root->reader, crk_node_find(root->node, "initial_conditions"),
            crk_read_initial_bounds(&setup->initial_file, &setup->initial, dimensions, lower, upper))) {
        return false;
    }
    double widest = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        widest = fmax(widest, upper[axis] - lower[axis]);
    }
    for (int axis = 0; axis < dimensions; ++axis) {
        upper[axis] = upper[axis] > lower[axis] ? upper[axis] : lower[axis] + widest;
    }
    return widest > 0;
}

void crk_read_domain(crk_section *root, crk_setup *setup, int array_dimensions)
{
    const int dimensions = setup->solver.backend.dimensions = read_dimensions(root, setup, array_dimensions);
    crk_check_axes(root, setup);
    crk_domain *domain = &setup->solver.domain;
    crk_section section = crk_open_section(root, "domain");
    const bool has_box = setup->initial.box[0] > 0 && setup->initial.box[dimensions - 1] > 0;
    double lower[3] = {0, 0, 0};
    double upper[3] = {setup->initial.box[0], setup->initial.box[1], setup->initial.box[2]};
    const bool boxless = setup->initial.count > 0 && !has_box &&
                         crk_node_find(section.node, "upper") == NULL &&
                         bound_particles(root, setup, lower, upper);
    /* Bodies give the corners their defaults, once their sizes are known. */
    const bool waits = setup->body_count > 0 && crk_optional(&section, "upper") == NULL;
    if (waits) {
        (void)crk_optional(&section, "lower");
    } else {
        crk_read_vector(&section, "lower", dimensions, lower, CRK_ANY_NUMBER, domain->lower);
        crk_read_vector(&section, "upper", dimensions, has_box || boxless ? upper : CRK_REQUIRED,
                        CRK_ANY_NUMBER, domain->upper);
    }
    for (int axis = 0; axis < dimensions && axis < CRK_LENGTH(crk_axis_names); ++axis) {
        if (!waits && domain->upper[axis] <= domain->lower[axis]) {
            crk_complain(root->reader, crk_node_find(section.node, "upper"),
                         "must be above domain.lower along %s", crk_axis_names[axis]);
            domain->upper[axis] = NAN;
        }
    }
    read_boundaries(&section, &setup->solver, dimensions,
                    boxless || setup->body_count > 0 ? CRK_OPEN : CRK_PERIODIC);
    /* crk_read_inflow reads this key, once the materials and tracers are known. */
    (void)crk_optional(&section, "inflow");
    crk_close_section(&section);
}
