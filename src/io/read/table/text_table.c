/* Particles from a text table, with a row for each. */
#include "io/read/table/table_types.h"
#include "io/read/table/table_units.h"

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
    /* The header, and the first line with words below it. */
    char header[CRK_LONGEST_LINE], below_header[CRK_LONGEST_LINE];
    crk_splash_header splash;
    double divisors[CRK_MEASURED_KINDS];
    crk_type_census census;
    bool renumbers;
    char delimiter;
    int tracer_columns[CRK_MOST_TRACERS], tracer_count;
    /* For each kind of decimal mark, the first line that has it. */
    int64_t first_with[CRK_DOUBTFUL_COMMA + 1];
    /* That of the last cell, while it is the same in all rows; else -1. */
    int64_t last_width;
    /* All rows so far, and those of the type that is wanted. */
    int64_t rows, rows_of_type;
} table;

#define REFUSE_LINE(t, format, ...)                                                                          \
    crk_fail(CRKSPH_BAD_INPUT, "%s:%" PRId64 ": " format, (t)->text.in.path, (t)->text.number, __VA_ARGS__)

/* It is empty, or has only delimiters, or underlines the header. */
static bool has_only_rules(const char *line)
{
    return line[strspn(line, CRK_DELIMITERS "\"\f-=")] == '\0';
}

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
    crk_columns_in_line(&t->candidate, t->text.line, CRK_BY_DELIMITER);
    const bool is_better =
        t->candidate.position >= 0 && t->candidate.known >= 2 && t->candidate.known >= t->columns.known;
    if (is_better) {
        crk_columns_in_line(&t->columns, t->text.line, CRK_BY_DELIMITER);
        memcpy(t->header, t->text.line, strlen(t->text.line) + 1);
        t->below_header[0] = '\0';
    } else if (t->below_header[0] == '\0' && !has_only_rules(t->text.line)) {
        memcpy(t->below_header, t->text.line, strlen(t->text.line) + 1);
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
        const int width = t->columns.labels.names.count;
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
        if (t->text.line[0] == '#' && crk_comment_in(t->text.line) != NULL) {
            crk_read_splash_comment(&t->splash, &t->text, &t->cells);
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

static bool fits_columns(table *t, const crk_columns *columns, char delimiter)
{
    crk_split_cells(&t->cells, t->text.line, delimiter);
    double value = 0;
    return t->cells.count == columns->labels.names.count && columns->position >= 0 &&
           crk_read_cell(&t->text, t->cells.cell[columns->position], &value) != CRK_NO_NUMBER;
}

static bool fits(table *t, char delimiter)
{
    return fits_columns(t, &t->columns, delimiter);
}

/* Takes the first way of parting the header that gives a name to each value of the first row. */
static void fit_header_to_row(table *t)
{
    for (crk_label_style style = 0; style < CRK_LABEL_STYLES; ++style) {
        crk_columns_in_line(&t->candidate, t->header, style);
        for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
            if (fits_columns(t, &t->candidate, *delimiter)) {
                crk_columns_in_line(&t->columns, t->header, style);
                return;
            }
        }
    }
}

/* The count of the columns tells a comma between cells from one within a number. */
static char delimiter_of_row(table *t)
{
    char best = '\0';
    int most = 0;
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        double values[CRK_MOST_COLUMNS + 1];
        const int numbers = fits(t, *delimiter) ? crk_read_numbers(&t->text, &t->cells, values) : 0;
        if (numbers > most) {
            most = numbers;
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
                           t->columns.labels.names.cell[column], cell,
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
               : REFUSE_LINE(t, "its %s is '%.60s', and must be a whole number from 0 to %.0f%s",
                             t->columns.labels.names.cell[column], cell, most,
                             column == t->columns.of[CRK_COLUMN_ID]
                                 ? "; to number the particles in order instead, set import.ids: renumber"
                                 : "");
}

static crksph_status read_cells(table *t, crk_row *row)
{
    const int *of = t->columns.of;
    double *const targets[] = {row->position, row->position + 1, row->position + 2,
                               row->velocity, row->velocity + 1, row->velocity + 2,
                               &row->mass,    &row->energy,      &row->h};
    for (int kind = 0; kind < CRK_LENGTH(targets); ++kind) {
        CRK_TRY(read_number(t, of[kind], targets[kind]));
        *targets[kind] /= t->divisors[kind];
    }
    for (int k = 0; k < t->tracer_count; ++k) {
        CRK_TRY(read_number(t, t->tracer_columns[k], &row->tracers[k]));
    }
    uint64_t material = 0;
    row->has_id = of[CRK_COLUMN_ID] >= 0 && !t->renumbers;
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
    const int width = t->columns.labels.names.count;
    t->delimiter = (char)(t->rows == 0 ? delimiter_of_row(t) : t->delimiter);
    /* Columns that tabs line up may have several between them. */
    if (!fits(t, t->delimiter) && !(t->delimiter == '\t' && fits(t, ' '))) {
        crk_split_cells(&t->cells, t->text.line, t->delimiter);
    }
    if (t->cells.count != width) {
        return REFUSE_LINE(
            t, "this row has %d value%s, and there are %d columns; %s", t->cells.count,
            t->cells.count == 1 ? "" : "s", width,
            t->cells.count < width && !t->text.was_ended ? "the file may be cut short"
            : t->cells.count > width && t->delimiter == ','
                ? "with decimal commas, part the values with semicolons or tabs"
            : t->cells.count < width && t->rows == 0 && t->delimiter == ' '
                ? "give every row a value for each, and put quotes around a name that has a space"
                : "give every row a value for each, and start any other line with '#'");
    }
    CRK_TRY(check_ending(t));
    return read_cells(t, row);
}

/* Files that have been joined may repeat the header. */
static bool is_passed_over(const table *t)
{
    const char *line = t->text.line;
    return has_only_rules(line) || crk_comment_in(line) != NULL || strcmp(line, t->header) == 0;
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

/* A request without a header is the first reading, which counts the rows into `header`. */
static crksph_status count_or_take(table *t, const crk_row_request *request, const crk_row *row,
                                   crk_initial_header *header)
{
    const int column = t->columns.of[CRK_COLUMN_TYPE];
    const crk_type_name type = column >= 0 ? crk_type_in_cell(&t->text, t->cells.cell[column])
                                           : crk_type_of_splash_row(&t->splash, t->rows);
    if (request->header == NULL) {
        return crk_count_row(&t->census, header, type.text, row->h)
                   ? CRKSPH_OK
                   : REFUSE_LINE(
                         t,
                         "its particles are of more than %d types; if that column holds something else, "
                         "rename it in the header or with import.columns",
                         CRK_PARTICLE_TYPES - 1);
    }
    if (crk_type_of_row(request->header, type.text, row->h) == request->type) {
        if (t->rows_of_type >= request->first && t->rows_of_type < request->end) {
            request->take(request->context, row);
        }
        ++t->rows_of_type;
    }
    return CRKSPH_OK;
}

/* SPLASH has a factor for every column but the last one of types, whatever import.columns calls that. */
static crksph_status match_splash_header(table *t)
{
    const int factors = t->splash.factor_count;
    const int width = t->columns.labels.names.count;
    int *type = &t->columns.of[CRK_COLUMN_TYPE];
    if (factors > 0 && width == factors + 1 && *type < 0 && t->splash.has_types) {
        *type = factors;
    }
    return !t->splash.is_rescaled || width == factors + (*type == factors)
               ? CRKSPH_OK
               : CRK_REFUSE(&t->text.in,
                            "the comment under '# units:' has SPLASH's factors for %d columns, and the table "
                            "has %d; "
                            "make the two agree, or remove SPLASH's comments",
                            factors, width);
}

static crksph_status read_columns(table *t, const crk_row_request *request, crk_initial_header *header,
                                  bool *found)
{
    const char *path = t->text.in.path;
    CRK_TRY(find_first_row(t, request->import, found));
    if (*found && request->import->column_count == 0) {
        fit_header_to_row(t);
        crk_take_row_of_units(&t->columns, t->below_header, &t->cells);
    }
    CRK_TRY(match_splash_header(t));
    CRK_TRY(crk_check_columns(&t->columns, request->import, path, header));
    for (; request->tracers != NULL && t->tracer_count < request->tracers->count; ++t->tracer_count) {
        t->tracer_columns[t->tracer_count] =
            crk_column_named(&t->columns, request->tracers->name[t->tracer_count]);
    }
    t->renumbers = request->import->renumbers;
    return crk_find_table_units(&t->columns, &t->splash, path, t->divisors, header);
}

static crksph_status read_table(table *t, const crk_row_request *request, crk_initial_header *header)
{
    bool found = false;
    CRK_TRY(read_columns(t, request, header, &found));
    while (found) {
        if (!is_passed_over(t)) {
            crk_row row = {0};
            CRK_TRY(read_row(t, &row));
            CRK_TRY(count_or_take(t, request, &row, header));
            ++t->rows;
        }
        CRK_TRY(crk_next_line(&t->text, &found));
    }
    CRK_TRY(check_marks(t));
    return request->header == NULL ? crk_close_census(&t->census, &t->columns, &t->splash, request->import,
                                                      t->text.in.path, header)
                                   : CRKSPH_OK;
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
