/* Warnings of the faults that leave the energy exact. */
#pragma once

#include "solver/state.h"

/* Just after a step or the start, while the particles are still in the order of its evaluation. */
crksph_status crk_read_signs(crk_solver *solver);
