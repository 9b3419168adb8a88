#include "io/read/table/splash_header.h"

#include <string.h>

enum { TYPE_LABEL_WIDTH = 13 };

/* Returns how many numbers the comment has, or 0 if it has anything else or more than `most`. */
static int read_numbers(const crk_text_file *text, crk_cells *cells, double *values, int most)
{
    crk_split_cells(cells, crk_comment_in(text->line), ' ');
    return cells->count <= most && crk_read_numbers(text, cells, values) == cells->count ? cells->count : 0;
}

/* Without the spaces around it. It is empty beyond the end of the line. */
static void copy_field(char *field, size_t size, const char *line, size_t width, int number)
{
    const size_t length = strlen(line);
    size_t first = (size_t)number * width < length ? (size_t)number * width : length;
    size_t end = first + width < length ? first + width : length;
    while (first < end && line[first] == ' ') {
        ++first;
    }
    while (end > first && line[end - 1] == ' ') {
        --end;
    }
    (void)snprintf(field, size, "%.*s", (int)(end - first), line + first);
}

static bool is_all(const char *line, const char *words)
{
    const size_t length = strlen(words);
    return strncmp(line, words, length) == 0 && line[length + strspn(line + length, " \t")] == '\0';
}

static void read_time(crk_splash_header *splash, const crk_text_file *text, crk_cells *cells)
{
    double values[2] = {0, 0};
    /* The most negative number stands for a time that the dump did not give. */
    splash->has_time = read_numbers(text, cells, values, 2) == 2 && values[0] > -1e30 && values[1] > 0;
    splash->time = values[0];
    splash->time_factor = values[1];
}

static void read_counts(crk_splash_header *splash, const crk_text_file *text, crk_cells *cells)
{
    double values[CRK_PARTICLE_TYPES] = {0};
    splash->type_count = read_numbers(text, cells, values, CRK_PARTICLE_TYPES);
    for (int k = 0; k < splash->type_count; ++k) {
        splash->counts[k] = (int64_t)fmin(fmax(values[k], 0), 1e13);
    }
}

static void read_factors(crk_splash_header *splash, const crk_text_file *text, crk_cells *cells)
{
    splash->factor_count = read_numbers(text, cells, splash->factors, CRK_MOST_COLUMNS);
    /* Its numbers have 16 digits in fields of 24, or 8 digits in fields of 16. */
    splash->field_width = splash->factor_count > 0 && strlen(cells->cell[0]) > 16 ? 24 : 16;
}

void crk_read_splash_comment(crk_splash_header *splash, const crk_text_file *text, crk_cells *scratch)
{
    const char *line = text->line;
    const int present = splash->next;
    splash->next = CRK_SPLASH_OTHER;
    if (present == CRK_SPLASH_TIME) {
        read_time(splash, text, scratch);
    } else if (present == CRK_SPLASH_COUNTS) {
        read_counts(splash, text, scratch);
    } else if (present == CRK_SPLASH_FACTORS) {
        read_factors(splash, text, scratch);
        splash->next = splash->factor_count > 0 ? CRK_SPLASH_UNITS : CRK_SPLASH_OTHER;
    } else if (present == CRK_SPLASH_UNITS) {
        for (int k = 0; k < splash->factor_count; ++k) {
            copy_field(splash->units[k], CRK_UNIT_TEXT_BYTES, line + 1, splash->field_width, k);
        }
    } else if (strncmp(line, "# time:", strlen("# time:")) == 0 && strstr(line, "time unit") != NULL) {
        splash->next = CRK_SPLASH_TIME;
    } else if (strncmp(line, "# npart:", strlen("# npart:")) == 0) {
        for (int k = 0; k < CRK_PARTICLE_TYPES; ++k) {
            copy_field(splash->type_labels[k], CRK_TYPE_NAME_BYTES, line + strlen("# npart:"),
                       TYPE_LABEL_WIDTH, k);
        }
        splash->next = CRK_SPLASH_COUNTS;
    } else if (is_all(line, "# units:")) {
        splash->next = CRK_SPLASH_FACTORS;
    } else {
        splash->is_rescaled |= splash->factor_count > 0 && strchr(line, '[') != NULL;
        splash->has_types |= strstr(line, " itype") != NULL;
    }
}
