/* Each allocation of a small run fails in turn. The library must say so, and leak nothing. */
#include "failing_memory.h"
#include "shell.h"

#include "base/error.h"

/* In a checkpoint's header, the long constant's key ends just where the JSON parser doubles its buffer. */
static const char problem_text[] =
    "constants: {n: 4, twenty_letters_exact: 0}\ndomain: {upper: [4, 1], boundaries: {y: open}}\n"
    "regions: [{lattice: [n, 1], equal_mass: x, density: 1 + x, pressure: 1}, {rings: 1, radius: 0.1}]\n"
    "prescribed: [{where: x > 3, position: [x, y + t]}]\nspikes: [{at: [1, 1], energy: 1}]\n"
    "time: {end: 1, max_steps: 1}\noutput: {times: [0.5], overwrite: true}\n"
    "solution: {density: 1 + x}\nmeasures: {mass: {sum: m}}\n";

typedef struct {
    crksph_problem *problem;
    crksph_simulation *simulation;
} holdings;

static void ignore(const crksph_findings *findings, void *context)
{
    (void)findings;
    (void)context;
}

static crksph_status choose_backend(holdings *h)
{
    CRK_TRY(crksph_problem_set(h->problem, "compute.gpu_loop", "walk"));
    return crksph_problem_set(h->problem, "compute.backend", on_cuda() ? "cuda" : "cpu");
}

static crksph_status run_a_file(holdings *h)
{
    CRK_TRY(crksph_problem_load("small.yml", &h->problem));
    CRK_TRY(choose_backend(h));
    CRK_TRY(crksph_problem_set(h->problem, "hydro", "{pair_work: store, h_max: 0.5, initial_h: keep}"));
    CRK_TRY(crksph_create(h->problem, &h->simulation));
    CRK_TRY(crksph_run(h->simulation, NULL, NULL));
    return crksph_examine(h->simulation, ignore, NULL);
}

static crksph_status resume_and_verify(holdings *h)
{
    CRK_TRY(crksph_problem_reopen("out", &h->problem));
    CRK_TRY(crksph_resume(h->problem, &h->simulation));
    CRK_TRY(crksph_run(h->simulation, NULL, NULL));
    return crksph_verify("out", ignore, NULL);
}

static crksph_status start_from_a_snapshot(holdings *h)
{
    CRK_TRY(crksph_problem_parse("{initial_conditions: out/snapshot_0001.hdf5, import: {masses: densities}, "
                                 "time: {end: 1}, hydro: {initial_h: keep}}",
                                 &h->problem));
    CRK_TRY(choose_backend(h));
    return crksph_create(h->problem, &h->simulation);
}

static crksph_status start_from_arrays(holdings *h)
{
    const double values[] = {0.25, 0.75};
    const crksph_particles particles = {2, 1, values, values, values, values, values, NULL, NULL};
    CRK_TRY(crksph_problem_parse("{domain: {upper: [1]}, time: {end: 1}, hydro: {initial_h: keep}}",
                                 &h->problem));
    CRK_TRY(choose_backend(h));
    CRK_TRY(crksph_problem_set_particles(h->problem, &particles));
    CRK_TRY(crksph_problem_check_output(h->problem) == CRKSPH_BAD_INPUT ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY);
    return crksph_create(h->problem, &h->simulation);
}

static void fail_each_allocation_of(crksph_status (*work)(holdings *h))
{
    const int before = living_allocations();
    bool failed = true;
    long number = 0;
    for (; failed; ++number) {
        holdings h = {NULL, NULL};
        fail_allocation(number);
        const crksph_status status = work(&h);
        failed = allocation_has_failed();
        fail_allocation(-1);
        if (status != (failed ? CRKSPH_OUT_OF_MEMORY : CRKSPH_OK)) {
            fail_msg("allocation %ld: status %d: %s", number, (int)status, crksph_error_message());
        }
        crksph_free(h.simulation);
        crksph_problem_free(h.problem);
        assert_int_equal(living_allocations(), before);
    }
    print_message("%ld allocations\n", number - 1);
    assert_below(100, (double)number);
}

static void every_failed_allocation_is_reported_and_leaks_nothing(void **state)
{
    (void)state;
    write_text("small.yml", problem_text);
    fail_each_allocation_of(run_a_file);
    /* These two reach no further allocation of a backend, and are slow on the simulator. */
    if (!on_cuda()) {
        fail_each_allocation_of(resume_and_verify);
        fail_each_allocation_of(start_from_a_snapshot);
    }
    fail_each_allocation_of(start_from_arrays);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    watch_json_allocations();
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(every_failed_allocation_is_reported_and_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
