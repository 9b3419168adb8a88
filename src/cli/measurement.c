#include "cli/measurement.h"

#include "base/error.h"
#include "cli/world.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WARM_UP_STEPS = 2 };

/* The floating-point operations that one pair needs in 3D, with a multiply-add as two. The sums of the volume
   and corrections passes need both its directions; its force needs one. Idle lanes, repeated visits and the
   search are overhead, and count for nothing. */
static double operations_per_neighbour(const char *pair_work)
{
    const double volume = 52;
    const double corrections = 257;
    const double force = 256;
    const double work = strcmp(pair_work, "recompute") == 0 ? 250 : 15;
    return volume + corrections + (force + work) / 2;
}

typedef struct {
    /* Per particle and step. */
    double seconds, phase_seconds[CRKSPH_PHASE_COUNT];
} timing;

static timing read_clocks(const crksph_simulation *simulation)
{
    timing now = {.seconds = crksph_statistics_of(simulation)->step_seconds};
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        now.phase_seconds[phase] = crksph_phase_seconds(simulation, phase);
    }
    return now;
}

static crksph_status time_steps(crksph_simulation *simulation, int steps, timing *result)
{
    const timing before = read_clocks(simulation);
    for (int step = 0; step < steps; ++step) {
        CRK_TRY(crksph_step(simulation, crksph_plan_of(simulation)->end_time));
    }
    *result = read_clocks(simulation);
    const double particle_steps = (double)crksph_plan_of(simulation)->particles * steps;
    result->seconds = (result->seconds - before.seconds) / particle_steps;
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        result->phase_seconds[phase] =
            (result->phase_seconds[phase] - before.phase_seconds[phase]) / particle_steps;
    }
    return CRKSPH_OK;
}

static int by_seconds(const void *left, const void *right)
{
    const double a = ((const timing *)left)->seconds;
    const double b = ((const timing *)right)->seconds;
    return (a > b) - (a < b);
}

void print_table_header(const crksph_plan *plan)
{
    printf("\n%s: %s\n%-8s %-9s %-6s %10s %6s %12s %6s %6s %5s |", plan->backend, plan->hardware, "workload",
           "pair work", "prec.", "particles", "neighb", "p-steps/s", "spread", "bytes", "peak");
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        printf(" %7.7s", crksph_phase_name(phase));
    }
    printf("  (ns a particle-step)\n");
}

crksph_status measure_case(crksph_simulation *simulation, const bench_case *what, json_t *results)
{
    timing timings[MOST_REPEATS];
    double peak = 0;
    CRK_TRY(crksph_measure_peak(simulation, &peak));
    CRK_TRY(time_steps(simulation, WARM_UP_STEPS, &timings[0]));
    for (int repeat = 0; repeat < what->repeats; ++repeat) {
        CRK_TRY(time_steps(simulation, what->steps, &timings[repeat]));
    }
    qsort(timings, (size_t)what->repeats, sizeof timings[0], by_seconds);
    const timing *median = &timings[what->repeats / 2];
    const double spread = (timings[what->repeats - 1].seconds - timings[0].seconds) / median->seconds;

    const crksph_plan *plan = crksph_plan_of(simulation);
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_share *ranks = crksph_share_of(simulation);
    const double bytes = (double)now->peak_bytes * ranks->ranks / (double)plan->particles;
    const double share =
        now->mean_neighbours * operations_per_neighbour(what->pair_work) / median->seconds / peak;
    printf("%-8s %-9s %-6s %10" PRId64 " %6.0f %12.0f %5.0f%% %6.0f %4.0f%% |", what->workload,
           what->pair_work, what->precision, plan->particles, now->mean_neighbours, 1 / median->seconds,
           100 * spread, bytes, 100 * share);
    json_t *phases = json_object();
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        printf(" %7.4g", 1e9 * median->phase_seconds[phase]);
        json_object_set_new(phases, crksph_phase_name(phase), json_real(1e9 * median->phase_seconds[phase]));
    }
    printf("\n");
    if (ranks->ranks > 1) {
        printf("  %d ranks; the busiest has %.3f of the mean pairs and %.3f of the mean time; a step sends "
               "up to %.3g MB in %.1f messages\n",
               ranks->ranks, ranks->pair_imbalance, ranks->time_imbalance, ranks->bytes_per_step / 1e6,
               ranks->messages_per_step);
    }
    (void)fflush(stdout);
    json_t *entry = json_pack(
        "{s:s, s:s, s:s, s:s, s:s, s:I, s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:o, s:i, s:f, s:f, s:f, s:f}",
        "backend", plan->backend, "hardware", plan->hardware, "workload", what->workload, "pair_work",
        what->pair_work, "precision", what->precision, "particles", (json_int_t)plan->particles,
        "mean_neighbours", now->mean_neighbours, "particle_steps_per_second", 1 / median->seconds,
        "best_particle_steps_per_second", 1 / timings[0].seconds, "spread", spread, "bytes_per_particle",
        bytes, "peak_flops", peak, "share_of_peak", share, "phase_nanoseconds", phases, "ranks", ranks->ranks,
        "pair_imbalance", ranks->pair_imbalance, "time_imbalance", ranks->time_imbalance, "bytes_per_step",
        ranks->bytes_per_step, "messages_per_step", ranks->messages_per_step);
    return crksph_agree(the_world(),
                        json_array_append_new(results, entry) == 0 ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY);
}
