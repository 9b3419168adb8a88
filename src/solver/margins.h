/* Filling the margins beyond the inflow and outflow sides, at the start of a run. */
#pragma once

#include "solver/state.h"

/* Gives the loops the margins' numbers, in the solver's units. */
void crk_scale_margins(crk_solver *solver);

/* Appends this rank's part of them to the gas. `walled` has the gas's h and densities as they would be if
 * those sides were the `walls`. */
crksph_status crk_fill_margins(crk_solver *solver, const crk_domain *walls, const crk_particle_set *walled,
                               crk_particle_set *particles);
