/* Point masses in a step. Every rank keeps them all on the host, and moves them alike. In a run without any,
   each of these does nothing. */
#pragma once

#include "solver/state.h"

crksph_status crk_copy_point_masses(crk_solver *solver);
void crk_free_point_masses(crk_solver *solver);

/* Before an evaluation: takes them to the backend as they will be after `dt`, in the user's units. */
crksph_status crk_move_point_masses(crk_solver *solver, double dt);

/* In the evaluation. */
crksph_status crk_tally_reactions(crk_solver *solver);

/* After one that has succeeded: they take that move, and the gas's reactions. */
crksph_status crk_settle_point_masses(crk_solver *solver, bool all_active);
