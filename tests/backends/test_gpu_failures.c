/* What a GPU's errors do to a run, and what a run does to its caller's use of CUDA. On the simulator. */
#include "gpusim.h"
#include "resuming.h"

#include <cuda_runtime_api.h>
#include <math.h>
#include <stdlib.h>

/* In each, particles are dropped or added within the first steps. */
static const char *const leaking[] = {
    "{domain: {upper: [1], boundaries: {x: [inflow, outflow]}, inflow: {density: 1, pressure: 0.01, "
    "velocity: "
    "[9]}}, time: {end: 9}, regions: [{lattice: [12], pressure: 0.01, velocity: [9]}]}",
    "{domain: {upper: [1, 1], boundaries: open}, time: {end: 9}, regions: [{lattice: [4, 4]}], "
    "gravity: {constant: 1}, point_masses: [{mass: 1, position: [0.5, 0.5], accretion_radius: 0.2}]}"};

static crksph_status try_steps(crksph_simulation *simulation, int steps)
{
    crksph_status status = CRKSPH_OK;
    for (int step = 0; step < steps && status == CRKSPH_OK; ++step) {
        status = crksph_step(simulation, 9);
    }
    return status;
}

/* Returns false once the steps have fewer launches than this. */
static bool fail_launch_of(const char *source, int steps, int64_t launch)
{
    crksph_simulation *simulation = start(make_problem(source, SETTINGS("hydro.preset=fast")));
    const crksph_statistics *now = crksph_statistics_of(simulation);
    assert_ok(try_steps(simulation, steps - 1));
    const double moved = now->accreted_mass + now->inflow_mass + now->outflow_mass;
    gpusim_fail_launch(launch, cudaErrorMemoryAllocation);
    const crksph_status status = try_steps(simulation, 1);
    const bool has_failed = gpusim_fail_launch(-1, 0) < 0;
    if (has_failed) {
        double masses[64];
        assert_int_equal(status, CRKSPH_DEVICE_ERROR);
        assert_contains(crksph_error_message(), "out of memory");
        assert_int_equal(try_steps(simulation, 1), CRKSPH_DEVICE_ERROR);
        assert_contains(crksph_error_message(), "cannot go on");
        assert_int_equal(crksph_read(simulation, CRKSPH_MASS, masses, COUNT(masses)), CRKSPH_DEVICE_ERROR);
    } else {
        assert_ok(status);
        assert_true(now->accreted_mass + now->inflow_mass + now->outflow_mass > moved);
    }
    crksph_free(simulation);
    return has_failed;
}

static int first_step_that_moves_particles(const char *source)
{
    crksph_simulation *simulation = start(make_problem(source, SETTINGS("hydro.preset=fast")));
    const crksph_statistics *now = crksph_statistics_of(simulation);
    while (now->accreted_mass + now->outflow_mass == 0) {
        take_steps(simulation, 1);
    }
    const int step = (int)now->step;
    crksph_free(simulation);
    return step;
}

static void no_run_goes_on_after_a_launch_has_failed(void **state)
{
    (void)state;
    for (int k = 0; k < COUNT(leaking); ++k) {
        const int steps = first_step_that_moves_particles(leaking[k]);
        int64_t launch = 0;
        while (fail_launch_of(leaking[k], steps, launch)) {
            ++launch;
        }
        print_message("%d launches in step %d\n", (int)launch, steps);
        assert_below(15, (double)launch);
    }
}

static void fail_soon(const crksph_simulation *simulation, const char *snapshot, void *error)
{
    (void)snapshot;
    if (crksph_statistics_of(simulation)->step == 2) {
        gpusim_fail_launch(3, *(int *)error);
    }
}

static void a_failed_launch_leaves_the_last_checkpoint_and_says_why(void **state)
{
    (void)state;
    int errors[] = {cudaErrorMemoryAllocation, cudaErrorLaunchTimeout};
    for (int k = 0; k < COUNT(errors); ++k) {
        crksph_simulation *simulation = start(make_problem(leaking[0], SETTINGS("output.overwrite=true")));
        assert_int_equal(crksph_run(simulation, fail_soon, &errors[k]), CRKSPH_DEVICE_ERROR);
        assert_contains(crksph_error_message(),
                        k == 0 ? "out of memory" : "drives a display, whose watchdog");
        assert_contains(crksph_error_message(), "there is a checkpoint of step 0");
        crksph_free(simulation);
    }
}

static void cause_an_error(void)
{
    void *memory = NULL;
    assert_int_equal(cudaMalloc(&memory, (size_t)1 << 50), cudaErrorMemoryAllocation);
}

static void an_error_of_the_callers_is_not_ours(void **state)
{
    (void)state;
    double values[64];
    cause_an_error();
    crksph_simulation *simulation = start(make_problem(leaking[1], NULL));
    for (int step = 0; step < 8; ++step) {
        cause_an_error();
        take_steps(simulation, 1);
        cause_an_error();
        assert_ok(crksph_read(simulation, CRKSPH_DENSITY, values, COUNT(values)));
    }
    crksph_free(simulation);
}

static int callers_device;

/* The caller then takes another, to show that it is not put back to a stale one. */
static void check_device(void)
{
    int device = -1;
    assert_int_equal(cudaGetDevice(&device), cudaSuccess);
    assert_int_equal(device, callers_device);
    callers_device = 2 - callers_device;
    assert_int_equal(cudaSetDevice(callers_device), cudaSuccess);
}

static void check_in_progress(const crksph_simulation *simulation, const char *snapshot, void *context)
{
    (void)simulation, (void)snapshot, (void)context;
    check_device();
}

static void check_in_report(const crksph_findings *findings, void *context)
{
    (void)findings, (void)context;
    check_device();
}

#define KEEPS_DEVICE(call) (assert_ok(call), check_device())

static void the_callers_device_stays_current(void **state)
{
    (void)state;
    double values[16];
    crksph_simulation *simulation = NULL;
    crksph_problem *problem =
        make_problem("{domain: {upper: [1]}, time: {end: 9, max_steps: 3}, tracers: {dye: x}, "
                     "regions: [{lattice: [16], pressure: 1}], measures: {mass: {sum: m}}}",
                     SETTINGS("compute.device=1"));
    KEEPS_DEVICE(crksph_problem_plan(problem, &(crksph_plan){0}));
    KEEPS_DEVICE(crksph_create(problem, &simulation));
    KEEPS_DEVICE(crksph_step(simulation, 9));
    KEEPS_DEVICE(crksph_read(simulation, CRKSPH_INTERNAL_ENERGY, values, COUNT(values)));
    KEEPS_DEVICE(crksph_write(simulation, CRKSPH_INTERNAL_ENERGY, values, COUNT(values)));
    KEEPS_DEVICE(crksph_read_tracer(simulation, "dye", values, COUNT(values)));
    KEEPS_DEVICE(crksph_write_tracer(simulation, "dye", values, COUNT(values)));
    KEEPS_DEVICE(crksph_write_snapshot(simulation, "snapshot.hdf5"));
    KEEPS_DEVICE(crksph_examine(simulation, check_in_report, NULL));
    KEEPS_DEVICE(crksph_measure_peak(simulation, values));
    KEEPS_DEVICE(crksph_run(simulation, check_in_progress, NULL));
    crksph_free(simulation);
    check_device();
    KEEPS_DEVICE(try_resume(NULL, &simulation));
    values[0] = NAN;
    assert_int_equal(crksph_write(simulation, CRKSPH_MASS, values, COUNT(values)), CRKSPH_BAD_INPUT);
    check_device();
    crksph_free(simulation);
    crksph_problem_free(problem);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_run_goes_on_after_a_launch_has_failed),
        IN_SCRATCH(a_failed_launch_leaves_the_last_checkpoint_and_says_why),
        cmocka_unit_test(an_error_of_the_callers_is_not_ours),
        IN_SCRATCH(the_callers_device_stays_current),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
