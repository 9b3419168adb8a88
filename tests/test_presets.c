/* hydro.preset: what it changes, and that the fast one is sound. bench/accuracy.c has its errors at larger
   sizes. */
#include "norms.h"
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FAST "hydro.preset=fast"

static void it_changes_only_defaults(void **state)
{
    (void)state;
    static const struct {
        const char *settings[3], *kernel, *points_per_h, *pair_work;
    } cases[] = {
        {{NULL}, "bspline7", "1", "recompute"},
        {{"hydro.preset=paper"}, "bspline7", "1", "recompute"},
        {{FAST}, "bspline5", "1", "fused"},
        {{FAST, "hydro.pair_work=store"}, "bspline5", "1", "store"},
        {{"hydro.points_per_h=1.25", FAST}, "bspline5", "1.25", "fused"},
        {{FAST, "hydro.kernel=bspline7"}, "bspline7", "0.75", "fused"},
        {{FAST, "hydro.kernel=wendland_c2"}, "wendland_c2", "3", "fused"},
        {{FAST, "hydro.energy=total"}, "bspline5", "1", "recompute"},
        {{FAST, "hydro.scheme=compsph"}, "bspline5", "1", "fused"},
        {{FAST, "hydro.scheme=psph"}, "quintic", "3", "recompute"},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        crksph_simulation *simulation = start(make_problem("sod_1d", cases[k].settings));
        assert_string_equal(crksph_setting(simulation, "hydro.kernel"), cases[k].kernel);
        assert_string_equal(crksph_setting(simulation, "hydro.points_per_h"), cases[k].points_per_h);
        assert_string_equal(crksph_setting(simulation, "hydro.pair_work"), cases[k].pair_work);
        take_steps(simulation, 2);
        crksph_free(simulation);
    }
    expect_refusal(make_problem("sod_1d", SETTINGS("hydro.preset=quick")), "fast");
}

static void only_a_single_value_is_a_setting(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem("sod_1d", NULL));
    assert_string_equal(crksph_setting(simulation, "hydro.viscosity.softening"), "0.01");
    assert_string_equal(crksph_setting(simulation, "domain.upper.0"), "0.5");
    static const char *const others[] = {"",        "regions.2.density", "regions.density",    "hydro",
                                         "regions", "hydro.kernel.more", "hydro.conductivity", NULL};
    for (int k = 0; k < COUNT(others); ++k) {
        assert_null(crksph_setting(simulation, others[k]));
    }
    crksph_free(simulation);
}

/* The quintic is the same kernel with another h, and runs in the loops that choose their kernel as they run.
 */
static void its_own_loops_agree_with_the_general_ones(void **state)
{
    (void)state;
    static const int sides[] = {0, 301, 19, 8};
    for (int dimensions = 1; dimensions <= 3; ++dimensions) {
        crk_particle_set gas = disordered_gas(dimensions, sides[dimensions], 5);
        crksph_simulation *runs[2];
        for (int k = 0; k < 2; ++k) {
            runs[k] = start_with(&gas, unit_box(dimensions, "periodic"),
                                 SETTINGS(FAST, "hydro.precision=double", "hydro.viscosity.linear=0",
                                          "hydro.viscosity.quadratic=0", "hydro.initial_h=keep",
                                          k == 0 ? "hydro.kernel=bspline5" : "hydro.kernel=quintic"));
            for (int64_t i = 0; i < gas.count; ++i) {
                gas.h[i] *= 3;
            }
        }
        double *found = field_of(runs[0], CRKSPH_ACCELERATION);
        double *expected = field_of(runs[1], CRKSPH_ACCELERATION);
        assert_below(relative_error(found, expected, gas.count * dimensions), 1e-10);
        free(found);
        free(expected);
        crksph_free(runs[0]);
        crksph_free(runs[1]);
        crk_particle_set_free(&gas);
    }
}

static void every_built_in_problem_runs_with_it(void **state)
{
    (void)state;
    int count = 0;
    for (const char *name = NULL; (name = crksph_problem_name(count)) != NULL; ++count) {
        const char *text = crksph_problem_text(name);
        const char *size = strstr(text, "dimensions: 1") != NULL   ? "constants.n=100"
                           : strstr(text, "dimensions: 2") != NULL ? "constants.n=16"
                                                                   : "constants.n=8";
        crksph_simulation *simulation = start(make_problem(name, SETTINGS(FAST, size)));
        run_to_end(simulation);
        print_message("%s: energy error %.0e\n", name, crksph_statistics_of(simulation)->energy_error);
        /* Self-gravity and point masses keep the energy only as well as the time step does. */
        assert_below(fabs(crksph_statistics_of(simulation)->energy_error),
                     strstr(text, "\n  constant:") != NULL ? 1e-3 : 1e-6);
        assert_string_equal(crksph_warnings(simulation), "");
        crksph_free(simulation);
    }
    assert_in_range(count, 23, 1000);
}

static void its_errors_are_below_the_papers_on_average(void **state)
{
    (void)state;
    static const struct {
        const char *name, *size;
        double (*error)(crksph_simulation *simulation);
    } cases[] = {{"sod_1d", "constants.n=100", sod_density_error},
                 {"sound_wave", "constants.n=32", sound_wave_error},
                 {"sedov_2d", "constants.n=24", sedov_error},
                 {"noh_2d", "constants.n=24", noh_error}};
    double product = 1;
    for (int k = 0; k < COUNT(cases); ++k) {
        double errors[2];
        for (int fast = 0; fast < 2; ++fast) {
            crksph_simulation *simulation = start(
                make_problem(cases[k].name, SETTINGS(cases[k].size, fast ? FAST : "hydro.preset=paper")));
            run_to_end(simulation);
            errors[fast] = cases[k].error(simulation);
            crksph_free(simulation);
        }
        product *= errors[1] / errors[0];
    }
    assert_below(pow(product, 1.0 / COUNT(cases)), 0.9);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_changes_only_defaults),
        cmocka_unit_test(only_a_single_value_is_a_setting),
        cmocka_unit_test(its_own_loops_agree_with_the_general_ones),
        cmocka_unit_test(every_built_in_problem_runs_with_it),
        cmocka_unit_test(its_errors_are_below_the_papers_on_average),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
