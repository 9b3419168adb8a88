/* Signs that a file of initial conditions means something other than what the problem takes it for. */
#include "setup/setup.h"

#include <math.h>

typedef struct {
    char text[16];
} axis_list;

/* As in "[y, z]", from a bit for each axis. */
static axis_list list_axes(unsigned axes)
{
    axis_list list = {"["};
    for (int axis = 0; axis < 3; ++axis) {
        if ((axes >> axis & 1) != 0) {
            crk_append(list.text, sizeof list.text, "%s%c", list.text[1] != '\0' ? ", " : "", "xyz"[axis]);
        }
    }
    crk_append(list.text, sizeof list.text, "]");
    return list;
}

/* A spread that single precision could have made from rounding alone does not count. */
static unsigned filled_axes(const double lower[3], const double upper[3], int columns)
{
    double widest = 0;
    for (int axis = 0; axis < columns; ++axis) {
        widest = fmax(widest, upper[axis] - lower[axis]);
    }
    unsigned filled = 0;
    for (int axis = 0; axis < columns; ++axis) {
        filled |= (unsigned)(upper[axis] - lower[axis] > 1e-7 * widest) << axis;
    }
    return filled;
}

void crk_check_axes(crk_section *root, crk_setup *setup)
{
    const crk_initial_file *file = &setup->initial_file;
    const crk_node *node = crk_node_find(root->node, "initial_conditions");
    const int dimensions = setup->solver.backend.dimensions;
    const int columns = setup->initial.position_columns;
    if (file->import.axis_count > 0 && file->import.axis_count != dimensions) {
        crk_complain(root->reader, crk_node_find(root->node, "dimensions"), "import.axes names %d",
                     file->import.axis_count);
        return;
    }
    if (setup->initial.count == 0 || columns <= dimensions || crk_is_own_snapshot(&setup->initial)) {
        return;
    }
    double lower[3];
    double upper[3];
    if (!crk_accept(root->reader, node, crk_read_file_bounds(file, &setup->initial, columns, lower, upper))) {
        return;
    }
    const unsigned filled = filled_axes(lower, upper, columns);
    unsigned taken = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        taken |= 1U << crk_file_axis(&file->import, axis);
    }
    if ((filled & ~taken) != 0 && (taken & ~filled) != 0) {
        crk_complain(root->reader, node,
                     "%s has its particles along %s, and the run takes %s; set import.axes: %s",
                     file->path.text, list_axes(filled).text, list_axes(taken).text, list_axes(filled).text);
    } else if ((filled & ~taken) != 0) {
        CRK_NOTE(setup, "%s: its particles also differ along %s, which this run in %dD leaves out",
                 file->path.text, list_axes(filled & ~taken).text, dimensions);
    }
}

/* Release 0.1 ran HDF5 files that are flat along x or y, so those only get a note. */
static crksph_status refuse_if_flat(crk_setup *setup, const crk_particle_set *particles)
{
    double least[6] = {INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
    for (int64_t k = 0; k < 3 * particles->count; ++k) {
        least[k % 3] = fmin(least[k % 3], particles->position[k]);
        least[3 + k % 3] = fmin(least[3 + k % 3], -particles->position[k]);
    }
    CRK_TRY(crk_allreduce(setup->solver.ranks, least, 0, CRK_LENGTH(least)));
    unsigned filled = 0;
    int flat = -1;
    for (int axis = 0; axis < 3; ++axis) {
        const bool is_flat = least[axis] == -least[3 + axis];
        filled |= (unsigned)!is_flat << axis;
        flat = is_flat ? axis : flat;
    }
    if (flat < 0) {
        return CRKSPH_OK;
    }
    const char *path = setup->initial_file.path.text;
    const bool fills_first_axes = (filled & (filled + 1)) == 0;
    if (fills_first_axes) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "%s: z is the same for all particles, and the file gives no Dimension; set `dimensions` in "
            "the problem",
            path);
    }
    if (flat == 2 || setup->initial.format != CRK_HDF5) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "%s: %c is the same for all particles, and the file gives no Dimension; set import.axes: "
            "%s, or `dimensions: 3` to run them as they lie",
            path, "xyz"[flat], list_axes(filled).text);
    }
    CRK_NOTE(setup,
             "%s: %c is the same for all particles, and they are run in three dimensions; for fewer, set "
             "import.axes: %s",
             path, "xyz"[flat], list_axes(filled).text);
    return CRKSPH_OK;
}

/* GADGET's family gives its InitGasTemp to each particle that has no energy. */
static crksph_status note_missing_state(crk_setup *setup, const crk_particle_set *particles)
{
    const crk_initial_header *file = &setup->initial;
    double cold = 0;
    double unknown = 0;
    for (int64_t i = 0; i < particles->count; ++i) {
        const int material = particles->material[i];
        unknown += particles->density == NULL || !(particles->density[i] > 0);
        cold += particles->energy[i] == 0 && material >= 0 && material < setup->solver.materials &&
                !crk_is_barotropic(&setup->solver.eos[material]);
    }
    CRK_TRY(crk_add_up(setup->solver.ranks, &cold, 1));
    CRK_TRY(crk_add_up(setup->solver.ranks, &unknown, 1));
    if (unknown > 0 && crk_has_condensed_matter(&setup->solver)) {
        CRK_NOTE(setup,
                 "%s: it has no densities, so they start from a sum, which is wrong at the surfaces of rock "
                 "and metal",
                 setup->initial_file.path.text);
    }
    const bool is_gadget = file->format == CRK_GADGET || file->format == CRK_HDF5;
    if (!crk_is_own_snapshot(file) && (is_gadget ? cold > 0 : cold == (double)file->count)) {
        CRK_NOTE(setup, "%s: u is 0 for %s%.0f particles, so they start with no pressure%s",
                 setup->initial_file.path.text, cold == (double)file->count ? "all " : "", cold,
                 is_gadget
                     ? "; GADGET would set their u from its InitGasTemp, so if that was meant, write the "
                       "energies into the file or use an isothermal material"
                     : "");
    }
    return CRKSPH_OK;
}

crksph_status crk_review_imported(crk_setup *setup, const crk_particle_set *particles)
{
    const crk_initial_header *file = &setup->initial;
    const char *path = setup->initial_file.path.text;
    if (file->notes[0] != '\0') {
        CRK_NOTE(setup, "%s", file->notes);
    }
    crk_note_other_types(setup);
    if (file->gamma > 1 && fabs(file->gamma / setup->solver.eos[0].gamma - 1) > 1e-6) {
        CRK_NOTE(setup, "%s was written for gamma = %.6g, and this run has %.6g; see `materials`", path,
                 file->gamma, setup->solver.eos[0].gamma);
    }
    if (file->holds_entropies && !setup->energies_named) {
        CRK_NOTE(
            setup,
            "%s: its header's flag says that it holds entropies in place of u, so they were converted; some "
            "codes leave that flag set in snapshots, and for those set import.energies: energies",
            path);
    }
    crk_note_lost_settings(setup);
    CRK_TRY(note_missing_state(setup, particles));
    return setup->dimensions_given ? CRKSPH_OK : refuse_if_flat(setup, particles);
}
