/* Colours whose lightness rises evenly, from deep blue through red to pale yellow. They keep their order in
   grey, and for the colour-blind. */
#pragma once

#include "picture/canvas.h"

enum { CRK_SHADES = 256 };

void crk_fill_colour_map(crk_colour shades[CRK_SHADES]);
