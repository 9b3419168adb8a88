/* Looking ahead at the particles of other ranks. A probe goes to each rank whose outermost box it may close
 * on. */
#pragma once

#include "solver/state.h"

/* Adds to the groups that are in doubt, and says whether any rank has one. */
crksph_status crk_ask_about_groups(crk_solver *solver, bool *any_doubt);

/* Shortens the safe steps of those groups' members. */
crksph_status crk_ask_about_particles(crk_solver *solver);
