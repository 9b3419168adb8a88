/* The last row of a lattice that has flowed, as in a snapshot, does not lie half a spacing from a side. */
#pragma once

#include "solver/state.h"

/* Moves each inflow or outflow side of `walls` to where such a lattice ends, and says whether any has moved.
 * `walled` has the gas's h as it is between the unmoved walls. */
crksph_status crk_find_lattice_edges(const crk_solver_settings *settings, const crk_particle_set *walled,
                                     crk_domain *walls, bool *moved);
