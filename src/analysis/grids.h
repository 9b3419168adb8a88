/* From particles onto grids: interpolation at points, and projection along an axis. */
#pragma once

#include "crksph.h"

/* The axes along a grid's columns and rows, for a line of sight. */
static inline int crk_across(int axis)
{
    return axis == 0 ? 1 : 0;
}

static inline int crk_upward(int axis)
{
    return axis == 2 ? 1 : 2;
}

/* A spacing that about a tenth of the particles are closer than. */
double crk_fine_spacing(const crksph_samples *samples);

/* The integral of a field along the line of sight, for checked particles in 3D and a grid with a depth. */
crksph_status crk_project(const crksph_samples *samples, const crksph_grid *grid, double *pixels);
