/* What people type: each means what they intend, gets a note, or is refused with the form to use. */
#include "shell.h"

#include "base/text.h"

#include <string.h>

/* Its sites are at 0.05, 0.15, ... */
static const char line[] = "constants: {n: 10, on: 1, max: 0.5}\ndomain: {upper: [1]}\ntime: {end: 1}\n"
                           "regions:\n  - lattice: [n]\n";

static crksph_status parse_with_condition(const char *condition, crksph_problem **problem)
{
    char text[512] = "";
    crk_append(text, sizeof text, "%s    where: %s\n", line, condition);
    return crksph_problem_parse(text, problem);
}

static void conditions_keep_the_particles_that_they_say(void **state)
{
    (void)state;
    static const struct {
        const char *condition;
        int kept;
    } cases[] = {{"0.2 < x < 0.5", 3},
                 {"0.9 >= x > 0.5 >= x / 2", 4},
                 {"max(0, 0.2 < x < 0.5)", 3},
                 {"0 < x - (0.2 < x < 0.5) < 0.7", 4},
                 {"on == 1 == (x < 0.3)", 3},
                 {"x < 0.2 == 0", 8},
                 {"not x < 0.2", 8},
                 {"not x < 0.2 and x < 0.5 or x > 0.9", 4},
                 {"x < 0.5 AND NOT (x < 0.2)", 3},
                 {"'!(x < 0.2)'", 8},
                 {"x < 0.5 && !(x < 0.2)", 3},
                 {"(x > 0.2) & ~(x > 0.5)", 3},
                 {"x < 0.2 | x > 0.9", 3},
                 {"(0.5 && 1) * (x < 0.2)", 2},
                 {"x < max && max (x, 0.1) > 0.1", 4},
                 {"on", 10},
                 {"x < 0.5 # x < 0.2", 5},
                 {"x < 0.5\n      && x > 0.2", 3},
                 {"!!str x < 0.5", 5},
                 {"_pi == pi", 10}};
    for (int k = 0; k < COUNT(cases); ++k) {
        crksph_problem *problem = NULL;
        crksph_plan plan;
        assert_ok(parse_with_condition(cases[k].condition, &problem));
        assert_ok(crksph_problem_plan(problem, &plan));
        crksph_problem_free(problem);
        if (plan.particles != cases[k].kept) {
            fail_msg("'%s' keeps %d", cases[k].condition, (int)plan.particles);
        }
    }
}

static void what_is_unclear_is_refused_with_the_form_to_use(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"! (x < 0.2)", "problem:6: YAML takes a leading '!' for a tag, and drops it; write 'not (a < b)'"},
        {"!on", "write 'not (a < b)'"},
        {"!(x < 0.2)", "put quotes around the formula"},
        {"|x| < 1", "put quotes around the formula"},
        {"*n", "write a constant's name without it"},
        {"# x < 1", "starts a comment"},
        {"\"x < 1\\0 && x > 0.5\"", "null character"},
        {"'!x < 0.2'", "write 'not (a < b)'"},
        {"1 + !(x < 0.2)", "write 'not (a < b)'"},
        {"'|x| < 1'", "write abs(a) for |a|"},
        {"n & 1", "'and' or 'or' between conditions"},
        {"0.2 < x > 0.5", "write 'a < b and b > c'"},
        {"x < 0.5 == n < 3", "put each in brackets"},
        {"x => 0.5", "'>='"},
        {"x <> 0.5", "'!=' for unequal"},
        {"no", "write 1 for true and 0 for false"},
        {"n % 2", "mod(a, b)"},
        {"2x < 1", "write '*'"},
        {"x > 0 .and. x < 1", "write 'and'"},
        {"1 if x < 1 else 0", "'condition ? a : b'"},
        {"e^x < 2", "exp(1)"},
        {"(x < 1", "lacks a ')'"},
        {"x < 0.5 <", "Unexpected end"},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        crksph_problem *problem = NULL;
        if (parse_with_condition(cases[k][0], &problem) == CRKSPH_OK) {
            expect_refusal(problem, cases[k][1]);
        }
        assert_contains(crksph_error_message(), cases[k][1]);
    }
}

static void a_variable_is_refused_where_it_has_no_value(void **state)
{
    (void)state;
    expect_refusal(make_problem(line, SETTINGS("measures={a: {sum: rho * dx}}")),
                   "the name 'dx' is unknown here");
    expect_refusal(make_problem(line, SETTINGS("solution={where: x > dx}")), "the name 'dx' is unknown here");
    expect_refusal(make_problem(line, SETTINGS("measures={a: m * u}")), "the name 'm' is unknown here");
    expect_refusal(make_problem(line, SETTINGS("constants={n: 4, h: 1}", "measures={a: {max: h}}")),
                   "give constants.h another name");
}

static void slips_get_the_right_hint(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--set n=50", "did you mean 'constants.n'?"},
        {"--set cfl=0.1", "did you mean 'hydro.cfl'?"},
        {"--set gamma=1.4", "did you mean 'materials.0.gamma'?"},
        {"--set materials.0.gamma=1", "give eos: isothermal and a sound_speed"},
        {"-j4", "unknown option -j; did you mean --threads N?"},
        {"--overwrite -j 4", "unknown option -j; did you mean --threads N?"},
        {"--set spikes.0.center=[0,0]", "did you mean 'at'?"},
        {"--set gravity.plummer.center=[0,0]", "did you mean 'centre'?"},
        {"--set regions.0.center=[0,0]", "'lower' and 'upper'"},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        char command[1024] = "";
        crk_append(command, sizeof command, CRKSPH "run sedov_2d --dry-run %s", cases[k][0]);
        assert_int_equal(shell(command), 2);
        assert_contains(output, cases[k][1]);
    }
    assert_int_equal(shell(SOD "--set time.max_steps=1 && " CRKSPH "run out/snapshot_0000.hdf5"), 2);
    assert_contains(output, "'initial_conditions: out/snapshot_0000.hdf5'");
    assert_int_equal(shell(CRKSPH "run out/checkpoint.crk"), 2);
    assert_contains(output, "give its directory to 'crksph resume'");
    assert_int_equal(shell(CRKSPH "run out"), 2);
    assert_contains(output, "'crksph resume out'");
}

static void gpu_is_another_name_for_cuda(void **state)
{
    (void)state;
    assert_int_equal(
        shell(HAS_CUDA ? SIMULATED SOD "--backend gpu --dry-run" : SOD "--backend gpu --dry-run"),
        HAS_CUDA ? 0 : 2);
    assert_contains(output, HAS_CUDA ? "backend: cuda" : "no CUDA backend");
}

static void words_that_yaml_reserves_are_flags_or_stay_text(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "run sound_wave --set time.max_steps=1 --set hydro.viscosity.limiter=off "
                                  "--set materials.0.name=no"),
                     0);
    assert_int_equal(occurrences("out/problem.yml", "limiter: false"), 1);
    assert_int_equal(occurrences("out/problem.yml", "name: 'no'"), 1);
}

static void every_bad_formula_of_every_region_is_reported(void **state)
{
    (void)state;
    expect_refusal(
        make_problem(
            line,
            SETTINGS("regions=[{lattice: [10], density: 1 - 2 * x, pressure: rho, velocity: sqrt(0.7 - x)},"
                     " {lattice: [7], pressure: -1}]")),
        "regions.0.density (overridden): is -0.1 at (0.55)");
    assert_contains(crksph_error_message(), "regions.0.velocity");
    assert_contains(crksph_error_message(), "regions.1.pressure");
    assert_null(strstr(crksph_error_message(), "regions.0.pressure"));
}

static const char *notes_of(const char *source, const char *const *settings)
{
    return notes_of_problem(make_problem(source, settings));
}

static void what_may_not_be_meant_gets_a_note(void **state)
{
    (void)state;
    assert_contains(notes_of(line, SETTINGS("domain.boundaries=")),
                    "domain.boundaries is empty, so it takes its defaults: periodic");
    assert_contains(notes_of(line, SETTINGS("gravity=")), "gravity is empty");
    assert_contains(notes_of(line, SETTINGS("regions=[{lattice: [10]}, {lattice: [13], where: x < 0.4}]")),
                    "regions.0 and regions.1 overlap");
    assert_contains(
        notes_of(line, SETTINGS("regions=[{lattice: [10]}, {lattice: [5], lower: [0.51], upper: [0.52]}]")),
        "regions.0 and regions.1 overlap");
    assert_contains(notes_of(line, SETTINGS("regions.0.lower=[-0.93]")), "4 of 10 particles lay outside");
    for (int number = 0; crksph_problem_name(number) != NULL; ++number) {
        const char *name = crksph_problem_name(number);
        assert_string_equal(notes_of(name, strstr(name, "3d") != NULL ? SETTINGS("constants.n=20") : NULL),
                            "");
    }
}

static void a_start_from_a_snapshot_names_the_settings_that_it_drops(void **state)
{
    (void)state;
    assert_int_equal(
        shell(SOD
              "--set time.max_steps=1 --set gravity.uniform=-1 --set hydro.cfl=0.1 --set 'frozen=x > 0.4' "
              "--set hydro.viscosity.linear=1"),
        0);
    static const char second[] = "{initial_conditions: out/snapshot_0001.hdf5, time: {end: 1}}";
    assert_contains(notes_of(second, SETTINGS("hydro.viscosity.linear=3")),
                    "to keep them: frozen = x > 0.4, gravity.uniform = -1, hydro.cfl = 0.1");
    assert_string_equal(notes_of(second, SETTINGS("gravity.uniform=[-1]",
                                                  "hydro={cfl: 0.2, viscosity: {linear: 1}}", "frozen=0")),
                        "");
}

static void an_output_time_that_has_lost_digits_gives_one_snapshot(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--set time.start=0.699999988 --set time.end=1 --set output.interval=0.1 "
                               "--set output.times=[0.9]"),
                     0);
    assert_int_equal(occurrences("printed.txt", "wrote "), 4);
}

static void the_progress_bar_fits_a_narrow_terminal(void **state)
{
    (void)state;
    static const int widths[] = {20, 40, 64};
    for (int k = 0; k < COUNT(widths); ++k) {
        char command[1024] = "";
        crk_append(command, sizeof command, "script -qec \"stty cols %d; " SOD "--overwrite\" /dev/null",
                   widths[k]);
        assert_int_equal(shell(command), 0);
        int drawn = 0;
        for (const char *at = output; (at = strchr(at, '\r')) != NULL; ++at) {
            const size_t length = strcspn(at + 1, "\033\n");
            assert_below((double)length, widths[k] - 1);
            drawn += memchr(at + 1, '%', length) != NULL;
        }
        assert_below(1, drawn);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conditions_keep_the_particles_that_they_say),
        cmocka_unit_test(what_is_unclear_is_refused_with_the_form_to_use),
        cmocka_unit_test(a_variable_is_refused_where_it_has_no_value),
        IN_SCRATCH(slips_get_the_right_hint),
        IN_SCRATCH(gpu_is_another_name_for_cuda),
        IN_SCRATCH(words_that_yaml_reserves_are_flags_or_stay_text),
        cmocka_unit_test(every_bad_formula_of_every_region_is_reported),
        cmocka_unit_test(what_may_not_be_meant_gets_a_note),
        IN_SCRATCH(a_start_from_a_snapshot_names_the_settings_that_it_drops),
        IN_SCRATCH(an_output_time_that_has_lost_digits_gives_one_snapshot),
        IN_SCRATCH(the_progress_bar_fits_a_narrow_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
