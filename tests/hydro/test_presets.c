/* hydro.preset: what it changes, and that the fast one is sound. bench/accuracy.c has its errors at larger
   sizes. */
#include "norms.h"
#include "support.h"

#include <math.h>
#include <stdio.h>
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

static void a_file_keeps_the_viscosity_that_it_was_written_for(void **state)
{
    (void)state;
    static const char *const keys[] = {
        "viscosity.form", "viscosity.linear", "viscosity.quadratic", "passes", "cfl", "points_per_h"};
    static const struct {
        const char *settings[3], *expected[COUNT(keys)];
    } cases[] = {
        {{NULL}, {"paper", "2", "1", "4", "0.25", "1"}},
        {{FAST}, {"acoustic", "0.5", "2", "2", "0.5", "1.1"}},
        {{FAST, "hydro.viscosity={form: acoustic, linear: 1}"}, {"acoustic", "1", "2", "2", "0.5", "1.1"}},
        {{FAST, "hydro.viscosity.shear_reduction=0"}, {"acoustic", "0.5", "2", "2", "0.5", "1.1"}},
        {{FAST, "hydro.viscosity.form=paper"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.linear=3"}, {"paper", "3", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.quadratic=3"}, {"paper", "1", "3", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.softening=0.1"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.limiter=true"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.eta_critical=1"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.eta_fold=1"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.viscosity.switch=none"}, {"paper", "1", "1.5", "4", "0.4", "1"}},
        {{FAST, "hydro.kernel=bspline7"}, {"paper", "2", "1", "4", "0.25", "0.75"}},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        crksph_problem *problem = make_problem("gresho", SETTINGS("constants.n=8"));
        apply_settings(problem, cases[k].settings);
        crksph_simulation *simulation = start(problem);
        /* Only a choice that the file did not spell out needs a note. */
        const bool is_implied = k >= 5 && k < COUNT(cases) - 1;
        assert_int_equal(strstr(crksph_notes(simulation), "give form: acoustic") != NULL, is_implied);
        for (int n = 0; n < COUNT(keys); ++n) {
            char key[64];
            (void)snprintf(key, sizeof key, "hydro.%s", keys[n]);
            assert_string_equal(crksph_setting(simulation, key), cases[k].expected[n]);
        }
        crksph_free(simulation);
    }
}

static void keys_that_would_do_nothing_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"hydro.viscosity={form: acoustic, softening: 0.1}", "needs hydro.viscosity.form: paper"},
        {"hydro.viscosity={form: acoustic, eta_fold: 0.1}", "needs hydro.viscosity.form: paper"},
        {"hydro.viscosity.shear_reduction=0.5", "needs hydro.viscosity.form: acoustic"},
        {"hydro={scheme: compsph, viscosity: {form: acoustic}}", "only for the scheme crksph"},
        {"hydro={scheme: compsph, passes: 2}", "only the scheme crksph"},
        {"hydro.passes=3", "hydro.passes"},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        expect_refusal(make_problem("sod_1d", SETTINGS(cases[k][0])), cases[k][1]);
    }
}

/* Climbing a level at a time, each particle would be updated six times in these ticks. */
static void quiet_gas_sleeps_from_the_first_tick(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem("sedov_2d", SETTINGS(FAST, "constants.n=64")));
    take_steps(simulation, 32);
    assert_in_range(crksph_statistics_of(simulation)->particle_updates, count_of(simulation),
                    2 * count_of(simulation));
    crksph_free(simulation);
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
                                 SETTINGS(FAST, "hydro.precision=double", "hydro.viscosity.form=acoustic",
                                          "hydro.passes=2", "hydro.initial_h=keep",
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
                     crksph_setting(simulation, "gravity.constant") != NULL ? 1e-3 : 1e-6);
        if (strcmp(name, "cloud_collapse") == 0) {
            assert_contains(crksph_warnings(simulation), "the Jeans mass is no longer resolved");
        } else {
            assert_string_equal(crksph_warnings(simulation), "");
        }
        crksph_free(simulation);
    }
    assert_in_range(count, 29, 1000);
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
    assert_below(pow(product, 1.0 / COUNT(cases)), 0.7);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_changes_only_defaults),
        cmocka_unit_test(a_file_keeps_the_viscosity_that_it_was_written_for),
        cmocka_unit_test(keys_that_would_do_nothing_are_refused),
        cmocka_unit_test(quiet_gas_sleeps_from_the_first_tick),
        cmocka_unit_test(only_a_single_value_is_a_setting),
        cmocka_unit_test(its_own_loops_agree_with_the_general_ones),
        cmocka_unit_test(every_built_in_problem_runs_with_it),
        cmocka_unit_test(its_errors_are_below_the_papers_on_average),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
