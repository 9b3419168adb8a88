/* A field on particles, to a grid of pixels. */
#pragma once

#include "crksph.h"

/* The axes along the columns and the rows. */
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
