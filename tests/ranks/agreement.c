/* Several ranks give the answer of one process. */
#include "common.h"
#include "small_problems.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    for (int k = 0; k < (on_simulator() ? 2 : COUNT(choices)); ++k) {
        compare_gas(2, on_simulator() ? 9 : 24, "{x: periodic, y: [reflecting, open]}", choices[k]);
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
    for (int k = 0; k < (on_simulator() ? 2 : 4); ++k) {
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
            take_steps(runs[n], on_simulator() ? 10 : 110);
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
    for (int k = 0; k < (on_simulator() ? 1 : COUNT(cases)); ++k) {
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
                                               on_simulator() ? "constants.n=8" : NULL);
        crksph_simulation *part = start(shared(cloud, settings));
        crksph_simulation *whole = start(alone(cloud, settings));
        const int64_t count = count_of(part);
        take_steps(part, on_simulator() ? 12 : 30);
        take_steps(whole, on_simulator() ? 12 : 30);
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

static void images_of_remote_particles_count(void **state)
{
    (void)state;
    compare_gas(1, on_simulator() ? 40 : 3000, "periodic", NULL);
    if (!on_simulator()) {
        compare_gas(2, 64, "periodic", NULL);
        compare_gas(2, 24, "reflecting", NULL);
        compare_gas(3, 6, "{x: periodic, y: reflecting, z: open}", NULL);
    }
}

static void walls_under_gravity_strays_and_heavy_particles_agree_with_one_process(void **state)
{
    (void)state;
    compare_gas(2, on_simulator() ? 8 : 24, "{x: periodic, y: reflecting}",
                SETTINGS("gravity.uniform=[1, -2]", "frozen=x < 0.2"));
    static const char strays[] =
        "domain: {upper: [100, 100], boundaries: reflecting}\ntime: {end: 1}\nregions:\n"
        "  - {lower: [20, 50], upper: [21, 51], lattice: [8, 8], pressure: 1,\n"
        "     density: 'x < 20.5 ? 1000 : 1', velocity: [5 * (20.5 - x), 0]}\n"
        "  - {lower: [40, 50], upper: [40.1, 50.1], lattice: [1, 1], pressure: 1, velocity: [-3, 0]}\n";
    compare_file(strays, NULL);
    compare_file(strays, SETTINGS("hydro.scheme=compsph"));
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

/* The ranks are cut at the gap, so that none holds both clouds. */
static void clouds_that_cross_a_vacuum_agree_with_one_process(void **state)
{
    (void)state;
    static const char clouds[] =
        "domain: {upper: [12, 1], boundaries: {x: periodic, y: [reflecting, open]}}\ntime: {end: 99}\n"
        "regions: [{upper: [1, 1], lattice: [7, 7], jitter: 0.1, internal_energy: 1e-8, velocity: [-1, "
        "0.01]},\n"
        "  {lower: [4, 0], upper: [5, 1], lattice: [7, 7], jitter: 0.1, internal_energy: 1e-8, velocity: [1, "
        "0]}]\n";
    for (int k = 0; k < 2; ++k) {
        const char *const *settings = SETTINGS("hydro.precision=double", "hydro.corrections=blended",
                                               k == 0 ? "time.steps=global" : "time.steps=individual");
        crksph_simulation *part = start(shared(clouds, settings));
        crksph_simulation *whole = start(alone(clouds, settings));
        while (crksph_statistics_of(whole)->thermal_energy < 0.05) {
            take_steps(part, 1);
            take_steps(whole, 1);
        }
        assert_below(crksph_statistics_of(part)->time, 4);
        assert_same_state(part, whole);
        crksph_free(part);
        crksph_free(whole);
    }
}

/* A particle's record may lie past a periodic side on one count of ranks, and inside it on another. */
static void a_wall_and_a_periodic_side_meet_under_uneven_gravity(void **state)
{
    (void)state;
    compare_file("domain: {upper: [1, 1, 1], boundaries: {x: reflecting}}\ntime: {end: 1}\n"
                 "gravity: {plummer: {gm: 0.5, centre: [0.74, 0.37, 0.7], softening: 0.1}}\n"
                 "regions: [{lattice: [8, 8, 8], pressure: 1, jitter: 0.1}]\n",
                 NULL);
    static const char layer[] =
        "domain: {upper: [1, 1], boundaries: {y: [reflecting, open]}}\ntime: {end: 0.25}\n"
        "gravity: {plummer: {gm: 0.5, centre: [0.3, 0.3], softening: 0.1}}\n"
        "regions: [{lattice: [48, 48], pressure: 1, jitter: 0.1}]\n"
        "hydro: {precision: double, preset: fast}\n";
    crksph_simulation *part = start(shared(layer, NULL));
    crksph_simulation *whole = start(alone(layer, NULL));
    run_to_end(part);
    run_to_end(whole);
    assert_same_state(part, whole);
    crksph_free(part);
    crksph_free(whole);
}

/* Trees differ from rank to rank, so these must be exact. */
static void stars_planets_and_clouds_agree_with_one_process(void **state)
{
    (void)state;
    if (rank == 0) {
        write_small_files();
    }
    (void)most_of(0);
    for (int k = 0; k < 2 * SMALL_PROBLEMS; ++k) {
        const char *text = small_problems[k / 2];
        const char *const *settings =
            SETTINGS(k % 2 == 0 ? "time.steps=global" : "time.steps=individual",
                     strstr(text, "accuracy") != NULL ? "gravity.self.accuracy=1e-10" : NULL);
        compare_file(text, settings);
    }
    compare_file("gravity: {constant: 1, self: {accuracy: 1e-10}}\ntime: {end: 9}\n"
                 "bodies: [{polytrope: 1.5, mass: 1, radius: 1, particles: 100}, {polytrope: 1.5, mass: 1, "
                 "radius: 1, particles: 100}]\n"
                 "orbit: {pericentre: 2}",
                 NULL);
}

int run_agreement_tests(void)
{
    const struct CMUnitTest on_any_backend[] = {
        cmocka_unit_test(every_scheme_and_strategy_agrees_with_one_process),
        cmocka_unit_test(individual_steps_agree_with_one_process),
        cmocka_unit_test(sinks_and_other_gases_agree_with_one_process),
        cmocka_unit_test(winds_glasses_tracers_and_writes_agree_with_one_process),
        cmocka_unit_test(images_of_remote_particles_count),
        cmocka_unit_test(clouds_that_cross_a_vacuum_agree_with_one_process),
        cmocka_unit_test(walls_under_gravity_strays_and_heavy_particles_agree_with_one_process),
    };
    const struct CMUnitTest on_the_cpu[] = {
        cmocka_unit_test(smoothing_lengths_may_differ_a_hundredfold_across_a_cut),
        cmocka_unit_test(stars_planets_and_clouds_agree_with_one_process),
        cmocka_unit_test(held_particles_gravity_and_measures_work),
        cmocka_unit_test(a_wall_and_a_periodic_side_meet_under_uneven_gravity),
    };
    const int failed = RUN_ON_BACKEND(on_any_backend);
    return failed + (on_cuda() ? 0 : cmocka_run_group_tests(on_the_cpu, NULL, NULL));
}
