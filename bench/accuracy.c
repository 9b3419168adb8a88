/* The errors of the standard problems and their processor time, on one core. Prints CSV.
   usage: bench_accuracy [PROBLEM...] [KEY=VALUE...]
   It sets the fast preset, with the given settings, beside the paper's. */
#include "base/clock.h"
#include "norms.h"
#include "support.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static double yee_error(crksph_simulation *simulation)
{
    return measure_of(simulation, "velocity.l1");
}

/* The shortfall of the mode's amplitude at t = 1.5 from that of McNally, Lyra & Passy (2012). */
static double mode_error(crksph_simulation *simulation)
{
    const double converged = 0.1479;
    return fabs(measure_of(simulation, "mode_amplitude") / converged - 1);
}

static const struct {
    const char *name, *settings[3];
    double (*error)(crksph_simulation *simulation);
} problems[] = {
    {"sod_1d", {NULL}, sod_density_error},
    {"sound_wave", {"constants.n=100"}, sound_wave_error},
    {"sedov_2d", {"constants.n=50"}, sedov_error},
    {"sedov_3d", {"constants.n=20"}, sedov_error},
    {"noh_2d", {"constants.n=50"}, noh_error},
    {"noh_3d", {"constants.n=20"}, noh_error},
    {"gresho", {"constants.n=64"}, gresho_error},
    {"yee", {"constants.n=32"}, yee_error},
    {"kelvin_helmholtz", {"constants.n=96", "time.end=1.5"}, mode_error},
};

typedef struct {
    double error, seconds;
} outcome;

static outcome run(int which, const char *preset, const char *const *settings)
{
    crksph_problem *problem = make_problem(problems[which].name, SETTINGS("compute.threads=1", preset));
    apply_settings(problem, problems[which].settings);
    apply_settings(problem, settings);
    const double started = crk_wall_seconds();
    crksph_simulation *simulation = start(problem);
    const bool finished = crksph_advance(simulation, crksph_plan_of(simulation)->end_time) == CRKSPH_OK;
    const double seconds = crk_wall_seconds() - started;
    const outcome found = {finished ? problems[which].error(simulation) : NAN, seconds};
    crksph_free(simulation);
    return found;
}

int main(int argc, char **argv)
{
    int first_setting = 1;
    while (first_setting < argc && strchr(argv[first_setting], '=') == NULL) {
        ++first_setting;
    }
    printf("problem,paper_error,fast_error,error_ratio,paper_seconds,fast_seconds\n");
    double log_ratios = 0;
    int count = 0;
    for (int which = 0; which < COUNT(problems); ++which) {
        bool wanted = first_setting == 1;
        for (int k = 1; k < first_setting; ++k) {
            wanted = wanted || strcmp(argv[k], problems[which].name) == 0;
        }
        if (wanted) {
            const outcome paper = run(which, "hydro.preset=paper", NULL);
            const outcome fast = run(which, "hydro.preset=fast", (const char *const *)argv + first_setting);
            printf("%s,%.3g,%.3g,%.2f,%.2f,%.2f\n", problems[which].name, paper.error, fast.error,
                   fast.error / paper.error, paper.seconds, fast.seconds);
            (void)fflush(stdout);
            log_ratios += log(fast.error / paper.error);
            ++count;
        }
    }
    printf("geometric mean,,,%.2f,,\n", exp(log_ratios / count));
    return count > 0 ? 0 : 2;
}
