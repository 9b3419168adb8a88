#include "cli/report/report.h"

#include "base/error.h"
#include "cli/bench.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

static const column job_columns[] = {{"Part", "part", NULL, 0},
                                     {"Job", "name", NULL, 0},
                                     {"Result", "result", NULL, 0},
                                     {"Seconds", "seconds", "%.1f", 1},
                                     {"Limit", "limit_seconds", "%.0f", 1}};

static const column run_columns[] = {{"Run", "name", NULL, 0},
                                     {"GPU loop", "gpu_loop", NULL, 0},
                                     {"Particles", "particles", "%.0f", 1},
                                     {"Ticks", "ticks", "%.0f", 1},
                                     {"Time reached", "time", "%.3g", 1},
                                     {"Active, %", "active_share", "%.1f", 100},
                                     {"A tick, ms", "seconds_per_tick", "%.3g", 1000},
                                     {"Updates a second", "updates_per_second", "%.0f", 1},
                                     {"Bytes a particle", "bytes_per_particle", "%.0f", 1},
                                     {"Energy error", "energy_error", "%.0e", 1},
                                     {"Same bits twice", "identical", NULL, 0}};

static const column kernel_columns[] = {
    {"Kernel", "kernel", NULL, 0},
    {"Microseconds", "gpu__time_duration.sum", "%.1f", 1e-3},
    {"Blocks", "launch__grid_size", "%.0f", 1},
    {"Registers", "launch__registers_per_thread", "%.0f", 1},
    {"Warp instructions", "smsp__inst_executed.sum", "%.0f", 1},
    {"Busy lanes", "smsp__thread_inst_executed_per_inst_executed.ratio", "%.1f", 1},
    {"Occupancy, %", "sm__warps_active.avg.pct_of_peak_sustained_active", "%.0f", 1},
    {"Compute, %", "sm__throughput.avg.pct_of_peak_sustained_elapsed", "%.0f", 1},
    {"L1, %", "l1tex__throughput.avg.pct_of_peak_sustained_active", "%.0f", 1},
    {"DRAM, %", "gpu__dram_throughput.avg.pct_of_peak_sustained_elapsed", "%.0f", 1},
    {"DRAM, MB", "dram__bytes.sum", "%.1f", 1e-6}};

static void write_table(FILE *file, const column *columns, int count, const json_t *rows)
{
    if (json_array_size(rows) > 0) {
        write_markdown_head(file, columns, count);
    }
    for (size_t row = 0; row < json_array_size(rows); ++row) {
        write_markdown_cells(file, columns, count, json_array_get(rows, row));
        (void)fputs("|\n", file);
    }
}

/* Unlike a fence, an indent cannot be ended by what the text holds. */
static void write_indented(FILE *file, const char *text)
{
    for (; *text != '\0'; ++text) {
        (void)fputc(*text == '\r' ? ' ' : *text, file);
        (void)fputs(*text == '\n' && text[1] != '\0' ? "    " : "", file);
    }
}

static void write_job(FILE *file, const json_t *entry)
{
    const json_t *words = json_object_get(entry, "command");
    if (words == NULL) {
        return;
    }
    (void)fprintf(file, "\n### %s, %s: %s\n\n    $", text_in(entry, "part"), text_in(entry, "name"),
                  text_in(entry, "result"));
    for (size_t k = 0; k < json_array_size(words); ++k) {
        (void)fputc(' ', file);
        write_indented(file, json_string_value(json_array_get(words, k)));
    }
    (void)fputs("\n    ", file);
    write_indented(file, text_in(entry, "output"));
    (void)fputc('\n', file);
    if (json_is_integer(json_object_get(entry, "signal"))) {
        (void)fprintf(file, "\nIt was ended by signal %d.\n",
                      (int)json_integer_value(json_object_get(entry, "signal")));
    }
    write_table(file, kernel_columns, CRK_LENGTH(kernel_columns), json_object_get(entry, "kernels"));
}

static void write_markdown(FILE *file, const json_t *report)
{
    const json_t *entries = json_object_get(report, "jobs");
    (void)fprintf(file, "# Report on a GPU, by crksph %s\n\n**Verdict: %s.** It began at %s, on ",
                  text_in(report, "version"), text_in(report, "verdict"), text_in(report, "date"));
    write_markdown_text(file, text_in(report, "system"));
    (void)fputs(".\n", file);
    if (json_is_true(json_object_get(report, "simulated"))) {
        (void)fputs("\n**This ran on the PTX simulator. None of its times is a GPU's.**\n", file);
    }
    if (json_is_true(json_object_get(report, "quick"))) {
        (void)fputs("\nThis is the quick form, whose runs are too small to measure a speed.\n", file);
    }
    write_table(file, job_columns, CRK_LENGTH(job_columns), entries);
    if (json_object_get(report, "bench") != NULL) {
        (void)fputs("\n## Full steps\n\n", file);
        write_bench_tables(file, json_object_get(report, "bench"), "###");
    }
    if (json_array_size(json_object_get(report, "runs")) > 0) {
        (void)fputs("\n## Runs under individual steps\n\nEach ran twice with the fast preset. The times are "
                    "the second's.\n",
                    file);
        write_table(file, run_columns, CRK_LENGTH(run_columns), json_object_get(report, "runs"));
    }
    (void)fputs("\n## What each job printed\n", file);
    for (size_t k = 0; k < json_array_size(entries); ++k) {
        write_job(file, json_array_get(entries, k));
    }
}

static void write_json(FILE *file, const json_t *report)
{
    (void)json_dumpf(report, file, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    (void)fputc('\n', file);
}

static bool save(const json_t *report, const char *path, void (*write_page)(FILE *, const json_t *))
{
    char draft[PATH_MAX + 16];
    (void)snprintf(draft, sizeof draft, "%s.draft", path);
    FILE *file = fopen(draft, "w");
    bool saved = file != NULL;
    if (saved) {
        write_page(file, report);
        saved = fflush(file) == 0 && ferror(file) == 0 && fsync(fileno(file)) == 0;
        saved = fclose(file) == 0 && saved && rename(draft, path) == 0;
    }
    if (!saved) {
        (void)fprintf(stderr, "crksph: cannot write %s: %s\n", path, strerror(errno));
        (void)unlink(draft);
    }
    return saved;
}

bool save_pages(const json_t *report, const char *markdown_path, const char *json_path)
{
    return save(report, markdown_path, write_markdown) && save(report, json_path, write_json);
}
