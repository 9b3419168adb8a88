/* The jobs of `crksph report`. Each is a command, and belongs to a part. */
#pragma once

#include "cli/commands.h"
#include "cli/report/child.h"

#include <jansson.h>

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
    compute_settings compute;
    /* Where a job may leave its results. */
    const char *scratch;
} job_options;

/* Runs it, and adds its entry and its results to the report. */
void run_job(const job *j, const job_options *options, double seconds, json_t *report);

/* A JSON string of any bytes. */
json_t *json_text(const char *text);
