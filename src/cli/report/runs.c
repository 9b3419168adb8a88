#include "cli/report/report.h"

#include "base/error.h"
#include "cli/trials.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#else
#define nvtxRangePushA(name) (void)(name)
#define nvtxRangePop() (void)0
#endif

/* For about a million particles in each of the long runs. */
static const int sides[LONG_RUNS] = {100, 124, 256, 68};

/* The first run stops after this long, and the second after as many ticks. */
static const double stepping_seconds = 5;

enum { QUICK_TICKS = 9, TICKS_BEFORE_MARK = 200 };

static trial trial_of(int run, bool quick, const setting_list *compute)
{
    return (trial){.method = &long_runs[run],
                   .dimensions = 3,
                   .settings = compute->list,
                   .side = quick ? long_runs[run].quick_side : sides[run],
                   .steps = quick ? QUICK_TICKS : INT64_MAX,
                   .seconds = quick ? 0 : stepping_seconds};
}

static json_t *describe(const char *name, const outcome *second, double first_seconds, bool equal)
{
    const crksph_statistics *end = &second->statistics;
    const double updates = (double)end->particle_updates;
    return json_pack("{s:s, s:s, s:s, s:I, s:I, s:f, s:f, s:[f, f], s:f, s:f, s:f, s:f, s:b}", "name", name,
                     "hardware", second->hardware, "gpu_loop", strchr(second->gpu_loop, '=') + 1, "particles",
                     (json_int_t)end->particles, "ticks", (json_int_t)end->step, "time", end->time,
                     "active_share", updates / (double)end->step / (double)end->particles, "seconds",
                     first_seconds, end->step_seconds, "seconds_per_tick",
                     end->step_seconds / (double)end->step, "updates_per_second", updates / end->step_seconds,
                     "bytes_per_particle", (double)end->peak_bytes / (double)end->particles, "energy_error",
                     end->energy_error, "identical", equal);
}

static int conclude(const char *name, const outcome *first, const outcome *second, const char *output)
{
    const bool equal = outcomes_are_equal(first, second);
    if (!equal) {
        const char *field = NULL;
        const double difference = outcome_difference(second, first, &field);
        printf("FAILED: two equal runs differ, most in the %s, by %.1e\n", field, difference);
    }
    json_t *result = describe(name, second, first->statistics.step_seconds, equal);
    const bool written = json_dump_file(result, output, JSON_REAL_PRECISION(6)) == 0;
    json_decref(result);
    if (!written) {
        (void)fprintf(stderr, "crksph: cannot write %s\n", output);
    }
    return equal && written ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}

int run_twice(const char *name, bool quick, const setting_list *compute, const char *output)
{
    int run = 0;
    while (run < LONG_RUNS && strcmp(long_runs[run].name + strlen("long "), name) != 0) {
        ++run;
    }
    if (run == LONG_RUNS) {
        return usage_error("--twice takes blast, evrard, disc or wind");
    }
    trial t = trial_of(run, quick, compute);
    outcome first;
    outcome second = {.conservation = 0};
    crksph_status status = run_trial(&t, (const char *[]){"compute.backend=cuda", NULL}, &first);
    t.steps = first.statistics.step;
    t.seconds = 0;
    /* The two loops round differently, and timing them again might choose the other. */
    status = status == CRKSPH_OK
                 ? run_trial(&t, (const char *[]){"compute.backend=cuda", first.gpu_loop, NULL}, &second)
                 : status;
    const int exit_status =
        status == CRKSPH_OK ? conclude(name, &first, &second, output) : report_refusal(status);
    free_outcome(&first);
    free_outcome(&second);
    return exit_status;
}

static crksph_status take_step(crksph_simulation *simulation)
{
    return crksph_step(simulation, crksph_plan_of(simulation)->end_time);
}

/* The steps before are even in number, since odd ticks wake the fewest particles. */
static crksph_status mark_step(crksph_simulation *simulation, int steps_before)
{
    const crksph_statistics *now = crksph_statistics_of(simulation);
    while (now->step < steps_before) {
        CRK_TRY(take_step(simulation));
    }
    nvtxRangePushA(PROFILED_RANGE);
    const crksph_status status = take_step(simulation);
    nvtxRangePop();
    printf("step %" PRId64 " of a blast updated %" PRId64 " of %" PRId64 " particles, with the loop %s\n",
           now->step, now->active_particles, now->particles, crksph_setting(simulation, "compute.gpu_loop"));
    return status;
}

int mark_for_profiler(const char *what, bool quick, const setting_list *compute)
{
    const bool is_tick = strcmp(what, "tick") == 0;
    if (!is_tick && strcmp(what, "step") != 0) {
        return usage_error("--mark takes step or tick");
    }
    const trial t = trial_of(0, quick, compute);
    const char *const machine[] = {"compute.backend=cuda", is_tick ? NULL : "time.steps=global", NULL};
    crksph_simulation *simulation = NULL;
    crksph_status status = start_trial(&t, machine, &simulation);
    status = status == CRKSPH_OK ? mark_step(simulation, is_tick && !quick ? TICKS_BEFORE_MARK : 2) : status;
    crksph_free(simulation);
    return status == CRKSPH_OK ? EXIT_SUCCESS : report_refusal(status);
}
