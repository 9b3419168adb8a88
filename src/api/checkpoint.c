/* What a checkpoint holds, and taking one up again. */
#include "api/simulation.h"
#include "base/text.h"
#include "io/checkpoint_file.h"
#include "io/run_directory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static size_t ids_bytes(const crksph_simulation *simulation)
{
    return (size_t)simulation->plan.particles * sizeof *simulation->ids;
}

static size_t starts_bytes(const crk_held *held)
{
    return (size_t)held->prescribed * sizeof *held->starts;
}

static crksph_status write_arrays(crk_checkpoint_file *file, void *context)
{
    crksph_simulation *simulation = context;
    const crk_held *held = &simulation->setup.held;
    CRK_TRY(crk_put_array(file, "ids", simulation->ids, ids_bytes(simulation)));
    CRK_TRY(crk_put_array(file, "prescribed_starts", held->starts, starts_bytes(held)));
    return crk_solver_save(simulation->solver, crk_put_array, file);
}

crksph_status crk_write_checkpoint(crksph_simulation *simulation)
{
    const crk_setup *setup = &simulation->setup;
    crk_path path;
    crk_path previous;
    CRK_TRY(crk_join_path(&path, setup->schedule.directory.text, CRK_CHECKPOINT_NAME));
    CRK_TRY(crk_join_path(&previous, setup->schedule.directory.text, CRK_PREVIOUS_CHECKPOINT_NAME));
    crk_checkpoint_numbers numbers = {.solver = crk_solver_numbers(simulation->solver),
                                      .output = simulation->output,
                                      .prescribed = setup->held.prescribed};
    memcpy(numbers.cgs_units, setup->initial.units, sizeof numbers.cgs_units);
    json_t *header = crk_pack_header(&numbers, setup->used);
    const crksph_status status =
        header != NULL ? crk_write_checkpoint_file(path.text, previous.text, header, write_arrays, simulation)
                       : CRK_OUT_OF_MEMORY("a checkpoint");
    json_decref(header);
    return status;
}

static crksph_status read_host_arrays(crksph_simulation *simulation, crk_checkpoint_file *file)
{
    crk_held *held = &simulation->setup.held;
    simulation->ids = malloc(ids_bytes(simulation));
    held->starts = malloc(starts_bytes(held) + 1);
    if (simulation->ids == NULL || held->starts == NULL) {
        return CRK_OUT_OF_MEMORY("a checkpoint");
    }
    CRK_TRY(crk_get_array(file, "ids", simulation->ids, ids_bytes(simulation)));
    CRK_TRY(crk_get_array(file, "prescribed_starts", held->starts, starts_bytes(held)));
    for (const crk_course_start *start = held->starts; start < held->starts + held->prescribed; ++start) {
        if (start->course < 0 || start->course >= held->course_count || start->material < 0 ||
            start->material >= simulation->setup.solver.materials) {
            return crk_fail(CRKSPH_BAD_INPUT, "its array 'prescribed_starts' holds impossible values");
        }
    }
    return CRKSPH_OK;
}

static crksph_status read_numbers(crk_checkpoint_file *file, const crk_setup *setup,
                                  crk_checkpoint_numbers *numbers)
{
    json_t *header = NULL;
    crksph_status status = crk_get_header(file, &header);
    status = status == CRKSPH_OK ? crk_unpack_header(header, numbers) : status;
    status = status == CRKSPH_OK ? crk_check_unchanged(header, setup->used) : status;
    json_decref(header);
    CRK_TRY(status);
    const int64_t particles = numbers->solver.particles;
    if (particles < 1 || particles > CRK_MOST_PARTICLES ||
        (uint64_t)particles > file->left / sizeof(uint64_t) || numbers->prescribed > particles ||
        numbers->output.snapshots > CRK_MOST_SNAPSHOT_NUMBER) {
        return crk_fail(CRKSPH_BAD_INPUT, "its header holds impossible counts");
    }
    if (numbers->solver.statistics.time > setup->schedule.end_time) {
        return crk_fail(CRKSPH_BAD_INPUT, "it is at t = %s, which is past time.end",
                        crk_number(numbers->solver.statistics.time).text);
    }
    return CRKSPH_OK;
}

static crksph_status naming(const char *path, crksph_status status)
{
    return status == CRKSPH_BAD_INPUT ? crk_fail(status, "%s: %s", path, crksph_error_message()) : status;
}

static crksph_status restore(crksph_simulation *simulation, crk_checkpoint_file *file)
{
    crk_setup *setup = &simulation->setup;
    crk_checkpoint_numbers numbers = {0};
    CRK_TRY(naming(file->path, read_numbers(file, setup, &numbers)));
    simulation->continues = true;
    simulation->output = numbers.output;
    simulation->checkpoint_step = numbers.solver.statistics.step;
    simulation->plan.particles = numbers.solver.particles;
    setup->held.prescribed = numbers.prescribed;
    memcpy(setup->initial.units, numbers.cgs_units, sizeof numbers.cgs_units);
    crk_set_total_mass(simulation, numbers.solver.statistics.mass);
    CRK_TRY(
        crk_solver_open(&setup->solver, numbers.solver.particles, &simulation->plan, &simulation->solver));
    CRK_TRY(naming(file->path, read_host_arrays(simulation, file)));
    CRK_TRY(naming(file->path, crk_solver_restore(simulation->solver, &numbers.solver, simulation->ids,
                                                  crk_prescription_of(setup), crk_get_array, file)));
    return crk_record_gpu_loop(simulation);
}

/* `whole` says whether the file passed its checksum, so that a failure is not the file's fault. */
static crksph_status take_up(crksph_simulation *simulation, const char *path, bool *whole)
{
    crk_checkpoint_file file;
    crksph_status status = naming(path, crk_open_checkpoint_file(&file, path));
    *whole = status == CRKSPH_OK;
    status = *whole ? restore(simulation, &file) : status;
    crk_close_checkpoint_file(&file);
    return status;
}

static crksph_status take_up_newest(crksph_simulation *simulation, const crk_path *newest,
                                    const crk_path *previous)
{
    bool whole = false;
    crksph_status status = take_up(simulation, newest->text, &whole);
    if (whole) {
        return status;
    }
    char trouble[1024] = "";
    crk_append(trouble, sizeof trouble, "%s", crksph_error_message());
    status = take_up(simulation, previous->text, &whole);
    if (status != CRKSPH_OK) {
        return crk_fail(status, "%s\n%s", trouble, crksph_error_message());
    }
    crk_add_note(simulation, "%s; going on from the previous checkpoint, %s", trouble, previous->text);
    /* Or the next checkpoint would put the bad one in the place of the good. */
    crk_path damaged;
    CRK_TRY(crk_join_path(&damaged, simulation->setup.schedule.directory.text, CRK_DAMAGED_CHECKPOINT_NAME));
    return rename(newest->text, damaged.text) == 0 || errno == ENOENT ? CRKSPH_OK
                                                                      : crk_cannot_write(damaged.text);
}

/* The first checkpoint comes before the first snapshot, so a run with neither has nothing to lose. */
static crksph_status start_again(const crksph_problem *problem, crksph_simulation **simulation)
{
    const char *directory = (*simulation)->setup.schedule.directory.text;
    int *numbers = NULL;
    int snapshots = 0;
    const crksph_status listed = crk_list_snapshots(directory, &numbers, &snapshots);
    free(numbers);
    CRK_TRY(listed);
    if (snapshots > 0) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "%s holds no checkpoint; start a new run with its last snapshot as initial_conditions",
            directory);
    }
    /* A run writes every default, and would write them over a file of the user's own that has this name. */
    const crk_node *written = crk_node_find(crk_node_find(problem->document, "output"), "overwrite");
    if (written == NULL || crk_node_find(crk_node_find(problem->document, "compute"), "gpu_loop") == NULL) {
        return crk_fail(CRKSPH_BAD_INPUT, "no run has started in %s; start one with: crksph run %s",
                        directory, problem->name.text);
    }
    crksph_simulation *fresh = NULL;
    CRK_TRY(crksph_create(problem, &fresh));
    crk_add_note(fresh, "%s holds no checkpoint yet, so the run starts from its beginning", directory);
    fresh->continues = true;
    fresh->lock = (*simulation)->lock;
    (*simulation)->lock.held = false;
    crksph_free(*simulation);
    *simulation = fresh;
    return CRKSPH_OK;
}

static crksph_status resume(const crksph_problem *problem, crksph_simulation **simulation)
{
    if (!problem->is_record) {
        return crk_fail(CRKSPH_BAD_INPUT, "only a problem from crksph_problem_reopen can be resumed");
    }
    CRK_TRY(crk_new_simulation(problem, simulation));
    const char *directory = (*simulation)->setup.schedule.directory.text;
    if (strcmp(directory, problem->run_directory.text) != 0) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "output.directory: a resumed run stays in its directory; copy that and resume the copy");
    }
    CRK_TRY(crk_lock_directory(&(*simulation)->lock, directory));
    crk_path newest;
    crk_path previous;
    CRK_TRY(crk_join_path(&newest, directory, CRK_CHECKPOINT_NAME));
    CRK_TRY(crk_join_path(&previous, directory, CRK_PREVIOUS_CHECKPOINT_NAME));
    return access(newest.text, F_OK) == 0 || access(previous.text, F_OK) == 0
               ? take_up_newest(*simulation, &newest, &previous)
               : start_again(problem, simulation);
}

crksph_status crksph_resume(const crksph_problem *problem, crksph_simulation **simulation)
{
    *simulation = NULL;
    return crk_keep_if_ok(simulation, resume(problem, simulation));
}
