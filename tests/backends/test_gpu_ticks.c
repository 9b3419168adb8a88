/* Holds the simulator's counts for the ticks of real runs, compiled for sm_89, and checks that those ticks
   give what the CPU's do. The figures repeat exactly, and they are not times. */
#include "resuming.h"
#include "tick_model.h"

#include "api/simulation.h"
#include "core/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static crksph_simulation *simulated_from(const char *source, const char *const *settings, int step)
{
    crksph_simulation *simulation = NULL;
    assert_ok(hand_to_simulator(make_problem(source, settings), step, &simulation));
    return simulation;
}

static tick_counts next_tick(crksph_simulation *simulation)
{
    tick_counts c;
    assert_ok(count_tick(simulation, &c));
    print_message(
        "%.1f%% active: %.0f launches, %.0f waits, %.0f grids, %.0f instructions an update, %.0f%% useful; "
        "slowest warps %.0f, %.0f and %.0f; for each particle %.0f cycles, %.0f in FP64, %.0f B for the "
        "tree\n",
        100 * c.updates / c.particles, c.launches, c.waits, c.grids_over_all, c.instructions / c.updates,
        100 * useful_lanes(&c), c.slowest_search, c.slowest_group_task, c.slowest_walk,
        c.cycles / c.particles, c.fp64_cycles / c.particles, c.tree_bytes / c.particles);
    return c;
}

/* Takes the same ticks from the same checkpoint on the CPU. Frees the simulation. */
static void check_against_cpu(crksph_simulation *gpu, double tolerance)
{
    const crksph_statistics reached = *crksph_statistics_of(gpu);
    double *velocity = field_of(gpu, CRKSPH_VELOCITY);
    double *density = field_of(gpu, CRKSPH_DENSITY);
    crksph_free(gpu);
    crksph_simulation *cpu = resume(SETTINGS("compute.backend=cpu"));
    take_steps(cpu, (int)(reached.step - crksph_statistics_of(cpu)->step));
    assert_int_equal(reached.particle_updates, crksph_statistics_of(cpu)->particle_updates);
    double *expected_velocity = field_of(cpu, CRKSPH_VELOCITY);
    double *expected_density = field_of(cpu, CRKSPH_DENSITY);
    assert_below(relative_error(velocity, expected_velocity, 3 * count_of(cpu)), tolerance);
    assert_below(relative_error(density, expected_density, count_of(cpu)), tolerance);
    free(velocity);
    free(density);
    free(expected_velocity);
    free(expected_density);
    crksph_free(cpu);
}

static void a_blasts_sparse_tick_costs_what_its_active_particles_do(void **state)
{
    (void)state;
    char *blast = read_text(SOURCE_DIRECTORY "/bench/blast.yml");
    crksph_simulation *simulation = simulated_from(blast, NULL, 27);
    free(blast);
    take_steps(simulation, 1);
    const tick_counts c = next_tick(simulation);
    assert_true(is_sparse(&c) && simulation->solver->reductions.heavy_groups > 0);
    assert_below(0.65, useful_lanes(&c));
    assert_in_range(c.launches, 1, 15);
    assert_in_range(c.waits, 1, 2);
    assert_in_range(c.grids_over_all, 0, 2);
    assert_in_range(c.instructions / c.updates, 1000, 6750);
    assert_in_range(c.slowest_search, 1000, 23200);
    assert_in_range(c.slowest_group_task, 100, 1290);
    assert_below(crksph_statistics_of(simulation)->energy_error, 1e-7);
    check_against_cpu(simulation, 1e-5);
}

static void a_collapses_ticks_stay_within_their_budgets(void **state)
{
    (void)state;
    crksph_simulation *simulation = simulated_from("evrard", SETTINGS("hydro.preset=fast"), 64);
    const tick_counts sparse = next_tick(simulation);
    assert_true(is_sparse(&sparse) && simulation->solver->view.gravity.tree.drifts);
    assert_in_range(sparse.waits, 1, 2);
    assert_in_range(sparse.slowest_walk, 1000, 28500);
    assert_in_range(sparse.tree_bytes / sparse.particles, 1, 47);
    check_against_cpu(simulation, 1e-5);

    simulation = simulated_from("evrard", SETTINGS("hydro.preset=fast", "constants.n=16"), 2);
    take_steps(simulation, 1);
    const tick_counts full = next_tick(simulation);
    assert_below(0.9 * full.particles, full.updates);
    assert_in_range(full.fp64_cycles / full.particles, 1, 200);
    crksph_free(simulation);
}

static void a_warp_shares_the_look_ahead_of_a_group(void **state)
{
    (void)state;
    crksph_simulation *simulation = simulated_from("disc", SETTINGS("constants.n=32"), 20);
    take_steps(simulation, 1);
    const tick_counts c = next_tick(simulation);
    /* Two of these waits are the look ahead's. */
    assert_in_range(c.waits, 4, 5);
    assert_in_range(c.slowest_group_task, 100, 1100);
    check_against_cpu(simulation, 1e-5);
}

static int launches_with_point_masses(int count)
{
    static char text[1 << 17];
    int length = snprintf(
        text, sizeof text,
        "domain: {upper: [1, 1, 1], boundaries: open}\nregions: [{lattice: [9, 9, 9], pressure: 1}]\n"
        "hydro: {preset: fast}\ngravity: {constant: 1}\ntime: {end: 1}\npoint_masses:\n");
    for (int k = 0; k < count; ++k) {
        length += snprintf(text + length, sizeof text - (size_t)length,
                           "  - {mass: 1e-3, softening: 0.1, position: [%d, %d, 2]}\n", k % 32, k / 32);
    }
    crksph_simulation *simulation = simulated_from(text, NULL, 1);
    const tick_counts c = next_tick(simulation);
    crksph_point_mass *on_gpu = malloc((size_t)count * sizeof *on_gpu);
    assert_non_null(on_gpu);
    for (int k = 0; k < count; ++k) {
        on_gpu[k] = crk_solver_point_masses(simulation->solver)[k].body;
    }
    crksph_free(simulation);
    simulation = resume(SETTINGS("compute.backend=cpu"));
    take_steps(simulation, 1);
    for (int k = 0; k < count; ++k) {
        assert_below(relative_error(on_gpu[k].velocity,
                                    crk_solver_point_masses(simulation->solver)[k].body.velocity, 3),
                     1e-5);
    }
    free(on_gpu);
    crksph_free(simulation);
    return (int)c.launches;
}

static void a_thousand_point_masses_take_one_more_launch_than_one(void **state)
{
    (void)state;
    assert_in_range(launches_with_point_masses(1000) - launches_with_point_masses(1), 0, 1);
}

/* Ticks that update all particles and do not sort differ only by what enters or leaves. */
static void particles_enter_and_leave_without_moving_the_others(void **state)
{
    (void)state;
    static const char *const problems[] = {
        "domain: {upper: [1, 1, 1], boundaries: open}\ngravity: {constant: 1}\n"
        "regions: [{lattice: [9, 9, 9], jitter: 0.1, pressure: 0.03}]\n"
        "point_masses: [{mass: 0.01, position: [0.5, 0.5, 0.5], velocity: [0.3, 0, 0], accretion_radius: "
        "0.07}]\n"
        "hydro: {preset: fast}\ntime: {end: 9}",
        "domain: {upper: [1, 0.5, 0.5], boundaries: {x: [inflow, outflow], y: periodic, z: periodic},\n"
        "         inflow: {density: 1, pressure: 1, velocity: [0.7, 0, 0]}}\n"
        "regions: [{lattice: [12, 6, 6], pressure: 1, velocity: [0.7, 0, 0]}]\nhydro: {preset: fast}\ntime: "
        "{end: 9}"};
    for (int k = 0; k < COUNT(problems); ++k) {
        crksph_simulation *simulation = simulated_from(problems[k], NULL, 1);
        const crk_solver *solver = simulation->solver;
        take_steps(simulation, 1);
        tick_counts quiet = {0};
        tick_counts busy = {0};
        for (int step = 0; step < 20 && (quiet.ticks == 0 || busy.ticks == 0); ++step) {
            const int64_t sorted = solver->ticks.sorted_step;
            const double moved = solver->statistics.accreted_mass + solver->statistics.inflow_mass;
            const tick_counts c = next_tick(simulation);
            if (solver->ticks.sorted_step == sorted && c.updates > 0.99 * c.particles) {
                *(solver->statistics.accreted_mass + solver->statistics.inflow_mass > moved ? &busy
                                                                                            : &quiet) = c;
            }
        }
        assert_true(quiet.ticks == 1 && busy.ticks == 1);
        assert_in_range(busy.launches - quiet.launches, 1, 5);
        assert_in_range(busy.waits - quiet.waits, 1, 2);
        assert_below(busy.dram_bytes / busy.particles, 1.2 * quiet.dram_bytes / quiet.particles);
        check_against_cpu(simulation, 1e-4);
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_blasts_sparse_tick_costs_what_its_active_particles_do),
        IN_SCRATCH(a_collapses_ticks_stay_within_their_budgets),
        IN_SCRATCH(a_warp_shares_the_look_ahead_of_a_group),
        IN_SCRATCH(particles_enter_and_leave_without_moving_the_others),
        IN_SCRATCH(a_thousand_point_masses_take_one_more_launch_than_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
