/* The keys `dimensions` and `domain`. */
#include "base/text.h"
#include "setup/setup.h"

#include <math.h>

static const char *const boundary_names[] = {
    [CRK_PERIODIC] = "periodic", [CRK_REFLECTING] = "reflecting", [CRK_OPEN] = "open"};

static int read_dimensions(crk_section *root, crk_setup *setup, int array_dimensions)
{
    const crk_node *upper = crk_node_find(crk_node_find(root->node, "domain"), "upper");
    const int bounds = upper == NULL ? 0 : upper->kind == CRK_SCALAR ? 1 : crk_node_length(upper);
    int implied = array_dimensions > 0 ? array_dimensions : setup->initial.dimensions;
    implied = implied == 0 && bounds <= 3 ? bounds : implied;
    setup->dimensions_given = implied > 0 || crk_optional(root, "dimensions") != NULL;
    implied = implied > 0 ? implied : 3;

    crk_node *node = crk_value(root, "dimensions", crk_number(implied).text);
    const double dimensions = crk_as_number(root->reader, node, CRK_WHOLE(1, 3));
    if (array_dimensions > 0 && !isnan(dimensions) && dimensions != array_dimensions) {
        crk_complain(root->reader, node, "the particles' arrays have %d", array_dimensions);
    }
    return isnan(dimensions) ? implied : (int)dimensions;
}

static crk_boundary as_boundary(crk_reader *reader, const crk_node *node)
{
    return crk_as_choice(reader, node, boundary_names, CRK_LENGTH(boundary_names));
}

static void read_sides(crk_reader *reader, crk_node *node, crk_boundary sides[2])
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

static void read_boundaries(crk_section *section, crk_domain *domain, int dimensions)
{
    crk_node *node = crk_optional(section, "boundaries");
    crk_boundary common = CRK_PERIODIC;
    if (node != NULL && node->kind == CRK_SCALAR && !crk_node_is_empty(node)) {
        common = as_boundary(section->reader, node);
        crk_node_reset(node, CRK_MAP);
    }
    crk_section boundaries = crk_open_section(section, "boundaries");
    for (int axis = 0; axis < dimensions && axis < CRK_LENGTH(crk_axis_names); ++axis) {
        read_sides(section->reader, crk_value(&boundaries, crk_axis_names[axis], boundary_names[common]),
                   domain->boundary[axis]);
    }
    crk_close_section(&boundaries);
}

void crk_read_domain(crk_section *root, crk_setup *setup, int array_dimensions)
{
    const int dimensions = setup->solver.backend.dimensions = read_dimensions(root, setup, array_dimensions);
    crk_domain *domain = &setup->solver.domain;
    crk_section section = crk_open_section(root, "domain");
    const bool has_box = setup->initial.box[0] > 0 && setup->initial.box[dimensions - 1] > 0;
    crk_read_vector(&section, "lower", dimensions, crk_zeros, CRK_ANY_NUMBER, domain->lower);
    crk_read_vector(&section, "upper", dimensions, has_box ? setup->initial.box : CRK_REQUIRED,
                    CRK_ANY_NUMBER, domain->upper);
    for (int axis = 0; axis < dimensions && axis < CRK_LENGTH(crk_axis_names); ++axis) {
        if (domain->upper[axis] <= domain->lower[axis]) {
            crk_complain(root->reader, crk_node_find(section.node, "upper"),
                         "must be above domain.lower along %s", crk_axis_names[axis]);
            domain->upper[axis] = NAN;
        }
    }
    read_boundaries(&section, domain, dimensions);
    crk_close_section(&section);
}
