/* Stars from the key `bodies`: their structure, their orbits, their softenings, and finding them again. */
#include "resuming.h"
#include "shell.h"
#include "small_problems.h"

#include <hdf5.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "gravity/softening.h"

static const char star[] =
    "gravity: {constant: 1}\ntime: {end: 2}\n"
    "bodies: [{polytrope: 1.5, mass: 1, radius: 1, particles: 1000, relax: false}]\n"
    "measures: {binding: {sum: m * potential / 2}, inertia: {sum: m * r^2}, mass: {sum: m}, lightest: {min: "
    "m},\n"
    "  heaviest: {max: m}, virial: {sum: 2 * m * u}, spin: {sum: m * (x * vy - y * vx)}}\n";

static const char pair[] =
    "gravity: {constant: 1}\ntime: {end: 1}\nmaterials: [{name: large}, {name: small, id: 9}]\n"
    "bodies: [{polytrope: 1.5, mass: 3, radius: 1, particles: 300, relax: false},\n"
    "  {polytrope: 1.5, mass: 1, radius: 0.05, particles: 200, relax: false, material: small}]\n";

static char heard[4096];

static int listen(const char *line, void *stops)
{
    crk_append_line(heard, sizeof heard, "%s", line);
    return stops != NULL && strstr(line, "relaxing") != NULL;
}

static crksph_census *census_of(crksph_simulation *simulation)
{
    crksph_census *census = NULL;
    assert_ok(crksph_write_snapshot(simulation, "state.hdf5"));
    assert_ok(crksph_find_bodies("state.hdf5", &census));
    return census;
}

static void a_polytrope_has_its_binding_energy_and_equal_masses(void **state)
{
    (void)state;
    static const char *const indices[] = {"bodies.0.polytrope=0", "bodies.0.polytrope=1.5",
                                          "bodies.0.polytrope=3"};
    for (int k = 0; k < COUNT(indices); ++k) {
        crksph_simulation *simulation =
            start(make_problem(star, SETTINGS(indices[k], "bodies.0.particles=3000")));
        const double exact = -3 / (5 - 1.5 * k);
        assert_int_equal(count_of(simulation), 3000);
        assert_below(fabs(measure_of(simulation, "mass") - 1), 1e-12);
        assert_below(measure_of(simulation, "heaviest") / measure_of(simulation, "lightest") - 1, 1e-12);
        assert_below(fabs(measure_of(simulation, "binding") / exact - 1), 0.02);
        assert_below(fabs(measure_of(simulation, "virial") / exact + 1), 0.003);
        crksph_free(simulation);
    }
}

static void a_relaxed_star_keeps_its_size_and_its_spin(void **state)
{
    (void)state;
    crksph_problem *problem =
        make_problem(star, SETTINGS("bodies.0.relax=true", "bodies.0.spin=[0, 0, 0.2]"));
    heard[0] = '\0';
    crksph_problem_set_listener(problem, listen, heard);
    crksph_simulation *simulation = NULL;
    assert_int_equal(crksph_create(problem, &simulation), CRKSPH_STOPPED);
    assert_contains(heard,
                    "bodies.0: mass 1, radius 1, dynamical time 1; 1000 particles, with a resolution of");
    crksph_problem_set_listener(problem, listen, NULL);
    simulation = start(problem);
    assert_contains(heard, "relaxed bodies.0");
    const double inertia = measure_of(simulation, "inertia");
    assert_below(fabs(inertia / 0.3069 - 1), 0.015);
    assert_below(fabs(measure_of(simulation, "spin") / (0.2 * 2 / 3 * inertia) - 1), 0.02);
    for (int k = 1; k <= 4; ++k) {
        assert_ok(crksph_advance(simulation, k / 2.0));
        assert_below(fabs(measure_of(simulation, "inertia") / inertia - 1), 0.005);
    }
    assert_string_equal(crksph_notes(simulation), "");
    assert_ok(crksph_write_snapshot(simulation, "settled.hdf5"));
    crksph_free(simulation);

    simulation = start(make_problem(
        "time: {end: 1}\nbodies: [{file: settled.hdf5}, {file: settled.hdf5, position: [4, 0, 0]}]", NULL));
    assert_below(fabs(crksph_setting_value(simulation, "bodies.1.radius") - 1), 1e-12);
    crksph_census *census = census_of(simulation);
    assert_int_equal(census->body_count, 2);
    assert_below(fabs(fabs(census->bodies[1].position[0] - census->bodies[0].position[0]) - 4), 1e-9);
    assert_below(fabs(census->bodies[1].spin[2] / (0.2 * 2 / 3 * inertia) - 1), 0.02);
    crksph_census_free(census);
    crksph_free(simulation);
}

static void a_snapshot_with_a_list_for_a_single_setting_still_gives_a_body(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem(star, SETTINGS("bodies.0.particles=100", "bodies.0.relax=false")));
    const int64_t count = count_of(simulation);
    assert_ok(crksph_write_snapshot(simulation, "odd.hdf5"));
    crksph_free(simulation);
    const hid_t file = H5Fopen("odd.hdf5", H5F_ACC_RDWR, H5P_DEFAULT);
    assert_true(H5Arename_by_name(file, "/Parameters", "dimensions", "dimensions.0", H5P_DEFAULT) >= 0);
    assert_true(H5Fclose(file) >= 0);
    simulation = start(make_problem("time: {end: 1}\nbodies: [{file: odd.hdf5}]", NULL));
    assert_int_equal(count_of(simulation), count);
    crksph_free(simulation);
}

static void profiles_are_read_as_codes_write_them(void **state)
{
    (void)state;
    const double mass = 2e33;
    const double radius = 6.957e10;
    const double pressure = 6.6743e-8 * mass * mass / pow(radius, 4);
    const double density = mass / pow(radius, 3);
    const struct {
        const char *header, *format, *columns;
        double units[3];
    } files[] = {
        {" 1 2 3\n model_number star_age version\n 9 1e9 \"r24\"\n\n 1 2 3 4\n zone logR logRho logP\n",
         "1 %.9E %.9E %.9E\n",
         NULL,
         {1, density, pressure}},
        {"# a note\n#[Mass] [ Radius ] [Density] [Pressure]\n",
         "0 %.9e %.9e %.9e\r\n",
         NULL,
         {radius, density, pressure}},
        {"# grid  cell outer radius  cell density  cell pressure  stability\n# unit cm g/cm**3\n",
         "1 %.9e %.9e %.9e -\n",
         NULL,
         {radius, density, pressure}},
        {"r [m],rho [kg/m3],P (Pa)\n",
         "%.9e,%.9e,%.9e\n",
         NULL,
         {radius / 100, density * 1000, pressure / 10}},
        {"a b c d\n", "7 %.9e %.9e %.9e\n", "bodies.0.columns=[T, r, rho, P]", {radius, density, pressure}}};
    for (int k = 0; k < COUNT(files); ++k) {
        write_star("star.txt", files[k].header, files[k].format, files[k].units);
        crksph_simulation *simulation =
            start(make_problem("units: {length: 6.957e10, mass: 2e33}\ntime: {end: 1}\nbodies: [{profile: "
                               "star.txt, particles: 100, relax: false}]",
                               SETTINGS(files[k].columns)));
        assert_below(fabs(crksph_setting_value(simulation, "bodies.0.mass") - 1), 1e-3);
        assert_below(fabs(crksph_setting_value(simulation, "bodies.0.radius") - 1), 1e-3);
        crksph_free(simulation);
    }
}

static void an_orbit_has_its_energy_and_its_angular_momentum(void **state)
{
    (void)state;
    const double escape_speed = sqrt(8 / 1.05);
    const struct {
        const char *orbit;
        double energy, momentum;
    } orbits[] = {
        {"orbit={pericentre: 3, eccentricity: 0}", -4.0 / 6, sqrt(12)},
        {"orbit={pericentre: 2, eccentricity: 0.5, distance: 4}", -0.5, sqrt(12)},
        {"orbit={pericentre: 0.5}", 0, 2},
        {"orbit={pericentre: 1, eccentricity: 3, distance: 9}", 4, 4},
        {"orbit={pericentre: 0, speed_at_infinity: 2}", 2, 0},
        {"orbit={angle: 30, escape_speeds: 2, time_to_contact: 1}", 12 / 1.05, 1.05 * escape_speed}};
    for (int k = 0; k < COUNT(orbits); ++k) {
        crksph_simulation *simulation = start(make_problem(pair, SETTINGS(orbits[k].orbit)));
        crksph_census *census = census_of(simulation);
        const crksph_body *bodies = census->bodies;
        assert_int_equal(census->body_count, 2);
        assert_below(fabs(bodies[0].material_masses[0] - 3) + fabs(bodies[1].material_masses[1] - 1), 1e-12);
        assert_true(orbits[k].energy == 0 || bodies[1].host == (orbits[k].energy < 0 ? 0 : -1));
        double x[2];
        double v[2];
        for (int axis = 0; axis < 2; ++axis) {
            x[axis] = bodies[1].position[axis] - bodies[0].position[axis];
            v[axis] = bodies[1].velocity[axis] - bodies[0].velocity[axis];
            assert_below(fabs(crksph_statistics_of(simulation)->momentum[axis]), 1e-6);
        }
        assert_below(fabs((v[0] * v[0] + v[1] * v[1]) / 2 - 4 / hypot(x[0], x[1]) - orbits[k].energy), 1e-6);
        assert_below(fabs(x[0] * v[1] - x[1] * v[0] - orbits[k].momentum), 1e-6);
        assert_below(x[0] * v[0] + x[1] * v[1], 1e-6);
        crksph_census_free(census);
        crksph_free(simulation);
    }
}

static void a_pair_takes_the_larger_of_its_softenings(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem(pair, SETTINGS("bodies.1.position=[1.06, 0, 0]", "bodies.0.softening=0.3",
                                          "gravity.self.accuracy=1e-4")));
    const double softenings[] = {0.3, crksph_setting_value(simulation, "bodies.1.softening")};
    assert_below(softenings[1], 0.005);
    double *x = field_of(simulation, CRKSPH_POSITION);
    double *mass = field_of(simulation, CRKSPH_MASS);
    double *potential = field_of(simulation, CRKSPH_POTENTIAL);
    for (int64_t i = 0; i < 500; ++i) {
        double exact = 0;
        for (int64_t j = 0; j < 500; ++j) {
            const double distance2 = pow(x[3 * i] - x[3 * j], 2) + pow(x[3 * i + 1] - x[3 * j + 1], 2) +
                                     pow(x[3 * i + 2] - x[3 * j + 2], 2);
            exact += i == j ? 0
                            : mass[j] * crk_softened_at(distance2, CRK_SOFTENING_SUPPORT *
                                                                       softenings[i >= 300 && j >= 300])
                                            .potential;
        }
        assert_below(fabs(potential[i] / exact - 1), 1e-4);
    }
    free(x);
    free(mass);
    free(potential);
    crksph_free(simulation);
}

static void debris_on_known_orbits_gives_the_known_fallback(void **state)
{
    (void)state;
    /* Far from a unit mass, a thin line of gas has energies that are spread evenly from -0.01 to 0.01. */
    crksph_simulation *simulation = start(make_problem(
        "gravity: {constant: 1}\npoint_masses: [{mass: 1}]\ntime: {end: 1}\n"
        "domain: {lower: [10, -0.05, -0.05], upper: [20, 0.05, 0.05], boundaries: open}\n"
        "regions: [{lattice: [640, 1, 1], density: 1e-6, velocity: ['sqrt(2 / x + (x - 15) / 250)', 0, 0]}]",
        NULL));
    crksph_census *census = census_of(simulation);
    assert_int_equal(census->body_count, 1);
    assert_below(fabs(census->bodies->disc_mass / 5e-8 - 1) + fabs(census->unbound_mass / 5e-8 - 1), 1e-9);
    for (int k = 0; k < CRKSPH_DEBRIS_BINS / 2; ++k) {
        const crksph_debris_bin *bin = &census->debris[k];
        assert_below(fabs(bin->mass_per_energy / 5e-6 - 1), 0.01);
        assert_below(
            fabs(bin->fallback_rate / (5e-6 / 3 * pow(2 * M_PI, 2.0 / 3) * pow(bin->return_time, -5.0 / 3)) -
                 1),
            0.01);
    }
    crksph_census_free(census);
    crksph_free(simulation);
    assert_int_equal(shell(CRKSPH "bodies state.hdf5 && " CRKSPH "bodies state.hdf5 --fallback"), 0);
    assert_contains(output, "the debris falls back fastest");
    assert_contains(output, "energy,mass_per_energy,return_time,fallback_rate\n-0.0098");
    assert_int_equal(shell(CRKSPH "bodies '" SOURCE_DIRECTORY "/tests/data/snapshot_v1.hdf5'"), 2);
}

static void a_cloud_binds_its_own_gas_and_a_stream_is_no_body(void **state)
{
    (void)state;
    static const char space[] = "gravity: {constant: 1, self: {softening: 0.1}}\ntime: {end: 1}\n"
                                "domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\n";
    /* Each particle is far too fast for the sink alone, and the hollow shell is no hill that could hold them.
     */
    crksph_simulation *simulation = start(make_problem(
        space, SETTINGS("point_masses=[{mass: 3}]", "regions=[{lattice: [10, 10, 10], where: 0.7 < r < 1, "
                                                    "velocity: [3 * x / r, 3 * y / r, 3 * z / r]}]")));
    crksph_census *census = census_of(simulation);
    assert_true(census->unbound_mass == 0);
    assert_int_equal(census->debris_bins, 0);
    crksph_census_free(census);
    crksph_free(simulation);
    for (int is_rod = 0; is_rod <= 1; ++is_rod) {
        simulation = start(make_problem(
            space,
            SETTINGS("point_masses=[{mass: 100, position: [0, 99, 0]}]",
                     is_rod ? "regions=[{lattice: [40, 4, 4], lower: [-1, -0.1, -0.1], upper: [1, 0.1, 0.1]}]"
                            : "regions=[{lattice: [8, 8, 8]}]")));
        census = census_of(simulation);
        assert_int_equal(census->body_count, 2 - is_rod);
        crksph_census_free(census);
        crksph_free(simulation);
    }
}

static void a_body_that_cannot_rest_is_refused(void **state)
{
    (void)state;
    crksph_simulation *simulation = NULL;
    crksph_problem *problem = make_problem(
        star, SETTINGS("bodies=[{polytrope: 4.9, mass: 1, radius: 1, particles: 100, softening: 1e-9}]"));
    assert_int_equal(crksph_create(problem, &simulation), CRKSPH_BAD_INPUT);
    assert_contains(crksph_error_message(), "bodies.0 cannot be brought to rest");
    crksph_problem_free(problem);
}

static void impossible_bodies_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"bodies.1.position=[1, 0, 0]", "overlaps bodies.0"},
        {"orbit={pericentre: 0.1, distance: 0.5}", "overlaps bodies.0"},
        {"orbit={pericentre: 3, distance: 2}", "never gets there: its pericentre is 3"},
        {"orbit={pericentre: 3, eccentricity: 0.5, distance: 10}", "its apocentre is 9"},
        {"orbit={pericentre: 0, eccentricity: 2}", "head-on"},
        {"orbit={angle: 10, escape_speeds: 0.5, time_to_contact: 50}", "never apart for so long"},
        {"point_masses=[{mass: 1}]", "point_masses.0 lies inside it"},
        {"bodies.0={profile: core.txt, particles: 100}", "core.txt stops short of the surface"},
        {"bodies.0.spin=[0, 2, 0]", "already be in orbit"},
        {"bodies.0.profile=star.txt", "give one of polytrope, profile, layers and file"},
        {"regions=[{lattice: [2, 2, 2]}]", "give either this or regions"},
        {"domain.boundaries=periodic", "self-gravity has no periodic"},
        {"materials.0={eos: isothermal, sound_speed: 1}", "cannot hold it in balance"},
        {"materials.0={eos: gas_and_radiation, molecular_weight: 1}", "has no units"},
        {"bodies.0={profile: soft.txt, particles: 100}",
         "soft.txt is not in hydrostatic balance: its pressure is 0.5 times"},
        {"bodies.0={profile: turning.txt, particles: 100}", "not monotonic: it turns back at line 4"},
        {"bodies.0={profile: cut.txt, particles: 100}", "line 2 is not a row of 3 numbers"}};
    write_star("soft.txt", "", "%g %g %g\n", (const double[]){1, 1, 0.5});
    write_text("turning.txt", "r rho P\n1 4 4\n2 3 3\n1.5 2 2\n3 1 1\n");
    write_star("whole.txt", "", "%g %g %g\n", (const double[]){1, 1, 1});
    assert_int_equal(shell("tail -n 150 whole.txt > core.txt"), 0);
    write_text("cut.txt", "1 4 4\n2 3\n");
    for (int k = 0; k < COUNT(cases); ++k) {
        expect_refusal(make_problem(pair, SETTINGS(cases[k][0])), cases[k][1]);
    }
    expect_refusal(make_problem(star, SETTINGS("orbit={pericentre: 3}")), "needs two bodies");
    expect_refusal(make_problem(pair, SETTINGS("orbit={pericentre: 3}", "bodies.1.velocity=[1, 0, 0]")),
                   "places both partners");
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_polytrope_has_its_binding_energy_and_equal_masses),
        IN_SCRATCH(a_relaxed_star_keeps_its_size_and_its_spin),
        IN_SCRATCH(a_snapshot_with_a_list_for_a_single_setting_still_gives_a_body),
        IN_SCRATCH(profiles_are_read_as_codes_write_them),
        IN_SCRATCH(an_orbit_has_its_energy_and_its_angular_momentum),
        IN_SCRATCH(a_pair_takes_the_larger_of_its_softenings),
        IN_SCRATCH(debris_on_known_orbits_gives_the_known_fallback),
        IN_SCRATCH(a_cloud_binds_its_own_gas_and_a_stream_is_no_body),
        IN_SCRATCH(a_body_that_cannot_rest_is_refused),
        IN_SCRATCH(impossible_bodies_are_refused_with_the_cause),
    };
    return RUN_ON_BACKEND(tests);
}
