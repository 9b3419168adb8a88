/* Whole pictures: a map with its colour bar, or a profile, each with labelled axes. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

typedef struct {
    const char *label;
    double lowest, highest;
    bool logarithmic;
} crk_scale;

typedef struct {
    const char *title;
    crk_scale across, upward;
    /* Of the frame, in pixels. */
    int width, height;
    /* The factor on the letters, the lines and the margins. */
    double zoom;
} crk_figure;

/* The values run from the lower left corner, and are stretched to the frame. NaN is left white. */
crksph_status crk_draw_map(const char *path, const crk_figure *figure, const double *values, int columns,
                           int rows, const crk_scale *colours);

crksph_status crk_draw_profile(const char *path, const crk_figure *figure, const double *x, const double *y,
                               int64_t count);
