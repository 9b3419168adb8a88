#include "cli/bench.h"

#include "base/error.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Writes each character of `special` after `escape`, and keeps the text on one line. */
static void write_escaped(FILE *file, const char *text, const char *special, char escape)
{
    for (; *text != '\0'; ++text) {
        if (strchr(special, *text) != NULL) {
            (void)fputc(escape, file);
        }
        (void)fputc(*text == '\n' || *text == '\r' ? ' ' : *text, file);
    }
}

static void write_overrides(FILE *file, const json_t *report, const char *special, char escape)
{
    const json_t *settings = json_object_get(report, "settings");
    for (size_t k = 0; k < json_array_size(settings); ++k) {
        (void)fputs(k > 0 ? "; " : "", file);
        write_escaped(file, json_string_value(json_array_get(settings, k)), special, escape);
    }
}

static void write_csv_value(FILE *file, const json_t *value)
{
    if (json_is_string(value)) {
        (void)fputc('"', file);
        write_escaped(file, json_string_value(value), "\"", '"');
        (void)fputc('"', file);
    } else if (json_is_number(value)) {
        (void)fprintf(file, json_is_integer(value) ? "%.0f" : "%.6g", json_number_value(value));
    }
    (void)fputc(',', file);
}

/* The names of a result's values, or the values. */
static void write_csv_fields(FILE *file, json_t *result, bool names)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(result, key, value)
    {
        const char *phase = NULL;
        const json_t *time = NULL;
        json_object_foreach(value, phase, time)
        {
            names ? (void)fprintf(file, "%s_nanoseconds,", phase) : write_csv_value(file, time);
        }
        if (!json_is_object(value)) {
            names ? (void)fprintf(file, "%s,", key) : write_csv_value(file, value);
        }
    }
}

static void write_csv(FILE *file, const json_t *report)
{
    const json_t *results = json_object_get(report, "results");
    write_csv_fields(file, json_array_get(results, 0), true);
    (void)fputs("version,steps,repeats,overrides\n", file);
    for (size_t k = 0; k < json_array_size(results); ++k) {
        write_csv_fields(file, json_array_get(results, k), false);
        write_csv_value(file, json_object_get(report, "version"));
        write_csv_value(file, json_object_get(report, "steps"));
        write_csv_value(file, json_object_get(report, "repeats"));
        (void)fputc('"', file);
        write_overrides(file, report, "\"", '"');
        (void)fputs("\"\n", file);
    }
}

#define MARKDOWN_MARKS "\\`*_[]<>|&~$"

void write_markdown_text(FILE *file, const char *text)
{
    write_escaped(file, text, MARKDOWN_MARKS, '\\');
}

void write_markdown_head(FILE *file, const column *columns, int count)
{
    (void)fputc('\n', file);
    for (int c = 0; c < count; ++c) {
        (void)fprintf(file, "| %s ", columns[c].title);
    }
    (void)fputs("|\n", file);
    for (int c = 0; c < count; ++c) {
        (void)fputs(columns[c].format != NULL ? "|--:" : "|---", file);
    }
    (void)fputs("|\n", file);
}

void write_markdown_cells(FILE *file, const column *columns, int count, const json_t *row)
{
    for (const column *c = columns; c < columns + count; ++c) {
        const json_t *value = json_object_get(row, c->key);
        (void)fputs("| ", file);
        if (json_is_number(value) && c->format != NULL) {
            (void)fprintf(file, c->format, c->scale * json_number_value(value));
        } else if (json_is_boolean(value)) {
            (void)fputs(json_is_true(value) ? "yes" : "NO", file);
        } else {
            write_markdown_text(file, json_is_string(value) ? json_string_value(value) : "-");
        }
        (void)fputc(' ', file);
    }
}

/* The last column is the same in all rows, and comes from the report. */
static const column bench_columns[] = {{"Backend", "backend", NULL, 0},
                                       {"GPU loop", "gpu_loop", NULL, 0},
                                       {"Workload", "workload", NULL, 0},
                                       {"Preset", "preset", NULL, 0},
                                       {"Pair work", "pair_work", NULL, 0},
                                       {"Precision", "precision", NULL, 0},
                                       {"Time steps", "time_steps", NULL, 0},
                                       {"Ranks", "ranks", "%.0f", 1},
                                       {"Particles", "particles", "%.0f", 1},
                                       {"Neighbours", "mean_neighbours", "%.0f", 1},
                                       {"Updates a second", "particle_steps_per_second", "%.0f", 1},
                                       {"Spread, %", "spread", "%.0f", 100},
                                       {"Bytes a particle", "bytes_per_particle", "%.0f", 1},
                                       {"Share of peak, %", "share_of_peak", "%.0f", 100},
                                       {"Whole run, ms", "seconds_to_solution", "%.0f", 1000},
                                       {"Overrides", NULL, NULL, 0}};

void write_bench_tables(FILE *file, const json_t *report, const char *heading)
{
    const json_t *results = json_object_get(report, "results");
    (void)fprintf(file, "Each rate is the median of %d timings of %d steps.%s\n",
                  (int)json_integer_value(json_object_get(report, "repeats")),
                  (int)json_integer_value(json_object_get(report, "steps")),
                  json_is_true(json_object_get(report, "complete")) ? "" : " The sweep did not finish.");
    const json_t *hardware = NULL;
    for (size_t k = 0; k < json_array_size(results); ++k) {
        const json_t *result = json_array_get(results, k);
        if (!json_equal(hardware, json_object_get(result, "hardware"))) {
            hardware = json_object_get(result, "hardware");
            (void)fprintf(file, "\n%s ", heading);
            write_markdown_text(file, json_string_value(hardware));
            (void)fputc('\n', file);
            write_markdown_head(file, bench_columns, CRK_LENGTH(bench_columns));
        }
        write_markdown_cells(file, bench_columns, CRK_LENGTH(bench_columns) - 1, result);
        (void)fputs("| ", file);
        write_overrides(file, report, MARKDOWN_MARKS, '\\');
        (void)fputs(" |\n", file);
    }
    write_answers(file, results, "- ");
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, extension) == 0;
}

static bool write_report(const json_t *report, const char *path)
{
    FILE *file = fopen(path, "w");
    if (file == NULL) {
        return false;
    }
    bool written = true;
    if (has_extension(path, ".md") || has_extension(path, ".markdown")) {
        (void)fprintf(file, "# Benchmark of crksph %s\n\n", crksph_version());
        write_bench_tables(file, report, "##");
    } else if (has_extension(path, ".csv")) {
        write_csv(file, report);
    } else {
        written = json_dumpf(report, file, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) == 0;
    }
    written = written && ferror(file) == 0;
    return fclose(file) == 0 && written;
}

static int conclude(bool succeeded, const char *path, int failure)
{
    if (!succeeded) {
        (void)fprintf(stderr, "crksph: cannot write %s: %s\n", path, strerror(errno));
    }
    return holds_on_all_ranks(succeeded) ? EXIT_SUCCESS : failure;
}

static bool can_write(const char *path)
{
    struct stat found;
    if (lstat(path, &found) != 0) {
        FILE *file = fopen(path, "wx");
        return file != NULL && fclose(file) == 0 && unlink(path) == 0;
    }
    /* Opening a pipe would end it for its reader. */
    if (stat(path, &found) == 0 && S_ISFIFO(found.st_mode)) {
        return access(path, W_OK) == 0;
    }
    FILE *file = fopen(path, "a");
    return file != NULL && fclose(file) == 0;
}

int check_report_path(const char *path)
{
    return conclude(!speaks() || can_write(path), path, EXIT_BAD_INPUT);
}

int save_report(const json_t *report, const char *path)
{
    return conclude(!speaks() || write_report(report, path), path, EXIT_RUN_FAILED);
}

int save_report_so_far(const json_t *report, const char *path)
{
    struct stat found;
    const bool is_stream = lstat(path, &found) == 0 && !S_ISREG(found.st_mode);
    return conclude(!speaks() || is_stream || write_report(report, path), path, EXIT_RUN_FAILED);
}
