/* crksph bench: what it measures and how it reports it. No test here judges a speed. */
#include "shell.h"

#include <jansson.h>
#include <string.h>

#define TINY "--workload uniform --size 6 --steps 1 "
#define BENCH CRKSPH "bench --backend cpu " TINY

static json_t *report;

static const json_t *result_at(size_t index)
{
    return json_array_get(json_object_get(report, "results"), index);
}

/* Returns the number of results. */
static size_t load_report(void)
{
    json_decref(report);
    report = json_load_file("crksph_bench.json", 0, NULL);
    assert_non_null(report);
    return json_array_size(json_object_get(report, "results"));
}

static const char *text_in(const json_t *object, const char *key)
{
    assert_true(json_string_length(json_object_get(object, key)) > 0);
    return json_string_value(json_object_get(object, key));
}

static void it_sweeps_and_reports(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "bench --backend cpu --size 6,8 --precision mixed --workload "
                                  "uniform,sedov,clump --steps 1 --repeats 2"),
                     0);
    assert_int_equal(load_report(), 2 * 3 * 3);
    assert_true(json_is_true(json_object_get(report, "complete")));
    for (size_t k = 0; result_at(k) != NULL; ++k) {
        const json_t *result = result_at(k);
        const bool fused = strcmp(text_in(result, "pair_work"), "fused") == 0;
        assert_contains(text_in(result, "hardware"), "thread");
        assert_true(number_in(result, "particle_steps_per_second") > 0 &&
                    number_in(result, "bytes_per_particle") > 0);
        assert_true(number_in(result, "share_of_peak") > 0 && number_in(result, "mean_neighbours") > 100);
        assert_true(number_in(result, "spread") >= 0);
        assert_true((number_in(json_object_get(result, "phase_nanoseconds"), "energy") == 0) == fused);
    }
}

static void the_blast_is_timed_to_its_end_with_both_kinds_of_step(void **state)
{
    (void)state;
    assert_int_equal(
        shell(CRKSPH "bench --backend cpu --workload blast --size 12 --precision mixed --preset fast"), 0);
    assert_int_equal(load_report(), 2);
    assert_string_equal(text_in(result_at(0), "time_steps"), "global");
    assert_string_equal(text_in(result_at(1), "time_steps"), "individual");
    assert_below(number_in(result_at(1), "particle_updates"), number_in(result_at(0), "particle_updates"));
    const double ratio =
        number_in(result_at(1), "seconds_to_solution") / number_in(result_at(0), "seconds_to_solution");
    assert_below(relative_error((double[]){number_in(result_at(1), "time_over_global")}, &ratio, 1), 1e-4);
    assert_contains(output, "individual over global time steps");
    assert_int_equal(shell(BENCH "--precision mixed --repeats 1 --set time.steps=individual"), 0);
    assert_int_equal(load_report(), 1);
    assert_string_equal(text_in(result_at(0), "time_steps"), "individual");
}

static void runs_with_gravity_and_with_a_sink_are_timed_in_their_own_ticks(void **state)
{
    (void)state;
    assert_int_equal(
        shell(CRKSPH "bench --backend cpu --workload evrard,disc --size 10 --precision mixed --preset fast"),
        0);
    assert_int_equal(load_report(), 4);
    for (size_t k = 0; k < 4; k += 2) {
        assert_string_equal(text_in(result_at(k + 1), "workload"), k == 0 ? "evrard" : "disc");
        assert_in_range(number_in(result_at(k + 1), "particles"), 700, 1300);
        assert_below(number_in(result_at(k + 1), "particle_updates"),
                     number_in(result_at(k), "particle_updates"));
    }
}

static void assert_ratio(size_t index, const char *name, size_t other, const char *key)
{
    const double ratio = number_in(result_at(index), key) / number_in(result_at(other), key);
    assert_below(relative_error((double[]){number_in(result_at(index), name)}, &ratio, 1), 1e-4);
}

static void it_ends_with_the_answers(void **state)
{
    (void)state;
    assert_int_equal(shell(BENCH "--size 5,6 --precision mixed --preset paper,fast --repeats 1"), 0);
    assert_int_equal(load_report(), 12);
    for (size_t k = 0; k < 12; ++k) {
        assert_string_equal(text_in(result_at(k), "kernel"), k % 6 < 3 ? "bspline7" : "bspline5");
        assert_string_equal(text_in(result_at(k), "preset"), k % 6 < 3 ? "paper" : "fast");
        assert_true(json_is_null(json_object_get(result_at(k), "spread")));
        assert_true(json_is_null(json_object_get(result_at(k), "speed_over_cpu")));
        if (k % 3 > 0) {
            assert_ratio(k, "speed_over_recompute", k - k % 3, "particle_steps_per_second");
            assert_ratio(k, "memory_over_recompute", k - k % 3, "bytes_per_particle");
        }
    }
    const char *answers = strstr(output, "wrote crksph_bench.json");
    assert_contains(answers, "\nstore over recompute: ");
    assert_contains(strstr(answers, "\nfused over recompute: "),
                    "(cpu, uniform, fast, mixed, 216 particles)");
}

static void it_compares_the_gpu_and_names_its_loop(void **state)
{
    (void)state;
    if (!HAS_CUDA) {
        skip();
    }
    assert_int_equal(
        shell(SIMULATED CRKSPH "bench " TINY "--size 3 --precision mixed --pair-work fused --repeats 1"), 0);
    assert_int_equal(load_report(), 2);
    assert_true(json_is_null(json_object_get(result_at(0), "gpu_loop")));
    const char *loop = text_in(result_at(1), "gpu_loop");
    assert_true(strcmp(loop, "walk") == 0 || strcmp(loop, "tile") == 0);
    assert_contains(output, loop);
    assert_ratio(1, "speed_over_cpu", 0, "particle_steps_per_second");
    assert_contains(output, "GPU over CPU: ");
}

static void no_setting_is_ignored(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "bench " TINY "--set hydro.precision=double --set hydro.pair_work=store "
                                  "--set hydro.preset=fast --set compute.backend=cpu"),
                     0);
    assert_contains(output, "override: hydro.pair_work=store");
    assert_int_equal(load_report(), 1);
    assert_string_equal(text_in(result_at(0), "precision"), "double");
    assert_string_equal(text_in(result_at(0), "pair_work"), "store");
    assert_string_equal(text_in(result_at(0), "preset"), "fast");
    assert_int_equal(shell(BENCH "--set hydro.precision=double --precision mixed"), 2);
    assert_contains(output, "disagrees with --precision");
    assert_int_equal(shell(BENCH "--precision mixed --pair-work fused --repeats 1,2"), 0);
    assert_contains(output, "--repeats takes one value, so only 1 is used");
    assert_int_equal(shell(BENCH "--set 'hydro={pair_work: store}'"), 2);
    assert_contains(output, "--pair-work");
}

static void other_methods_claim_no_share_of_peak(void **state)
{
    (void)state;
    static const struct {
        const char *command;
        size_t results;
    } cases[] = {{BENCH "--precision mixed --set hydro.scheme=psph --workload uniform,sedov", 2},
                 {BENCH "--precision mixed --set hydro.scheme=compsph", 3},
                 {BENCH "--precision mixed --set hydro.energy=total", 1},
                 {BENCH "--precision mixed --set hydro.kernel=wendland_c2", 3}};
    for (int k = 0; k < COUNT(cases); ++k) {
        assert_int_equal(shell(cases[k].command), 0);
        assert_int_equal(load_report(), cases[k].results);
        assert_true(json_is_null(json_object_get(result_at(0), "share_of_peak")));
    }
}

static void the_extension_chooses_the_format(void **state)
{
    (void)state;
#define ODD_SETTINGS BENCH "--precision mixed --set 'hydro.cfl=2*0.1' --set 'materials=[{name: \"a|b,c\"}]' "
    assert_int_equal(shell(ODD_SETTINGS "--output report.MD"), 0);
    assert_int_equal(occurrences("report.MD", "| cpu | - | uniform | paper | "), 3);
    assert_int_equal(occurrences("report.MD", "| hydro.cfl=2\\*0.1; materials=\\[{name: \"a\\|b,c\"}\\] |\n"),
                     3);
    assert_int_equal(occurrences("report.MD", "\n- store over recompute: "), 1);
    assert_int_equal(shell(ODD_SETTINGS "--output report.csv"), 0);
    assert_int_equal(occurrences("report.csv", ",\"hydro.cfl=2*0.1; materials=[{name: \"\"a|b,c\"\"}]\"\n"),
                     3);
    assert_int_equal(occurrences("report.csv", ",force_nanoseconds,"), 1);
    assert_int_equal(shell("sed 's/\"[^\"]*\"//g' report.csv | awk -F, '{ print NF }' | uniq | wc -l"), 0);
    assert_string_equal(output, "1\n");
}

static void a_bad_path_is_refused_before_any_work(void **state)
{
    (void)state;
    assert_int_equal(shell(BENCH "--output missing/report.md"), 2);
    assert_string_equal(output, "crksph: cannot write missing/report.md: No such file or directory\n");
    assert_int_equal(shell(BENCH "--output ."), 2);
    write_text("old.json", "kept");
    assert_int_equal(shell(BENCH "--output old.json --set hydro.cfl=-1"), 2);
    assert_int_equal(occurrences("old.json", "kept"), 1);
}

/* The second size would take minutes. */
#define INTERRUPTED_BY(signal)                                                                               \
    "rm -f crksph_bench.json; sh -c '(for k in $(seq 600); do grep -qs cpu_particles crksph_bench.json && "  \
    "break; "                                                                                                \
    "sleep 0.1; done; sleep 0.2; kill -" signal " $$) & exec \"$0\" \"$@\"' " BENCH                          \
    "--size 3,40 --steps 300 --repeats 1 --precision mixed --pair-work fused"

static void an_interruption_keeps_what_was_measured(void **state)
{
    (void)state;
    assert_int_equal(shell(INTERRUPTED_BY("INT")), 75);
    assert_contains(output, "stopped early");
    assert_int_equal(load_report(), 1);
    assert_true(json_is_false(json_object_get(report, "complete")));
    assert_int_not_equal(shell(INTERRUPTED_BY("KILL") "; exit $?"), 0);
    assert_int_equal(load_report(), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(it_sweeps_and_reports),
        IN_SCRATCH(runs_with_gravity_and_with_a_sink_are_timed_in_their_own_ticks),
        IN_SCRATCH(the_blast_is_timed_to_its_end_with_both_kinds_of_step),
        IN_SCRATCH(it_ends_with_the_answers),
        IN_SCRATCH(it_compares_the_gpu_and_names_its_loop),
        IN_SCRATCH(no_setting_is_ignored),
        IN_SCRATCH(other_methods_claim_no_share_of_peak),
        IN_SCRATCH(the_extension_chooses_the_format),
        IN_SCRATCH(a_bad_path_is_refused_before_any_work),
        IN_SCRATCH(an_interruption_keeps_what_was_measured),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(report);
    return failures;
}
