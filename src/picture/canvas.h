/* An image in memory, with the origin at its top left, and things to draw on it. */
#pragma once

#include "crksph.h"

typedef struct {
    unsigned char red, green, blue;
} crk_colour;

typedef struct {
    int width, height;
    /* The factor on the thickness of lines and the size of letters. */
    double zoom;
    crk_colour *pixels;
} crk_canvas;

typedef struct {
    double x, y;
} crk_point;

/* White. The caller frees the pixels. */
crksph_status crk_new_canvas(crk_canvas *canvas, int width, int height, double zoom);

/* With smooth edges and round ends, so that one of no length is a dot. */
void crk_draw_line(crk_canvas *canvas, crk_point from, crk_point to, double thickness, crk_colour colour);

crksph_status crk_write_png(const crk_canvas *canvas, const char *path);
