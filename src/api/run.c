/* A whole run: steps, and the outputs between them. */
#include "api/pacing.h"
#include "base/clock.h"
#include "base/text.h"
#include "io/run_directory.h"
#include "io/write/outputs.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

enum { STEPS_BETWEEN_SINK_ROWS = 8 };

typedef struct {
    crksph_simulation *simulation;
    crk_run_directory files;
    crk_pacer pacer;
    /* What the newest checkpoint holds; a step of -1 for none. */
    int64_t saved_step, saved_snapshots;
    bool checkpoint_has_failed;
    crksph_progress progress;
    void *context;
} run;

/* Whether the user has asked for a snapshot at nearly this time. A start time or an interval that has only
   the digits of a float would otherwise give two. */
static bool is_asked_for(const crk_setup *setup, double time)
{
    const crk_schedule *schedule = &setup->schedule;
    const double slack =
        fmin(4 * FLT_EPSILON * fmax(fabs(setup->solver.start_time), fabs(time)), schedule->interval / 100);
    bool asked = fabs(time - schedule->end_time) <= slack;
    for (int k = 0; k < schedule->time_count; ++k) {
        asked |= fabs(time - schedule->times[k]) <= slack;
    }
    return asked;
}

/* Output times that only rounding tells apart count as one. */
static double next_output_time(const crk_setup *setup, double now)
{
    const crk_schedule *schedule = &setup->schedule;
    const double start = setup->solver.start_time;
    const double rounding = 1e-14 * fmax(fabs(start), fabs(schedule->end_time));
    double next = schedule->end_time;
    if (schedule->interval > 0) {
        double count = floor((now - start) / schedule->interval);
        while (start + count * schedule->interval <= now + rounding ||
               is_asked_for(setup, start + count * schedule->interval)) {
            count += fmax(1, rounding / schedule->interval);
        }
        next = fmin(next, start + count * schedule->interval);
    }
    for (int k = 0; k < schedule->time_count; ++k) {
        if (schedule->times[k] > now + rounding) {
            next = fmin(next, schedule->times[k]);
            break;
        }
    }
    return next >= schedule->end_time - rounding ? schedule->end_time : next;
}

static int64_t step_of(const run *r)
{
    return crksph_statistics_of(r->simulation)->step;
}

/* Call this before `r` changes, since `r` must stay the same on every rank. */
static crksph_status conclude(const run *r, crksph_status status)
{
    return crk_conclude(r->simulation->ranks, status);
}

static crksph_status write_summary(const run *r, crksph_status ending, const char *message)
{
    const crksph_simulation *simulation = r->simulation;
    return conclude(
        r, crk_is_first(simulation->ranks)
               ? crk_write_summary(r->files.directory, &simulation->plan, simulation->solver, ending, message)
               : CRKSPH_OK);
}

/* A run that is failing would rather lose rows of its statistics than its steps. */
static crksph_status write_checkpoint(run *r, bool is_failing)
{
    if (r->saved_step == step_of(r) && r->saved_snapshots == r->simulation->output.snapshots &&
        r->simulation->saved_writes == r->simulation->writes) {
        return CRKSPH_OK;
    }
    const double started = crk_wall_seconds();
    const crksph_status synced = crk_sync_statistics(&r->files);
    CRK_TRY(is_failing ? CRKSPH_OK : conclude(r, synced));
    const crksph_status status = conclude(r, crk_write_checkpoint(r->simulation));
    r->checkpoint_has_failed = status == CRKSPH_IO_ERROR;
    CRK_TRY(status);
    crk_note_checkpoint(&r->pacer, started);
    r->saved_step = step_of(r);
    r->simulation->saved_writes = r->simulation->writes;
    r->saved_snapshots = r->simulation->output.snapshots;
    return CRKSPH_OK;
}

/* A snapshot is requested and written separately, so that a checkpoint between the two loses none. */
static void want_snapshot(run *r)
{
    r->simulation->output.wanted_step = step_of(r) + 1;
}

/* Writes the snapshot that is wanted, if any. `path` is then that of the newest. */
static crksph_status write_snapshot(run *r, crk_path *path)
{
    crk_output_progress *output = &r->simulation->output;
    const bool wanted = output->wanted_step > output->written_step;
    CRK_TRY(crk_snapshot_path(path, r->files.directory, (int)output->snapshots - !wanted));
    if (wanted) {
        const crk_snapshot_source source = crk_snapshot_source_of(r->simulation);
        CRK_TRY(conclude(r, crk_record_snapshot(&r->files, path->text, &source)));
        ++output->snapshots;
        output->sound_snapshots =
            crk_solver_is_sound(r->simulation->solver) ? output->snapshots : output->sound_snapshots;
        output->written_step = output->wanted_step;
    }
    return CRKSPH_OK;
}

static bool has_ended(const run *r)
{
    const crk_schedule *schedule = &r->simulation->setup.schedule;
    return crksph_statistics_of(r->simulation)->time >= schedule->end_time ||
           step_of(r) >= schedule->max_steps;
}

static crksph_status record(run *r, bool at_output_time)
{
    const int64_t snapshots = r->simulation->output.snapshots;
    if (at_output_time || has_ended(r)) {
        want_snapshot(r);
    }
    CRK_TRY(conclude(r, crk_record_statistics(&r->files, crksph_statistics_of(r->simulation))));
    if (crk_forms_sinks(&r->simulation->setup.solver) &&
        (step_of(r) % STEPS_BETWEEN_SINK_ROWS == 0 || r->simulation->output.wanted_step == step_of(r) + 1)) {
        CRK_TRY(conclude(r, crk_record_sinks(&r->files, r->simulation->solver)));
    }
    if (r->saved_step < 0) {
        CRK_TRY(write_checkpoint(r, false));
    }
    crk_path path;
    CRK_TRY(write_snapshot(r, &path));
    const int64_t writes = r->simulation->writes;
    if (r->progress != NULL) {
        crk_solver_yield(r->simulation->solver);
        r->progress(r->simulation, r->simulation->output.snapshots > snapshots ? path.text : NULL,
                    r->context);
    }
    if (r->simulation->writes != writes) {
        r->simulation->output.driven_step = step_of(r) + 1;
    }
    return CRKSPH_OK;
}

/* Whether the progress function wrote fields at this step, which is then on record already. */
static bool was_driven(const run *r)
{
    return r->simulation->output.driven_step == step_of(r) + 1;
}

static crksph_status step_to_end(run *r)
{
    const crksph_statistics *now = crksph_statistics_of(r->simulation);
    CRK_TRY(was_driven(r) ? CRKSPH_OK : record(r, r->saved_step < 0));
    while (!has_ended(r)) {
        crk_pace pace;
        CRK_TRY(crk_set_pace(&r->pacer, &pace));
        CRK_TRY(pace.checkpoint ? write_checkpoint(r, false) : CRKSPH_OK);
        if (pace.reason_to_stop != NULL) {
            return crk_fail(CRKSPH_STOPPED,
                            "stopped at t = %.6g after %" PRId64
                            " steps, because %s; go on with: crksph resume %s",
                            now->time, now->step, pace.reason_to_stop, r->files.directory);
        }
        const double output_time = next_output_time(&r->simulation->setup, now->time);
        CRK_TRY(crksph_step(r->simulation, output_time));
        CRK_TRY(record(r, now->time == output_time));
    }
    /* A resumed run may have been given its present step as the end. */
    crk_path path;
    want_snapshot(r);
    CRK_TRY(write_snapshot(r, &path));
    return write_checkpoint(r, false);
}

/* The trouble may have begun long before the step that failed. */
static void point_to_last_good_state(run *r, char *message, size_t size)
{
    const crk_output_progress *output = &r->simulation->output;
    crk_path path;
    if (crk_solver_is_sound(r->simulation->solver)) {
        want_snapshot(r);
        (void)write_snapshot(r, &path);
    }
    if (output->sound_snapshots > 0 &&
        crk_snapshot_path(&path, r->files.directory, (int)output->sound_snapshots - 1) == CRKSPH_OK) {
        crk_append(message, size, "\nthe last good state is in %s", path.text);
    }
}

/* Saves what it can, and keeps the first message whatever else goes wrong. */
static crksph_status wind_up_early(run *r, crksph_status status)
{
    char message[2048] = "";
    crk_append(message, sizeof message, "%s", crksph_error_message());
    if (status == CRKSPH_RUN_FAILED) {
        point_to_last_good_state(r, message, sizeof message);
    } else if (status == CRKSPH_OUT_OF_MEMORY || (status == CRKSPH_IO_ERROR && !r->checkpoint_has_failed)) {
        (void)write_checkpoint(r, true);
    }
    if ((status == CRKSPH_OUT_OF_MEMORY || status == CRKSPH_IO_ERROR || status == CRKSPH_DEVICE_ERROR) &&
        r->saved_step >= 0) {
        crk_append(message, sizeof message,
                   "\nthere is a checkpoint of step %" PRId64 "; %s, then go on with: crksph resume %s",
                   r->saved_step,
                   status == CRKSPH_OUT_OF_MEMORY ? "free some memory or choose another --backend"
                                                  : "mend the cause",
                   r->files.directory);
    }
    (void)write_summary(r, status, message);
    return crk_fail(status, "%s", message);
}

static crksph_status check_output(const crk_setup *setup)
{
    const char *directory = setup->schedule.directory.text;
    if (crk_is_result_in(directory, setup->initial_file.path.text)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "a run in %s would delete its own initial conditions, %s; choose another directory with --output",
            directory, setup->initial_file.path.text);
    }
    return setup->schedule.overwrite ? CRKSPH_OK : crk_check_run_directory(directory);
}

static crksph_status claim_directory(crksph_simulation *simulation)
{
    const char *directory = simulation->setup.schedule.directory.text;
    CRK_TRY(crk_check_unlocked(directory));
    CRK_TRY(check_output(&simulation->setup));
    CRK_TRY(crk_make_directories(directory));
    CRK_TRY(crk_lock_directory(&simulation->lock, directory));
    /* Another run may have come and gone since the first check. */
    CRK_TRY(check_output(&simulation->setup));
    return crk_remove_checkpoints(directory);
}

/* The present step's row is written anew, unless the state has been changed since. */
static crksph_status open_run(run *r)
{
    crksph_simulation *simulation = r->simulation;
    const bool writes = crk_is_first(simulation->ranks);
    r->files.directory = simulation->setup.schedule.directory.text;
    if (!simulation->continues) {
        CRK_TRY(conclude(r, writes ? claim_directory(simulation) : CRKSPH_OK));
        simulation->output = (crk_output_progress){0};
    }
    const bool fresh = simulation->output.wanted_step == 0;
    r->saved_step = fresh ? -1 : simulation->checkpoint_step;
    r->saved_snapshots = simulation->output.snapshots;
    CRK_TRY(crk_start_pacer(&r->pacer, simulation));
    const int64_t first_row = fresh ? 0 : step_of(r) + was_driven(r);
    const crk_solver_settings *settings = &simulation->setup.solver;
    CRK_TRY(writes ? crk_open_run_directory(&r->files, r->files.directory, simulation->setup.used,
                                            &settings->tracers, (int)simulation->output.snapshots, first_row)
                   : CRKSPH_OK);
    return writes && crk_forms_sinks(settings) ? crk_open_sinks(&r->files, first_row) : CRKSPH_OK;
}

crksph_status crksph_run(crksph_simulation *simulation, crksph_progress progress, void *context)
{
    run r = {.simulation = simulation, .progress = progress, .context = context};
    crksph_status status = conclude(&r, open_run(&r));
    if (status == CRKSPH_OK) {
        status = conclude(&r, step_to_end(&r));
        status = status == CRKSPH_OK ? write_summary(&r, status, NULL) : wind_up_early(&r, status);
    }
    crk_solver_yield(simulation->solver);
    crk_close_run_directory(&r.files);
    simulation->checkpoint_step = r.saved_step;
    simulation->continues = status == CRKSPH_STOPPED;
    if (!simulation->continues) {
        crk_unlock(&simulation->lock);
    }
    return status;
}

crksph_status crksph_problem_check_output(const crksph_problem *problem)
{
    crksph_simulation *settings = NULL;
    crksph_status status = crk_new_simulation(problem, &settings);
    if (status == CRKSPH_OK && crk_is_first(settings->ranks)) {
        status = crk_check_unlocked(settings->setup.schedule.directory.text);
        status = status == CRKSPH_OK ? check_output(&settings->setup) : status;
    }
    status = crk_keep_if_ok(&settings, status);
    crksph_free(settings);
    return status;
}
