#include "io/read/stellar_profile.h"

#include "base/text.h"
#include "io/read/table/text_cells.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { RADIUS, DENSITY, PRESSURE, ENERGY, QUANTITIES, FEWEST_ROWS = 4, MOST_ROWS = 1 << 24 };

/* The IAU's nominal radius of the Sun in cm, which MESA uses. */
static const double solar_radius = 6.957e10;

typedef struct {
    /* The columns count from 1, and 0 stands for none. */
    int count, column[QUANTITIES];
    bool is_logarithm[QUANTITIES];
    bool is_mesa, radius_is_in_cm;
} layout;

/* Keeps the letters before any unit in brackets, in lower case and without KEPLER's leading words. */
static const char *bare_name(char name[64], const char *label, size_t length)
{
    size_t kept = 0;
    for (size_t k = 0; k < length && kept < 63 && !(kept > 0 && strchr("([/", label[k]) != NULL); ++k) {
        if (isalpha((unsigned char)label[k])) {
            name[kept++] = (char)tolower((unsigned char)label[k]);
        }
    }
    name[kept] = '\0';
    const char *rest = name + (strncmp(name, "cell", 4) == 0 ? 4 : 0);
    return rest + (strncmp(rest, "outer", 5) == 0 ? 5 : 0);
}

static void add_column(layout *all, const char *label, size_t length)
{
    static const char *const names[QUANTITIES] = {" r radius rcm radiuscm ", " rho density dens ",
                                                  " p pressure pres ",
                                                  " u e energy eint einternal internalenergy specintenergy "};
    char room[64];
    const char *name = bare_name(room, label, length);
    const bool is_logarithm = strncmp(name, "log", 3) == 0;
    char word[72] = "";
    crk_append(word, sizeof word, " %s ", name + (is_logarithm ? 3 : 0));
    ++all->count;
    all->is_mesa |= strcmp(name, "zone") == 0;
    for (int k = 0; k < QUANTITIES; ++k) {
        if (all->column[k] == 0 && strstr(names[k], word) != NULL) {
            all->column[k] = all->count;
            all->is_logarithm[k] = is_logarithm;
            all->radius_is_in_cm |= k == RADIUS && strstr(word, "cm ") != NULL;
        }
    }
}

static bool is_complete(const layout *all)
{
    return all->column[RADIUS] > 0 && all->column[DENSITY] > 0 &&
           all->column[PRESSURE] + all->column[ENERGY] > 0;
}

/* A label may have single spaces in it, so the other ways to part labels are tried first. */
static layout layout_of(const char *line, int columns)
{
    static const char *const partings[] = {";", "|", "\t", ",", "]", "  ", " "};
    line = crk_comment_in(line) != NULL ? crk_comment_in(line) : line;
    for (int k = 0; k < CRK_LENGTH(partings); ++k) {
        layout all = {0};
        for (const char *label = line + strspn(line, " "); *label != '\0'; label += strspn(label, " ")) {
            const char *end = strstr(label, partings[k]);
            const size_t length = end != NULL ? (size_t)(end - label) : strlen(label);
            add_column(&all, label, length);
            label += length + (end != NULL);
        }
        if (is_complete(&all) && (columns == 0 || all.count == columns)) {
            return all;
        }
    }
    return (layout){0};
}

typedef struct {
    crk_text_file text;
    crk_cells cells;
    double values[CRK_MOST_COLUMNS + 1];
    /* The last line that named the columns. */
    char labels[CRK_LONGEST_LINE];
    layout columns;
    int room, direction;
} reading;

/* Returns how many cells a row has, or 0 if the line is none. KEPLER has words and dashes among its numbers,
   which become NaN. */
static int read_numbers(reading *r)
{
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        crk_split_cells(&r->cells, r->text.line, *delimiter);
        if (crk_read_numbers(&r->text, &r->cells, r->values) >= 3) {
            return r->cells.count;
        }
    }
    return 0;
}

static double value_of(const reading *r, int quantity)
{
    const double value = r->values[r->columns.column[quantity] - 1];
    return r->columns.is_logarithm[quantity] ? pow(10, value) : value;
}

/* A row that repeats the last one's radius is passed over, since tables round the thin outer layers alike. */
static crksph_status add_row(reading *r, crk_stellar_profile *profile)
{
    const crk_profile_row row = {
        value_of(r, RADIUS) * (r->columns.is_mesa && !r->columns.radius_is_in_cm ? solar_radius : 1),
        value_of(r, DENSITY), value_of(r, r->columns.column[PRESSURE] > 0 ? PRESSURE : ENERGY)};
    if (!(row.radius >= 0 && row.density >= 0 && row.thermal >= 0 &&
          isfinite(row.radius + row.density + row.thermal))) {
        return CRK_REFUSE(&r->text.in,
                          "line %" PRId64
                          " has a radius, density, pressure or energy that is negative or no number",
                          r->text.number);
    }
    const double last = profile->count > 0 ? profile->rows[profile->count - 1].radius : NAN;
    const int direction = (row.radius > last) - (row.radius < last);
    if (direction * r->direction < 0) {
        return CRK_REFUSE(&r->text.in, "its radius is not monotonic: it turns back at line %" PRId64,
                          r->text.number);
    }
    r->direction = direction != 0 ? direction : r->direction;
    if (profile->count == r->room) {
        r->room = 2 * r->room + 1024;
        crk_profile_row *rows =
            r->room < MOST_ROWS ? realloc(profile->rows, (size_t)r->room * sizeof *rows) : NULL;
        if (rows == NULL) {
            return CRK_OUT_OF_MEMORY(r->text.in.path);
        }
        profile->rows = rows;
    }
    if (row.radius != last) {
        profile->rows[profile->count++] = row;
    }
    return CRKSPH_OK;
}

static crksph_status take_line(reading *r, const layout *given, crk_stellar_profile *profile)
{
    const char *line = r->text.line;
    const int count = crk_comment_in(line) == NULL ? read_numbers(r) : 0;
    if (profile->count == 0) {
        if (count == 0 && layout_of(line, 0).count > 0) {
            memcpy(r->labels, line, sizeof r->labels);
        }
        const layout plain = {3, {1, 2, 3, 0}, {false}, false, false};
        r->columns = given->count > 0 ? *given : r->labels[0] != '\0' ? layout_of(r->labels, count) : plain;
        /* MESA numbers its columns, in a line above their names. */
        const bool numbers_columns =
            count > 0 && r->values[0] == 1 && r->values[1] == 2 && r->values[count - 1] == count;
        return count > 0 && count == r->columns.count && !numbers_columns ? add_row(r, profile) : CRKSPH_OK;
    }
    if (crk_comment_in(line) != NULL || line[strspn(line, " \t,;")] == '\0') {
        return CRKSPH_OK;
    }
    return count == r->columns.count ? add_row(r, profile)
                                     : CRK_REFUSE(&r->text.in, "line %" PRId64 " is not a row of %d numbers",
                                                  r->text.number, r->columns.count);
}

static crksph_status read_rows(reading *r, const layout *given, crk_stellar_profile *profile)
{
    for (bool found = true; found;) {
        CRK_TRY(crk_next_line(&r->text, &found));
        CRK_TRY(found ? take_line(r, given, profile) : CRKSPH_OK);
    }
    if (profile->count < FEWEST_ROWS) {
        return CRK_REFUSE(&r->text.in,
                          "it needs %d rows or more, in columns named radius, density, and pressure or "
                          "energy; if they have other names or none, list them in the body's `columns`",
                          FEWEST_ROWS);
    }
    for (int k = 0; r->direction < 0 && k < profile->count / 2; ++k) {
        const crk_profile_row moved = profile->rows[k];
        profile->rows[k] = profile->rows[profile->count - 1 - k];
        profile->rows[profile->count - 1 - k] = moved;
    }
    /* The star ends where its density does. */
    int end = 0;
    while (end < profile->count - 1 && profile->rows[end].density > 0) {
        ++end;
    }
    for (int k = end + 1; k < profile->count; ++k) {
        end = profile->rows[k].density > 0 ? 0 : end;
    }
    profile->count = end + 1;
    profile->has_pressures = r->columns.column[PRESSURE] > 0;
    profile->is_cgs = r->columns.is_mesa;
    return profile->count >= FEWEST_ROWS ? CRKSPH_OK
                                         : CRK_REFUSE(&r->text.in, "%s", "its density is 0 inside the star");
}

crksph_status crk_read_stellar_profile(const char *path, const char *const columns[],
                                       crk_stellar_profile *profile)
{
    layout given = {0};
    for (; *columns != NULL; ++columns) {
        add_column(&given, *columns, strlen(*columns));
    }
    if (given.count > 0 && !is_complete(&given)) {
        return crk_fail(CRKSPH_BAD_INPUT, "`columns` must name radius, density, and pressure or energy");
    }
    reading *r = calloc(1, sizeof *r);
    crksph_status status = r != NULL ? crk_open_text(&r->text, path) : CRK_OUT_OF_MEMORY(path);
    status = status == CRKSPH_OK ? crk_close_text(&r->text, read_rows(r, &given, profile)) : status;
    free(r);
    return status;
}
