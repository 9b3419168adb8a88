/* The integral of a field along the line of sight. */
#pragma once

#include "crksph.h"

/* For checked particles in 3D, and a grid that has a depth. */
crksph_status crk_project(const crksph_samples *samples, const crksph_grid *grid, double *pixels);
