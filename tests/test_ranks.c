/* The API on several ranks, against one process. Every rank runs this program. */
#include "failing_memory.h"
#include "support.h"

#include "api/simulation.h"
#include "gpusim/gpusim.h"
#include "solver/state.h"

#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int rank, ranks;

static crksph_problem *shared(const char *source, const char *const *settings)
{
    crksph_problem *problem = make_problem(source, settings);
    crksph_problem_set_communicator(problem, MPI_Comm_c2f(MPI_COMM_WORLD));
    return problem;
}

/* The comparison is on the CPU, which is quick whatever the ranks run on. */
static crksph_problem *alone(const char *source, const char *const *settings)
{
    crksph_problem *problem = make_problem(source, settings);
    apply_settings(problem, SETTINGS("compute.backend=cpu"));
    return problem;
}

static void assert_same_state(crksph_simulation *part, crksph_simulation *whole)
{
    const crksph_share *share = crksph_share_of(part);
    for (crksph_field field = CRKSPH_POSITION; field <= CRKSPH_MATERIAL; ++field) {
        const int64_t width = crk_field_width(field, crksph_plan_of(whole)->dimensions);
        double *expected = field_of(whole, field);
        double *found = field_of(whole, field);
        assert_ok(crksph_read(part, field, found + width * share->first, (size_t)(width * share->count)));
        if (field != CRKSPH_ACCELERATION &&
            memcmp(found, expected, (size_t)(width * count_of(whole)) * sizeof *found) != 0) {
            assert_below(relative_error(found, expected, width * count_of(whole)), 1e-10);
        }
        free(expected);
        free(found);
    }
    assert_true(memcmp(crksph_ids(part), crksph_ids(whole) + share->first,
                       (size_t)share->count * sizeof(uint64_t)) == 0);
    const crksph_statistics *ours = crksph_statistics_of(part);
    const crksph_statistics *theirs = crksph_statistics_of(whole);
    assert_below(fabs(ours->time / theirs->time - 1), 1e-10);
    assert_below(fabs(ours->mass / theirs->mass - 1), 1e-13);
    assert_below(fabs(ours->total_energy / theirs->total_energy - 1), 1e-12);
    assert_below(fabs(ours->external_work - theirs->external_work), 1e-10 * fabs(theirs->total_energy));
    assert_below(
        fabs(ours->energy_error - (crk_has_attraction(&whole->setup.solver) ? theirs->energy_error : 0)),
        1e-12);
    assert_below(fabs(ours->mean_neighbours - theirs->mean_neighbours), 0.05 * theirs->mean_neighbours);
}

/* Nine steps take in a migration. */
static void compare(crksph_problem *on_ranks, crksph_problem *on_one)
{
    apply_settings(on_ranks, SETTINGS("hydro.precision=double"));
    apply_settings(on_one, SETTINGS("hydro.precision=double"));
    crksph_simulation *part = start(on_ranks);
    crksph_simulation *whole = start(on_one);
    assert_int_equal(crksph_share_of(part)->ranks, ranks);
    assert_int_equal(count_of(part), count_of(whole));
    take_steps(part, 9);
    take_steps(whole, 9);
    assert_same_state(part, whole);
    crksph_free(part);
    crksph_free(whole);
}

static void compare_file(const char *source, const char *const *settings)
{
    compare(shared(source, settings), alone(source, settings));
}

/* Without h, so that the first guess counts too. The first rank gives no particles. */
static void compare_gas(int dimensions, int side, const char *boundaries, const char *const *settings)
{
    crk_particle_set gas = disordered_gas(dimensions, side, 7);
    const int64_t first = rank == 0 ? 0 : gas.count * (rank - 1) / (ranks - 1);
    const int64_t count = gas.count * rank / (ranks - 1) - first;
    crksph_problem *problems[2];
    for (int k = 0; k < 2; ++k) {
        const int64_t from = k == 0 ? first : 0;
        problems[k] = (k == 0 ? shared : alone)(unit_box(dimensions, boundaries), settings);
        const crksph_particles arrays = {k == 0 ? count : gas.count,
                                         dimensions,
                                         gas.position + dimensions * from,
                                         gas.velocity + dimensions * from,
                                         gas.mass + from,
                                         gas.energy + from,
                                         NULL,
                                         gas.material + from,
                                         NULL};
        assert_ok(crksph_problem_set_particles(problems[k], &arrays));
    }
    crk_particle_set_free(&gas);
    compare(problems[0], problems[1]);
}

static void every_scheme_and_strategy_agrees_with_one_process(void **state)
{
    (void)state;
    static const char *const choices[][3] = {
        {"hydro.pair_work=store"},
        {"hydro.scheme=psph"},
        {"hydro.pair_work=fused"},
        {"hydro.energy=total", "hydro.kernel=wendland_c4"},
        {"hydro.density=continuity"},
        {"hydro.scheme=compsph", "hydro.viscosity.switch=cullen_dehnen"},
        {"hydro.scheme=compsph", "hydro.pair_work=store"},
    };
    for (int k = 0; k < (on_cuda() ? 2 : COUNT(choices)); ++k) {
        compare_gas(2, on_cuda() ? 9 : 24, "{x: periodic, y: [reflecting, open]}", choices[k]);
    }
}

static void stir(crksph_simulation *simulation, crksph_field field, double factor)
{
    const crksph_share *share = crksph_share_of(simulation);
    const int64_t width = crk_field_width((int)field, crksph_plan_of(simulation)->dimensions);
    double *values = field_of(simulation, field);
    for (int64_t k = 0; k < width * share->count; ++k) {
        values[k] *= crksph_ids(simulation)[k / width] % 7 == 0 ? factor : 1;
    }
    assert_ok(crksph_write(simulation, field, values, (size_t)(width * share->count)));
    free(values);
}

/* The wind is denser than the gas, so the shares grow, and are dealt out anew. Gas comes back through the
 * sides. */
static void winds_glasses_tracers_and_writes_agree_with_one_process(void **state)
{
    (void)state;
    static const char *const tunnels[] = {
        "domain: {upper: [1], boundaries: {x: [inflow, outflow]}, inflow: {density: 3, pressure: 1, "
        "velocity: [9]}}\n"
        "regions: [{lattice: [60], pressure: 1, velocity: [9 - 10 * x], tracers: {dye: x}}]\n",
        "domain: {upper: [2, 1], boundaries: {x: [inflow, outflow], y: outflow}, inflow: {density: 2, "
        "pressure: 1, velocity: [5, 0]}}\n"
        "regions: [{lattice: [24, 12], placement: glass, pressure: 1, velocity: [5, 1], tracers: {dye: "
        "x}}]\n"};
    for (int k = 0; k < (on_cuda() ? 2 : 4); ++k) {
        crksph_simulation *runs[2];
        for (int n = 0; n < 2; ++n) {
            runs[n] = start((n == 0 ? shared : alone)(
                tunnels[k / 2], SETTINGS("time.end=9", "hydro.precision=double",
                                         k % 2 == 0 ? "time.steps=global" : "time.steps=individual")));
            take_steps(runs[n], 5);
            stir(runs[n], CRKSPH_INTERNAL_ENERGY, 20);
            stir(runs[n], CRKSPH_VELOCITY, 1.01);
            take_steps(runs[n], 5);
            stir(runs[n], CRKSPH_MASS, 1.2);
            take_steps(runs[n], on_cuda() ? 10 : 110);
        }
        assert_same_state(runs[0], runs[1]);
        const crksph_share *share = crksph_share_of(runs[0]);
        assert_below((double)share->count, 1.25 * (double)count_of(runs[0]) / ranks + CRK_GROUP + 1);
        double *dyes[2] = {tracer_of(runs[0], "dye"), tracer_of(runs[1], "dye")};
        assert_true(relative_error(dyes[0], dyes[1] + share->first, share->count) == 0);
        for (int n = 0; n < 2; ++n) {
            free(dyes[n]);
            crksph_free(runs[n]);
        }
    }
}

/* Forty ticks take in several levels, and a migration of sleeping particles. */
static void individual_steps_agree_with_one_process(void **state)
{
    (void)state;
    static const char *const cases[][5] = {
        {"sedov_1d", "constants.n=150", "hydro.kernel=bspline7"},
        {"sedov_2d", "constants.n=40", "gravity.uniform=[0, -1]", "frozen=x > 0.1 && x < 0.15"},
        {"domain: {upper: [1, 1]}\nspikes: [{at: [0.02, 0.45], energy: 100}]\ntime: {end: 1}\n"
         "regions: [{lattice: [70, 70], jitter: 0.1, pressure: 0.1, velocity: [30, 10]}]\n"},
        {"sedov_3d", "constants.n=14"},
    };
    for (int k = 0; k < (on_cuda() ? 1 : COUNT(cases)); ++k) {
        crksph_simulation *runs[2];
        for (int n = 0; n < 2; ++n) {
            crksph_problem *problem = (n == 0 ? shared : alone)(cases[k][0], cases[k] + 1);
            apply_settings(problem, SETTINGS("hydro.preset=fast", "hydro.precision=double"));
            runs[n] = start(problem);
            take_steps(runs[n], 40);
        }
        const crksph_statistics *now = crksph_statistics_of(runs[0]);
        assert_int_equal(now->particle_updates, crksph_statistics_of(runs[1])->particle_updates);
        assert_below((double)now->particle_updates, 0.7 * 40 * (double)count_of(runs[0]));
        assert_in_range(runs[0]->solver->ticks.sorted_step, 8, 40);
        assert_same_state(runs[0], runs[1]);
        crksph_free(runs[0]);
        crksph_free(runs[1]);
    }
}

/* The energy error is then that of the time step, and the same on any number of ranks. */
static void sinks_and_other_gases_agree_with_one_process(void **state)
{
    (void)state;
    static const char cloud[] = "constants: {n: 24}\ndomain: {lower: [-1, -1], upper: [1, 1], boundaries: "
                                "{x: periodic, y: open}}\ngravity: {constant: 1}\n"
                                "materials: [{eos: polytropic, k: 0.1, gamma: 1.5}]\nregions: [{lattice: [n, "
                                "n], jitter: 0.1}]\ntime: {end: 9}\n"
                                "point_masses: [{mass: 3, velocity: [1, 0.5], accretion_radius: 0.3}, {mass: "
                                "1, position: [-0.7, 0.4], accretion_radius: 0.2}]\n"
                                "hydro: {preset: fast, precision: double}\n";
    for (int k = 0; k < 2; ++k) {
        const char *const *settings = SETTINGS(k == 0 ? "time.steps=global" : "time.steps=individual",
                                               on_cuda() ? "constants.n=8" : NULL);
        crksph_simulation *part = start(shared(cloud, settings));
        crksph_simulation *whole = start(alone(cloud, settings));
        const int64_t count = count_of(part);
        take_steps(part, on_cuda() ? 12 : 30);
        take_steps(whole, on_cuda() ? 12 : 30);
        assert_in_range(count_of(part), 1, count - 4);
        assert_int_equal(count_of(part), count_of(whole));
        assert_same_state(part, whole);
        assert_below(relative_error(crksph_point_mass_of(part, 1)->velocity,
                                    crksph_point_mass_of(whole, 1)->velocity, 2),
                     1e-10);
        crksph_free(part);
        crksph_free(whole);
    }
}

static int64_t most_of(int64_t own)
{
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    return own;
}

/* Each rank has a tree of its own, so they agree with one process only to its accuracy. */
static void self_gravity_needs_only_part_of_the_other_trees(void **state)
{
    (void)state;
    const char *const *settings =
        SETTINGS(on_cuda() ? "constants.n=8" : "constants.n=30", "hydro.preset=fast",
                 "regions.0.internal_energy=0", "regions.0.jitter=0.2");
    crksph_simulation *part = start(shared("evrard", settings));
    crksph_simulation *whole = start(alone("evrard", settings));
    const crksph_share *share = crksph_share_of(part);
    const int64_t others = crk_items_in_tree(count_of(part) - crk_solver_own_count(part->solver));
    assert_true(on_cuda() || (double)part->solver->view.attraction.tree.import_items < 0.7 * (double)others);
    double *found = field_of(part, CRKSPH_ACCELERATION);
    double *expected = field_of(whole, CRKSPH_ACCELERATION);
    assert_below(relative_error(found, expected + 3 * share->first, 3 * share->count), 5e-3);
    free(found);
    free(expected);
    assert_ok(crksph_advance(part, on_cuda() ? 0.03 : 0.2));
    assert_ok(crksph_advance(whole, on_cuda() ? 0.03 : 0.2));
    assert_below(
        fabs(crksph_statistics_of(part)->kinetic_energy / crksph_statistics_of(whole)->kinetic_energy - 1),
        1e-3);
    assert_below(crksph_statistics_of(part)->energy_error, 1e-3);
    crksph_free(part);
    crksph_free(whole);

    /* Some rank has no particle. */
    compare_file("evrard", SETTINGS("constants.n=2", "regions.0.where=x > 0 && y > 0", "time.end=9"));
}

/* The blast is in a corner, so with equal counts one rank would make nearly all the updates. */
static void individual_steps_are_balanced_by_their_work(void **state)
{
    (void)state;
    if (on_cuda()) {
        skip();
    }
    crksph_simulation *simulation =
        start(shared("sedov_2d", SETTINGS("constants.n=80", "hydro.preset=fast")));
    take_steps(simulation, 128);
    double own = 0;
    double all = 0;
    for (int tick = 0; tick < 64; ++tick) {
        take_steps(simulation, 1);
        own += simulation->solver->own_pairs;
        all += simulation->solver->board.tally[CRK_TALLY_RATES].value[CRK_PAIRS];
    }
    assert_below((double)most_of((int64_t)own) * ranks / all, 1.35);
    crksph_free(simulation);
}

static void images_of_remote_particles_count(void **state)
{
    (void)state;
    compare_gas(1, on_cuda() ? 40 : 3000, "periodic", NULL);
    if (!on_cuda()) {
        compare_gas(2, 64, "periodic", NULL);
        compare_gas(2, 24, "reflecting", NULL);
        compare_gas(3, 6, "{x: periodic, y: reflecting, z: open}", NULL);
    }
}

static void walls_under_gravity_strays_and_heavy_particles_agree_with_one_process(void **state)
{
    (void)state;
    compare_gas(2, on_cuda() ? 8 : 24, "{x: periodic, y: reflecting}",
                SETTINGS("gravity.uniform=[1, -2]", "frozen=x < 0.2"));
    static const char strays[] =
        "domain: {upper: [100, 100], boundaries: reflecting}\ntime: {end: 1}\nregions:\n"
        "  - {lower: [20, 50], upper: [21, 51], lattice: [8, 8], pressure: 1,\n"
        "     density: 'x < 20.5 ? 1000 : 1', velocity: [5 * (20.5 - x), 0]}\n"
        "  - {lower: [40, 50], upper: [40.1, 50.1], lattice: [1, 1], pressure: 1, velocity: [-3, 0]}\n";
    compare_file(strays, NULL);
    compare_file(strays, SETTINGS("hydro.scheme=compsph"));
}

static void all_ranks_hear_of_negative_heat(void **state)
{
    (void)state;
    const char *const *settings =
        SETTINGS("constants.n=10", "hydro.cfl=2", "time.end=9", "hydro.precision=double");
    crksph_simulation *runs[] = {start(shared("sod_1d", settings)), start(alone("sod_1d", settings))};
    for (int k = 0; k < COUNT(runs); ++k) {
        assert_int_equal(crksph_advance(runs[k], 9), CRKSPH_RUN_FAILED);
        assert_contains(crksph_error_message(), "negative heat outweighs");
    }
    assert_string_equal(crksph_warnings(runs[0]), crksph_warnings(runs[1]));
    crksph_free(runs[0]);
    crksph_free(runs[1]);
}

static void smoothing_lengths_may_differ_a_hundredfold_across_a_cut(void **state)
{
    (void)state;
    /* The box is periodic, so that the first and the last rank meet at a jump. */
    compare_file("domain: {upper: [2]}\ntime: {end: 1}\nregions:\n"
                 "  - {upper: [1], lattice: [3000], density: 100, pressure: 1}\n"
                 "  - {lower: [1], lattice: [30], density: 1, pressure: 1}\n",
                 NULL);
}

static void a_rank_may_have_no_particles(void **state)
{
    (void)state;
    static const char lone[] = "domain: {upper: [1, 1]}\ntime: {end: 100}\nregions: [{lattice: [1, 1], "
                               "pressure: 1, velocity: [1, 2]}]";
    compare_file(lone, NULL);
    crksph_simulation *simulation = start(shared(lone, NULL));
    int empty = crk_solver_own_count(simulation->solver) == 0;
    MPI_Allreduce(MPI_IN_PLACE, &empty, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    assert_int_equal(empty, ranks - 1);
    crksph_free(simulation);
}

static void held_particles_gravity_and_measures_work(void **state)
{
    (void)state;
    compare_file("kidder", NULL);
    compare_file("rayleigh_taylor", SETTINGS("constants.n=12"));
    compare_file("yee", SETTINGS("constants.n=8"));
    crksph_simulation *part = start(shared(
        "sod_1d", SETTINGS("measures={top: {max: x * rho}, mean: {mean: u}}", "hydro.precision=double")));
    crksph_simulation *whole = start(alone(
        "sod_1d", SETTINGS("measures={top: {max: x * rho}, mean: {mean: u}}", "hydro.precision=double")));
    static const char *const names[] = {"density.l1", "top", "mean"};
    for (int k = 0; k < COUNT(names); ++k) {
        assert_below(fabs(measure_of(part, names[k]) / measure_of(whole, names[k]) - 1), 1e-10);
    }
    crksph_free(part);
    crksph_free(whole);
}

/* The wind takes particles across the cuts, and round the periodic box. */
static void a_rank_holds_its_share_and_a_thin_halo(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(shared(
        "domain: {upper: [8, 0.5]}\ntime: {end: 1}\n"
        "regions: [{lattice: [1024, 16], upper: [32, 0.5], where: x < 8, pressure: 1, velocity: [20, 0]}]\n",
        NULL));
    const int64_t fair = count_of(simulation) / ranks;
    assert_below((double)most_of(crksph_share_of(simulation)->count), 1.05 * (double)fair);
    for (int step = 0; step < 18; ++step) {
        take_steps(simulation, 1);
        assert_below((double)most_of(crk_solver_own_count(simulation->solver)), 1.1 * (double)fair);
        assert_below((double)most_of(simulation->solver->view.halo.imports), 0.75 * (double)fair);
    }
    assert_below(crksph_share_of(simulation)->pair_imbalance, 1.05);
    crksph_free(simulation);
}

static void the_cuts_follow_the_pairs(void **state)
{
    (void)state;
    /* At its least h, the dense half has several times the neighbours of the other. */
    crksph_simulation *simulation =
        start(shared("domain: {upper: [2]}\ntime: {end: 1}\nhydro: {h_min: 0.002}\nregions:\n"
                     "  - {upper: [1], lattice: [2000], pressure: 1}\n"
                     "  - {lower: [1], lattice: [500], pressure: 1}\n",
                     NULL));
    take_steps(simulation, 1);
    assert_below(crksph_share_of(simulation)->pair_imbalance, 1.02);
    assert_below(1.1 * 2500 / ranks, (double)most_of(crk_solver_own_count(simulation->solver)));
    crksph_free(simulation);
}

static void one_full_pool_makes_all_repeat(void **state)
{
    (void)state;
    const char *const *settings =
        SETTINGS("constants.n=20", "hydro.pair_work=store", "hydro.precision=double");
    crksph_simulation *part = start(shared("sod_1d", settings));
    crksph_simulation *whole = start(alone("sod_1d", settings));
    for (int step = 0; step < 2; ++step) {
        crk_capacity capacity = part->solver->buffers.capacity;
        *(step == 0 ? &capacity.chunks : &capacity.stored) = 1;
        assert_ok(rank == 1 ? crk_reserve(part->solver, capacity) : CRKSPH_OK);
        take_steps(part, 1);
    }
    take_steps(whole, 2);
    assert_same_state(part, whole);
    crksph_free(part);
    crksph_free(whole);
}

static void bad_input_reads_the_same_on_all(void **state)
{
    (void)state;
    expect_refusal(shared("domain: {upper: [1]}\ntime: {end: 1}\nregions: [{lattice: [64]}, {lattice: [64], "
                          "where: x < 0.02}]",
                          NULL),
                   "1 particle coincident with another particle: ID 65");
    expect_refusal(shared("sod_1d", SETTINGS("regions.1.density=0.499 - x")), "must be above 0");
}

static void a_failed_step_names_the_particle_and_moves_none(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(shared("sound_wave", SETTINGS("hydro.precision=mixed")));
    take_steps(simulation, 1);
    double before[100];
    double after[100];
    const size_t count = (size_t)crksph_share_of(simulation)->count;
    assert_ok(crksph_read(simulation, CRKSPH_POSITION, before, count));
    uint32_t place = 0;
    if (rank == 1) {
        crk_solver *solver = simulation->solver;
        assert_ok(crk_upload(solver, solver->view.energy + 5, &(double){1e300}, sizeof(double)));
        assert_ok(crk_download(solver, &place, solver->view.place + 5, sizeof place));
    }
    assert_int_equal(crksph_step(simulation, 1), CRKSPH_RUN_FAILED);
    char expected[64];
    (void)snprintf(expected, sizeof expected, "at particle %d,", (int)most_of(place) + 1);
    assert_contains(crksph_error_message(), expected);
    assert_ok(crksph_read(simulation, CRKSPH_POSITION, after, count));
    assert_memory_equal(before, after, count * sizeof(double));
    crksph_free(simulation);
}

static crk_backend_calls real_calls;
static int calls_left;

static crksph_status failing_task(crk_backend *backend, const crk_view *view, crk_task task, int64_t count,
                                  crk_task_argument argument)
{
    return calls_left-- == 0 ? crk_fail(CRKSPH_DEVICE_ERROR, "the card fell out")
                             : real_calls.task(backend, view, task, count, argument);
}

/* So also in the midst of the trades, which no meeting guards. */
static void a_device_may_fail_at_any_task(void **state)
{
    (void)state;
    static const char *const schemes[][3] = {
        {"hydro.scheme=crksph"}, {"hydro.scheme=compsph", "hydro.viscosity.switch=cullen_dehnen"}};
    for (int k = 0; k < COUNT(schemes); ++k) {
        crksph_simulation *simulation = start(shared("sound_wave", schemes[k]));
        crk_backend *backend = crk_solver_backend(simulation->solver);
        crk_backend_calls failing = real_calls = *backend->calls;
        failing.task = rank == 1 ? failing_task : failing.task;
        backend->calls = &failing;
        int failures = 0;
        for (calls_left = 0; crksph_step(simulation, 1) != CRKSPH_OK; calls_left = ++failures) {
            assert_contains(crksph_error_message(), "rank 1 of ");
            assert_contains(crksph_error_message(), "the card fell out");
        }
        assert_in_range(failures, 15, 40);
        crksph_free(simulation);
    }
}

static crksph_status run_and_resume(const crksph_problem *problem, const crksph_problem *reopened)
{
    crksph_simulation *simulation = NULL;
    crksph_status status =
        reopened != NULL ? crksph_resume(reopened, &simulation) : crksph_create(problem, &simulation);
    status = status == CRKSPH_OK ? crksph_run(simulation, NULL, NULL) : status;
    crksph_free(simulation);
    return status;
}

static void fail_each_allocation(int failing_rank, const crksph_problem *problem,
                                 const crksph_problem *reopened)
{
    const int before = living_allocations();
    /* The same few kinds recur all through a run, so a sample is enough but for the slow tests. */
    const long stride = getenv("CRKSPH_SLOW_TESTS") != NULL ? 1 : 7;
    long number = failing_rank % stride;
    for (bool failed = true; failed; number += stride) {
        fail_allocation(rank == failing_rank ? number : -1);
        const crksph_status status = run_and_resume(problem, reopened);
        failed = most_of(allocation_has_failed());
        fail_allocation(-1);
        assert_int_equal(status, failed ? CRKSPH_OUT_OF_MEMORY : CRKSPH_OK);
        assert_int_equal(living_allocations(), before);
    }
    assert_below(100, (double)number);
}

static void any_allocation_of_any_rank_may_fail(void **state)
{
    (void)state;
    crksph_problem *problem =
        shared("{domain: {upper: [1]}, regions: [{lattice: [16], pressure: 1}], prescribed: [{where: x > "
               "0.9, position: x}],"
               " time: {end: 1, max_steps: 1}, hydro: {initial_h: keep}, output: {overwrite: true}}",
               NULL);
    for (int failing_rank = 0; failing_rank < 2; ++failing_rank) {
        fail_each_allocation(failing_rank, problem, NULL);
        crksph_problem *reopened = NULL;
        assert_ok(crksph_problem_reopen("out", &reopened));
        crksph_problem_set_communicator(reopened, MPI_Comm_c2f(MPI_COMM_WORLD));
        fail_each_allocation(failing_rank, NULL, reopened);
        crksph_problem_free(reopened);
    }
    crksph_problem_free(problem);
}

static int enter_common_directory(void **state)
{
    char path[4096] = "";
    const bool made = rank != 0 || (enter_scratch_directory(state) == 0 && getcwd(path, sizeof path) != NULL);
    MPI_Bcast(path, sizeof path, MPI_CHAR, 0, MPI_COMM_WORLD);
    return made ? chdir(path) : -1;
}

static int leave_common_directory(void **state)
{
    MPI_Barrier(MPI_COMM_WORLD);
    return rank == 0 ? leave_scratch_directory(state) : chdir("/");
}

static void part_of_the_world_may_run_alone(void **state)
{
    (void)state;
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank == 0, rank, &part);
    crksph_problem *problem = make_problem(rank == 0 ? "sod_1d" : "sound_wave", NULL);
    crksph_problem_set_communicator(problem, MPI_Comm_c2f(part));
    crksph_simulation *simulation = start(problem);
    take_steps(simulation, rank == 0 ? 1 : 2);
    assert_int_equal(crksph_share_of(simulation)->ranks, rank == 0 ? 1 : ranks - 1);
    crksph_free(simulation);
    MPI_Comm_free(&part);
    problem = make_problem("sod_1d", NULL);
    crksph_problem_set_communicator(problem, MPI_Comm_c2f(MPI_COMM_NULL));
    expect_refusal(problem, "is not a communicator");
}

static void zones_take_little_double_arithmetic(void **state)
{
    (void)state;
    if (gpusim_host == NULL) {
        skip();
    }
    crksph_simulation *simulation = start(shared("sod_1d", SETTINGS("constants.n=1000")));
    gpusim_reset_counts();
    take_steps(simulation, 1);
    crksph_free(simulation);
    /* A few warps do it all, so their instructions are a measure of the longest thread. */
    double instructions = 0;
    for (int index = 0; gpusim_kernel(index) != NULL; ++index) {
        const char *task = strstr(gpusim_kernel(index)->name, "task_kernel<(crk_task)");
        const long number = task != NULL ? strtol(strchr(task, ')') + 1, NULL, 10) : -1;
        if (number == CRK_TASK_BOUND_GROUP || number == CRK_TASK_BOUND_ZONE) {
            instructions += (double)gpusim_kernel(index)->double_instructions;
        }
    }
    assert_in_range(instructions, 1, CRK_ZONE_PARTICLES);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    read_test_arguments(argc, argv);
    const struct CMUnitTest on_any_backend[] = {
        cmocka_unit_test(every_scheme_and_strategy_agrees_with_one_process),
        cmocka_unit_test(individual_steps_agree_with_one_process),
        cmocka_unit_test(individual_steps_are_balanced_by_their_work),
        cmocka_unit_test(sinks_and_other_gases_agree_with_one_process),
        cmocka_unit_test(self_gravity_needs_only_part_of_the_other_trees),
        cmocka_unit_test(winds_glasses_tracers_and_writes_agree_with_one_process),
        cmocka_unit_test(images_of_remote_particles_count),
        cmocka_unit_test(walls_under_gravity_strays_and_heavy_particles_agree_with_one_process),
        cmocka_unit_test(all_ranks_hear_of_negative_heat),
        cmocka_unit_test(zones_take_little_double_arithmetic),
        cmocka_unit_test(a_rank_may_have_no_particles),
        cmocka_unit_test(one_full_pool_makes_all_repeat),
        cmocka_unit_test(a_failed_step_names_the_particle_and_moves_none),
    };
    const struct CMUnitTest on_the_cpu[] = {
        cmocka_unit_test(smoothing_lengths_may_differ_a_hundredfold_across_a_cut),
        cmocka_unit_test(held_particles_gravity_and_measures_work),
        cmocka_unit_test(a_rank_holds_its_share_and_a_thin_halo),
        cmocka_unit_test(the_cuts_follow_the_pairs),
        cmocka_unit_test(bad_input_reads_the_same_on_all),
        cmocka_unit_test(a_device_may_fail_at_any_task),
        cmocka_unit_test(part_of_the_world_may_run_alone),
        cmocka_unit_test_setup_teardown(any_allocation_of_any_rank_may_fail, enter_common_directory,
                                        leave_common_directory),
    };
    int failed = cmocka_run_group_tests(on_any_backend, NULL, NULL);
    failed += on_cuda() ? 0 : cmocka_run_group_tests(on_the_cpu, NULL, NULL);
    MPI_Finalize();
    return failed;
}
