/* A whole run: steps, and the outputs between them. */
#include "api/simulation.h"
#include "base/text.h"
#include "io/run_directory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    crksph_simulation *simulation;
    crk_run_directory files;
    int64_t snapshot_step;
    crksph_progress progress;
    void *context;
} run;

/* Output times that only rounding tells apart count as one. */
static double next_output_time(const crk_setup *setup, double now)
{
    const crk_schedule *schedule = &setup->schedule;
    const double start = setup->solver.start_time;
    const double rounding = 1e-14 * fmax(fabs(start), fabs(schedule->end_time));
    double next = schedule->end_time;
    if (schedule->interval > 0) {
        double count = floor((now - start) / schedule->interval);
        while (start + count * schedule->interval <= now + rounding) {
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

static crksph_status write_snapshot(run *r)
{
    const crk_snapshot_source source = crk_snapshot_source_of(r->simulation);
    CRK_TRY(crk_record_snapshot(&r->files, &source));
    r->snapshot_step = crksph_statistics_of(r->simulation)->step;
    return CRKSPH_OK;
}

static crksph_status record(run *r, bool with_snapshot)
{
    CRK_TRY(crk_record_statistics(&r->files, crksph_statistics_of(r->simulation)));
    if (with_snapshot) {
        CRK_TRY(write_snapshot(r));
    }
    if (r->progress != NULL) {
        r->progress(r->simulation, with_snapshot ? r->files.last_snapshot.text : NULL, r->context);
    }
    return CRKSPH_OK;
}

static crksph_status step_to_end(run *r)
{
    const crk_setup *setup = &r->simulation->setup;
    const crksph_statistics *now = crksph_statistics_of(r->simulation);
    CRK_TRY(record(r, true));
    while (now->time < setup->schedule.end_time && now->step < setup->schedule.max_steps) {
        const double output_time = next_output_time(setup, now->time);
        CRK_TRY(crksph_step(r->simulation, output_time));
        CRK_TRY(record(r, now->time == output_time || now->step == setup->schedule.max_steps));
    }
    return CRKSPH_OK;
}

/* Saves what it can, and keeps the first message whatever else goes wrong. */
static crksph_status wind_up_failure(run *r, crksph_status status)
{
    char message[2048] = "";
    crk_append(message, sizeof message, "%s", crksph_error_message());
    if (status == CRKSPH_RUN_FAILED &&
        (r->snapshot_step == crksph_statistics_of(r->simulation)->step || write_snapshot(r) == CRKSPH_OK)) {
        crk_append(message, sizeof message, "\nthe last good state is in %s", r->files.last_snapshot.text);
    }
    (void)crk_record_summary(&r->files, &r->simulation->plan, r->simulation->solver, message);
    return crk_fail(status, "%s", message);
}

static crksph_status check_output(const crk_setup *setup)
{
    const char *directory = setup->schedule.directory.text;
    if (crk_is_result_in(directory, setup->initial_path.text)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "a run in %s would delete its own initial conditions, %s; choose another directory with --output",
            directory, setup->initial_path.text);
    }
    return setup->schedule.overwrite ? CRKSPH_OK : crk_check_run_directory(directory);
}

crksph_status crksph_run(crksph_simulation *simulation, crksph_progress progress, void *context)
{
    const crk_setup *setup = &simulation->setup;
    CRK_TRY(check_output(setup));
    run r = {.simulation = simulation, .snapshot_step = -1, .progress = progress, .context = context};
    crksph_status status = crk_open_run_directory(&r.files, setup->schedule.directory.text, setup->used);
    if (status == CRKSPH_OK) {
        status = step_to_end(&r);
        status = status == CRKSPH_OK
                     ? crk_record_summary(&r.files, &simulation->plan, simulation->solver, NULL)
                     : wind_up_failure(&r, status);
    }
    crk_close_run_directory(&r.files);
    return status;
}

crksph_status crksph_problem_check_output(const crksph_problem *problem)
{
    crk_setup *setup = malloc(sizeof *setup);
    if (setup == NULL) {
        return CRK_OUT_OF_MEMORY("the problem's settings");
    }
    crksph_status status = crk_read_setup(setup, problem);
    status = status == CRKSPH_OK ? check_output(setup) : status;
    crk_setup_free(setup);
    free(setup);
    return status;
}
