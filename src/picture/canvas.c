#include "picture/canvas.h"

#include "base/error.h"
#include "io/files.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(crk_colour) == 3, "libpng takes the pixels as they are");

crksph_status crk_new_canvas(crk_canvas *canvas, int width, int height, double zoom)
{
    const size_t bytes = (size_t)width * (size_t)height * sizeof(crk_colour);
    *canvas = (crk_canvas){width, height, zoom, malloc(bytes)};
    if (canvas->pixels == NULL) {
        return CRK_OUT_OF_MEMORY("a picture");
    }
    memset(canvas->pixels, 255, bytes);
    return CRKSPH_OK;
}

static unsigned char mix(unsigned char under, unsigned char over, double cover)
{
    return (unsigned char)lround(under + cover * (over - under));
}

static int within(double place, int end)
{
    return (int)fmin(fmax(place, 0), end);
}

void crk_draw_line(crk_canvas *canvas, crk_point from, crk_point to, double thickness, crk_colour colour)
{
    thickness *= canvas->zoom;
    const double margin = thickness / 2 + 1;
    const crk_point along = {to.x - from.x, to.y - from.y};
    const double length2 = fmax(along.x * along.x + along.y * along.y, 1e-12);
    for (int y = within(fmin(from.y, to.y) - margin, canvas->height);
         y < within(fmax(from.y, to.y) + margin, canvas->height); ++y) {
        for (int x = within(fmin(from.x, to.x) - margin, canvas->width);
             x < within(fmax(from.x, to.x) + margin, canvas->width); ++x) {
            const crk_point offset = {x + 0.5 - from.x, y + 0.5 - from.y};
            const double share = fmin(fmax((offset.x * along.x + offset.y * along.y) / length2, 0), 1);
            const double distance = hypot(offset.x - share * along.x, offset.y - share * along.y);
            const double cover = fmin(fmax(thickness / 2 + 0.5 - distance, 0), 1);
            crk_colour *pixel = &canvas->pixels[(size_t)y * (size_t)canvas->width + (size_t)x];
            *pixel = (crk_colour){mix(pixel->red, colour.red, cover), mix(pixel->green, colour.green, cover),
                                  mix(pixel->blue, colour.blue, cover)};
        }
    }
}

static bool put_png(FILE *file, const void *content)
{
    const crk_canvas *canvas = content;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB};
    return png_image_write_to_stdio(&image, file, false, canvas->pixels, 0, NULL) != 0;
}

crksph_status crk_write_png(const crk_canvas *canvas, const char *path)
{
    return crk_write_whole(path, put_png, canvas);
}
