/* The order of the particles, their ghosts, and their lists of neighbours. */
#pragma once

#include "core/stages.h"

void crk_declare_neighbours(crk_fields *all);

/* Once the particles have their motion records and cells: makes the ghosts, and lists the neighbours. */
void crk_plan_neighbours(crk_stages *stages);

/* Makes the periodic and mirror images of this rank's particles and imports, with their motion records, and
 * bounds the cells of all ghosts. */
crksph_status crk_add_images(crk_solver *solver);
crksph_status crk_refresh_images(crk_solver *solver, crk_ghost_need need);

/* Lays out the levels of the grid over this many finest cells, and runs the task for each cell above those.
 */
crksph_status crk_bound_coarser_cells(crk_solver *solver, crk_task task, int64_t finest);

/* Puts the state in the order that the backend's last sort has found, and drops the vacant rows, which that
 * has put last. */
crksph_status crk_reorder_state(crk_solver *solver);

/* Sorts along the curve through all ranks' particles, and leaves the sorted keys. */
crksph_status crk_sort_particles(crk_solver *solver);
