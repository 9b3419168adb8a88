/* Particles from a text table, with a row for each. */
#include "io/table_columns.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_LINES_OF_NUMBERS_ABOVE = 100, SHORTEST_FIXED_WIDTH = 8 };

typedef struct {
    crk_text_file text;
    crk_columns columns, candidate;
    crk_cells cells;
    char header[CRK_LONGEST_LINE];
    char delimiter;
    int tracer_columns[CRK_MOST_TRACERS], tracer_count;
    /* For each kind of decimal mark, the first line that has it. */
    int64_t first_with[CRK_DOUBTFUL_COMMA + 1];
    /* That of the last cell, while it is the same in all rows; else -1. */
    int64_t last_width;
    int64_t rows;
} table;

#define REFUSE_LINE(t, format, ...)                                                                          \
    crk_fail(CRKSPH_BAD_INPUT, "%s:%" PRId64 ": " format, (t)->text.in.path, (t)->text.number, __VA_ARGS__)

/* Under any delimiter. Values that are not finite count, since their row is one of data. */
static int numbers_in_line(table *t)
{
    char words[CRK_LONGEST_LINE];
    memcpy(words, t->text.line, strlen(t->text.line) + 1);
    int count = 0;
    char *rest = NULL;
    for (const char *word = strtok_r(words, CRK_DELIMITERS "\"", &rest); word != NULL;
         word = strtok_r(NULL, CRK_DELIMITERS "\"", &rest)) {
        double value = 0;
        count += crk_read_cell(&t->text, word, &value) != CRK_NO_NUMBER ||
                 strcasecmp(word + (*word == '-'), "nan") == 0 ||
                 strcasecmp(word + (*word == '-'), "inf") == 0;
    }
    return count;
}

/* Returns whether the line names more of the columns than any before it. */
static bool take_if_header(table *t)
{
    crk_columns_in_line(&t->candidate, t->text.line);
    const bool is_better = t->candidate.of[CRK_COLUMN_X] >= 0 && t->candidate.known >= 2 &&
                           t->candidate.known >= t->columns.known;
    if (is_better) {
        crk_columns_in_line(&t->columns, t->text.line);
        memcpy(t->header, t->text.line, strlen(t->text.line) + 1);
    }
    return is_better;
}

/* Passes titles, comments, the header and any row of units. Numbers above the header, such as a count and a
 * time, must be too few for a particle. */
static crksph_status find_first_row(table *t, const crk_import *import, bool *found)
{
    const bool named = import->column_count > 0;
    crk_columns_of_import(&t->columns, import);
    int most_above = 0;
    for (int lines_above = 0; lines_above < MOST_LINES_OF_NUMBERS_ABOVE;) {
        CRK_TRY(crk_next_line(&t->text, found));
        const int numbers = *found && crk_comment_in(t->text.line) == NULL ? numbers_in_line(t) : 0;
        const int width = t->columns.names.count;
        if (width > 0 && (!*found || 2 * numbers >= width ||
                          (!named && numbers > 0 && t->columns.of[CRK_COLUMN_MASS] >= 0))) {
            return most_above < width ? CRKSPH_OK
                                      : CRK_REFUSE(&t->text.in, "%s",
                                                   "it has rows of numbers above its header; move the header "
                                                   "to the top, or make them comments with '#'");
        }
        if (!*found) {
            break;
        }
        if (!named && !take_if_header(t)) {
            most_above = numbers > most_above ? numbers : most_above;
            lines_above += numbers > 0;
        }
    }
    return CRK_REFUSE(&t->text.in, "%s",
                      most_above > 0 ? "it is a text table with no header row that names its columns, such "
                                       "as 'x y z vx vy vz m u'; add one, or name them with import.columns"
                                     : "it is text, but no table of particles, and not an HDF5 file, a "
                                       "GADGET binary file or a Tipsy file");
}

static bool fits(table *t, char delimiter)
{
    crk_split_cells(&t->cells, t->text.line, delimiter);
    double value = 0;
    return t->cells.count == t->columns.names.count &&
           crk_read_cell(&t->text, t->cells.cell[t->columns.of[CRK_COLUMN_X]], &value) != CRK_NO_NUMBER;
}

static int numbers_in_cells(const table *t)
{
    int count = 0;
    for (int k = 0; k < t->cells.count; ++k) {
        double value = 0;
        count += crk_read_cell(&t->text, t->cells.cell[k], &value) != CRK_NO_NUMBER;
    }
    return count;
}

/* The count of the columns tells a comma between cells from one within a number. */
static char delimiter_of_row(table *t)
{
    char best = '\0';
    int most = 0;
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        if (fits(t, *delimiter) && numbers_in_cells(t) > most) {
            most = numbers_in_cells(t);
            best = *delimiter;
        }
    }
    if (best != '\0') {
        return best;
    }
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        if (strchr(t->text.line, *delimiter) != NULL) {
            return *delimiter;
        }
    }
    return ' ';
}

static crksph_status read_number(table *t, int column, double *value)
{
    if (column < 0) {
        return CRKSPH_OK;
    }
    const char *cell = t->cells.cell[column];
    const crk_decimal_mark mark = crk_read_cell(&t->text, cell, value);
    if (mark == CRK_NO_NUMBER) {
        return REFUSE_LINE(t, "its %s is '%.60s', which is not a finite number%s",
                           t->columns.names.cell[column], cell,
                           strchr(cell, ',') != NULL || strchr(cell, '.') != strrchr(cell, '.') ||
                                   strpbrk(cell, " '") != NULL
                               ? "; write numbers without marks between thousands"
                               : "");
    }
    t->first_with[mark] = t->first_with[mark] > 0 ? t->first_with[mark] : t->text.number;
    return CRKSPH_OK;
}

static crksph_status read_whole(table *t, int column, double most, uint64_t *whole)
{
    const char *cell = t->cells.cell[column];
    double value = 0;
    CRK_TRY(read_number(t, column, &value));
    errno = 0;
    const bool is_digits = cell[strspn(cell, "0123456789")] == '\0';
    *whole = is_digits ? strtoull(cell, NULL, 10) : (uint64_t)fmin(fabs(value), 0x1p53);
    return errno == 0 && value <= most && (is_digits || (double)*whole == value)
               ? CRKSPH_OK
               : REFUSE_LINE(t, "its %s is '%.60s', and must be a whole number from 0 to %.0f",
                             t->columns.names.cell[column], cell, most);
}

static crksph_status read_cells(table *t, crk_row *row)
{
    const int *of = t->columns.of;
    double *const targets[] = {row->position, row->position + 1, row->position + 2,
                               row->velocity, row->velocity + 1, row->velocity + 2,
                               &row->mass,    &row->energy,      &row->h};
    for (int kind = 0; kind < CRK_LENGTH(targets); ++kind) {
        CRK_TRY(read_number(t, of[kind], targets[kind]));
    }
    for (int k = 0; k < t->tracer_count; ++k) {
        CRK_TRY(read_number(t, t->tracer_columns[k], &row->tracers[k]));
    }
    uint64_t material = 0;
    row->has_id = of[CRK_COLUMN_ID] >= 0;
    CRK_TRY(row->has_id ? read_whole(t, of[CRK_COLUMN_ID], 0x1p64, &row->id) : CRKSPH_OK);
    CRK_TRY(of[CRK_COLUMN_MATERIAL] >= 0
                ? read_whole(t, of[CRK_COLUMN_MATERIAL], CRK_MOST_MATERIALS - 1, &material)
                : CRKSPH_OK);
    row->material = (int32_t)material;
    return CRKSPH_OK;
}

/* A file that ends within its last number shows that only where all the numbers above have one width. */
static crksph_status check_ending(table *t)
{
    const char *last = t->cells.cell[t->cells.count - 1];
    const int64_t width = (int64_t)strlen(last + (*last == '-'));
    if (!t->text.was_ended && t->rows > 1 && t->last_width >= SHORTEST_FIXED_WIDTH && width < t->last_width) {
        return REFUSE_LINE(t,
                           "the file ends within '%.60s', so it is cut short; copy or write it again, or end "
                           "the line if that number is whole",
                           last);
    }
    t->last_width = t->rows == 0 || width == t->last_width ? width : -1;
    return CRKSPH_OK;
}

static crksph_status read_row(table *t, crk_row *row)
{
    const int width = t->columns.names.count;
    t->delimiter = (char)(t->rows == 0 ? delimiter_of_row(t) : t->delimiter);
    /* Columns that tabs line up may have several between them. */
    if (!fits(t, t->delimiter) && !(t->delimiter == '\t' && fits(t, ' '))) {
        crk_split_cells(&t->cells, t->text.line, t->delimiter);
    }
    if (t->cells.count != width) {
        return REFUSE_LINE(t, "this row has %d value%s, and there are %d columns; %s", t->cells.count,
                           t->cells.count == 1 ? "" : "s", width,
                           t->cells.count < width && !t->text.was_ended ? "the file may be cut short"
                           : t->cells.count > width && t->delimiter == ','
                               ? "with decimal commas, part the values with semicolons or tabs"
                               : "give every row a value for each, and start any other line with '#'");
    }
    CRK_TRY(check_ending(t));
    return read_cells(t, row);
}

/* Files that have been joined may repeat the header. */
static bool is_passed_over(const table *t)
{
    const char *line = t->text.line;
    return line[strspn(line, CRK_DELIMITERS "\"\f-=")] == '\0' || crk_comment_in(line) != NULL ||
           strcmp(line, t->header) == 0;
}

static crksph_status check_marks(const table *t)
{
    const int64_t *first = t->first_with;
    const int64_t comma = first[CRK_COMMA] > 0 ? first[CRK_COMMA] : first[CRK_DOUBTFUL_COMMA];
    if (comma > 0 && first[CRK_POINT] > 0) {
        return CRK_REFUSE(&t->text.in,
                          "a number in line %" PRId64 " has a point, and one in line %" PRId64
                          " has a comma, so one of the two may part thousands; write all with a decimal "
                          "point and no other mark",
                          first[CRK_POINT], comma);
    }
    return comma == 0 || first[CRK_COMMA] > 0
               ? CRKSPH_OK
               : CRK_REFUSE(&t->text.in,
                            "all its commas, from line %" PRId64
                            " on, come before three digits, so they may mark decimals or thousands; write "
                            "the numbers with a decimal point and no other mark",
                            comma);
}

static crksph_status read_table(table *t, const crk_row_request *request, crk_initial_header *header)
{
    bool found = false;
    CRK_TRY(find_first_row(t, request->import, &found));
    CRK_TRY(crk_check_columns(&t->columns, t->text.in.path, header));
    for (; request->tracers != NULL && t->tracer_count < request->tracers->count; ++t->tracer_count) {
        t->tracer_columns[t->tracer_count] =
            crk_column_named(&t->columns, request->tracers->name[t->tracer_count]);
    }
    while (found) {
        if (!is_passed_over(t)) {
            crk_row row = {0};
            CRK_TRY(read_row(t, &row));
            if (t->rows >= request->first && t->rows < request->end) {
                request->take(request->context, &row);
            }
            ++t->rows;
        }
        CRK_TRY(crk_next_line(&t->text, &found));
    }
    header->count = t->rows;
    return check_marks(t);
}

static crksph_status open_and_read(const char *path, const crk_row_request *request,
                                   crk_initial_header *header)
{
    table *t = calloc(1, sizeof *t);
    crksph_status status = t != NULL ? crk_open_text(&t->text, path) : CRK_OUT_OF_MEMORY(path);
    status = status == CRKSPH_OK ? crk_close_text(&t->text, read_table(t, request, header)) : status;
    free(t);
    return status;
}

crksph_status crk_read_table_header(const char *path, const crk_import *import, crk_initial_header *header)
{
    return open_and_read(path, &(crk_row_request){.import = import}, header);
}

crksph_status crk_read_table_rows(const char *path, const crk_row_request *request)
{
    return open_and_read(path, request, &(crk_initial_header){0});
}
