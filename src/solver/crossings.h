/* Particles that pass between the gas and the margins of inflow and outflow sides. */
#pragma once

#include "solver/state.h"

/* After a step: moves those that have crossed a side, refills the margins behind them, and books what they
 * carry. */
crksph_status crk_cross_sides(crk_solver *solver);
