/* Labels, in a small alphabet of strokes, so that a picture needs no font on the machine. */
#pragma once

#include "picture/canvas.h"

#include <stdbool.h>

typedef enum { CRK_FROM_START, CRK_CENTRED, CRK_TO_END } crk_alignment;

/* `at` is half way up the letters. Upright text reads from the bottom up. Only small letters, digits and a
   few signs are drawn. */
void crk_draw_text(crk_canvas *canvas, crk_point at, const char *text, crk_alignment alignment, bool upright);

double crk_text_width(const char *text);
