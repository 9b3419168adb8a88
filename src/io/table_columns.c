#include "io/table_columns.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* In lower case, and without anything but letters and digits. A '*' stands for the axis. */
static const char *const vector_names[] = {" * pos* *pos position* *position coordinate* coordinates* r* ",
                                           " v* vel* *vel velocity* *velocity velocities* vd* "};
static const char *const scalar_names[] = {
    " m mass masses particlemass ", " u internalenergy internalenergies specificinternalenergy utherm eint ",
    " h hsml smoothinglength smoothinglengths ", " id ids particleid particleids ",
    " material materialid materialids "};

static bool is_among(const char *names, char axis, const char *name)
{
    char word[48] = " ";
    size_t length = 1;
    /* A header may number its columns, as in 1:x. */
    for (name += strspn(name, "0123456789"); *name != '\0' && length + 2 < sizeof word; ++name) {
        word[length] = (char)(*name | ('a' - 'A'));
        length += (unsigned char)*name < 0x80 && isalnum((unsigned char)*name);
    }
    memcpy(word + length, " ", 2);
    char listed[128] = "";
    for (size_t k = 0; names[k] != '\0'; ++k) {
        listed[k] = (char)(names[k] == '*' ? axis : names[k]);
    }
    return strstr(listed, word) != NULL;
}

static int kind_of(const char *name)
{
    for (int kind = 0; kind < CRK_COLUMN_KINDS; ++kind) {
        if (is_among(kind < CRK_COLUMN_MASS ? vector_names[kind / 3] : scalar_names[kind - CRK_COLUMN_MASS],
                     "xyz"[kind % 3], name)) {
            return kind;
        }
    }
    return -1;
}

int crk_column_named(const crk_columns *columns, const char *name)
{
    for (int k = 0; k < columns->names.count; ++k) {
        if (strcasecmp(columns->names.cell[k], name) == 0) {
            return k;
        }
    }
    return -1;
}

static void find_kinds(crk_columns *columns)
{
    columns->known = 0;
    columns->repeated = -1;
    memset(columns->of, -1, sizeof columns->of);
    for (int k = 0; k < columns->names.count; ++k) {
        const int kind = kind_of(columns->names.cell[k]);
        if (kind >= 0 && columns->of[kind] >= 0) {
            columns->repeated = k;
        } else if (kind >= 0) {
            columns->of[kind] = k;
            ++columns->known;
        }
    }
    if (columns->of[CRK_COLUMN_X + 1] < 0 && columns->of[CRK_COLUMN_VX] < 0) {
        columns->of[CRK_COLUMN_VX] = crk_column_named(columns, "v");
    }
}

/* Drops what stands in brackets, which is a unit, unless it is a number and a name as Phantom writes them. */
static bool strip_units(char *plain, const char *line)
{
    bool found = false;
    while (*line != '\0') {
        const char *close = *line == '[' ? strchr(line, ']') : *line == '(' ? strchr(line, ')') : NULL;
        const size_t number = close != NULL ? strspn(line + 1, "0123456789 ") : 0;
        if (close == NULL) {
            *plain++ = *line++;
        } else if (*line == '[' && number > 1 && line[number] == ' ' && close - line > 8) {
            for (line += 1 + number; line < close; ++line) {
                *plain++ = (char)(*line == ' ' ? '_' : *line);
            }
            *plain++ = ' ';
            ++line;
        } else {
            found = true;
            line = close + 1;
        }
    }
    *plain = '\0';
    return found;
}

void crk_columns_in_line(crk_columns *columns, const char *line)
{
    char plain[CRK_LONGEST_LINE];
    line = crk_comment_in(line) != NULL ? crk_comment_in(line) : line;
    line += strspn(line, " ");
    const size_t first_word = strcspn(line, " \t");
    columns->has_units =
        strip_units(plain, first_word > 3 && line[first_word - 1] == ':' ? line + first_word : line);
    /* As SPLASH has it. */
    char *two_words = strcasestr(plain, "particle mass");
    if (two_words != NULL) {
        two_words[strlen("particle")] = '_';
    }
    char best = ' ';
    int most = 0;
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        crk_split_cells(&columns->names, plain, *delimiter);
        find_kinds(columns);
        best = (char)(columns->known > most ? *delimiter : best);
        most = columns->known > most ? columns->known : most;
    }
    crk_split_cells(&columns->names, plain, best);
    find_kinds(columns);
}

void crk_columns_of_import(crk_columns *columns, const crk_import *import)
{
    columns->names.count = import->column_count;
    columns->has_units = false;
    memcpy(columns->names.cell, import->columns, (size_t)import->column_count * sizeof *import->columns);
    find_kinds(columns);
}

static const char *trouble_with(const crk_columns *columns, int dimensions)
{
    const int *of = columns->of;
    int velocities = 0;
    bool matches = true;
    for (int axis = 0; axis < 3; ++axis) {
        velocities += of[CRK_COLUMN_VX + axis] >= 0;
        matches &= (of[CRK_COLUMN_VX + axis] >= 0) == (axis < dimensions);
        if ((of[CRK_COLUMN_X + axis] >= 0) != (axis < dimensions) || dimensions == 0) {
            return "its positions must be x, or x and y, or x, y and z";
        }
    }
    if (velocities == 0 && (crk_column_named(columns, "v") >= 0 || crk_column_named(columns, "w") >= 0)) {
        return "u, v and w may be its velocities, and here u is the internal energy and vx, vy and vz are "
               "the velocities";
    }
    return velocities > 0 && !matches ? "it must have a velocity, such as vx, for each axis of its positions"
           : of[CRK_COLUMN_MASS] < 0  ? "it has no m for the masses; to take densities instead, call their "
                                        "column m and set import.masses: densities"
                                      : NULL;
}

static void list_others(const crk_columns *columns, crk_initial_header *header)
{
    for (int k = 0; k < columns->names.count; ++k) {
        const char *name = columns->names.cell[k];
        if (name[0] != '\0' && kind_of(name) < 0 && k != columns->of[CRK_COLUMN_VX]) {
            (void)crk_add_tracer(&header->tracers, name);
        }
    }
}

crksph_status crk_check_columns(const crk_columns *columns, const char *path, crk_initial_header *header)
{
    const int *of = columns->of;
    const int dimensions =
        (of[CRK_COLUMN_X] >= 0) + (of[CRK_COLUMN_X + 1] >= 0) + (of[CRK_COLUMN_X + 2] >= 0);
    char names[256] = "";
    for (int k = 0; k < columns->names.count; ++k) {
        crk_append(names, sizeof names, "%s%s", k > 0 ? ", " : "", columns->names.cell[k]);
    }
    const char *trouble =
        columns->repeated >= 0 ? "two of them name one quantity" : trouble_with(columns, dimensions);
    if (trouble != NULL) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: its columns are %s; %s. Rename them in its header, or with import.columns", path,
                        names, trouble);
    }
    header->suggested_dimensions = dimensions < 3 ? dimensions : 0;
    header->lacks_energies = of[CRK_COLUMN_ENERGY] < 0;
    list_others(columns, header);
    if (of[CRK_COLUMN_VX] < 0) {
        crk_append_line(header->notes, sizeof header->notes,
                        "%s has no column vx, so its particles start at rest", path);
    }
    if (columns->has_units) {
        crk_append_line(header->notes, sizeof header->notes,
                        "%s: the units in its header are not read, so its numbers must all be in one system",
                        path);
    }
    return CRKSPH_OK;
}
