/* What a checkpoint holds, and taking one up again. */
#include "api/simulation.h"
#include "base/text.h"
#include "io/checkpoint_file.h"
#include "io/run_directory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static crksph_status write_arrays(crk_checkpoint_file *file, void *context)
{
    crksph_simulation *simulation = context;
    const crk_held *held = &simulation->setup.held;
    const crksph_share *own = crksph_share_of(simulation);
    CRK_TRY(crk_put_array(file, "ids", simulation->ids, sizeof *simulation->ids,
                          (crk_share){own->first, own->count, simulation->plan.particles}));
    /* Every rank has them all. */
    CRK_TRY(crk_put_array(file, "prescribed_starts", held->starts, sizeof *held->starts,
                          (crk_share){0, own->rank == 0 ? held->prescribed : 0, held->prescribed}));
    return crk_solver_save(simulation->solver, crk_put_array, file);
}

/* With these, the same number of ranks goes on exactly as it would have. */
static crksph_status add_rank_counts(const crksph_simulation *simulation, json_t *header)
{
    const int64_t own = crk_solver_own_count(simulation->solver);
    int64_t *counts = NULL;
    crksph_status status = crk_gather(simulation->ranks, &own, sizeof own, &counts);
    if (status == CRKSPH_OK && !crk_pack_rank_counts(header, counts, simulation->ranks->size)) {
        status = CRK_OUT_OF_MEMORY("a checkpoint");
    }
    free(counts);
    return status;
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
    crksph_status status = header == NULL              ? CRK_OUT_OF_MEMORY("a checkpoint")
                           : simulation->ranks != NULL ? add_rank_counts(simulation, header)
                                                       : CRKSPH_OK;
    if (status == CRKSPH_OK) {
        status = crk_write_checkpoint_file(simulation->ranks, path.text, previous.text, header, write_arrays,
                                           simulation);
    }
    json_decref(header);
    return status;
}

static crksph_status read_host_arrays(crksph_simulation *simulation, crk_checkpoint_file *file)
{
    crk_held *held = &simulation->setup.held;
    const crk_share share = crk_even_share(simulation->ranks, simulation->plan.particles);
    simulation->ids = malloc((size_t)(share.count + 1) * sizeof *simulation->ids);
    held->starts = malloc((size_t)(held->prescribed + 1) * sizeof *held->starts);
    if (simulation->ids == NULL || held->starts == NULL) {
        return CRK_OUT_OF_MEMORY("a checkpoint");
    }
    CRK_TRY(crk_get_array(file, "ids", simulation->ids, sizeof *simulation->ids, share));
    CRK_TRY(crk_get_array(file, "prescribed_starts", held->starts, sizeof *held->starts,
                          crk_all_of(held->prescribed)));
    for (const crk_course_start *start = held->starts; start < held->starts + held->prescribed; ++start) {
        if (start->course < 0 || start->course >= held->course_count || start->material < 0 ||
            start->material >= simulation->setup.solver.materials) {
            return crk_fail(CRKSPH_BAD_INPUT, "its array 'prescribed_starts' holds impossible values");
        }
    }
    return CRKSPH_OK;
}

static crksph_status read_numbers(crk_checkpoint_file *file, const crk_setup *setup,
                                  crk_checkpoint_numbers *numbers, int64_t *own_count)
{
    json_t *header = NULL;
    crksph_status status = crk_get_header(file, &header);
    status = status == CRKSPH_OK ? crk_unpack_header(header, numbers) : status;
    status = status == CRKSPH_OK ? crk_check_unchanged(header, setup->used) : status;
    *own_count = crk_saved_rank_count(header, file->ranks);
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

/* `at_fault` says whether bad input is the file's. */
static crksph_status restore(crksph_simulation *simulation, crk_checkpoint_file *file, bool *at_fault)
{
    crk_setup *setup = &simulation->setup;
    crk_checkpoint_numbers numbers = {0};
    int64_t own_count = -1;
    CRK_TRY(read_numbers(file, setup, &numbers, &own_count));
    simulation->continues = true;
    simulation->output = numbers.output;
    simulation->checkpoint_step = numbers.solver.statistics.step;
    simulation->plan.particles = numbers.solver.particles;
    setup->held.prescribed = numbers.prescribed;
    memcpy(setup->initial.units, numbers.cgs_units, sizeof numbers.cgs_units);
    crk_set_total_mass(simulation, numbers.solver.statistics.mass);
    *at_fault = false;
    CRK_TRY(
        crk_solver_open(&setup->solver, numbers.solver.particles, &simulation->plan, &simulation->solver));
    CRK_TRY(crk_meet(simulation->ranks));
    *at_fault = true;
    CRK_TRY(read_host_arrays(simulation, file));
    CRK_TRY(crk_solver_restore(simulation->solver, &numbers.solver, own_count, simulation->ids,
                               crk_prescription_of(setup), crk_get_array, file));
    return crk_record_gpu_loop(simulation);
}

/* `whole` says whether the file passed its checksum, so that a failure is not the file's fault. */
static crksph_status take_up(crksph_simulation *simulation, const char *path, bool *whole)
{
    crk_checkpoint_file file;
    bool at_fault = true;
    crksph_status status =
        crk_conclude(simulation->ranks, crk_open_checkpoint_file(&file, path, simulation->ranks));
    *whole = status == CRKSPH_OK;
    status = *whole ? crk_conclude(simulation->ranks, restore(simulation, &file, &at_fault)) : status;
    crk_close_checkpoint_file(&file);
    return status == CRKSPH_BAD_INPUT && at_fault ? crk_fail(status, "%s: %s", path, crksph_error_message())
                                                  : status;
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
    return !crk_is_first(simulation->ranks) || rename(newest->text, damaged.text) == 0 || errno == ENOENT
               ? CRKSPH_OK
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
    CRK_TRY(crk_meet((*simulation)->ranks));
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
    crk_ranks *ranks = (*simulation)->ranks;
    CRK_TRY(crk_is_first(ranks) ? crk_lock_directory(&(*simulation)->lock, directory) : CRKSPH_OK);
    crk_path newest;
    crk_path previous;
    CRK_TRY(crk_join_path(&newest, directory, CRK_CHECKPOINT_NAME));
    CRK_TRY(crk_join_path(&previous, directory, CRK_PREVIOUS_CHECKPOINT_NAME));
    bool saved = access(newest.text, F_OK) == 0 || access(previous.text, F_OK) == 0;
    CRK_TRY(crk_broadcast(ranks, &saved, sizeof saved, 0));
    return saved ? take_up_newest(*simulation, &newest, &previous) : start_again(problem, simulation);
}

crksph_status crksph_resume(const crksph_problem *problem, crksph_simulation **simulation)
{
    *simulation = NULL;
    return crk_keep_if_ok(simulation, resume(problem, simulation));
}
