/* Point masses among themselves and in the imposed field, on the host and in the user's units. */
#pragma once

#include "solver/solver.h"

/* Moves them on by `dt`, in as many substeps as their orbits need. */
crksph_status crk_follow_orbits(const crk_solver_settings *settings, crk_point_mass *points, double dt);

double crk_mutual_potential(const crk_solver_settings *settings, const crk_point_mass *points);
double crk_imposed_potential(const crk_solver_settings *settings, const crk_point_mass *points);
