/* Labels, in a small alphabet of strokes, so that a picture needs no font on the machine. */
#pragma once

#include "picture/canvas.h"

#include <stdbool.h>

typedef enum { CRK_FROM_START, CRK_CENTRED, CRK_TO_END } crk_alignment;

/* `at` is half way up the letters. Upright text reads from the bottom up. Capitals are drawn as small
   letters, and of the signs only a few. */
void crk_draw_text(crk_canvas *canvas, crk_point at, const char *text, crk_alignment alignment, bool upright);

/* At a zoom of 1. */
double crk_text_width(const char *text);
