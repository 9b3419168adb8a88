/* The crksph command, run as a user would. */
#include "shell.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void a_run_writes_its_directory(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--backend cpu --set output.interval=0.05 --set 'output.times=[0.02, 0.1]' "
                               "--output 'new/r\xc3\xa9 & 1'"),
                     0);
    assert_contains(output, "snapshot_0004.hdf5 at t = 0.15");
    assert_contains(output, "energy error");
    assert_null(strchr(output, '\r'));
    assert_int_equal(chdir("new/r\xc3\xa9 & 1"), 0);
    assert_true(exists("snapshot_0004.hdf5") && !exists("snapshot_0005.hdf5"));
    assert_int_equal(occurrences("snapshots.xdmf", "<Time "), 5);
    assert_int_equal(occurrences("snapshots.xdmf", "</Xdmf>"), 1);

    json_t *summary = json_load_file("summary.json", 0, NULL);
    assert_string_equal(json_string_value(json_object_get(summary, "backend")), "cpu");
    assert_true(number_in(summary, "particles") == 50 && number_in(summary, "time") == 0.15);
    assert_true(number_in(summary, "mean_neighbours") > 6 && number_in(summary, "mean_neighbours") < 10);
    assert_true(number_in(summary, "peak_bytes") > 0 && number_in(summary, "step_seconds") > 0);
    assert_true(number_in(summary, "particle_steps_per_second") > 0 &&
                number_in(summary, "energy_drift") < 1e-6);
    assert_int_equal(occurrences("statistics.csv", "\n"), (int)number_in(summary, "steps") + 2);
    json_decref(summary);
}

static void the_recorded_problem_gives_the_same_run(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--set hydro.cfl=1/7 --output first"), 0);
    assert_int_equal(occurrences("first/problem.yml", "pair_work: recompute"), 1);
    assert_int_equal(
        shell(CRKSPH
              "run first/problem.yml --output second && cmp first/statistics.csv second/statistics.csv"),
        0);
}

static void every_scheme_and_key_is_recorded_so_that_it_runs_again(void **state)
{
    (void)state;
#define AGAIN(problem)                                                                                       \
    CRKSPH "run '" SOURCE_DIRECTORY "/problems/" problem                                                     \
           " --set constants.n=24 --set time.max_steps=3 --overwrite --output a && " CRKSPH                  \
           "run a/problem.yml --overwrite --output b && cmp a/statistics.csv b/statistics.csv"
    assert_int_equal(shell(AGAIN("kidder.yml' --set hydro.scheme=psph")), 0);
    assert_int_equal(shell(AGAIN("rayleigh_taylor.yml' --set hydro.scheme=compsph")), 0);
    assert_int_equal(shell(AGAIN("yee.yml' --set hydro.kernel=bspline5")), 0);
}

static void verify_prints_errors_and_measures(void **state)
{
    (void)state;
    assert_int_equal(
        shell(SOD "--set constants.n=100 --set output.interval=0.05 --set 'measures={mass: {sum: m}}'"), 0);
    assert_int_equal(shell("rm out/snapshot_0001.hdf5 && " CRKSPH "verify out"), 0);
    assert_contains(output, "errors at t = 0.15, over 400 of 500 particles");
    assert_contains(output, " 0.002689");
    assert_contains(output, "0.1         0.625\n");
    assert_int_equal(shell(CRKSPH "verify out --csv > table.csv"), 0);
    assert_int_equal(occurrences("table.csv", "\n"), 4);
    assert_int_equal(occurrences("table.csv", "time,density.l1,density.l2,density.linf,velocity.l1,"), 1);

    write_text("on.yml",
               "{initial_conditions: out/snapshot_0003.hdf5, time: {end: 0.15}, output: {directory: on}}");
    assert_int_equal(shell(CRKSPH "run on.yml && " CRKSPH "verify on"), 2);
    assert_contains(output, "give `solution` or `measures`");
    assert_int_equal(shell(CRKSPH
                           "run on.yml --overwrite --set 'measures={mass: {sum: m}}' && rm -r out && " CRKSPH
                           "verify on"),
                     0);
    assert_int_equal(shell("rm on/*.hdf5 && " CRKSPH "verify on"), 2);
    assert_contains(output, "holds no snapshot");
}

static void reaching_max_steps_is_a_normal_end(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--set time.max_steps=3"), 0);
    assert_true(exists("out/snapshot_0001.hdf5"));
    assert_int_equal(occurrences("out/statistics.csv", "\n"), 5);
}

static void an_earlier_run_is_replaced_only_on_request(void **state)
{
    (void)state;
    assert_int_equal(
        shell(SOD "--set output.interval=0.05 && echo mine > out/notes.txt && touch out/sinks.csv"), 0);
    assert_int_equal(shell(SOD), 2);
    assert_contains(output, "--overwrite");
    assert_true(exists("out/snapshot_0003.hdf5"));
    assert_int_equal(shell(SOD "--overwrite"), 0);
    assert_true(exists("out/notes.txt") && exists("out/snapshot_0001.hdf5") &&
                !exists("out/snapshot_0002.hdf5") && !exists("out/sinks.csv"));
    assert_int_equal(shell(CRKSPH "run out/problem.yml"), 2);
    assert_int_equal(
        shell("echo '{initial_conditions: out/snapshot_0001.hdf5, time: {end: 0.2}}' > on.yml && " CRKSPH
              "run on.yml --overwrite"),
        2);
    assert_contains(output, "would delete its own initial conditions");
}

static void paths_in_a_file_are_relative_to_it(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--output case/first"), 0);
    write_text(
        "case/next.yml",
        "{initial_conditions: first/snapshot_0001.hdf5, time: {end: 0.16}, output: {directory: second}}");
    assert_int_equal(shell(CRKSPH "run case/next.yml"), 0);
    assert_contains(output, "from t = 0.15 to 0.16");
    assert_true(exists("case/second/summary.json"));
}

static void bad_input_exits_with_2_and_writes_nothing(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {CRKSPH "run absent.yml", "absent.yml"},
        {SOD "--set hydro.kernal=bspline7", "hydro.kernal"},
        {SOD "--set hydro.cfl=fast", "hydro.cfl"},
        {SOD "--set regions.7.density=1", "regions.7.density"},
        {SOD "--set regions.1.density=-1", "regions.1.density"},
        {SOD "--set hydro.cfl", "KEY=VALUE"},
        {SOD "--backend tpu", "tpu"},
        {SOD "--threads many", "threads"},
        {SOD "--output", "--output needs a value"},
        {SOD "--fast", "--fast"},
        {"CUDA_VISIBLE_DEVICES= " SOD "--backend cuda", HAS_CUDA ? "no usable GPU" : "no CUDA backend"},
        {CRKSPH "run", "needs a problem file"},
        {CRKSPH "walk", "walk"},
        {CRKSPH "verify .", "it has no problem.yml"},
        {CRKSPH "bench --size big", "--size"},
        {CRKSPH "bench --workload soup", "soup"},
        {CRKSPH "bench --pair-work keep", "keep"},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        assert_int_equal(shell(cases[k][0]), 2);
        assert_contains(output, cases[k][1]);
        assert_false(exists("out") || exists("crksph_bench.json"));
    }
}

static void a_failed_run_exits_with_1_and_leaves_its_last_state(void **state)
{
    (void)state;
    assert_int_equal(shell(SOD "--set time.start=1e18 --set time.end=2e18"), 1);
    assert_contains(output, "the last good state is in out/snapshot_0000.hdf5");
    assert_int_equal(occurrences("out/summary.json", "collapsed"), 1);
}

static void a_dry_run_predicts_the_memory_and_writes_nothing(void **state)
{
    (void)state;
#define BLAST                                                                                                \
    CRKSPH "run '" SOURCE_DIRECTORY                                                                          \
           "/problems/sedov_3d.yml' --backend cpu --set constants.n=24 --set time.max_steps=1 "
    static const char *const commands[][2] = {{BLAST "--dry-run", BLAST "--output a"},
                                              {BLAST "--set hydro.pair_work=store --dry-run",
                                               BLAST "--set hydro.pair_work=store --output a --overwrite"}};
    for (int k = 0; k < COUNT(commands); ++k) {
        assert_int_equal(shell(commands[k][0]), 0);
        assert_contains(output, "13824 particles");
        assert_false(exists("out"));
        const double predicted =
            1e6 * strtod(strstr(output, "memory: about ") + strlen("memory: about "), NULL);
        assert_int_equal(shell(commands[k][1]), 0);
        json_t *summary = json_load_file("a/summary.json", 0, NULL);
        assert_in_range(100 * predicted / number_in(summary, "peak_bytes"), 85, 115);
        json_decref(summary);
    }
}

static void a_terminal_gets_a_progress_bar(void **state)
{
    (void)state;
    assert_int_equal(shell("script -qec \"" SOD "\" /dev/null"), 0);
    assert_contains(output, "\r[");
    assert_contains(output, " left");
}

static void problems_are_found_by_name(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "problems"), 0);
    assert_contains(output, "The blob test of Agertz et al. (2007)\nblob_3d ");
    assert_int_equal(shell("for file in '" SOURCE_DIRECTORY "'/problems/*.yml; do " CRKSPH
                           "problems $(basename \"$file\" .yml) | cmp - \"$file\" || exit; done"),
                     0);
    /* A directory of that name does not hide the problem, but a file does. */
    assert_int_equal(shell("mkdir sod_1d && " CRKSPH "run sod_1d --dry-run"), 0);
    assert_contains(output, "500 particles");
    assert_int_equal(
        shell(CRKSPH "problems sound_wave > kidder && " CRKSPH "run kidder --set constants.n=77 --dry-run"),
        0);
    assert_contains(output, "77 particles in 1D, total mass 1,");
    assert_int_equal(shell(CRKSPH "run sedov_4d"), 2);
    assert_contains(output, "'crksph problems' lists them");
    assert_int_equal(shell(CRKSPH "problems sedov_4d"), 2);
}

static void a_launcher_needs_a_build_with_mpi(void **state)
{
    (void)state;
    if (HAS_MPI) {
        skip();
    }
    assert_int_equal(shell("OMPI_COMM_WORLD_SIZE=2 " SOD), 2);
    assert_contains(output, "built without MPI");
}

static void info_names_the_version_and_the_hardware(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "info"), 0);
    assert_contains(output, CRKSPH_VERSION);
    assert_contains(output, "vector instructions: ");
    assert_contains(output, HAS_CUDA ? "for architectures " : "no CUDA backend");
}

static void an_unusable_gpu_is_explained(void **state)
{
    (void)state;
    if (!HAS_CUDA) {
        skip();
    }
    assert_int_equal(shell("GPUSIM_DRIVER=11040 " SIMULATED SOD "--backend cuda"), 2);
    assert_contains(output, "the NVIDIA driver supports CUDA 11.4");
    assert_int_equal(shell("GPUSIM_ARCH=50 " SIMULATED SOD "--dry-run"), 0);
    assert_contains(output, "backend: cpu");
    assert_contains(output, "an sm_50; it is too old for crksph");
    assert_int_equal(shell("GPUSIM_MEMORY=10000 " SIMULATED SOD "--backend cuda"), 2);
    assert_contains(output, "would fit");
    assert_int_equal(shell(SIMULATED CRKSPH "bench --backend cuda --size 3 --precision mixed --pair-work "
                                            "fused --workload uniform --steps 1 --repeats 1"),
                     0);
    assert_contains(output, "PTX simulator");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_run_writes_its_directory),
        IN_SCRATCH(the_recorded_problem_gives_the_same_run),
        IN_SCRATCH(every_scheme_and_key_is_recorded_so_that_it_runs_again),
        IN_SCRATCH(verify_prints_errors_and_measures),
        IN_SCRATCH(reaching_max_steps_is_a_normal_end),
        IN_SCRATCH(an_earlier_run_is_replaced_only_on_request),
        IN_SCRATCH(paths_in_a_file_are_relative_to_it),
        IN_SCRATCH(bad_input_exits_with_2_and_writes_nothing),
        IN_SCRATCH(a_failed_run_exits_with_1_and_leaves_its_last_state),
        IN_SCRATCH(a_dry_run_predicts_the_memory_and_writes_nothing),
        IN_SCRATCH(a_terminal_gets_a_progress_bar),
        IN_SCRATCH(problems_are_found_by_name),
        IN_SCRATCH(a_launcher_needs_a_build_with_mpi),
        IN_SCRATCH(info_names_the_version_and_the_hardware),
        IN_SCRATCH(an_unusable_gpu_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
