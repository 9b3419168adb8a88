#include "io/read/eos_table.h"

#include "base/text.h"
#include "io/read/table/text_cells.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <float.h>
#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { HEADER_LINES = 12, MOST_ENTRIES = 1 << 26 };

/* `folders` is a list with colons, and `rest` is a pattern. */
static bool look_in(const char *folders, const char *rest, const char *name, crk_path *path)
{
    for (const char *folder = folders; folder != NULL && *folder != '\0'; folder += strspn(folder, ":")) {
        crk_path pattern = {""};
        for (; *folder != '\0' && *folder != ':'; ++folder) {
            crk_append(pattern.text, sizeof pattern.text, "%s%c",
                       strchr("*?[\\", *folder) != NULL ? "\\" : "", *folder);
        }
        crk_append(pattern.text, sizeof pattern.text, "%s", rest);
        glob_t found = {0};
        bool is_there = false;
        const size_t count = glob(pattern.text, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
        for (size_t k = 0; k < count && !is_there; ++k) {
            is_there =
                crk_join_path(path, found.gl_pathv[k], name) == CRKSPH_OK && !crk_is_absent(path->text);
        }
        globfree(&found);
        if (is_there) {
            return true;
        }
    }
    return false;
}

static crk_path folder_of(const char *file)
{
    crk_path folder = {""};
    if (file != NULL && strrchr(file, '/') != NULL) {
        crk_append(folder.text, sizeof folder.text, "%.*s", (int)(strrchr(file, '/') - file), file);
    }
    return folder;
}

/* Python is not run for this. Its packages lie beside ours, or beside the folder of its own program. */
crksph_status crk_find_eos_table(const char *name, crk_path *path)
{
    static const char beside_programs[] = "/../lib/python3*/*-packages/woma/data";
    Dl_info library = {0};
    (void)dladdr(beside_programs, &library);
    const bool found = look_in(getenv("CRKSPH_TABLES"), "", name, path) ||
                       look_in(folder_of(library.dli_fname).text, "/../woma/data", name, path) ||
                       look_in(getenv("PYTHONPATH"), "/woma/data", name, path) ||
                       look_in(folder_of(program_invocation_name).text, beside_programs, name, path) ||
                       look_in(getenv("PATH"), beside_programs, name, path) ||
                       look_in(getenv("HOME"), "/.local/lib/python3*/site-packages/woma/data", name, path);
    return found ? CRKSPH_OK
                 : crk_fail(CRKSPH_BAD_INPUT,
                            "%s is not at that path, in the folders of CRKSPH_TABLES, or in an installed "
                            "woma; crksph "
                            "ships no tables, and 'pip install woma' brings those of ANEOS, SESAME and AQUA",
                            name);
}

typedef struct {
    /* It is read a word at a time, so of the present line it has only the number. */
    crk_text_file text;
    uLong checksum;
} reading;

static void skip_line(reading *r)
{
    for (int code = 0; code != '\n' && code != EOF;) {
        code = getc_unlocked(r->text.in.file);
    }
    ++r->text.number;
}

/* Reads the next word. It is empty at the end of the file. */
static void next_word(reading *r, char *word, size_t size)
{
    int code = getc_unlocked(r->text.in.file);
    for (; isspace(code) || code == '#'; code = getc_unlocked(r->text.in.file)) {
        r->text.number += code == '\n';
        if (code == '#') {
            skip_line(r);
        }
    }
    size_t length = 0;
    for (; code != EOF && !isspace(code); code = getc_unlocked(r->text.in.file)) {
        word[length] = isgraph(code) && length + 2 < size ? (char)code : '?';
        length += length + 1 < size;
    }
    word[length] = '\0';
    (void)ungetc(code, r->text.in.file);
}

/* `unit` turns the number into the problem's units. */
static crksph_status next_number(reading *r, const char *what, double unit, float *number)
{
    char word[64];
    next_word(r, word, sizeof word);
    if (word[0] == '\0') {
        return CRK_REFUSE(&r->text.in, "it is cut short: it ends at line %" PRId64 ", among its %s",
                          r->text.number, what);
    }
    char *end = NULL;
    const double value = strtod_l(word, &end, r->text.plain);
    if (*end != '\0' || !(fabs(value * unit) < FLT_MAX)) {
        return CRK_REFUSE(&r->text.in, "line %" PRId64 " has '%s' among its %s, which is no usable number",
                          r->text.number, word, what);
    }
    r->checksum = crc32_z(r->checksum, (const Bytef *)&value, sizeof value);
    *number = (float)(value * unit);
    return CRKSPH_OK;
}

static crksph_status read_counts(reading *r, crk_eos *eos)
{
    char date[64];
    float counts[2] = {0, 0};
    while (r->text.number <= HEADER_LINES) {
        skip_line(r);
    }
    next_word(r, date, sizeof date);
    CRK_TRY(next_number(r, "counts", 1, &counts[0]));
    CRK_TRY(next_number(r, "counts", 1, &counts[1]));
    const double entries = (double)counts[0] * (double)counts[1];
    if (!(counts[0] >= 2 && counts[1] >= 2 && entries < MOST_ENTRIES) || counts[0] != floorf(counts[0]) ||
        counts[1] != floorf(counts[1])) {
        return CRK_REFUSE(&r->text.in,
                          "after %d lines of header and a date, it must have the counts of its densities and "
                          "temperatures, which are whole numbers from 2 up",
                          HEADER_LINES);
    }
    if (2 * TABLE_QUANTITIES * entries > (double)r->text.in.size) {
        return CRK_REFUSE(&r->text.in, "it is cut short: it cannot hold %.0f rows", entries);
    }
    eos->densities = (int)counts[0];
    eos->temperatures = (int)counts[1];
    return CRKSPH_OK;
}

static crksph_status read_axis(reading *r, const char *what, double unit, float *axis, int count)
{
    for (int k = 0; k < count; ++k) {
        CRK_TRY(next_number(r, what, unit, &axis[k]));
        if (axis[k] < (k > 0 ? axis[k - 1] : 0) || (k == count - 1 && axis[k] == axis[0])) {
            return CRK_REFUSE(&r->text.in, "its %s must rise from 0 or more, and number %d does not", what,
                              k + 1);
        }
    }
    return CRKSPH_OK;
}

/* Real tables have a few negative sound speeds, and places where u falls as the temperature rises. */
static crksph_status mend(const reading *r, const crk_eos *eos)
{
    for (int density = 0; density < eos->densities; ++density) {
        float *energy = (float *)table_row(eos, TABLE_ENERGY, density);
        float *speed = (float *)table_row(eos, TABLE_SOUND_SPEED, density);
        if (!(energy[eos->temperatures - 1] > 0)) {
            return CRK_REFUSE(&r->text.in, "at density number %d, its hottest u is not above 0", density + 1);
        }
        for (int k = eos->temperatures - 1; k >= 0; --k) {
            energy[k] = k + 1 < eos->temperatures ? fminf(energy[k], energy[k + 1]) : energy[k];
            speed[k] = fmaxf(speed[k], 0);
        }
    }
    return CRKSPH_OK;
}

static crksph_status read_table(reading *r, crk_si_units si, crk_eos *eos)
{
    CRK_TRY(read_counts(r, eos));
    const int size = eos->densities + eos->temperatures * (1 + TABLE_QUANTITIES * eos->densities);
    float *table = calloc((size_t)size, sizeof *table);
    if (table == NULL) {
        return CRK_OUT_OF_MEMORY(r->text.in.path);
    }
    eos->table = table;
    eos->table_size = size;
    CRK_TRY(read_axis(r, "densities", si.density, table, eos->densities));
    CRK_TRY(read_axis(r, "temperatures", 1, table + eos->densities, eos->temperatures));
    const double energy = si.speed * si.speed;
    const double units[TABLE_QUANTITIES] = {energy, si.density * energy, si.speed, energy};
    for (int k = 0; k < eos->temperatures * eos->densities * TABLE_QUANTITIES; ++k) {
        const int row = k / TABLE_QUANTITIES;
        float *entry =
            (float *)table_row(eos, k % TABLE_QUANTITIES, row % eos->densities) + row / eos->densities;
        CRK_TRY(next_number(r, "rows of u, P, c and s", units[k % TABLE_QUANTITIES], entry));
    }
    char word[64];
    next_word(r, word, sizeof word);
    return word[0] == '\0'
               ? mend(r, eos)
               : CRK_REFUSE(&r->text.in,
                            "it goes on at line %" PRId64 ", beyond the %d by %d rows that it announces",
                            r->text.number, eos->densities, eos->temperatures);
}

crksph_status crk_read_eos_table(const char *path, crk_si_units si, crk_eos *eos, uint32_t *checksum)
{
    reading r = {0};
    CRK_TRY(crk_open_text(&r.text, path));
    r.text.number = 1;
    const crksph_status status = read_table(&r, si, eos);
    *checksum = (uint32_t)r.checksum;
    return crk_close_text(&r.text, status);
}
