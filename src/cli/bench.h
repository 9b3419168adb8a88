/* The parts of `crksph bench`. */
#pragma once

#include "cli/commands.h"

#include <jansson.h>
#include <stdio.h>

enum { MOST_ITEMS = 32 };

/* Places in a list of names, or numbers. */
typedef struct {
    int count, items[MOST_ITEMS];
} list;

extern const char *const backend_names[3], *const preset_names[2], *const strategy_names[3],
                                                                       *const precision_names[2];

/* An empty list stands for its default. */
typedef struct {
    list backends, presets, strategies, precisions, workloads, sides, steps, repeats;
    const char *threads, *output;
    setting_list settings;
} sweep_options;

/* Times the cases one after the other, and returns an exit status. */
int run_sweep(const sweep_options *options);

/* One timed case of `crksph bench`, as a line of its table and an entry of its report. */
enum { MOST_REPEATS = 100 };

typedef struct {
    const char *workload, *pair_work, *precision;
    /* With no steps, the timing is of the whole run. */
    int steps, repeats;
} bench_case;

/* One step toward the end, or CRKSPH_STOPPED once any rank has caught a signal. */
crksph_status step_unless_stopped(crksph_simulation *simulation);

void print_table_header(const crksph_plan *plan);

/* Warms up, times the steps, prints the line and appends the entry to `results`. */
crksph_status measure_case(crksph_simulation *simulation, const bench_case *what, json_t *results);

static inline const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

static inline double number_in(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

/* What a benchmark is run to learn: how the strategies compare, and the GPU with the CPU. */

/* Gives each result its ratios to the others, or null where there is none to compare it with. */
void add_ratios(json_t *results);

/* A sentence for each ratio, after `bullet`. */
void write_answers(FILE *file, const json_t *results, const char *bullet);

/* The report of `crksph bench`: Markdown or CSV by the path's extension, and else JSON. All ranks call these
   together, and each returns an exit status, having reported any failure. */

/* Leaves the path as it was. */
int check_report_path(const char *path);

int save_report(const json_t *report, const char *path);

/* So that a sweep that is killed loses only its running case. A pipe or a terminal waits for the end. */
int save_report_so_far(const json_t *report, const char *path);

/* As Markdown, with a table for each machine under a heading such as "##". */
void write_bench_tables(FILE *file, const json_t *report, const char *heading);

/* On one line, and so that none of it is taken for markup. */
void write_markdown_text(FILE *file, const char *text);

/* A number has a format, and is multiplied by the scale. */
typedef struct {
    const char *title, *key, *format;
    double scale;
} column;

void write_markdown_head(FILE *file, const column *columns, int count);

/* Leaves the row open. */
void write_markdown_cells(FILE *file, const column *columns, int count, const json_t *row);
