/* The parts of `crksph report`. */
#pragma once

#include "cli/commands.h"

#include <jansson.h>
#include <limits.h>

/* Running another program under a time limit, so that neither its crash nor its hang can end the report. */
typedef enum { CHILD_EXITED, CHILD_CRASHED, CHILD_TIMED_OUT, CHILD_STOPPED } child_ending;

typedef struct {
    child_ending ending;
    /* The exit status, or the signal of a crash. */
    int status;
    double seconds;
    /* What it printed, without the middle if that was very much. */
    char output[32768];
} child_result;

/* `arguments` starts with the program's path, and ends with NULL. The child and all that it has started are
   ended within `seconds`, or when this process is asked to stop. */
void run_child(const char *const *arguments, double seconds, child_result *result);

/* The jobs of `crksph report`. Each is a command, and belongs to a part. */

/* What a job leaves in its file of results. */
typedef enum { NO_RESULTS, BENCH_RESULTS, RUN_RESULTS, PROFILE_RESULTS } result_kind;

typedef struct {
    const char *part, *name;
    /* Its share of the time, in seconds. */
    double seconds;
    /* Another program, which need not be installed, and its arguments; or NULL. */
    const char *tool;
    /* The arguments of crksph, or NULL. A quick report adds the second, which overrides them. */
    const char *arguments, *quick_arguments;
    result_kind results;
} job;

enum { JOB_COUNT = 18 };
extern const job jobs[JOB_COUNT];

typedef struct {
    bool quick;
    setting_list compute;
    /* Where a job may leave its results. */
    char scratch[PATH_MAX];
} job_options;

/* Runs it, and adds its entry and its results to the report. */
void run_job(const job *j, const job_options *options, double seconds, json_t *report);

/* A JSON string of any bytes. */
json_t *json_text(const char *text);

/* What Nsight Compute is asked for, and the reading of its answer. */

/* The NVTX range whose kernels are profiled. */
#define PROFILED_RANGE "profiled"

#define PROFILE_METRICS                                                                                      \
    "gpu__time_duration.sum,launch__grid_size,launch__registers_per_thread,smsp__inst_executed.sum,"         \
    "smsp__thread_inst_executed_per_inst_executed.ratio,sm__warps_active.avg.pct_of_peak_sustained_active,"  \
    "sm__throughput.avg.pct_of_peak_sustained_elapsed,l1tex__throughput.avg.pct_of_peak_sustained_active,"   \
    "gpu__dram_throughput.avg.pct_of_peak_sustained_elapsed,dram__bytes.sum"

/* A list with an object for each launch, which has its "kernel" and its metrics. The log's other lines are
   added to `remarks`. */
json_t *read_profile(const char *path, char *remarks, size_t size);

/* The jobs of the report that no other command does. Each returns an exit status. */

/* Runs "blast", "evrard", "disc" or "wind" twice on the GPU, compares the two bit for bit, and writes JSON.
 */
int run_twice(const char *name, bool quick, const setting_list *compute, const char *output);

/* Puts a profiler's range around one full "step", or one sparse "tick". */
int mark_for_profiler(const char *what, bool quick, const setting_list *compute);

/* The report's two files. */

/* Each is replaced at a stroke, so a report that is cut off is whole up to its last job. Says why if it
 * fails. */
bool save_pages(const json_t *report, const char *markdown_path, const char *json_path);
