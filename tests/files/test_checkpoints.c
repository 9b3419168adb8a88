/* Stopping and resuming through the library. */
#include "resuming.h"
#include "shell.h"

#include "api/simulation.h"
#include "core/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char *const small_tube[] = {"constants.n=6", "output.interval=0.05", NULL};

static const char atmosphere[] = "constants: {n: 2}\ndomain: {upper: [1, 2], boundaries: {y: open}}\n"
                                 "regions: [{lattice: [2 * n, 4 * n], pressure: 1, jitter: 0.2}]\ngravity: "
                                 "{uniform: [0, -1]}\nfrozen: y < 0.5\ntime: {end: 9}\n";

static const char tunnel[] = "domain: {upper: [1], boundaries: {x: [inflow, outflow]}, inflow: {density: 2, "
                             "pressure: 1, velocity: [3]}}\n"
                             "regions: [{lattice: [50], pressure: 1, velocity: [0.7], tracers: {dye: "
                             "x}}]\ntime: {end: 9, max_steps: 25}\n";

static void expect_no_resume(const char *setting, const char *message)
{
    crksph_simulation *simulation = NULL;
    assert_int_equal(try_resume(SETTINGS(setting), &simulation), CRKSPH_BAD_INPUT);
    assert_contains(crksph_error_message(), message);
    assert_null(simulation);
}

/* Snapshots record their directory, so every run is made in `out`. */
static void make_reference(const char *source, const char *const *settings)
{
    assert_int_equal(shell("rm -rf out whole"), 0);
    assert_ok(run_for(start(make_problem(source, settings)), -1));
    assert_int_equal(rename("out", "whole"), 0);
}

#define SINK "point_masses=[{mass: 2, position: [0.5, 0.1, 0], velocity: [-1, 1, 0], accretion_radius: 0.3}]"

static void a_run_resumed_again_and_again_equals_the_whole_one(void **state)
{
    (void)state;
    const struct {
        const char *problem;
        const char *const *settings;
    } cases[] = {
        {"sod_1d", small_tube},
        {"kidder", SETTINGS("constants.n=30", "time.max_steps=20", "hydro.precision=double")},
        {atmosphere, SETTINGS("time.max_steps=19", "output.interval=0.1", "hydro.scheme=psph")},
        {"sedov_2d",
         SETTINGS("constants.n=7", "time.max_steps=19", "hydro={pair_work: store, density: continuity}")},
        {"rotating_cloud", SETTINGS("constants.n=4", "time.max_steps=11", "hydro.pair_work=fused")},
        {"sedov_1d",
         SETTINGS("constants.n=200", "time.max_steps=45", "output.interval=0.0001", "hydro.preset=fast")},
        {"kidder", SETTINGS("constants.n=40", "time.max_steps=20", "time.steps=individual")},
        {atmosphere,
         SETTINGS("time.max_steps=19", "hydro.preset=fast", "spikes=[{at: [0.5, 1.5], energy: 100}]")},
        {"polytrope", SETTINGS("constants.n=4", "time.max_steps=14", SINK)},
        {"evrard", SETTINGS("constants.n=6", "time.max_steps=19", "hydro.preset=fast", SINK)},
        {tunnel, SETTINGS("time.steps=global")},
        {tunnel, SETTINGS("hydro.preset=fast", "spikes=[{at: [0.9], energy: 10}]")},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        make_reference(cases[k].problem, cases[k].settings);
        crksph_status status = run_for(start(make_problem(cases[k].problem, cases[k].settings)), 0);
        int resumptions = 0;
        for (; status == CRKSPH_STOPPED; ++resumptions) {
            assert_int_equal(occurrences("out/summary.json", "\"stopped\""), 1);
            status = run_for(resume(NULL), resumptions % 4);
        }
        assert_ok(status);
        assert_below(5, resumptions);
        assert_ok(run_for(resume(NULL), -1));
        assert_same_results("out", "whole");
    }
}

static void particles_from_arrays_resume_and_a_stopped_run_can_go_on(void **state)
{
    (void)state;
    crk_particle_set gas = disordered_gas(1, 20, 1);
    gas.id[3] = UINT64_MAX;
    const char *const *settings = SETTINGS("time.max_steps=12");
    assert_ok(run_for(start_with(&gas, unit_box(1, "periodic"), settings), -1));
    assert_int_equal(rename("out", "whole"), 0);
    crksph_simulation *simulation = start_with(&gas, unit_box(1, "periodic"), settings);
    assert_int_equal(crksph_run(simulation, stop_every, &(int){3}), CRKSPH_STOPPED);
    assert_int_equal(run_for(simulation, 3), CRKSPH_STOPPED);
    assert_ok(run_for(resume(NULL), -1));
    assert_same_results("out", "whole");
    crk_particle_set_free(&gas);
}

static void a_finished_run_can_be_moved_and_extended(void **state)
{
    (void)state;
    make_reference("sod_1d", small_tube);
    assert_ok(run_for(start(make_problem("sod_1d", SETTINGS(small_tube[0], small_tube[1], "time.end=0.1",
                                                            "output.directory=first"))),
                      -1));
    assert_int_equal(shell("mv first out && rm out/snapshot_0001.hdf5"), 0);
    expect_no_resume("time.end=0.05", "past time.end");
    assert_ok(run_for(resume(SETTINGS("time.end=0.15")), -1));
    assert_int_equal(shell("cmp out/statistics.csv whole/statistics.csv && cmp out/snapshot_0003.hdf5 "
                           "whole/snapshot_0003.hdf5"),
                     0);
    assert_int_equal(occurrences("out/snapshots.xdmf", "<Time "), 3);
    assert_int_equal(occurrences("out/problem.yml", "end: 0.15"), 1);
}

static void a_checkpoint_moves_between_backends(void **state)
{
    (void)state;
    const char *const *settings =
        SETTINGS("constants.n=8", "time.max_steps=18", "hydro.precision=double", "compute.backend=cpu");
    crksph_simulation *whole = start(make_problem("noh_2d", settings));
    take_steps(whole, 18);
    assert_int_equal(run_for(start(make_problem("noh_2d", settings)), 6), CRKSPH_STOPPED);
    crksph_simulation *moved = resume(on_cuda() ? SETTINGS("compute.backend=cuda", "compute.gpu_loop=auto")
                                                : SETTINGS("compute.vectors=baseline"));
    assert_string_equal(crksph_plan_of(moved)->backend, on_cuda() ? "cuda" : "cpu");
    assert_int_equal(run_for(moved, 6), CRKSPH_STOPPED);
    crksph_simulation *back = resume(SETTINGS("compute.backend=cpu"));
    assert_ok(crksph_run(back, NULL, NULL));
    assert_below(state_difference(back, whole), 1e-11);
    crksph_free(back);
    crksph_free(whole);
}

static void the_physics_of_a_resumed_run_cannot_change(void **state)
{
    (void)state;
    assert_int_equal(run_for(start(make_problem(atmosphere, NULL)), 2), CRKSPH_STOPPED);
    expect_no_resume("constants.n=3", "constants.n was 2 and is now 3");
    expect_no_resume("hydro.precision=double", "hydro.precision was mixed and is now double");
    expect_no_resume("gravity.plummer={gm: 1, softening: 1}", "gravity.plummer.gm was not set");
    expect_no_resume("output.directory=elsewhere", "stays in its directory");
    assert_int_equal(run_for(resume(SETTINGS("hydro.cfl=0.1", "hydro.pair_work=fused")), 1), CRKSPH_STOPPED);
    assert_int_equal(shell("sed -i '/^frozen/d' out/problem.yml"), 0);
    expect_no_resume(NULL, "frozen was y < 0.5 and is now not set");
}

static void write_contents(const char *path, const contents *c)
{
    FILE *file = fopen(path, "wb");
    assert_true(file != NULL && fwrite(c->bytes, 1, c->size, file) == c->size && fclose(file) == 0);
}

static void a_damaged_checkpoint_gives_way_to_the_previous_one(void **state)
{
    (void)state;
    make_reference("sod_1d", small_tube);
    assert_int_equal(run_for(start(make_problem("sod_1d", small_tube)), 5), CRKSPH_STOPPED);
    assert_int_equal(run_for(resume(NULL), 20), CRKSPH_STOPPED);
    const contents good = contents_of("out/checkpoint.crk");
    for (size_t at = 0; at < good.size; at += on_simulator() ? 997 : 61) {
        contents bad = good;
        bad.bytes[at] ^= 1U << at % 8;
        bad.size = at % 2 == 0 ? at : good.size;
        write_contents("out/checkpoint.crk", &bad);
        crksph_simulation *simulation = resume(NULL);
        assert_int_equal(crksph_statistics_of(simulation)->step, 5);
        assert_contains(crksph_notes(simulation), "going on from the previous checkpoint");
        crksph_free(simulation);
    }
    assert_ok(run_for(resume(NULL), -1));
    assert_same_results("out", "whole");

    assert_int_equal(shell("truncate -s 100 out/checkpoint.crk out/checkpoint.previous.crk"), 0);
    expect_no_resume(NULL, "out/checkpoint.previous.crk: its checksum is wrong");
    assert_int_equal(shell("rm out/*.crk"), 0);
    expect_no_resume(NULL, "holds no checkpoint");
    assert_same_results("out", "whole");
}

/* No permission could keep out a test that runs as root, so other things stand in the file's place. */
static void a_checkpoint_that_cannot_be_read_is_not_taken_for_damaged(void **state)
{
    (void)state;
    static const char *const obstacles[][2] = {
        {"mkdir out/checkpoint.crk", "Is a directory"},
        {"ln -s checkpoint.crk out/checkpoint.crk", "Too many levels of symbolic links"},
        {"ln -s unmounted/checkpoint.crk out/checkpoint.crk", "No such file"}};
    make_reference("sod_1d", small_tube);
    assert_int_equal(shell("cp -r whole out && rm out/checkpoint.crk"), 0);
    for (int k = 0; k < 2 * COUNT(obstacles); ++k) {
        /* With nothing else to go on from, the run must not start again either. */
        assert_int_equal(k == COUNT(obstacles) ? shell("rm out/checkpoint.previous.crk out/*.hdf5") : 0, 0);
        assert_int_equal(shell(obstacles[k % COUNT(obstacles)][0]), 0);
        expect_no_resume(NULL, "out/checkpoint.crk: it cannot be read: ");
        assert_contains(crksph_error_message(), obstacles[k % COUNT(obstacles)][1]);
        assert_int_equal(shell("rm -r out/checkpoint.crk"), 0);
    }
}

/* A crash between the two renamings leaves it so. */
static void the_previous_checkpoint_may_be_the_only_one(void **state)
{
    (void)state;
    make_reference("sod_1d", small_tube);
    assert_int_equal(shell("cp -r whole out && rm out/checkpoint.crk"), 0);
    assert_ok(run_for(resume(NULL), -1));
    assert_false(exists("out/checkpoint.damaged.crk"));
    assert_same_results("out", "whole");
}

/* Overwrites the bytes that lie `offset` past the first `mark`, and mends the checksum. */
static void forge(const contents *good, const char *mark, size_t offset, const void *value, size_t size)
{
    contents forged = *good;
    unsigned char *found = memmem(forged.bytes, forged.size, mark, strlen(mark) + (mark[0] != '"'));
    assert_non_null(found);
    memcpy(found + offset, value, size);
    const uint32_t checksum = (uint32_t)crc32_z(0, forged.bytes, forged.size - sizeof checksum);
    memcpy(forged.bytes + forged.size - sizeof checksum, &checksum, sizeof checksum);
    write_contents("out/checkpoint.crk", &forged);
}

static void a_checkpoint_that_is_whole_but_wrong_is_refused(void **state)
{
    (void)state;
    assert_int_equal(run_for(start(make_problem("sod_1d", small_tube)), 5), CRKSPH_STOPPED);
    const contents good = contents_of("out/checkpoint.crk");
    forge(&good, "crksph checkpoint", 24, &(uint64_t){99}, 8);
    expect_no_resume(NULL, "format version 99");
    forge(&good, "crksph checkpoint", 0, "C", 1);
    expect_no_resume(NULL, "it lacks 'crksph checkpoint'");
    forge(&good, "header", 24, &(uint64_t){UINT64_MAX}, 8);
    expect_no_resume(NULL, "cut short");
    forge(&good, "\"particles\": 30", 13, "31", 2);
    expect_no_resume(NULL, "'ids' has the wrong size");
    forge(&good, "place", 32, &(uint32_t){7}, 4);
    expect_no_resume(NULL, "'place' holds impossible values");
    forge(&good, "place", 32, &(uint32_t){UINT32_MAX - 1}, 4);
    expect_no_resume(NULL, "'place' holds impossible values");
    forge(&good, "\"vacant_rows\": 0", 15, "1", 1);
    expect_no_resume(NULL, "has the wrong size");
    forge(&good, "material", 32, &(int32_t){-1}, 4);
    expect_no_resume(NULL, "'material' holds impossible values");
}

static void a_run_that_was_killed_before_its_first_checkpoint_starts_again(void **state)
{
    (void)state;
    make_reference("sod_1d", small_tube);
    assert_int_equal(shell("mkdir out && cp whole/problem.yml out && echo half > out/checkpoint.crk.partial"),
                     0);
    crksph_simulation *simulation = resume(NULL);
    assert_contains(crksph_notes(simulation), "starts from its beginning");
    assert_ok(run_for(simulation, -1));
    assert_same_results("out", "whole");
}

static void a_users_own_problem_file_is_not_taken_for_a_run(void **state)
{
    (void)state;
    assert_int_equal(shell("mkdir out && cp " PROBLEM("sod_1d") "out/problem.yml"), 0);
    expect_no_resume(NULL, "no run has started in out");
}

static void fill_the_disk(const crksph_simulation *simulation, const char *snapshot, void *partial)
{
    (void)snapshot;
    if (crksph_statistics_of(simulation)->step == 3) {
        crksph_ask((crksph_simulation *)simulation, CRKSPH_REQUEST_CHECKPOINT);
    } else if (crksph_statistics_of(simulation)->step == 4) {
        assert_int_equal(symlink("/dev/full", partial), 0);
    }
}

static void a_full_disk_loses_no_checkpoint_and_leaves_no_half_file(void **state)
{
    (void)state;
    static char *const partials[] = {"out/snapshot_0002.hdf5.partial", "out/checkpoint.crk.partial"};
    make_reference("sod_1d", small_tube);
    for (int k = 0; k < COUNT(partials); ++k) {
        assert_int_equal(shell("rm -rf out"), 0);
        crksph_simulation *simulation = start(make_problem("sod_1d", small_tube));
        assert_int_equal(crksph_run(simulation, fill_the_disk, partials[k]), CRKSPH_IO_ERROR);
        assert_contains(crksph_error_message(),
                        k == 0 ? "snapshot_0002.hdf5: " : "checkpoint.crk: No space left");
        char saved[64];
        (void)snprintf(saved, sizeof saved, "there is a checkpoint of step %d;",
                       k == 0 ? (int)crksph_statistics_of(simulation)->step : 3);
        assert_contains(crksph_error_message(), saved);
        crksph_free(simulation);
        assert_false(exists(partials[k]) || (k == 0 && exists("out/snapshot_0002.hdf5")));
        assert_ok(run_for(resume(NULL), -1));
        assert_same_results("out", "whole");
    }
}

static crksph_status no_memory(crk_backend *backend, size_t bytes, void **memory)
{
    (void)backend;
    (void)bytes;
    (void)memory;
    return crk_fail(CRKSPH_OUT_OF_MEMORY, "no memory is left");
}

/* Shrinks the lists, so that the next evaluation must grow them. */
static void take_the_memory(const crksph_simulation *simulation, const char *snapshot, void *step)
{
    (void)snapshot;
    static crk_backend_calls calls;
    crk_solver *solver = simulation->solver;
    if (solver->statistics.step == *(int *)step) {
        crk_capacity capacity = solver->fields.capacity;
        capacity.chunks = 1;
        assert_ok(crk_reserve_fields(&solver->fields, solver->backend, &solver->view, capacity));
        calls = *solver->backend->calls;
        calls.allocate = no_memory;
        solver->backend->calls = &calls;
    }
}

static void running_out_of_memory_leaves_a_checkpoint(void **state)
{
    (void)state;
    const char *const *settings = SETTINGS("constants.n=20", "time.max_steps=12");
    make_reference("sod_1d", settings);
    /* The eighth step sorts first. */
    for (int step = 6; step <= 7; ++step) {
        assert_int_equal(shell("rm -rf out"), 0);
        crksph_simulation *simulation = start(make_problem("sod_1d", settings));
        assert_int_equal(crksph_run(simulation, take_the_memory, &step), CRKSPH_OUT_OF_MEMORY);
        assert_contains(crksph_error_message(), step == 6 ? "checkpoint of step 6" : "checkpoint of step 7");
        assert_int_equal(crksph_step(simulation, 1), CRKSPH_OUT_OF_MEMORY);
        crksph_free(simulation);
        assert_ok(run_for(resume(NULL), -1));
        assert_same_results("out", "whole");
    }
}

static void two_runs_cannot_share_a_directory(void **state)
{
    (void)state;
    crksph_simulation *first = start(make_problem("sod_1d", small_tube));
    assert_int_equal(crksph_run(first, stop_every, &(int){1}), CRKSPH_STOPPED);
    assert_int_equal(
        run_for(start(make_problem("sod_1d", SETTINGS(small_tube[0], "output.overwrite=true"))), -1),
        CRKSPH_BAD_INPUT);
    assert_contains(crksph_error_message(), "another run is using out");
    expect_no_resume(NULL, "another run is using out");
    assert_int_equal(shell(SOD "--overwrite"), 2);
    assert_contains(output, "another run is using out");
    assert_ok(run_for(first, -1));
    assert_true(exists("out/snapshot_0003.hdf5"));

    assert_int_equal(shell(SOD "--overwrite --set time.max_steps=1"), 0);
    crksph_simulation *replaced = resume(NULL);
    assert_int_equal(count_of(replaced), 50);
    crksph_free(replaced);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_run_resumed_again_and_again_equals_the_whole_one),
        IN_SCRATCH(particles_from_arrays_resume_and_a_stopped_run_can_go_on),
        IN_SCRATCH(a_finished_run_can_be_moved_and_extended),
        IN_SCRATCH(a_checkpoint_moves_between_backends),
        IN_SCRATCH(the_physics_of_a_resumed_run_cannot_change),
        IN_SCRATCH(a_damaged_checkpoint_gives_way_to_the_previous_one),
        IN_SCRATCH(a_checkpoint_that_is_whole_but_wrong_is_refused),
        IN_SCRATCH(a_run_that_was_killed_before_its_first_checkpoint_starts_again),
        IN_SCRATCH(a_users_own_problem_file_is_not_taken_for_a_run),
        IN_SCRATCH(a_full_disk_loses_no_checkpoint_and_leaves_no_half_file),
        IN_SCRATCH(running_out_of_memory_leaves_a_checkpoint),
        IN_SCRATCH(two_runs_cannot_share_a_directory),
        IN_SCRATCH(a_checkpoint_that_cannot_be_read_is_not_taken_for_damaged),
        IN_SCRATCH(the_previous_checkpoint_may_be_the_only_one),
    };
    return RUN_ON_BACKEND(tests);
}
