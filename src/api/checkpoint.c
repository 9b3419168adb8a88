/* What a checkpoint holds, and taking one up again. */
#include "api/simulation.h"
#include "base/text.h"
#include "io/checkpoint/checkpoint_file.h"
#include "io/run_directory.h"

#include <stdlib.h>
#include <string.h>

static crksph_status write_arrays(crk_checkpoint_file *file, void *context)
{
    crksph_simulation *simulation = context;
    const crk_held *held = &simulation->setup.held;
    const crksph_share *own = crksph_share_of(simulation);
    CRK_TRY(crk_put_array(file, "ids", (void *)crk_solver_ids(simulation->solver), sizeof(uint64_t),
                          (crk_share){own->first, own->count, simulation->plan.particles}));
    /* Every rank has all the starts, so only the first writes them. */
    CRK_TRY(crk_put_array(file, "prescribed_starts", held->starts, sizeof *held->starts,
                          (crk_share){0, own->rank == 0 ? held->prescribed : 0, held->prescribed}));
    const int64_t points = crk_solver_point_count(simulation->solver);
    if (points > 0) {
        CRK_TRY(crk_put_array(file, "point_masses", (void *)crk_solver_point_masses(simulation->solver),
                              sizeof(crk_point_mass), (crk_share){0, own->rank == 0 ? points : 0, points}));
    }
    return crk_solver_save(simulation->solver, crk_put_array, file);
}

/* With each rank's count, a run that resumes on as many ranks goes on exactly as it would have. */
static crksph_status add_rank_counts(const crksph_simulation *simulation, json_t *header)
{
    const int64_t own = crk_solver_own_count(simulation->solver);
    int64_t *counts = NULL;
    crksph_status status = crk_allgather(simulation->ranks, &own, sizeof own, &counts);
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
                                      .prescribed = setup->held.prescribed,
                                      .point_masses = crk_solver_point_count(simulation->solver)};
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
    simulation->first_count = share.count;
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

static crksph_status make_room_for_point_masses(crk_gravity_settings *gravity, int64_t count)
{
    free(gravity->points);
    gravity->point_count = (int)count;
    gravity->points = count > 0 ? calloc((size_t)count, sizeof *gravity->points) : NULL;
    return count == 0 || gravity->points != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("a checkpoint");
}

static crksph_status read_point_masses(const crk_gravity_settings *gravity, crk_checkpoint_file *file)
{
    if (gravity->point_count == 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_get_array(file, "point_masses", gravity->points, sizeof *gravity->points,
                          crk_all_of(gravity->point_count)));
    return crk_check_point_masses(gravity, "its array 'point_masses'");
}

static crksph_status read_numbers(crk_checkpoint_file *file, const crk_setup *setup,
                                  crk_checkpoint_numbers *numbers, int64_t *own_count)
{
    json_t *header = NULL;
    crksph_status status = crk_get_header(file, &header);
    status = status == CRKSPH_OK ? crk_unpack_header(header, file->version, numbers) : status;
    status = status == CRKSPH_OK ? crk_check_unchanged(header, setup->used) : status;
    *own_count = crk_saved_rank_count(header, file->ranks);
    json_decref(header);
    CRK_TRY(status);
    const int64_t particles = numbers->solver.particles;
    const int64_t buffer_zones = numbers->solver.buffer_zones.particles;
    const bool has_buffer_zones = crk_has_buffer_zones(&setup->solver);
    const bool forms_sinks = crk_forms_sinks(&setup->solver);
    const int listed = forms_sinks ? 0 : setup->solver.gravity.point_count;
    if (particles <
            (numbers->point_masses > 0 || has_buffer_zones || crk_loses_gas(&setup->solver) ? 0 : 1) ||
        buffer_zones > (has_buffer_zones ? CRK_MOST_PARTICLES - particles : 0) ||
        numbers->solver.vacancies > CRK_MOST_PARTICLES - particles - buffer_zones ||
        (uint64_t)(buffer_zones + numbers->solver.vacancies) > file->left / sizeof(uint64_t) ||
        numbers->point_masses < listed ||
        numbers->point_masses >
            (setup->imported_points.wanted || forms_sinks ? CRK_MOST_POINT_MASSES : listed) ||
        particles > CRK_MOST_PARTICLES || (uint64_t)particles > file->left / sizeof(uint64_t) ||
        numbers->prescribed > particles || numbers->output.snapshots > CRK_MOST_SNAPSHOT_NUMBER ||
        numbers->output.sound_snapshots > numbers->output.snapshots) {
        return crk_fail(CRKSPH_BAD_INPUT, "its header holds impossible counts");
    }
    if (numbers->solver.statistics.time > setup->schedule.end_time) {
        return crk_fail(CRKSPH_BAD_INPUT, "it is at t = %s, which is past time.end",
                        crk_number(numbers->solver.statistics.time).text);
    }
    return CRKSPH_OK;
}

/* `at_fault` says whether the checkpoint is to blame for a status of bad input. */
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
    CRK_TRY(make_room_for_point_masses(&setup->solver.gravity, numbers.point_masses));
    *at_fault = false;
    CRK_TRY(
        crk_solver_open(&setup->solver, numbers.solver.particles, &simulation->plan, &simulation->solver));
    CRK_TRY(crk_meet(simulation->ranks));
    *at_fault = true;
    CRK_TRY(read_host_arrays(simulation, file));
    CRK_TRY(read_point_masses(&setup->solver.gravity, file));
    crk_set_total_mass(
        simulation, numbers.solver.statistics.mass -
                        crk_mass_of_points(setup->solver.gravity.points, setup->solver.gravity.point_count));
    CRK_TRY(crk_solver_restore(simulation->solver, &numbers.solver, own_count, simulation->ids,
                               crk_prescription_of(setup), crk_get_array, file));
    return crk_record_gpu_loop(simulation);
}

crksph_status crk_take_up_checkpoint(crksph_simulation *simulation, const char *path, bool *lost)
{
    crk_checkpoint_file file;
    bool at_fault = true;
    crksph_status status =
        crk_conclude(simulation->ranks, crk_open_checkpoint_file(&file, path, simulation->ranks));
    *lost = file.is_lost;
    if (status == CRKSPH_OK) {
        status = crk_conclude(simulation->ranks, restore(simulation, &file, &at_fault));
    } else {
        /* Another rank may merely be unable to see the file. */
        const crksph_status told = crk_broadcast(simulation->ranks, lost, sizeof *lost, 0);
        *lost &= told == CRKSPH_OK;
    }
    crk_close_checkpoint_file(&file);
    return status == CRKSPH_BAD_INPUT && at_fault ? crk_fail(status, "%s: %s", path, crksph_error_message())
                                                  : status;
}
