#pragma once

#include "solver/state.h"

/* Sorts, cuts the curve into stretches of equal cost, and moves each particle to the rank of its stretch. The
   cost is a particle's pairs if they have just been counted, and else one. */
crksph_status crk_balance(crk_solver *solver, bool by_pairs);

/* Tells each rank of the particles next to its stretch, so that the first h does not depend on the cuts. */
crksph_status crk_share_curve_ends(crk_solver *solver);
