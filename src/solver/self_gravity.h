#pragma once

#include "solver/state.h"

/* Builds the tree where the running step leaves the particles, and walks it for the active ones. */
crksph_status crk_find_self_gravity(crk_solver *solver);
