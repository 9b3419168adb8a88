#include "io/run_directory.h"

#include "base/text.h"
#include "io/read/hdf5_particles.h"
#include "io/write/outputs.h"
#include "io/yaml_file.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char statistics_name[] = "statistics.csv";
static const char sinks_name[] = "sinks.csv";
static const char series_name[] = "snapshots.xdmf";
/* The older goes first, so that it is never taken for the newest. */
static const char *const checkpoint_names[] = {CRK_DAMAGED_CHECKPOINT_NAME, CRK_PREVIOUS_CHECKPOINT_NAME,
                                               CRK_CHECKPOINT_NAME};

/* -1 for any other file. */
static int snapshot_number(const char *name)
{
    char *end = NULL;
    const long number = fnmatch("snapshot_[0-9][0-9][0-9][0-9]*", name, 0) == 0
                            ? strtol(name + strlen("snapshot_"), &end, 10)
                            : -1;
    return end != NULL && strcmp(end, ".hdf5") == 0 && number <= INT_MAX ? (int)number : -1;
}

static bool is_result(const char *name)
{
    return snapshot_number(name) >= 0 || strcmp(name, statistics_name) == 0 ||
           strcmp(name, sinks_name) == 0 || strcmp(name, series_name) == 0 ||
           strcmp(name, CRK_SUMMARY_NAME) == 0 || strcmp(name, CRK_CHECKPOINT_NAME) == 0 ||
           strcmp(name, CRK_PREVIOUS_CHECKPOINT_NAME) == 0;
}

bool crk_is_result_in(const char *directory, const char *path)
{
    crk_path folder;
    crk_path file;
    char *slash = realpath(directory, folder.text) != NULL && realpath(path, file.text) != NULL
                      ? strrchr(file.text, '/')
                      : NULL;
    if (slash == NULL) {
        return false;
    }
    *slash = '\0';
    return strcmp(file.text, folder.text) == 0 && is_result(slash + 1);
}

crksph_status crk_check_run_directory(const char *directory)
{
    DIR *listing = opendir(directory);
    if (listing == NULL) {
        return errno == ENOENT
                   ? CRKSPH_OK
                   : crk_fail(CRKSPH_BAD_INPUT, "output directory %s: %s", directory, strerror(errno));
    }
    crksph_status status = CRKSPH_OK;
    for (const struct dirent *entry = NULL; status == CRKSPH_OK && (entry = readdir(listing)) != NULL;) {
        if (is_result(entry->d_name) || strcmp(entry->d_name, CRK_PROBLEM_NAME) == 0) {
            status = crk_fail(
                CRKSPH_BAD_INPUT,
                "the output directory %s already holds %s; choose another with --output, carry that run on "
                "with 'crksph resume', or replace it with --overwrite",
                directory, entry->d_name);
        }
    }
    closedir(listing);
    return status;
}

crksph_status crk_remove_checkpoints(const char *directory)
{
    for (int k = 0; k < CRK_LENGTH(checkpoint_names); ++k) {
        crk_path path;
        CRK_TRY(crk_join_path(&path, directory, checkpoint_names[k]));
        if (unlink(path.text) != 0 && errno != ENOENT) {
            return crk_cannot_write(path.text);
        }
    }
    return CRKSPH_OK;
}

/* Also what a run that was killed left half written. */
static bool is_outdated(const char *name, int snapshots, int64_t step)
{
    return (step == 0 && strcmp(name, sinks_name) == 0) || snapshot_number(name) >= snapshots ||
           strcmp(name, CRK_SUMMARY_NAME) == 0 || fnmatch("snapshot_[0-9]*.hdf5.partial", name, 0) == 0 ||
           strcmp(name, CRK_CHECKPOINT_NAME ".partial") == 0;
}

static crksph_status remove_outdated(const char *directory, int snapshots, int64_t step)
{
    DIR *listing = opendir(directory);
    if (listing == NULL) {
        return crk_cannot_write(directory);
    }
    crksph_status status = CRKSPH_OK;
    for (const struct dirent *entry = NULL; status == CRKSPH_OK && (entry = readdir(listing)) != NULL;) {
        if (is_outdated(entry->d_name, snapshots, step) && unlinkat(dirfd(listing), entry->d_name, 0) != 0) {
            status = crk_cannot_write(directory);
        }
    }
    closedir(listing);
    return status;
}

static crksph_status check_stream(const crk_run_directory *run, FILE *file, const char *name, bool fine)
{
    if (fine && fflush(file) == 0 && !ferror(file)) {
        return CRKSPH_OK;
    }
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, name));
    return crk_cannot_write(path.text);
}

crksph_status crk_snapshot_path(crk_path *path, const char *directory, int number)
{
    char name[32] = "";
    crk_append(name, sizeof name, "snapshot_%04d.hdf5", number);
    return crk_join_path(path, directory, name);
}

static int is_numbered(const struct dirent *entry)
{
    return snapshot_number(entry->d_name) >= 0;
}

static int by_number(const struct dirent **left, const struct dirent **right)
{
    return snapshot_number((*left)->d_name) - snapshot_number((*right)->d_name);
}

crksph_status crk_list_snapshots(const char *directory, int **numbers, int *count)
{
    struct dirent **entries = NULL;
    *count = scandir(directory, &entries, is_numbered, by_number);
    if (*count < 0) {
        return crk_fail(errno == ENOMEM ? CRKSPH_OUT_OF_MEMORY : CRKSPH_BAD_INPUT, "%s: %s", directory,
                        strerror(errno));
    }
    *numbers = calloc((size_t)*count + 1, sizeof **numbers);
    for (int k = 0; k < *count; ++k) {
        if (*numbers != NULL) {
            (*numbers)[k] = snapshot_number(entries[k]->d_name);
        }
        free(entries[k]);
    }
    free(entries);
    return *numbers != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("the list of snapshots");
}

static const char *name_in(const char *path)
{
    return strrchr(path, '/') + 1;
}

/* Snapshots that the user has moved away are left out. */
static crksph_status open_series(crk_run_directory *run, int snapshots)
{
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, series_name));
    run->series = fopen(path.text, "we");
    CRK_TRY(check_stream(run, run->series, series_name, run->series != NULL));
    crk_start_series(run->series);
    for (int number = 0; number < snapshots; ++number) {
        crk_initial_header header = {0};
        CRK_TRY(crk_snapshot_path(&path, run->directory, number));
        const crksph_status status = crk_read_hdf5_header(path.text, &header);
        crk_free_initial_header(&header);
        if (status == CRKSPH_OK) {
            crk_extend_series(run->series, name_in(path.text), header.time, header.count, header.has_vertices,
                              run->tracers);
        } else if (status != CRKSPH_BAD_INPUT) {
            return status;
        }
    }
    return check_stream(run, run->series, series_name, true);
}

crksph_status crk_open_run_directory(crk_run_directory *run, const char *directory, const crk_node *problem,
                                     const crk_tracer_names *tracers, int snapshots, int64_t step)
{
    *run = (crk_run_directory){.directory = directory, .tracers = tracers};
    CRK_TRY(remove_outdated(directory, snapshots, step));
    crk_path path;
    CRK_TRY(crk_join_path(&path, directory, CRK_PROBLEM_NAME));
    CRK_TRY(crk_yaml_save(path.text, problem));
    CRK_TRY(open_series(run, snapshots));
    CRK_TRY(crk_join_path(&path, directory, statistics_name));
    run->statistics = fopen(path.text, step > 0 ? "a+e" : "w+e");
    return check_stream(run, run->statistics, statistics_name,
                        run->statistics != NULL &&
                            crk_cut_statistics(run->statistics, step, &run->statistics_width));
}

crksph_status crk_record_statistics(crk_run_directory *run, const crksph_statistics *now)
{
    if (run->statistics == NULL) {
        return CRKSPH_OK;
    }
    crk_put_statistics(run->statistics, now, run->statistics_width);
    return check_stream(run, run->statistics, statistics_name, true);
}

crksph_status crk_open_sinks(crk_run_directory *run, int64_t step)
{
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, sinks_name));
    run->sinks = fopen(path.text, step > 0 ? "a+e" : "w+e");
    return check_stream(run, run->sinks, sinks_name, run->sinks != NULL && crk_cut_sinks(run->sinks, step));
}

crksph_status crk_record_sinks(crk_run_directory *run, const crk_solver *solver)
{
    if (run->sinks == NULL) {
        return CRKSPH_OK;
    }
    crk_put_sinks(run->sinks, solver);
    return check_stream(run, run->sinks, sinks_name, true);
}

crksph_status crk_sync_statistics(crk_run_directory *run)
{
    CRK_TRY(run->sinks != NULL ? check_stream(run, run->sinks, sinks_name, crk_sync_stream(run->sinks))
                               : CRKSPH_OK);
    return run->statistics != NULL
               ? check_stream(run, run->statistics, statistics_name, crk_sync_stream(run->statistics))
               : CRKSPH_OK;
}

crksph_status crk_record_snapshot(crk_run_directory *run, const char *path, const crk_snapshot_source *source)
{
    CRK_TRY(crk_write_snapshot(path, source));
    if (run->series == NULL) {
        return CRKSPH_OK;
    }
    crk_extend_series(run->series, name_in(path), crk_solver_statistics(source->solver)->time, source->count,
                      true, run->tracers);
    return check_stream(run, run->series, series_name, true);
}

void crk_close_run_directory(crk_run_directory *run)
{
    /* Each write was flushed and checked. */
    if (run->statistics != NULL) {
        (void)fclose(run->statistics);
    }
    if (run->sinks != NULL) {
        (void)fclose(run->sinks);
    }
    if (run->series != NULL) {
        (void)fclose(run->series);
    }
}
