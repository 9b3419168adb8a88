#pragma once

#include "solver/state.h"

/* Once every rank has built its tree: each sends the others what their targets could open of it. This takes
   the routes and the boxes of the halo, which has finished by then. */
crksph_status crk_import_essential_trees(crk_solver *solver);
