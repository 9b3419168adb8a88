/* Telling the format of a file of particles by its content. */
#include "io/read/particle_rows.h"

#include <string.h>

enum { SNIFFED_BYTES = 512 };

/* It may follow a block of the user's own, of 512 bytes or any double of that. */
static bool has_hdf5_signature(const crk_binary_file *in)
{
    char signature[8];
    for (uint64_t offset = 0; crk_read_bytes(in, offset, signature, sizeof signature) == CRKSPH_OK;
         offset = offset == 0 ? 512 : 2 * offset) {
        if (memcmp(signature, "\211HDF\r\n\032\n", sizeof signature) == 0) {
            return true;
        }
    }
    return false;
}

/* Its first record starts with this number, in 4 or 8 bytes. */
static bool is_phantom_dump(const unsigned char *start)
{
    const uint64_t magic = 60769;
    return crk_whole_at(start + 4, 4, false) == magic || crk_whole_at(start + 4, 4, true) == magic ||
           crk_whole_at(start + 4, 8, true) == magic;
}

/* Its lines have the counts of all particles, of gas and of stars; the dimensions; the time; and then one
 * number each. */
static bool is_tipsy_text(const unsigned char *start)
{
    char text[SNIFFED_BYTES + 1] = "";
    memcpy(text, start, SNIFFED_BYTES);
    const char *line = text;
    for (int number = 0; number < 4; ++number) {
        int words = 0;
        for (line += strspn(line, " \t"); strchr("\r\n", *line) == NULL; line += strspn(line, " \t,")) {
            const size_t length = strspn(line, number < 2 ? "0123456789" : "0123456789.+-eEdD");
            if (length == 0 || (number == 1 && (length > 1 || *line < '1' || *line > '3'))) {
                return false;
            }
            line += length;
            ++words;
        }
        if (words != (number == 0 ? 3 : 1)) {
            return false;
        }
        line += strspn(line, "\r\n");
    }
    return true;
}

static const char *known_but_unread(const unsigned char *start)
{
    static const char *const known[][2] = {
        {"\x1f\x8b", "compressed with gzip; unpack it with gunzip"},
        {"BZh", "compressed with bzip2; unpack it with bunzip2"},
        {"\xfd"
         "7zXZ",
         "compressed with xz; unpack it with unxz"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it with unzstd"},
        {"PK\x03\x04",
         "a zip archive, such as a spreadsheet or NumPy's .npz; unpack it, or save it as a text table"},
        {"\xd0\xcf\x11\xe0", "an old spreadsheet; save it as CSV"},
        {"\x93NUMPY",
         "a NumPy array; give it to crksph.Problem.from_arrays, or write a text table with numpy.savetxt"},
        {"SIMPLE  =", "a FITS file; write its particles as a text table"},
        {"version https://git-lfs",
         "a pointer of Git LFS, and not the file itself; get that with 'git lfs pull'"},
    };
    for (int k = 0; k < CRK_LENGTH(known); ++k) {
        if (memcmp(start, known[k][0], strlen(known[k][0])) == 0) {
            return known[k][1];
        }
    }
    if (is_tipsy_text(start)) {
        return "in Tipsy's ASCII form, which crksph does not read; make it a binary Tipsy file with Tipsy's "
               "ascii2bin, or a text table with 'splash to ascii -f tipsy'";
    }
    return is_phantom_dump(start) ? "a dump of Phantom or sphNG, which crksph does not read; write its "
                                    "particles as a text table, with 'splash to ascii' or with sarracen"
                                  : NULL;
}

static bool is_text(const unsigned char *start, size_t count)
{
    bool plain = true;
    for (size_t k = 0; k < count; ++k) {
        plain &= start[k] >= ' ' || (start[k] >= '\t' && start[k] <= '\r') || start[k] == '\x1a';
    }
    return plain || memcmp(start, "\xff\xfe", 2) == 0 || memcmp(start, "\xfe\xff", 2) == 0;
}

static crksph_status tell(crk_binary_file *in, crk_file_format *format)
{
    unsigned char start[SNIFFED_BYTES] = {0};
    const size_t count = in->size < sizeof start ? (size_t)in->size : sizeof start;
    CRK_TRY(count > 0 ? crk_read_bytes(in, 0, start, count) : CRK_REFUSE(in, "%s", "it is empty"));
    if (has_hdf5_signature(in)) {
        *format = CRK_HDF5;
    } else if (crk_starts_as_tipsy(in, start)) {
        *format = CRK_TIPSY;
    } else if (crk_starts_as_gadget(in, start)) {
        *format = CRK_GADGET;
    } else if (known_but_unread(start) != NULL) {
        return CRK_REFUSE(in, "it is %s", known_but_unread(start));
    } else if (is_text(start, count)) {
        *format = CRK_TEXT_TABLE;
    } else {
        return CRK_REFUSE(in, "%s",
                          "it is not an HDF5 file, a GADGET binary file with a header of 256 bytes, a Tipsy "
                          "file or a text table, or else it is damaged; convert it to one of those");
    }
    return CRKSPH_OK;
}

crksph_status crk_find_format(const char *path, crk_file_format *format)
{
    crk_binary_file in;
    CRK_TRY(crk_open_binary(&in, path));
    return crk_close_binary(&in, tell(&in, format));
}
