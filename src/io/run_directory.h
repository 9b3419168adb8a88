/* The files of a run's output directory. Only the first rank opens it; the others' records do nothing. */
#pragma once

#include "io/files.h"
#include "io/write/outputs.h"

#define CRK_PROBLEM_NAME "problem.yml"
#define CRK_SUMMARY_NAME "summary.json"
#define CRK_CHECKPOINT_NAME "checkpoint.crk"
#define CRK_PREVIOUS_CHECKPOINT_NAME "checkpoint.previous.crk"
#define CRK_DAMAGED_CHECKPOINT_NAME "checkpoint.damaged.crk"

enum { CRK_MOST_SNAPSHOT_NUMBER = 10000000 };

typedef struct {
    const char *directory;
    const crk_tracer_names *tracers;
    /* The last is NULL unless sinks form. */
    FILE *statistics, *series, *sinks;
    int statistics_width;
} crk_run_directory;

/* Fails if the directory holds an earlier run's files. */
crksph_status crk_check_run_directory(const char *directory);

/* Whether the file is one that opening the directory would clear. */
bool crk_is_result_in(const char *directory, const char *path);

crksph_status crk_remove_checkpoints(const char *directory);

/* Keeps the first `snapshots` snapshots and the statistics before `step`, clears the other results, and
   writes problem.yml. The directory must be closed even after a failure. */
crksph_status crk_open_run_directory(crk_run_directory *run, const char *directory, const crk_node *problem,
                                     const crk_tracer_names *tracers, int snapshots, int64_t step);

crksph_status crk_record_statistics(crk_run_directory *run, const crksph_statistics *statistics);

/* Likewise opens the table of sinks, once the directory is open. */
crksph_status crk_open_sinks(crk_run_directory *run, int64_t step);
crksph_status crk_record_sinks(crk_run_directory *run, const crk_solver *solver);

/* A checkpoint must not reach the disk before the rows that it follows. */
crksph_status crk_sync_statistics(crk_run_directory *run);

crksph_status crk_snapshot_path(crk_path *path, const char *directory, int number);

/* The numbers of the snapshots that are there, ascending. The caller frees them, even after a failure. */
crksph_status crk_list_snapshots(const char *directory, int **numbers, int *count);

/* `path` is from crk_snapshot_path. */
crksph_status crk_record_snapshot(crk_run_directory *run, const char *path,
                                  const crk_snapshot_source *source);

void crk_close_run_directory(crk_run_directory *run);
