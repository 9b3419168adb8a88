#include "cli/bench.h"

#include "base/error.h"
#include "base/order.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WARM_UP_STEPS = 2 };

static bool has_setting(const crksph_simulation *simulation, const char *key, const char *text)
{
    const char *used = crksph_setting(simulation, key);
    return used != NULL && strcmp(used, text) == 0;
}

/* The floating-point operations that a neighbour needs in 3D, as bench/count-operations gives them; NaN for
   a method that it does not count. The sums need both directions of a pair, and its force needs one. */
static double operations_per_neighbour(const crksph_simulation *simulation)
{
    static const struct {
        const char *kernel, *viscosity, *passes;
        double gathering, force, work, energy;
    } counted[] = {{"bspline7", "paper", "4", 53 + 222, 276, 16, 265},
                   {"bspline5", "acoustic", "2", 181, 241, 16, 230}};
    for (int k = 0; k < CRK_LENGTH(counted); ++k) {
        if (has_setting(simulation, "hydro.kernel", counted[k].kernel) &&
            has_setting(simulation, "hydro.viscosity.form", counted[k].viscosity) &&
            has_setting(simulation, "hydro.passes", counted[k].passes) &&
            has_setting(simulation, "hydro.energy", "compatible") &&
            has_setting(simulation, "time.steps", "global")) {
            const double work =
                has_setting(simulation, "hydro.pair_work", "recompute") ? counted[k].energy : counted[k].work;
            return counted[k].gathering + (counted[k].force + work) / 2;
        }
    }
    return NAN;
}

crksph_status step_unless_stopped(crksph_simulation *simulation)
{
    CRK_TRY(crksph_agree(the_world(), stop_was_asked() ? CRKSPH_STOPPED : CRKSPH_OK));
    return crksph_step(simulation, crksph_plan_of(simulation)->end_time);
}

typedef struct {
    /* For each update of a particle. Timings are sorted by their first member. */
    double seconds, phase_seconds[CRKSPH_PHASE_COUNT];
    int64_t updates;
} timing;

static timing read_clocks(const crksph_simulation *simulation)
{
    timing now = {.seconds = crksph_statistics_of(simulation)->step_seconds,
                  .updates = crksph_statistics_of(simulation)->particle_updates};
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        now.phase_seconds[phase] = crksph_phase_seconds(simulation, phase);
    }
    return now;
}

static crksph_status time_steps(crksph_simulation *simulation, int steps, timing *result)
{
    const timing before = read_clocks(simulation);
    for (int step = 0;
         steps > 0 ? step < steps
                   : crksph_statistics_of(simulation)->time < crksph_plan_of(simulation)->end_time;
         ++step) {
        CRK_TRY(step_unless_stopped(simulation));
    }
    *result = read_clocks(simulation);
    result->updates -= before.updates;
    const double particle_steps = fmax((double)result->updates, 1);
    result->seconds = (result->seconds - before.seconds) / particle_steps;
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        result->phase_seconds[phase] =
            (result->phase_seconds[phase] - before.phase_seconds[phase]) / particle_steps;
    }
    return CRKSPH_OK;
}

void print_table_header(const crksph_plan *plan)
{
    printf("\n%s: %s\n%-8s %-6s %-9s %-6s %-4s %10s %6s %12s %6s %6s %5s |", plan->backend, plan->hardware,
           "workload", "preset", "pair work", "prec.", "loop", "particles", "neighb", "p-steps/s", "spread",
           "bytes", "peak");
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        printf(" %7.7s", crksph_phase_name(phase));
    }
    printf("  (ns a particle-step)\n");
}

static void print_percentage(int width, double share)
{
    if (isnan(share)) {
        printf(" %*s", width, "-");
    } else {
        printf(" %*.0f%%", width - 1, 100 * share);
    }
}

crksph_status measure_case(crksph_simulation *simulation, const bench_case *what, json_t *results)
{
    timing timings[MOST_REPEATS];
    double peak = 0;
    CRK_TRY(crksph_measure_peak(simulation, &peak));
    CRK_TRY(what->steps > 0 ? time_steps(simulation, WARM_UP_STEPS, &timings[0]) : CRKSPH_OK);
    for (int repeat = 0; repeat < what->repeats; ++repeat) {
        CRK_TRY(time_steps(simulation, what->steps, &timings[repeat]));
    }
    qsort(timings, (size_t)what->repeats, sizeof timings[0], crk_ascending);
    const timing *median = &timings[what->repeats / 2];
    const double spread =
        what->repeats > 1 ? (timings[what->repeats - 1].seconds - timings[0].seconds) / median->seconds : NAN;

    const crksph_plan *plan = crksph_plan_of(simulation);
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_share *ranks = crksph_share_of(simulation);
    const double bytes = (double)now->peak_bytes * ranks->ranks / (double)plan->particles;
    const double share = now->mean_neighbours * operations_per_neighbour(simulation) / median->seconds / peak;
    const char *preset = crksph_setting(simulation, "hydro.preset");
    const char *loop =
        strcmp(plan->backend, "cuda") == 0 ? crksph_setting(simulation, "compute.gpu_loop") : NULL;
    printf("%-8s %-6s %-9s %-6s %-4s %10" PRId64 " %6.0f %12.0f", what->workload, preset, what->pair_work,
           what->precision, loop != NULL ? loop : "-", plan->particles, now->mean_neighbours,
           1 / median->seconds);
    print_percentage(6, spread);
    printf(" %6.0f", bytes);
    print_percentage(5, share);
    printf(" |");
    json_t *phases = json_object();
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        printf(" %7.4g", 1e9 * median->phase_seconds[phase]);
        json_object_set_new(phases, crksph_phase_name(phase), json_real(1e9 * median->phase_seconds[phase]));
    }
    printf("\n");
    const char *steps = crksph_setting(simulation, "time.steps");
    const double whole_seconds = what->steps > 0 ? NAN : now->step_seconds;
    if (what->steps == 0) {
        printf("  with %s time steps, the whole run took %.3g s for %.3g updates, with an energy error of "
               "%.0e\n",
               steps, whole_seconds, (double)median->updates, now->energy_error);
    }
    if (ranks->ranks > 1) {
        printf("  %d ranks; the busiest has %.3f of the mean pairs and %.3f of the mean time; a step sends "
               "up to %.3g MB in %.1f messages\n",
               ranks->ranks, ranks->pair_imbalance, ranks->time_imbalance, ranks->bytes_per_step / 1e6,
               ranks->messages_per_step);
    }
    (void)fflush(stdout);
    /* json_real makes NULL of a NaN, and that is packed as null. */
    json_t *entry = json_pack(
        "{s:s, s:s, s:s?, s:s, s:s, s:s, s:s, s:s, s:s, s:I, s:f, s:f, s:f, s:o?, s:f, s:f, s:o?, s:o, s:i, "
        "s:f, "
        "s:f, s:f, s:f, s:s, s:I, s:o?}",
        "backend", plan->backend, "hardware", plan->hardware, "gpu_loop", loop, "workload", what->workload,
        "preset", preset, "scheme", crksph_setting(simulation, "hydro.scheme"), "kernel",
        crksph_setting(simulation, "hydro.kernel"), "pair_work", what->pair_work, "precision",
        what->precision, "particles", (json_int_t)plan->particles, "mean_neighbours", now->mean_neighbours,
        "particle_steps_per_second", 1 / median->seconds, "best_particle_steps_per_second",
        1 / timings[0].seconds, "spread", json_real(spread), "bytes_per_particle", bytes, "peak_flops", peak,
        "share_of_peak", json_real(share), "phase_nanoseconds", phases, "ranks", ranks->ranks,
        "pair_imbalance", ranks->pair_imbalance, "time_imbalance", ranks->time_imbalance, "bytes_per_step",
        ranks->bytes_per_step, "messages_per_step", ranks->messages_per_step, "time_steps", steps,
        "particle_updates", (json_int_t)median->updates, "seconds_to_solution", json_real(whole_seconds));
    return crksph_agree(the_world(),
                        json_array_append_new(results, entry) == 0 ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY);
}
