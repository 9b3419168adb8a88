/* Sinks that form from the gas, and that merge. */
#include "resuming.h"
#include "shell.h"
#include "small_problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const kinds_of_step[] = {"time.steps=global", "time.steps=individual"};

#define CLOUD small_problems[SMALL_PROBLEMS - 1]

static int sinks_in(const crksph_simulation *simulation)
{
    int count = 0;
    while (crksph_point_mass_of(simulation, count) != NULL) {
        ++count;
    }
    return count;
}

static void assert_conserved(const crksph_statistics *now, const crksph_statistics *before, double tolerance)
{
    assert_below(fabs(now->mass / before->mass - 1), 1e-13);
    for (int axis = 0; axis < 3; ++axis) {
        assert_below(fabs(now->momentum[axis] - before->momentum[axis]), tolerance);
        assert_below(fabs(now->angular_momentum[axis] - before->angular_momentum[axis]), tolerance);
    }
    assert_below(now->energy_error, 1e-3);
}

static void a_sink_forms_and_keeps_the_mass_the_momentum_and_the_spin(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        crksph_simulation *simulation =
            start(make_problem(CLOUD, SETTINGS(kinds_of_step[k], "time.end=0.05")));
        const crksph_statistics before = *crksph_statistics_of(simulation);
        assert_ok(crksph_run(simulation, NULL, NULL));
        assert_int_equal(sinks_in(simulation), 1);
        const crksph_point_mass *sink = crksph_point_mass_of(simulation, 0);
        assert_int_equal(sink->id, before.particles + 1);
        assert_below(hypot(hypot(sink->position[0], sink->position[1]), sink->position[2]), 0.15);
        assert_below(1e-3, sink->spin[2]);
        assert_below(fabs(sink->mass / crksph_statistics_of(simulation)->accreted_mass - 1), 1e-13);
        assert_conserved(crksph_statistics_of(simulation), &before, 1e-4);
        crksph_free(simulation);
        assert_int_equal(shell("tail -n 1 out/sinks.csv && rm -r out"), 0);
        assert_contains(output, ",0.05,");
    }
}

/* Without the force that it inherits from its gas, the sink gains 0.5%. */
static void a_sink_that_swallows_a_whole_cloud_keeps_the_momentum(void **state)
{
    (void)state;
    static const char text[] = "domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\n"
                               "gravity: {constant: 1, self: {softening: 0.05, accuracy: 1e-7}}\n"
                               "point_masses: [{mass: 1, accretion_radius: 0.3, velocity: [0.1, 0, 0]}]\n"
                               "regions: [{lattice: [8, 8, 8], where: r < 1, density: 0.1, pressure: 1e-4}]\n"
                               "hydro: {preset: fast, precision: double}\ntime: {end: 5}\n";
    for (int k = 0; k < 2; ++k) {
        crksph_simulation *simulation = start(make_problem(text, SETTINGS(kinds_of_step[k])));
        assert_ok(crksph_advance(simulation, 5));
        assert_int_equal(count_of(simulation), 0);
        assert_below(fabs(crksph_statistics_of(simulation)->momentum[0] / 0.1 - 1), 5e-4);
        crksph_free(simulation);
    }
}

static void gas_that_fails_any_test_forms_none(void **state)
{
    (void)state;
    static const char *const failures[] = {
        "sink_formation.density=9",
        "regions.0.velocity=[x / 9, y / 9, z / 9]",
        "materials.0.sound_speed=2",
        "regions.0.velocity=[-x / 9 - 9 * y, 9 * x - y / 9, -z / 9]",
        "point_masses=[{mass: 1e-9, position: [0, 0, 0], accretion_radius: 0.4, softening: 9}]",
        "point_masses=[{mass: 1e6, position: [300, 0, 0]}]"};
    for (int k = 0; k < COUNT(failures); ++k) {
        crksph_simulation *simulation = start(make_problem(CLOUD, SETTINGS(failures[k])));
        const int before = sinks_in(simulation);
        take_steps(simulation, 1);
        assert_int_equal(sinks_in(simulation), before);
        crksph_free(simulation);
    }
}

static void sinks_merge_only_if_they_are_bound(void **state)
{
    (void)state;
    static const char pair[] = "point_masses=[{mass: 0.1, position: [5, 0, 0], accretion_radius: 0.1}, "
                               "{mass: 0.3, position: [5, 0.2, 0], accretion_radius: 0.3}]";
    for (int k = 0; k < 4; ++k) {
        crksph_simulation *simulation =
            start(make_problem(CLOUD, SETTINGS(kinds_of_step[k % 2], "sink_formation.density=9", pair,
                                               k < 2 ? "point_masses.0.velocity=[1, 0, 0]"
                                                     : "point_masses.0.velocity=[3, 0, 0]")));
        const crksph_statistics before = *crksph_statistics_of(simulation);
        const uint64_t heavier = crksph_point_mass_of(simulation, 1)->id;
        assert_ok(crksph_advance(simulation, 0.02));
        assert_int_equal(sinks_in(simulation), k < 2 ? 1 : 2);
        assert_int_equal(crksph_point_mass_of(simulation, sinks_in(simulation) - 1)->id, heavier);
        assert_below(fabs(crksph_point_mass_of(simulation, 0)->spin[2] - (k < 2 ? 0.015 : 0)), 1e-5);
        assert_conserved(crksph_statistics_of(simulation), &before, 1e-4);
        crksph_free(simulation);
    }
}

static void an_unresolved_jeans_mass_gives_a_warning(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        crksph_simulation *simulation = start(make_problem(
            CLOUD, SETTINGS(k == 0 ? "materials.0.sound_speed=0.5" : "materials.0.sound_speed=1.2")));
        assert_int_equal(strstr(crksph_warnings(simulation), "the Jeans mass is no longer resolved") != NULL,
                         k == 0);
        crksph_free(simulation);
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_sink_forms_and_keeps_the_mass_the_momentum_and_the_spin),
        IN_SCRATCH(a_sink_that_swallows_a_whole_cloud_keeps_the_momentum),
        IN_SCRATCH(gas_that_fails_any_test_forms_none),
        IN_SCRATCH(sinks_merge_only_if_they_are_bound),
        IN_SCRATCH(an_unresolved_jeans_mass_gives_a_warning),
    };
    return RUN_ON_BACKEND(tests);
}
