#include "io/run_directory.h"

#include "base/text.h"
#include "io/yaml_file.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char series_start[] =
    "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
    "<Grid Name=\"run\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
static const char series_end[] = "</Grid>\n</Domain>\n</Xdmf>\n";

static bool is_snapshot(const char *name)
{
    return fnmatch("snapshot_[0-9][0-9][0-9][0-9]*.hdf5", name, 0) == 0;
}

static bool is_result(const char *name)
{
    return is_snapshot(name) || strcmp(name, "statistics.csv") == 0 || strcmp(name, "summary.json") == 0 ||
           strcmp(name, "snapshots.xdmf") == 0;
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
        if (is_result(entry->d_name) || strcmp(entry->d_name, "problem.yml") == 0) {
            status =
                crk_fail(CRKSPH_BAD_INPUT,
                         "the output directory %s already holds %s; choose another with --output, or replace "
                         "that run with --overwrite",
                         directory, entry->d_name);
        }
    }
    closedir(listing);
    return status;
}

static crksph_status remove_results(const char *directory)
{
    DIR *listing = opendir(directory);
    if (listing == NULL) {
        return crk_cannot_write(directory);
    }
    crksph_status status = CRKSPH_OK;
    for (const struct dirent *entry = NULL; status == CRKSPH_OK && (entry = readdir(listing)) != NULL;) {
        if (is_result(entry->d_name) && unlinkat(dirfd(listing), entry->d_name, 0) != 0) {
            status = crk_cannot_write(directory);
        }
    }
    closedir(listing);
    return status;
}

static crksph_status check_stream(const crk_run_directory *run, FILE *file, const char *name)
{
    if (file != NULL && fflush(file) == 0 && !ferror(file)) {
        return CRKSPH_OK;
    }
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, name));
    return crk_cannot_write(path.text);
}

static crksph_status open_stream(const crk_run_directory *run, FILE **file, const char *name,
                                 const char *start)
{
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, name));
    *file = fopen(path.text, "w");
    if (*file != NULL) {
        (void)fputs(start, *file);
    }
    return check_stream(run, *file, name);
}

crksph_status crk_open_run_directory(crk_run_directory *run, const char *directory, const crk_node *problem)
{
    *run = (crk_run_directory){.directory = directory};
    CRK_TRY(crk_make_directories(directory));
    CRK_TRY(remove_results(directory));
    crk_path path;
    CRK_TRY(crk_join_path(&path, directory, "problem.yml"));
    CRK_TRY(crk_yaml_save(path.text, problem));
    CRK_TRY(open_stream(run, &run->series, "snapshots.xdmf", series_start));
    return open_stream(
        run, &run->statistics, "statistics.csv",
        "step,time,dt,mass,kinetic_energy,thermal_energy,potential_energy,total_energy,"
        "momentum_x,momentum_y,momentum_z,angular_momentum_x,angular_momentum_y,angular_momentum_z,"
        "mean_neighbours,zeroth_order_particles\n");
}

crksph_status crk_record_statistics(crk_run_directory *run, const crksph_statistics *now)
{
    const double columns[] = {now->time,
                              now->dt,
                              now->mass,
                              now->kinetic_energy,
                              now->thermal_energy,
                              now->potential_energy,
                              now->total_energy,
                              now->momentum[0],
                              now->momentum[1],
                              now->momentum[2],
                              now->angular_momentum[0],
                              now->angular_momentum[1],
                              now->angular_momentum[2],
                              now->mean_neighbours};
    (void)fprintf(run->statistics, "%" PRId64, now->step);
    for (int k = 0; k < CRK_LENGTH(columns); ++k) {
        (void)fprintf(run->statistics, ",%s", crk_number(columns[k]).text);
    }
    (void)fprintf(run->statistics, ",%" PRId64 "\n", now->zeroth_order_particles);
    return check_stream(run, run->statistics, "statistics.csv");
}

static void describe_dataset(FILE *series, const char *file, const char *name, int64_t count, bool vector)
{
    const bool ids = strcmp(name, "ParticleIDs") == 0;
    const bool materials = strcmp(name, "MaterialIDs") == 0;
    (void)fprintf(series,
                  "<DataItem Format=\"HDF\" NumberType=\"%s\" Precision=\"%d\" Dimensions=\"%" PRId64
                  "%s\">%s:/PartType0/%s</DataItem>",
                  ids || materials ? "Int" : "Float", materials ? 4 : 8, count, vector ? " 3" : "", file,
                  name);
}

/* The closing tags are written each time and then overwritten, so the file is whole between snapshots. */
static crksph_status extend_series(crk_run_directory *run, const char *file, double time, int64_t count)
{
    static const char *const fields[] = {"Velocities", "Masses",          "Densities",   "InternalEnergies",
                                         "Pressures",  "SmoothingLength", "ParticleIDs", "MaterialIDs"};
    FILE *series = run->series;
    (void)fprintf(series,
                  "<Grid Name=\"gas\" GridType=\"Uniform\">\n <Time Value=\"%s\"/>\n"
                  " <Topology TopologyType=\"Polyvertex\" NumberOfElements=\"%" PRId64
                  "\" NodesPerElement=\"1\"/>\n"
                  " <Geometry GeometryType=\"XYZ\">",
                  crk_number(time).text, count);
    describe_dataset(series, file, "Positions", count, true);
    (void)fputs("</Geometry>\n", series);
    for (int k = 0; k < CRK_LENGTH(fields); ++k) {
        (void)fprintf(series, " <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">", fields[k],
                      k == 0 ? "Vector" : "Scalar");
        describe_dataset(series, file, fields[k], count, k == 0);
        (void)fputs("</Attribute>\n", series);
    }
    (void)fprintf(series, "</Grid>\n%s", series_end);
    (void)fseek(series, -(long)strlen(series_end), SEEK_CUR);
    return check_stream(run, series, "snapshots.xdmf");
}

crksph_status crk_snapshot_path(crk_path *path, const char *directory, int number)
{
    char name[32] = "";
    crk_append(name, sizeof name, "snapshot_%04d.hdf5", number);
    return crk_join_path(path, directory, name);
}

/* -1 for any other file. */
static int snapshot_number(const char *name)
{
    char *end = NULL;
    const long number = is_snapshot(name) ? strtol(name + strlen("snapshot_"), &end, 10) : -1;
    return end != NULL && strcmp(end, ".hdf5") == 0 && number <= INT_MAX ? (int)number : -1;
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
        return crk_fail(CRKSPH_BAD_INPUT, "%s: %s", directory, strerror(errno));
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

crksph_status crk_record_snapshot(crk_run_directory *run, const crk_snapshot_source *source)
{
    CRK_TRY(crk_snapshot_path(&run->last_snapshot, run->directory, run->snapshots));
    const char *name = strrchr(run->last_snapshot.text, '/') + 1;
    CRK_TRY(crk_write_snapshot(run->last_snapshot.text, source));
    ++run->snapshots;
    return extend_series(run, name, crk_solver_statistics(source->solver)->time, source->count);
}

static bool dump_json(FILE *file, const void *json)
{
    return json != NULL && json_dumpf(json, file, JSON_INDENT(2)) == 0 && fputc('\n', file) != EOF;
}

static json_t *number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

crksph_status crk_record_summary(const crk_run_directory *run, const crksph_plan *plan,
                                 const crk_solver *solver, const char *failure)
{
    crk_path path;
    CRK_TRY(crk_join_path(&path, run->directory, "summary.json"));
    const crksph_statistics *now = crk_solver_statistics(solver);
    json_t *phases = json_object();
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        json_object_set_new(phases, crk_phase_name(phase),
                            json_real(crk_solver_phase_seconds(solver, phase)));
    }
    const double rate = now->step > 0 ? (double)plan->particles * (double)now->step / now->step_seconds : 0;
    json_t *summary =
        json_pack("{s:s, s:s, s:s, s:I, s:I, s:f, s:f, s:o, s:f, s:o, s:I, s:o, s:o?}", "version",
                  CRKSPH_VERSION, "backend", plan->backend, "hardware", crk_solver_backend(solver)->hardware,
                  "particles", (json_int_t)plan->particles, "steps", (json_int_t)now->step, "time", now->time,
                  "mean_neighbours", now->mean_neighbours, "energy_drift", number_or_null(now->energy_drift),
                  "step_seconds", now->step_seconds, "particle_steps_per_second", number_or_null(rate),
                  "peak_bytes", (json_int_t)now->peak_bytes, "phase_seconds", phases, "failure",
                  failure != NULL ? json_string(failure) : NULL);
    const crksph_status status = crk_write_whole(path.text, dump_json, summary);
    json_decref(summary);
    return status;
}

void crk_close_run_directory(crk_run_directory *run)
{
    /* Each write was flushed and checked. */
    if (run->statistics != NULL) {
        (void)fclose(run->statistics);
    }
    if (run->series != NULL) {
        (void)fclose(run->series);
    }
}
