/* The last row of a lattice that has flowed, as in a snapshot, does not lie half a spacing from a side. */
#pragma once

#include "solver/state.h"

/* How far particle `i` lies inside a side. The sides count from 0 to 5, the lower of each axis first. */
double crk_depth_inside(const crk_domain *domain, const crk_particle_set *gas, int side, int64_t i);

/* Moves each inflow or outflow side of `walls` to where such a lattice ends, and says whether any has moved.
 * `walled` has the gas's h as it is between the unmoved walls. */
crksph_status crk_find_lattice_edges(const crk_solver_settings *settings, const crk_particle_set *walled,
                                     crk_domain *walls, bool *moved);
