#include "io/gadget_blocks.h"

#include "io/particle_rows.h"

#include <inttypes.h>
#include <string.h>

/* As Fortran writes it, every record stands between two markers of its size. Format 2 puts a record with a
 * label before each. */
enum { MARKER_BYTES = 4, LABEL_RECORD_BYTES = 8, HEADER_BYTES = 256 };

/* Offsets in the header. */
enum {
    COUNTS = 0,
    MASSES = 24,
    TIME = 72,
    REDSHIFT = 80,
    TOTALS = 96,
    FILES = 124,
    BOX = 128,
    OMEGA = 136,
    ENTROPY_FLAG = 192
};

static const char *const labels[CRK_GADGET_BLOCKS] = {"POS ", "VEL ", "ID  ", "MASS", "U   "};
static const char *const names[CRK_GADGET_BLOCKS] = {"positions", "velocities", "IDs", "masses",
                                                     "internal energies"};

static bool is_labelled(const unsigned char *start, bool big_endian)
{
    return crk_whole_at(start, MARKER_BYTES, big_endian) == LABEL_RECORD_BYTES &&
           memcmp(start + MARKER_BYTES, "HEAD", 4) == 0;
}

bool crk_starts_as_gadget(crk_binary_file *in, const unsigned char *start)
{
    for (int order = 0; order < 2; ++order) {
        if (crk_whole_at(start, MARKER_BYTES, order) == HEADER_BYTES || is_labelled(start, order)) {
            in->big_endian = order;
            return true;
        }
    }
    return false;
}

uint64_t crk_gadget_numbers_before(const crk_gadget_layout *layout, int block, int type)
{
    uint64_t count = 0;
    for (int earlier = 0; earlier < type; ++earlier) {
        const bool listed = block == CRK_GADGET_MASS ? layout->mass[earlier] == 0
                                                     : block != CRK_GADGET_ENERGY || earlier == 0;
        count += listed ? layout->count[earlier] : 0;
    }
    return block <= CRK_GADGET_VELOCITY ? 3 * count : count;
}

static crksph_status marker_at(const crk_binary_file *in, uint64_t offset, uint64_t *marker)
{
    unsigned char bytes[MARKER_BYTES];
    CRK_TRY(crk_read_bytes(in, offset, bytes, sizeof bytes));
    *marker = crk_whole_at(bytes, sizeof bytes, in->big_endian);
    return CRKSPH_OK;
}

/* Moves `at` past the record that starts there. A marker keeps only the low 32 bits of the size. */
static crksph_status pass_record(const crk_binary_file *in, uint64_t *at, uint64_t bytes, const char *name)
{
    uint64_t marker = 0;
    if (*at + bytes + 2 * MARKER_BYTES > in->size) {
        return CRK_REFUSE(in,
                          "its GADGET header claims more than it holds: its %s would end at byte %" PRIu64
                          " of %" PRIu64 "; it is cut short, so copy or write it again",
                          name, *at + bytes + 2 * MARKER_BYTES, in->size);
    }
    CRK_TRY(marker_at(in, *at + MARKER_BYTES + bytes, &marker));
    *at += bytes + 2 * MARKER_BYTES;
    return marker == (uint32_t)bytes
               ? CRKSPH_OK
               : CRK_REFUSE(in,
                            "the two markers around its %s differ, so it is damaged; copy or write it again",
                            name);
}

static crksph_status take_block(const crk_binary_file *in, uint64_t *at, crk_gadget_layout *layout, int block)
{
    const uint64_t numbers = crk_gadget_numbers_before(layout, block, CRK_GADGET_TYPES);
    uint64_t marker = (uint32_t)(4 * numbers);
    CRK_TRY(*at + MARKER_BYTES <= in->size ? marker_at(in, *at, &marker) : CRKSPH_OK);
    const size_t width = marker == (uint32_t)(4 * numbers) ? 4 : 8;
    if (marker != (uint32_t)(width * numbers)) {
        return CRK_REFUSE(in,
                          "its GADGET header claims %" PRIu64
                          " numbers for the %s, and that block has %" PRIu64
                          " bytes; the header's counts or masses do not fit the file, so write it again",
                          numbers, names[block], marker);
    }
    layout->blocks[block] = (crk_gadget_block){*at + MARKER_BYTES, width};
    return pass_record(in, at, width * numbers, names[block]);
}

static crksph_status read_header(const crk_binary_file *in, uint64_t *at, crk_gadget_layout *layout)
{
    unsigned char header[HEADER_BYTES];
    uint64_t marker = 0;
    CRK_TRY(marker_at(in, *at, &marker));
    if (marker != HEADER_BYTES) {
        return CRK_REFUSE(in,
                          "its header has %" PRIu64 " bytes, as GADGET-4 may write it, and crksph reads that "
                          "of 256; write it as HDF5, or with GADGET2_HEADER",
                          marker);
    }
    CRK_TRY(crk_read_bytes(in, *at + MARKER_BYTES, header, sizeof header));
    const bool order = in->big_endian;
    *layout = (crk_gadget_layout){.total_gas = crk_whole_at(header + TOTALS, 4, order),
                                  .time = crk_real_at(header + TIME, 8, order),
                                  .redshift = crk_real_at(header + REDSHIFT, 8, order),
                                  .box = crk_real_at(header + BOX, 8, order),
                                  .omega = crk_real_at(header + OMEGA, 8, order),
                                  .files = crk_whole_at(header + FILES, 4, order),
                                  .holds_entropies = crk_whole_at(header + ENTROPY_FLAG, 4, order) == 1};
    for (size_t type = 0; type < CRK_GADGET_TYPES; ++type) {
        layout->count[type] = crk_whole_at(header + COUNTS + 4 * type, 4, order);
        layout->mass[type] = crk_real_at(header + MASSES + 8 * type, 8, order);
    }
    return pass_record(in, at, HEADER_BYTES, "header");
}

/* Some writers list the masses although the header gives them, and they would pass for the energies. */
static crksph_status refuse_spare_masses(const crk_binary_file *in, const crk_gadget_layout *layout,
                                         uint64_t end)
{
    const crk_gadget_block *energies = &layout->blocks[CRK_GADGET_ENERGY];
    unsigned char first[8];
    if (energies->width == 0 || layout->blocks[CRK_GADGET_MASS].width > 0 || end == in->size) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_read_bytes(in, energies->offset, first, energies->width));
    return fabs(crk_real_at(first, energies->width, in->big_endian) - layout->mass[0]) >
                   1e-6 * layout->mass[0]
               ? CRKSPH_OK
               : CRK_REFUSE(
                     in, "%s",
                     "the block after its IDs starts with the header's mass, so it may hold masses or "
                     "internal energies; write the file with a mass of 0 in the header, or in format 2");
}

/* The energies come last, and a file may end before them. */
static crksph_status find_blocks_in_order(const crk_binary_file *in, uint64_t at, crk_gadget_layout *layout)
{
    for (int block = 0; block < CRK_GADGET_BLOCKS; ++block) {
        if (crk_gadget_numbers_before(layout, block, CRK_GADGET_TYPES) > 0 &&
            (block != CRK_GADGET_ENERGY || at < in->size)) {
            CRK_TRY(take_block(in, &at, layout, block));
        }
    }
    return refuse_spare_masses(in, layout, at);
}

static bool lacks(const crk_gadget_layout *layout, int block)
{
    return layout->blocks[block].width == 0 && crk_gadget_numbers_before(layout, block, CRK_GADGET_TYPES) > 0;
}

static crksph_status find_labelled_blocks(const crk_binary_file *in, uint64_t at, crk_gadget_layout *layout)
{
    for (int missing = 0; missing < CRK_GADGET_BLOCKS; missing += !lacks(layout, missing)) {
        if (!lacks(layout, missing)) {
            continue;
        }
        if (at == in->size) {
            return missing == CRK_GADGET_ENERGY ? CRKSPH_OK
                                                : CRK_REFUSE(in,
                                                             "it has no block '%s' for the %s; it may be cut "
                                                             "short, so copy or write it again",
                                                             labels[missing], names[missing]);
        }
        char label[4];
        uint64_t bytes = 0;
        CRK_TRY(crk_read_bytes(in, at + MARKER_BYTES, label, sizeof label));
        CRK_TRY(pass_record(in, &at, LABEL_RECORD_BYTES, "label of a block"));
        int block = 0;
        while (block < CRK_GADGET_BLOCKS && memcmp(label, labels[block], sizeof label) != 0) {
            ++block;
        }
        CRK_TRY(marker_at(in, at, &bytes));
        CRK_TRY(block < CRK_GADGET_BLOCKS && lacks(layout, block)
                    ? take_block(in, &at, layout, block)
                    : pass_record(in, &at, bytes, "further fields"));
    }
    return CRKSPH_OK;
}

crksph_status crk_find_gadget_layout(crk_binary_file *in, crk_gadget_layout *layout)
{
    unsigned char start[2 * MARKER_BYTES];
    CRK_TRY(crk_read_bytes(in, 0, start, sizeof start));
    if (!crk_starts_as_gadget(in, start)) {
        return CRK_REFUSE(in, "%s", "it is not a GADGET binary file, as the others of its set are");
    }
    const bool labelled = is_labelled(start, in->big_endian);
    uint64_t at = labelled ? LABEL_RECORD_BYTES + 2 * MARKER_BYTES : 0;
    CRK_TRY(read_header(in, &at, layout));
    return labelled ? find_labelled_blocks(in, at, layout) : find_blocks_in_order(in, at, layout);
}
