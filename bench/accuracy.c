/* Error against processor time, over the settings that trade one for the other. Prints CSV. */
#include "base/clock.h"
#include "norms.h"
#include "support.h"

#include <stdio.h>

static const struct {
    const char *name, *source, *size;
    double (*error)(crksph_simulation *simulation);
} problems[] = {
    {"sedov",
     "constants: {n: 32}\ndomain: {lower: [-0.5, -0.5, -0.5], upper: [0.5, 0.5, 0.5]}\n"
     "regions: [{lattice: [n, n, n]}]\nspikes: [{at: [0, 0, 0], energy: 1}]\ntime: {end: 0.05}\n",
     "constants.n=32", sedov_error},
    {"noh", "noh_2d", "constants.n=50", noh_error},
    {"gresho", "gresho", "constants.n=48", gresho_error},
};

static const char *const points_per_h[] = {"1", "0.75"};
static const char *const densities[] = {"sum", "volume"};
static const char *const courant_numbers[] = {"0.25", "0.5"};

static void measure(int which, const char *points, const char *density, const char *cfl, const char *strategy)
{
    crksph_problem *problem =
        make_problem(problems[which].source, SETTINGS(problems[which].size, "compute.threads=1"));
    assert_ok(crksph_problem_set(problem, "hydro.points_per_h", points));
    assert_ok(crksph_problem_set(problem, "hydro.density", density));
    assert_ok(crksph_problem_set(problem, "hydro.cfl", cfl));
    assert_ok(crksph_problem_set(problem, "hydro.pair_work", strategy));
    const double started = crk_wall_seconds();
    crksph_simulation *simulation = start(problem);
    const bool finished = crksph_advance(simulation, crksph_plan_of(simulation)->end_time) == CRKSPH_OK;
    printf("%s,%s,%s,%s,%s,%d,%.2f,", problems[which].name, points, density, cfl, strategy,
           (int)crksph_statistics_of(simulation)->step, crk_wall_seconds() - started);
    if (finished) {
        printf("%.4g", problems[which].error(simulation));
    }
    printf("\n");
    (void)fflush(stdout);
    crksph_free(simulation);
}

int main(int argc, char **argv)
{
    printf("problem,points_per_h,density,cfl,pair_work,steps,seconds,error\n");
    for (int which = 0; which < COUNT(problems); ++which) {
        for (int p = 0; p < COUNT(points_per_h); ++p) {
            for (int d = 0; d < COUNT(densities); ++d) {
                for (int c = 0; c < COUNT(courant_numbers); ++c) {
                    measure(which, points_per_h[p], densities[d], courant_numbers[c],
                            argc > 1 ? argv[1] : "fused");
                }
            }
        }
    }
    return 0;
}
