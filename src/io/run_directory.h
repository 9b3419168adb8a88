/* The files of a run's output directory. */
#pragma once

#include "io/files.h"
#include "io/snapshot.h"

typedef struct {
    const char *directory;
    FILE *statistics, *series;
    int snapshots;
    crk_path last_snapshot;
} crk_run_directory;

/* Fails if the directory holds an earlier run's files. */
crksph_status crk_check_run_directory(const char *directory);

/* Whether the file is one that opening the directory would clear. */
bool crk_is_result_in(const char *directory, const char *path);

/* Makes the directory, clears an earlier run's files from it, and writes problem.yml. */
crksph_status crk_open_run_directory(crk_run_directory *run, const char *directory, const crk_node *problem);

crksph_status crk_record_statistics(crk_run_directory *run, const crksph_statistics *statistics);

crksph_status crk_snapshot_path(crk_path *path, const char *directory, int number);

/* The numbers of the snapshots that are there, ascending. The caller frees them, even after a failure. */
crksph_status crk_list_snapshots(const char *directory, int **numbers, int *count);

crksph_status crk_record_snapshot(crk_run_directory *run, const crk_snapshot_source *source);

/* `failure` is the message of a run that failed, or NULL. */
crksph_status crk_record_summary(const crk_run_directory *run, const crksph_plan *plan,
                                 const crk_solver *solver, const char *failure);

void crk_close_run_directory(crk_run_directory *run);
