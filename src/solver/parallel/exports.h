#pragma once

#include "solver/state.h"

/* After the prediction: agrees with the peers on who needs which particles, and sets the routes. */
crksph_status crk_choose_exports(crk_solver *solver);
