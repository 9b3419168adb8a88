/* Gas of a set temperature, cooling, the physical viscosity and turbulent driving. */
#include "resuming.h"
#include "shell.h"
#include "small_problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const kinds_of_step[] = {"time.steps=global", "time.steps=individual"};

static const char box[] =
    "domain: {upper: [1, 1]}\nregions: [{lattice: [24, 24], pressure: 1}]\ntime: {end: 0.3}\n"
    "measures: {heat: {mean: u}, wave: {mean: 200 * vy * sin(2 * pi * x)}, speed2: {mean: vx^2 + vy^2}}\n";

static const char ring[] =
    "domain: {upper: [2, 2], boundaries: open}\ngravity: {constant: 4}\ntime: {end: 0.5}\n"
    "point_masses: [{mass: 1, position: [3, 0], fixed: true}]\nmaterials: [{gamma: 2}]\n"
    "regions: [{rings: 30, radius: 1.5, centre: [3, 0], where: (x - 3)^2 + y^2 > 0.5, density: 1e-6, "
    "internal_energy: 1e-4,\n"
    "  velocity: [-2 * y / ((x - 3)^2 + y^2)^0.75, 2 * (x - 3) / ((x - 3)^2 + y^2)^0.75]}]\n";

static void barotropic_and_locally_isothermal_gas_have_their_pressures(void **state)
{
    (void)state;
    assert_below(
        final_measure(
            box,
            SETTINGS("materials=[{eos: barotropic, sound_speed: 2, critical_density: 3, gamma: 1.4}]",
                     "regions.0={lattice: [24, 24], density: 2 + sin(2 * pi * x)}",
                     "measures={off: {max: abs(P / (4 * rho * (1 + (rho / 3)^0.4)) - 1)}}"),
            "off"),
        1e-6);
    for (int k = 0; k < 2; ++k) {
        assert_below(
            final_measure(
                ring,
                SETTINGS(kinds_of_step[k],
                         "materials=[{eos: locally_isothermal, sound_speed: 0.1, radius: 2, index: 0.25}]",
                         "measures={off: {max: abs(P / rho / (0.01 * (((x - 3)^2 + y^2) / 4)^-0.25) - 1)}}"),
                "off"),
            1e-5);
    }
}

static void gas_cools_at_its_rate_however_long_the_steps(void **state)
{
    (void)state;
    static const char *const times[] = {"cooling.time=0.2", "cooling.time=1e-9"};
    for (int k = 0; k < 4; ++k) {
        crksph_simulation *simulation =
            start(make_problem(box, SETTINGS(kinds_of_step[k % 2], "cooling.sound_speed=0.5", times[k / 2])));
        run_to_end(simulation);
        const double expected = 0.375 + (k < 2 ? 1.125 * exp(-1.5) : 0);
        assert_below(fabs(measure_of(simulation, "heat") / expected - 1), 1e-5);
        assert_below(fabs(crksph_statistics_of(simulation)->radiated_energy - (1.5 - expected)), 1e-5);
        assert_below(crksph_statistics_of(simulation)->energy_error, 1e-6);
        crksph_free(simulation);
    }
    assert_below(
        fabs(final_measure(ring,
                           SETTINGS("cooling={orbits: 0.2, internal_energy: 0}",
                                    "measures={left: {mean: u / (1e-4 * exp(-t / (0.2 * pi * ((x - 3)^2 + "
                                    "y^2)^0.75))), where: abs((x - 3)^2 + y^2 - 1.3) < 0.4}}"),
                           "left") -
             1),
        0.03);
    assert_below(fabs(final_measure(box,
                                    SETTINGS("units={length: 1e4}",
                                             "cooling={time: 1e-9, temperature: 10, molecular_weight: 2}"),
                                    "heat") /
                          6.235847 -
                      1),
                 1e-5);
}

static void a_shear_wave_decays_at_its_rate_into_heat(void **state)
{
    (void)state;
    /* The second viscosity is so high that it sets the step. */
    static const double viscosities[] = {0.02, 0.3};
    for (int k = 0; k < 4; ++k) {
        char setting[64];
        (void)snprintf(setting, sizeof setting, "hydro.kinematic_viscosity=%g", viscosities[k / 2]);
        crksph_simulation *simulation = start(make_problem(
            box,
            SETTINGS(kinds_of_step[k % 2], setting, "domain.upper=[1, 0.2]",
                     "regions.0={lattice: [40, 8], pressure: 1, velocity: [0, 0.01 * sin(2 * pi * x)]}")));
        run_to_end(simulation);
        assert_below(
            fabs(-log(measure_of(simulation, "wave")) / (0.3 * 4 * M_PI * M_PI * viscosities[k / 2]) - 1),
            0.03);
        assert_below(crksph_statistics_of(simulation)->energy_error, 1e-7);
        assert_below(fabs(crksph_statistics_of(simulation)->momentum[1]), 1e-9);
        crksph_free(simulation);
    }
}

static void a_discs_alpha_heats_it_as_its_viscosity_should(void **state)
{
    (void)state;
    /* With nu = alpha P / (rho Omega), u grows at 9 alpha (gamma - 1) Omega / 4. */
    assert_below(
        fabs(final_measure(
                 ring,
                 SETTINGS("hydro={disc_alpha: 0.3, viscosity: {form: acoustic, linear: 0, quadratic: 0}}",
                          "measures={rate: {mean: log(u / 1e-4) / (t * 9 / 4 * 0.3 * 2 / ((x - 3)^2 + "
                          "y^2)^0.75), where: abs((x - 3)^2 + y^2 - 1.3) < 0.3}}"),
                 "rate") -
             1),
        0.05);
}

/* The share of the velocity's power at one wave across the box that is in waves across the flow. */
static double solenoidal_share(crksph_simulation *simulation)
{
    double *x = field_of(simulation, CRKSPH_POSITION);
    double *v = field_of(simulation, CRKSPH_VELOCITY);
    double power[2] = {0, 0};
    for (int k = 0; k < 8; ++k) {
        double amplitude = 0;
        for (int64_t i = 0; i < count_of(simulation); ++i) {
            amplitude += v[2 * i + k % 2] * cos(2 * M_PI * x[2 * i + k / 2 % 2] + (k < 4 ? 0 : M_PI / 2));
        }
        power[k % 2 != k / 2 % 2] += amplitude * amplitude;
    }
    free(x);
    free(v);
    return power[1] / (power[0] + power[1]);
}

static void driving_holds_its_mach_number_and_adds_no_momentum(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        crksph_simulation *simulation = start(
            make_problem(box, SETTINGS(kinds_of_step[k], "driving={mach: 0.4}",
                                       "materials=[{eos: isothermal, sound_speed: 3}]",
                                       "regions.0={lattice: [24, 24], density: 1 + 0.1 * sin(2 * pi * x)}")));
        for (int turnover = 2; turnover <= 4; ++turnover) {
            assert_ok(crksph_advance(simulation, turnover * 0.6));
            assert_below(fabs(sqrt(measure_of(simulation, "speed2")) / 1.2 - 1), 0.03);
        }
        const crksph_statistics *now = crksph_statistics_of(simulation);
        assert_below(hypot(now->momentum[0], now->momentum[1]), 1e-6);
        assert_below(now->energy_error, 1e-6);
        assert_string_equal(crksph_warnings(simulation), "");
        crksph_free(simulation);
    }
    for (int share = 0; share <= 1; ++share) {
        crksph_simulation *simulation = start(
            make_problem(box, SETTINGS("driving={mach: 0.4}", share == 0 ? "driving.solenoidal=0" : NULL)));
        take_steps(simulation, 1);
        assert_below(fabs(solenoidal_share(simulation) - share), 1e-6);
        crksph_free(simulation);
    }
}

static void a_mach_number_that_is_not_held_gives_a_warning(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"regions.0={lattice: [12, 12], pressure: 1}", "heating up"},
                                           {"regions.0={lattice: [12, 12]}", "has no pressure"}};
    for (int k = 0; k < COUNT(cases); ++k) {
        crksph_simulation *simulation =
            start(make_problem(box, SETTINGS("driving.mach=3", "time.end=0.37", cases[k][0])));
        run_to_end(simulation);
        assert_contains(crksph_warnings(simulation), cases[k][1]);
        crksph_free(simulation);
    }
}

static void units_that_contradict_g_give_a_note(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem(ring, SETTINGS("units={length: 1.496e13, mass: 1.989e33}")));
    assert_contains(crksph_notes(simulation), "the two agree if units.time is");
    crksph_free(simulation);
}

static void keys_that_cannot_apply_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"cooling={orbits: 1, sound_speed: 1}", "needs a centre for the orbits"},
        {"cooling={time: 1}", "give one of temperature"},
        {"cooling={sound_speed: 1}", "give one of time and orbits"},
        {"cooling={time: 1, temperature: 1, molecular_weight: 1}", "has no units"},
        {"regions.0.temperature=10", "only gas_and_radiation"},
        {"hydro.disc_alpha=0.1", "needs a centre for the orbits"},
        {"hydro={scheme: compsph, kinematic_viscosity: 1}", "only the scheme crksph"},
        {"driving={mach: 1, wavenumbers: [1.1, 1.2]}", "no wave that fits"},
        {"sink_formation={density: 1, accretion_radius: 1}", "give gravity.self"}};
    for (int k = 0; k < COUNT(cases); ++k) {
        expect_refusal(make_problem(box, SETTINGS(cases[k][0])), cases[k][1]);
    }
    expect_refusal(make_problem(ring, SETTINGS("driving.mach=1")), "periodic along every axis");
    expect_refusal(make_problem(box, SETTINGS("materials=[{eos: isothermal, sound_speed: 1}]",
                                              "cooling={time: 1, sound_speed: 1}")),
                   "only ideal gas cools");
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(barotropic_and_locally_isothermal_gas_have_their_pressures),
        IN_SCRATCH(gas_cools_at_its_rate_however_long_the_steps),
        IN_SCRATCH(a_shear_wave_decays_at_its_rate_into_heat),
        IN_SCRATCH(a_discs_alpha_heats_it_as_its_viscosity_should),
        IN_SCRATCH(driving_holds_its_mach_number_and_adds_no_momentum),
        IN_SCRATCH(a_mach_number_that_is_not_held_gives_a_warning),
        IN_SCRATCH(units_that_contradict_g_give_a_note),
        IN_SCRATCH(keys_that_cannot_apply_are_refused),
    };
    return RUN_ON_BACKEND(tests);
}
