/* Radiation, rock and tables, and the evolved density that condensed matter needs. */
#include "resuming.h"
#include "shell.h"
#include "small_problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hydro/eos/eos.h"

#define SI "units: {length: 100, mass: 1000}\n"

static const char *const kinds_of_step[] = {"time.steps=global", "time.steps=individual"};

static const char tube[] =
    SI "time: {end: 0.1}\nmaterials: [{eos: table, file: gas.txt}]\ndomain: {upper: [1]}\n"
       "regions: [{lattice: [200], pressure: 1 + (x < 0.5)}]\nhydro: {density: evolved, preset: fast}\n";

static void radiation_has_its_pressure_and_its_temperature(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem(
        "units: {length: 100, mass: 1000}\nmaterials: [{eos: gas_and_radiation, molecular_weight: "
        "0.5}]\ntime: {end: 1}\n"
        "domain: {upper: [1]}\nregions: [{lattice: [64], density: 1000, temperature: 10^(4 + 6 * x)}]\n"
        "measures: {heat: {max: abs(temperature / 10^(4 + 6 * x) - 1)},\n"
        "  push: {max: abs(P / (16628.925 * rho * temperature + 2.521911e-16 * temperature^4) - 1)}}",
        NULL));
    assert_below(measure_of(simulation, "heat"), 1e-3);
    assert_below(measure_of(simulation, "push"), 1e-6);
    crksph_free(simulation);
    const crk_eos eos = {.kind = CRK_EOS_gas_and_radiation, .constant = {1, 1, 1}};
    for (int k = -3; k <= 6; ++k) {
        const double energy = pow(10, k);
        const crk_thermodynamics found = crk_eos_state(&eos, 2, energy);
        const double slope =
            (crk_eos_pressure(&eos, 2 + 1e-6, energy + 1e-6 * found.pressure / 4) - found.pressure) / 1e-6;
        assert_below(fabs(found.sound_speed2 / slope - 1), 1e-5);
        assert_below(fabs(crk_eos_energy(&eos, 2, found.pressure) / energy - 1), 1e-12);
    }
}

static void plates_reach_their_hugoniot_states(void **state)
{
    (void)state;
    static const struct {
        const char *substance, *cold;
        double density, pressure;
    } plates[] = {{"materials.0.substance=iron", "regions.0.density=7800", 11538, 150.5e9},
                  {"materials.0.substance=granite", "regions.0.density=2680", 4409, 42.7e9}};
    for (int k = 0; k < 2 * COUNT(plates); ++k) {
        crksph_simulation *simulation =
            start(make_problem(SI "materials: [{eos: tillotson}]\ndomain: {upper: [1], boundaries: {x: "
                                  "[reflecting, open]}}\ntime: {end: 1e-4}\n"
                                  "regions: [{lattice: [200], velocity: -2500}]\n"
                                  "measures: {density: {mean: rho, where: 0.1 < x < 0.3}, pressure: {mean: "
                                  "P, where: 0.1 < x < 0.3}, least: {min: P}}",
                               SETTINGS(plates[k / 2].substance, plates[k / 2].cold, kinds_of_step[k % 2])));
        run_to_end(simulation);
        assert_below(fabs(measure_of(simulation, "density") / plates[k / 2].density - 1), 0.01);
        assert_below(fabs(measure_of(simulation, "pressure") / plates[k / 2].pressure - 1), 0.02);
        assert_true(measure_of(simulation, "least") == 0);
        assert_below(crksph_statistics_of(simulation)->energy_error, 1e-6);
        crksph_free(simulation);
    }
}

static void tension_is_a_choice(void **state)
{
    (void)state;
    static const char *const materials[] = {"materials.0={eos: tillotson, substance: granite}",
                                            "materials.0={eos: stiffened, gamma: 4, p_inf: 1e9}"};
    static const char *const choices[] = {NULL, "materials.0.tension=false", "materials.0.tension=true"};
    for (int k = 0; k < 6; ++k) {
        crksph_simulation *simulation = start(
            make_problem(SI "materials: [{}]\ndomain: {upper: [1]}\ntime: {end: 1}\nregions: [{lattice: "
                            "[32], density: 2600, internal_energy: 0}]\nmeasures: {most: {max: P}}",
                         SETTINGS(materials[k / 3], choices[k % 3])));
        assert_true(k % 3 == 2 || k == 3 ? measure_of(simulation, "most") < -1e8
                                         : measure_of(simulation, "most") == 0);
        crksph_free(simulation);
    }
}

static void iron_and_rock_at_one_pressure_stay_at_rest(void **state)
{
    (void)state;
    assert_below(
        final_measure(
            SI "materials: [{name: iron, eos: tillotson, substance: iron}, {name: rock, eos: tillotson, "
               "substance: granite}]\n"
               "domain: {upper: [0.5, 1]}\ntime: {end: 5e-4}\nmeasures: {speed: {mean: sqrt(vx^2 + vy^2)}}\n"
               "regions: [{lattice: [24, 24], upper: [0.5, 0.5], density: 10000, pressure: 1e11},\n"
               "  {lattice: [17, 17], lower: [0, 0.5], density: 5000, pressure: 1e11, material: rock}]",
            NULL, "speed"),
        5);
}

static void a_table_of_an_ideal_gas_is_that_gas(void **state)
{
    (void)state;
    write_gas_table("gas.txt", 1.4);
    crksph_simulation *table = start(make_problem(tube, NULL));
    crksph_simulation *ideal = start(make_problem(tube, SETTINGS("materials=[{gamma: 1.4}]")));
    run_to_end(table);
    run_to_end(ideal);
    assert_below(state_difference(table, ideal), 2e-3);
    double *energy = field_of(table, CRKSPH_INTERNAL_ENERGY);
    double *density = field_of(table, CRKSPH_DENSITY);
    double *temperature = field_of(table, CRKSPH_TEMPERATURE);
    double *entropy = field_of(table, CRKSPH_ENTROPY);
    for (int i = 0; i < 200; ++i) {
        assert_below(fabs(temperature[i] - energy[i]) + fabs(entropy[i] - energy[i] + density[i]), 1e-5);
    }
    assert_string_equal(crksph_warnings(table), "");
    free(energy);
    free(density);
    free(temperature);
    free(entropy);
    crksph_free(table);
    crksph_free(ideal);
    table = start(make_problem(tube, SETTINGS("regions.0.pressure=1 + 99 * (x < 0.25)")));
    assert_contains(crksph_warnings(table), "50 of the 200 particles lie off their material's table");
    crksph_free(table);
}

static void a_table_is_found_and_a_resume_takes_no_other(void **state)
{
    (void)state;
    expect_refusal(make_problem(tube, NULL), "pip install woma");
    assert_int_equal(shell("mkdir -p 'my [tables]' bin lib/python3.12/site-packages/woma/data"), 0);
    write_gas_table("lib/python3.12/site-packages/woma/data/gas.txt", 1.4);
    assert_int_equal(setenv("PYTHONPATH", "lib/python3.12/site-packages", 1), 0);
    assert_int_equal(run_for(start(make_problem(tube, NULL)), 2), CRKSPH_STOPPED);
    write_gas_table("my [tables]/gas.txt", 1.5);
    assert_int_equal(setenv("CRKSPH_TABLES", "nowhere:my [tables]", 1), 0);
    crksph_simulation *simulation = NULL;
    assert_int_equal(try_resume(NULL, &simulation), CRKSPH_BAD_INPUT);
    assert_contains(crksph_error_message(),
                    "my [tables]/gas.txt is another table than the one that was used");
    expect_refusal(make_problem("{initial_conditions: out/snapshot_0000.hdf5, time: {end: 1}}", NULL),
                   "another table");
    assert_int_equal(unsetenv("CRKSPH_TABLES"), 0);
    assert_ok(run_for(resume(NULL), -1));
    assert_int_equal(unsetenv("PYTHONPATH"), 0);
}

static void a_damaged_table_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"head -n 200", "cut short"},
                                           {"head -n 20", "cannot hold 231 rows"},
                                           {"head -n 5", "cut short"},
                                           {"sed '14s/.*/11 2.5/'", "counts"},
                                           {"sed '15s/ 3 / 30 /'", "densities must rise"},
                                           {"sed '40s/^[^ ]*/nan/'", "line 40 has 'nan'"},
                                           {"sed '$s/$/ 1/'", "goes on at line 247"}};
    write_gas_table("whole.txt", 1.4);
    for (int k = 0; k < COUNT(cases); ++k) {
        char command[128];
        (void)snprintf(command, sizeof command, "{ %s whole.txt > gas.txt; }", cases[k][0]);
        assert_int_equal(shell(command), 0);
        expect_refusal(make_problem(tube, NULL), cases[k][1]);
    }
}

static void a_planet_is_in_balance_and_its_layers_lie_apart(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem(
        "giant_impact",
        SETTINGS(
            "bodies=[{mass: 5.3e24, layers: [{material: iron, share: 0.3, temperature: isothermal}, "
            "{material: rock}], surface_temperature: 500, particles: 1000, relax: false}]",
            "point_masses=[{mass: 1}]", "orbit={pericentre: 1e12}",
            "measures={core: {max: r, where: material == 0}, mantle: {min: r, where: material == 1}, iron: "
            "{sum: m, where: material == 0},"
            " virial: {sum: 3 * m * P / rho}, coolest: {min: temperature, where: material == 0}, hottest: "
            "{max: temperature, where: material == 0},"
            " inertia: {sum: m * r^2}, binding: {sum: m * potential / 2}, mantle_top: {min: temperature}}",
            "gravity.self.softening=1e5")));
    assert_below(measure_of(simulation, "core"), measure_of(simulation, "mantle") - 4e5);
    assert_below(fabs(measure_of(simulation, "iron") / 5.3e24 - 0.3), 1e-12);
    assert_below(fabs(measure_of(simulation, "virial") / measure_of(simulation, "binding") + 1), 0.02);
    assert_below(measure_of(simulation, "hottest") / measure_of(simulation, "coolest"), 1.03);
    assert_below(1.3 * measure_of(simulation, "mantle_top"), measure_of(simulation, "coolest"));
    crksph_free(simulation);
}

static void no_particle_freezes_in_an_impact(void **state)
{
    (void)state;
    if (on_simulator()) {
        skip();
    }
    assert_below(400, final_measure("giant_impact",
                                    SETTINGS("constants.n=12", "time.end=9000",
                                             "measures={coldest: {min: temperature, where: P > 2e10}}"),
                                    "coldest"));
}

static void far_ejecta_are_dropped_and_booked(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        crksph_simulation *simulation =
            start(make_problem(small_problems[1], SETTINGS(kinds_of_step[k], "ejecta.radius=6e6")));
        assert_ok(crksph_advance(simulation, 100));
        const crksph_statistics *now = crksph_statistics_of(simulation);
        assert_in_range(now->particles, 100, 190);
        assert_below(fabs((now->mass + now->outflow_mass) / 2e24 - 1), 1e-12);
        assert_below(fabs(now->external_work / now->outflow_energy + 1), 1e-9);
        assert_below(now->energy_error, 1e-3);
        assert_int_equal(strstr(crksph_warnings(simulation), "dropped beyond ejecta.radius") != NULL,
                         now->outflow_mass > 2e23);
        assert_null(strstr(crksph_warnings(simulation), "angular momentum"));
        crksph_free(simulation);
    }
}

static void keys_that_cannot_apply_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"materials.0={eos: tillotson}", "give a substance"},
        {"materials.0={eos: tillotson, substance: iron, u_cv: 1}", "above u_iv"},
        {"materials=[{id: 1}, {}]", "has the ID 1 too"},
        {"hydro.passes=2", "four passes"},
        {"hydro.corrections=linear", "corrections of its own"},
        {"hydro.scheme=compsph", "only for the scheme crksph"},
        {"ejecta={radius: 1}", "for self-gravity"}};
    write_gas_table("gas.txt", 1.4);
    for (int k = 0; k < COUNT(cases); ++k) {
        expect_refusal(make_problem(tube, SETTINGS(cases[k][0])), cases[k][1]);
    }
    expect_refusal(make_problem("sod_1d", SETTINGS("materials=[{eos: tillotson, substance: iron}]")),
                   "has no units");
}

static void a_solution_with_a_malformed_side_is_refused(void **state)
{
    (void)state;
    static const char text[] = "units: {length: 100, mass: 1000}\ndomain: {upper: [1]}\ntime: {end: 1}\n"
                               "regions: [{lattice: [8]}]\nsolution: {riemann: {left: 3}}\n";
    static const char *const materials[] = {"materials=[{eos: tillotson, substance: iron}]",
                                            "materials=[{eos: isothermal, sound_speed: 0}]"};
    for (int k = 0; k < COUNT(materials); ++k) {
        expect_refusal(make_problem(text, SETTINGS(materials[k])), "solution.riemann.right is missing");
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(radiation_has_its_pressure_and_its_temperature),
        IN_SCRATCH(plates_reach_their_hugoniot_states),
        IN_SCRATCH(tension_is_a_choice),
        IN_SCRATCH(iron_and_rock_at_one_pressure_stay_at_rest),
        IN_SCRATCH(a_table_of_an_ideal_gas_is_that_gas),
        IN_SCRATCH(a_table_is_found_and_a_resume_takes_no_other),
        IN_SCRATCH(a_damaged_table_is_refused),
        IN_SCRATCH(a_planet_is_in_balance_and_its_layers_lie_apart),
        IN_SCRATCH(no_particle_freezes_in_an_impact),
        IN_SCRATCH(far_ejecta_are_dropped_and_booked),
        IN_SCRATCH(keys_that_cannot_apply_are_refused),
        IN_SCRATCH(a_solution_with_a_malformed_side_is_refused),
    };
    return RUN_ON_BACKEND(tests);
}
