/* The rows that particles leave behind in a tick. They must act on nothing until a sort drops them. */
#include "resuming.h"
#include "shell.h"

#include "api/simulation.h"
#include "neighbours/neighbours.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TICKS "hydro: {preset: fast, precision: double}\ntime: {end: 9, steps: individual}\n"

/* A sink swallows a hot patch of a periodic box, a wind passes through a box with walls, and a cloud loses
 * its fringe. */
static const char *const problems[] = {
    "domain: {upper: [1, 1]}\ngravity: {constant: 1}\n"
    "regions: [{lattice: [30, 30], jitter: 0.1, pressure: 0.02 + 0.3 * exp(-60 * (x^2 + (y - 0.5)^2))}]\n"
    "point_masses: [{mass: 0.05, position: [0.08, 0.5], velocity: [0.3, 0.2], accretion_radius: "
    "0.05}]\n" TICKS,
    "domain: {upper: [2, 1], boundaries: {x: [inflow, outflow], y: reflecting},\n"
    "         inflow: {density: 1, pressure: 0.1, velocity: [1, 0]}}\n"
    "regions: [{lattice: [24, 12], jitter: 0.1, pressure: 0.1 + exp(-20 * ((x - 1.6)^2 + y^2)), velocity: "
    "[1, "
    "0]}]\n" TICKS,
    "domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\nejecta: {radius: 1.7}\n"
    "gravity: {constant: 1e-12, self: {softening: 0.1}}\n"
    "regions: [{lattice: [7, 7, 7], jitter: 0.1, pressure: 0.1, velocity: [x / 4, y / 4, z / 4]}]\n" TICKS};

enum { STEPS = 14 };

static void assert_same_particles(crksph_simulation *one, crksph_simulation *other, double tolerance)
{
    assert_int_equal(count_of(one), count_of(other));
    assert_memory_equal(crksph_ids(one), crksph_ids(other), (size_t)count_of(one) * sizeof(uint64_t));
    assert_true(state_difference(one, other) <= tolerance);
    const crksph_statistics *a = crksph_statistics_of(one);
    const crksph_statistics *b = crksph_statistics_of(other);
    assert_int_equal(a->particle_updates, b->particle_updates);
    assert_true(fabs(a->mass - b->mass) <= tolerance * a->mass);
    assert_true(fabs(a->external_work - b->external_work) <= tolerance * fabs(a->total_energy));
}

/* Returns the number of those ticks that began with vacant rows. */
static int take_ticks(crksph_simulation *simulation, int steps)
{
    int with_vacancies = 0;
    for (int step = 0; step < steps; ++step) {
        const int64_t vacancies = simulation->solver->view.vacancies;
        take_steps(simulation, 1);
        with_vacancies += vacancies > 0 && simulation->solver->view.vacancies >= vacancies;
    }
    return with_vacancies;
}

static void a_run_with_vacant_rows_agrees_with_one_that_drops_them_at_once(void **state)
{
    (void)state;
    for (int k = 0; k < COUNT(problems); ++k) {
        crksph_simulation *keeping = start(make_problem(problems[k], NULL));
        crksph_simulation *dropping = start(make_problem(problems[k], NULL));
        assert_in_range(take_ticks(keeping, STEPS), 3, STEPS);
        for (int step = 0; step < STEPS; ++step) {
            take_steps(dropping, 1);
            assert_ok(crk_sort_particles(dropping->solver));
            assert_int_equal(dropping->solver->view.vacancies, 0);
        }
        assert_same_particles(keeping, dropping, 1e-11);
        crksph_free(keeping);
        crksph_free(dropping);
    }
}

/* Reading closes the gaps in the caller's order, which a run that is left alone puts off. */
static void reading_and_resuming_change_nothing(void **state)
{
    (void)state;
    for (int k = 0; k < COUNT(problems); ++k) {
        crksph_simulation *alone = start(make_problem(problems[k], NULL));
        take_steps(alone, STEPS);
        crksph_simulation *read = start(make_problem(problems[k], NULL));
        int steps = 0;
        for (; read->solver->view.vacancies == 0 || steps < STEPS / 2; ++steps) {
            take_steps(read, 1);
            (void)crk_solver_ids(read->solver);
            free(steps % 3 == 2 ? field_of(read, CRKSPH_DENSITY) : NULL);
        }
        assert_in_range(steps, 1, STEPS - 2);
        take_steps(read, STEPS - steps);
        assert_same_particles(read, alone, 0);
        crksph_free(read);

        assert_int_equal(run_for(start(make_problem(problems[k], NULL)), steps), CRKSPH_STOPPED);
        crksph_simulation *resumed = resume(NULL);
        assert_true(resumed->solver->view.vacancies > 0);
        take_steps(resumed, STEPS - steps);
        assert_same_particles(resumed, alone, 0);
        crksph_free(resumed);
        crksph_free(alone);
        assert_int_equal(shell("rm -r out"), 0);
    }
}

static void ids_that_the_caller_holds_stay_up_to_date(void **state)
{
    (void)state;
    crksph_simulation *asked_once = start(make_problem(problems[0], NULL));
    crksph_simulation *asked_last = start(make_problem(problems[0], NULL));
    const int64_t first_count = count_of(asked_once);
    const uint64_t *held = crksph_ids(asked_once);
    take_steps(asked_once, STEPS);
    take_steps(asked_last, STEPS);
    assert_true(asked_last->solver->gaps.in_ids > 0);
    assert_memory_equal(held, crksph_ids(asked_last), (size_t)first_count * sizeof *held);
    assert_true(held[count_of(asked_once) - 1] != 0 && held[count_of(asked_once)] == 0);
    crksph_free(asked_once);
    crksph_free(asked_last);
}

/* Too few are swallowed for a sort to come at once, but they fill whole groups. */
static void a_group_without_particles_pulls_on_nothing(void **state)
{
    (void)state;
    if (on_simulator()) {
        skip();
    }
    static const char cloud[] =
        "domain: {upper: [2, 1, 1], boundaries: open}\n"
        "gravity: {constant: 1, self: {softening: 0.05, accuracy: 1e-6}}\n"
        "regions: [{lattice: [16, 16, 16], upper: [1, 1, 1], jitter: 0.1, pressure: 0.1},\n"
        "          {lattice: [4, 5, 5], lower: [1.75, 0, 0], upper: [2, 0.3, 0.3], pressure: 0.1}]\n"
        "point_masses: [{mass: 0.1, position: [1.9, 0.15, 0.15], accretion_radius: 0.22}]\n" TICKS;
    crksph_simulation *keeping = start(make_problem(cloud, NULL));
    crksph_simulation *dropping = start(make_problem(cloud, NULL));
    take_steps(keeping, 1);
    const crk_view *view = &keeping->solver->view;
    uint32_t *vacant = download(keeping, view->bins.vacant, sizeof *vacant, view->count / CRK_GROUP);
    int empty_groups = 0;
    for (int64_t group = 0; group < view->count / CRK_GROUP; ++group) {
        empty_groups += vacant[group] == UINT32_MAX;
    }
    free(vacant);
    assert_true(empty_groups > 0);
    assert_int_equal(take_ticks(keeping, 2), 2);
    for (int step = 0; step < 3; ++step) {
        take_steps(dropping, 1);
        assert_ok(crk_sort_particles(dropping->solver));
    }
    assert_same_particles(keeping, dropping, 1e-6);
    crksph_free(keeping);
    crksph_free(dropping);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_with_vacant_rows_agrees_with_one_that_drops_them_at_once),
        IN_SCRATCH(reading_and_resuming_change_nothing),
        cmocka_unit_test(ids_that_the_caller_holds_stay_up_to_date),
        cmocka_unit_test(a_group_without_particles_pulls_on_nothing),
    };
    return RUN_ON_BACKEND(tests);
}
