/* Tipsy's binary files, standard or native: a header, and then a record for each particle of gas, dark matter
 * and stars. */
#include "base/text.h"
#include "io/particle_rows.h"

#include <inttypes.h>

/* After the time, the header has these in 4 bytes each. It may then be padded. */
enum { BODIES, DIMENSIONS, GAS, DARK, STARS, COUNTS, HEADER_BYTES = 8 + 4 * COUNTS };

/* A record has the mass, the position and the velocity. That of gas goes on with these, in single precision.
 */
enum { DENSITY, TEMPERATURE, SMOOTHING, METALS, POTENTIAL, GAS_EXTRAS, DARK_EXTRAS = 2, STAR_EXTRAS = 4 };

enum { DARK_TYPE = 1, STAR_TYPE = 4, PIECE_ROWS = 512, LONGEST_RECORD = 4 + 6 * 8 + 4 * GAS_EXTRAS };

static const char metals_name[] = "metals";

typedef struct {
    double time;
    uint64_t count[COUNTS];
    size_t header_bytes, position_width, velocity_width;
} layout;

static layout layout_of(const unsigned char *start, bool big_endian)
{
    layout l = {.time = crk_real_at(start, 8, big_endian)};
    for (size_t k = 0; k < COUNTS; ++k) {
        l.count[k] = crk_whole_at(start + 8 + 4 * k, 4, big_endian);
    }
    return l;
}

bool crk_starts_as_tipsy(crk_binary_file *in, const unsigned char *start)
{
    for (int order = 0; order < 2; ++order) {
        const layout l = layout_of(start, order);
        if (l.count[DIMENSIONS] >= 1 && l.count[DIMENSIONS] <= 3 && l.count[BODIES] > 0 &&
            l.count[BODIES] == l.count[GAS] + l.count[DARK] + l.count[STARS]) {
            in->big_endian = order;
            return true;
        }
    }
    return false;
}

static size_t record_bytes(const layout *l, size_t extras)
{
    return 4 + 3 * (l->position_width + l->velocity_width) + 4 * extras;
}

/* Only the file's size tells the padding and the precision. */
static crksph_status find_layout(crk_binary_file *in, layout *l)
{
    unsigned char start[HEADER_BYTES];
    CRK_TRY(crk_read_bytes(in, 0, start, sizeof start));
    (void)crk_starts_as_tipsy(in, start);
    *l = layout_of(start, in->big_endian);
    uint64_t usual = 0;
    for (int variant = 0; variant < 6; ++variant) {
        l->header_bytes = HEADER_BYTES + (variant % 2 == 0 ? 4 : 0);
        l->position_width = variant < 2 ? 4 : 8;
        l->velocity_width = variant < 4 ? 4 : 8;
        const uint64_t size = l->header_bytes + l->count[GAS] * record_bytes(l, GAS_EXTRAS) +
                              l->count[DARK] * record_bytes(l, DARK_EXTRAS) +
                              l->count[STARS] * record_bytes(l, STAR_EXTRAS);
        /* Standard files, which are big-endian, are always padded. */
        if (size == in->size && (variant % 2 == 0 || !in->big_endian)) {
            return CRKSPH_OK;
        }
        usual = variant == 0 ? size : usual;
    }
    return CRK_REFUSE(in,
                      "its Tipsy header claims %" PRIu64 " particles, which take %" PRIu64
                      " bytes in single precision, and the file has %" PRIu64
                      "; it is cut short or damaged, so copy or write it again",
                      l->count[BODIES], usual, in->size);
}

crksph_status crk_read_tipsy_header(const char *path, const crk_import *import, crk_initial_header *header)
{
    crk_binary_file in;
    layout l;
    CRK_TRY(crk_open_binary(&in, path));
    CRK_TRY(crk_close_binary(&in, find_layout(&in, &l)));
    header->count = (int64_t)l.count[GAS];
    header->other_counts[DARK_TYPE] = (int64_t)l.count[DARK];
    header->other_counts[STAR_TYPE] = (int64_t)l.count[STARS];
    /* Writers put 3 there whatever the particles fill. */
    header->dimensions = l.count[DIMENSIONS] < 3 ? (int)l.count[DIMENSIONS] : 0;
    header->time = l.time;
    (void)crk_add_tracer(&header->tracers, metals_name);
    if (import->energy_per_temperature == 0) {
        crk_append_line(
            header->notes, sizeof header->notes,
            "%s: Tipsy holds temperatures and no units, and they were taken for internal energies as they "
            "stand; give import.energy_per_temperature to convert them, or 1 to keep them",
            path);
    }
    return CRKSPH_OK;
}

static crk_row row_of(const unsigned char *record, const layout *l, bool big_endian,
                      const crk_row_request *request)
{
    const unsigned char *velocity = record + 4 + 3 * l->position_width;
    double extras[GAS_EXTRAS];
    for (size_t k = 0; k < GAS_EXTRAS; ++k) {
        extras[k] = crk_real_at(record + record_bytes(l, k), 4, big_endian);
    }
    const double factor = request->import->energy_per_temperature;
    crk_row row = {.mass = crk_real_at(record, 4, big_endian),
                   .energy = extras[TEMPERATURE] * (factor > 0 ? factor : 1)};
    for (size_t axis = 0; axis < 3; ++axis) {
        row.position[axis] =
            crk_real_at(record + 4 + axis * l->position_width, l->position_width, big_endian);
        row.velocity[axis] = crk_real_at(velocity + axis * l->velocity_width, l->velocity_width, big_endian);
    }
    const int metals = crk_find_tracer(request->tracers, metals_name);
    if (metals >= 0) {
        row.tracers[metals] = extras[METALS];
    }
    return row;
}

static crksph_status read_gas(crk_binary_file *in, const crk_row_request *request)
{
    layout l;
    CRK_TRY(find_layout(in, &l));
    const size_t bytes = record_bytes(&l, GAS_EXTRAS);
    const uint64_t end = (uint64_t)request->end < l.count[GAS] ? (uint64_t)request->end : l.count[GAS];
    unsigned char piece[PIECE_ROWS * LONGEST_RECORD];
    for (uint64_t first = (uint64_t)request->first; first < end; first += PIECE_ROWS) {
        const size_t rows = end - first < PIECE_ROWS ? (size_t)(end - first) : PIECE_ROWS;
        CRK_TRY(crk_read_bytes(in, l.header_bytes + first * bytes, piece, rows * bytes));
        for (size_t k = 0; k < rows; ++k) {
            const crk_row row = row_of(piece + k * bytes, &l, in->big_endian, request);
            request->take(request->context, &row);
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_read_tipsy_rows(const char *path, const crk_row_request *request)
{
    crk_binary_file in;
    CRK_TRY(crk_open_binary(&in, path));
    return crk_close_binary(&in, read_gas(&in, request));
}
