#pragma once

#include "solver/state.h"

/* Once the groups have their zones: finds the ranks that this one may share pairs with, and takes their trees
   of zones to the backend. For a process on its own it does nothing. */
crksph_status crk_find_peers(crk_solver *solver);

/* Then, after the prediction: agrees with the peers on who needs which particles, and sets the routes. */
crksph_status crk_choose_exports(crk_solver *solver);
