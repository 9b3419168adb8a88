/* The exact solutions, the norms and the measures. */
#include "support.h"

#include "analysis/exact.h"
#include "exact.h"

#include <math.h>

static crk_sedov sedov;

/* Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3. */
static void riemann_problems_have_their_published_states(void **state)
{
    (void)state;
    static const struct {
        crk_riemann_side left, right;
        double pressure, velocity, left_density, right_density;
    } cases[] = {
        {{1, 1, 0, {.gamma = 1.4}}, {0.125, 0.1, 0, {.gamma = 1.4}}, 0.30313, 0.92745, 0.42632, 0.26557},
        {{1, 0.4, -2, {.gamma = 1.4}}, {1, 0.4, 2, {.gamma = 1.4}}, 0.00189, 0, 0.02185, 0.02185},
        {{1, 1000, 0, {.gamma = 1.4}}, {1, 0.01, 0, {.gamma = 1.4}}, 460.894, 19.5975, 0.57506, 5.99924},
        {{1, 0.01, 0, {.gamma = 1.4}}, {1, 100, 0, {.gamma = 1.4}}, 46.0950, -6.19633, 5.99242, 0.57511},
        {{5.99924, 460.894, 19.5975, {.gamma = 1.4}},
         {5.99242, 46.0950, -6.19633, {.gamma = 1.4}},
         1691.64,
         8.68975,
         14.2823,
         31.0426},
    };
    for (int k = 0; k < COUNT(cases); ++k) {
        const crk_riemann riemann = crk_solve_riemann(cases[k].left, cases[k].right);
        const crk_flow left = crk_riemann_flow(&riemann, cases[k].velocity - 0.01);
        const crk_flow right = crk_riemann_flow(&riemann, cases[k].velocity + 0.01);
        const double found[] = {left.pressure,  right.pressure, left.velocity,
                                right.velocity, left.density,   right.density};
        const double expected[] = {cases[k].pressure, cases[k].pressure,     cases[k].velocity,
                                   cases[k].velocity, cases[k].left_density, cases[k].right_density};
        for (int v = 0; v < COUNT(found); ++v) {
            assert_below(fabs(found[v] - expected[v]), 1e-5 * (1 + fabs(expected[v])));
        }
    }
}

#define LIQUID                                                                                               \
    {                                                                                                        \
        .kind = CRK_EOS_stiffened, .gamma = 4.4, .constant = { 3 }                                           \
    }
#define ISOTHERMAL                                                                                           \
    {                                                                                                        \
        .kind = CRK_EOS_isothermal, .gamma = 1, .constant = { 2 }                                            \
    }

/* What lies between two far points at t = 1 is what was there at first, plus what has flowed in. */
static void riemann_solutions_conserve_with_two_materials_cold_gas_and_vacuum(void **state)
{
    (void)state;
    static const crk_riemann_side cases[][2] = {
        {{1, 2, 0.3, {.gamma = 1.2}}, {0.2, 0.1, -0.5, {.gamma = 3}}},
        {{1, 0, 1, {.gamma = 5.0 / 3}}, {3, 0, -1, {.gamma = 2}}},
        {{1, 0.1, -3, {.gamma = 1.4}}, {2, 0.2, 2, {.gamma = 5.0 / 3}}},
        {{1, 1, 0, {.gamma = 2}}, {1, 0, 5, {.gamma = 2}}},
        {{1, 5, 0, LIQUID}, {0.05, 0.01, 0, {.gamma = 1.4}}},
        {{1, 0.1, 0.5, LIQUID}, {2, 0.3, -0.5, LIQUID}},
        {{1, 0.1, -0.2, LIQUID}, {1, 0.1, 0.3, LIQUID}},
        {{1, 0.1, -1, LIQUID}, {0.1, 0.01, 3, {.gamma = 1.4}}},
        {{1, 4, 3, ISOTHERMAL}, {0.5, 2, -4, ISOTHERMAL}},
        {{2, 8, -1, ISOTHERMAL}, {0.1, 0.4, 1, ISOTHERMAL}},
        {{2, 2, 0.2, {.kind = CRK_EOS_polytropic, .gamma = 2, .constant = {0.5}}},
         {0.2, 0.02, -1, {.kind = CRK_EOS_polytropic, .gamma = 2, .constant = {0.5}}}}};
    const int samples = 400000;
    for (int k = 0; k < COUNT(cases); ++k) {
        const crk_riemann riemann = crk_solve_riemann(cases[k][0], cases[k][1]);
        double mass = 0;
        double momentum = 0;
        double energy = 0;
        for (int side = 0; side < 2; ++side) {
            const crk_riemann_side *s = &cases[k][side];
            const double inflow = side == 0 ? s->velocity : -s->velocity;
            mass -= s->density * (10 + inflow);
            momentum -= s->density * s->velocity * (10 + inflow) + (side == 0 ? s->pressure : -s->pressure);
            energy -= (s->density * crk_eos_energy(&s->eos, s->density, s->pressure) +
                       s->density * inflow * inflow / 2) *
                          (10 + inflow) +
                      s->pressure * inflow;
        }
        for (int n = 0; n < samples; ++n) {
            const crk_flow gas = crk_riemann_flow(&riemann, 20 * (n + 0.5) / samples - 10);
            mass += 20.0 / samples * gas.density;
            momentum += 20.0 / samples * gas.density * gas.velocity;
            energy += 20.0 / samples * gas.density * (gas.energy + gas.velocity * gas.velocity / 2);
        }
        /* Barotropic gas loses energy in a shock. */
        assert_below(fabs(mass) + fabs(momentum) + (crk_is_barotropic(&cases[k][0].eos) ? 0 : fabs(energy)),
                     1e-3);
    }
}

/* For gamma = 1.4, Kamm & Timmes (2007) give the energy that puts the shock at 1; in 1D, that of one side. */
static void blasts_have_their_published_radii(void **state)
{
    (void)state;
    const double betas[] = {1.18370, 1.15379, 1.15167};
    const double energies[] = {2 * 0.538743, 0.984074, 0.851072};
    for (int d = 1; d <= 3; ++d) {
        crk_solve_sedov(&sedov, d, 1.4);
        assert_below(fabs(pow(sedov.beta, -(d + 2)) / energies[d - 1] - 1), 1e-5);
        crk_solve_sedov(&sedov, d, 5.0 / 3);
        assert_below(fabs(sedov.beta - betas[d - 1]), 1e-5);
        for (int k = 5; k < 12; ++k) {
            const double share = 0.099 * k;
            assert_below(
                fabs(crk_sedov_flow(&sedov, 1, 1, share * sedov.beta, 1).density - sedov_density(d, share)),
                1e-5);
        }
    }
}

/* The closed forms have poles at gamma = 2, and in 3D at 7, above which the blast is hollow. */
static void blasts_hold_their_mass_and_energy_for_any_gamma(void **state)
{
    (void)state;
    static const double gammas[] = {1.01, 1.2, 2, 3, 7, 10, 100};
    const int samples = 20000;
    for (int k = 0; k < 3 * COUNT(gammas); ++k) {
        const int d = 1 + k % 3;
        crk_solve_sedov(&sedov, d, gammas[k / 3]);
        const double shock = sedov.beta * pow(5.0 / 3 * 0.25, 1.0 / (d + 2));
        const double volume = (d == 1 ? 2 : d == 2 ? M_PI : 4 * M_PI / 3) * pow(shock, d);
        double mass = 0;
        double energy = 0;
        for (int n = 0; n < samples; ++n) {
            const crk_flow gas = crk_sedov_flow(&sedov, 5, 3, shock * pow((n + 0.5) / samples, 1.0 / d), 0.5);
            mass += gas.density / samples;
            energy += volume / samples *
                      (gas.pressure / (sedov.gamma - 1) + gas.density * gas.velocity * gas.velocity / 2);
        }
        print_message("%dD, gamma %g: mass %.6f, energy %.6f\n", d, sedov.gamma, mass / 3, energy / 5);
        assert_below(fabs(mass / 3 - 1) + fabs(energy / 5 - 1), 1e-3);
    }
}

static void norms_and_measures_are_what_they_say(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem(
        "domain: {upper: [4, 1]}\nregions: [{lattice: [4, 1], pressure: 2, velocity: [3, 4]}]\n"
        "hydro: {density: continuity}\ntime: {start: 2, end: 3}\n"
        "solution: {where: x < 3, density: 1 + t * x, internal_energy: 5}\n"
        "measures: {mass: {sum: m}, mean: {mean: x, where: x > 1}, low: {min: x * vy}, high: {max: x - mean},"
        " none: {sum: 1, where: x < 0}, ratio: high / low}\n",
        NULL));
    const crksph_measure expected[] = {{"density.l1", 3},
                                       {"density.l2", sqrt(35.0 / 3)},
                                       {"density.linf", 5},
                                       {"velocity.l1", 5},
                                       {"pressure.l1", 34.0 / 3},
                                       {"internal_energy.l1", 2},
                                       {"mass", 4},
                                       {"mean", 2.5},
                                       {"low", 2},
                                       {"high", 1},
                                       {"none", 0},
                                       {"ratio", 0.5}};
    for (int k = 0; k < COUNT(expected); ++k) {
        assert_below(fabs(measure_of(simulation, expected[k].name) - expected[k].value), 1e-14);
    }
    crksph_free(simulation);
}

static void runs_with_other_gases_approach_their_solutions(void **state)
{
    (void)state;
    static const char tube[] = "domain: {upper: [0.05, 1], boundaries: {y: reflecting}}\nmaterials: [{name: "
                               "a, gamma: 1.2}, {name: b, gamma: 2.5}]\n"
                               "regions: [{lattice: [5, 100], where: y < 0.4, pressure: 3}, {material: b, "
                               "lattice: [5, 100], where: y > 0.4, pressure: 1}]\n"
                               "solution: {riemann: {axis: y, at: 0.4, left: {density: 1, pressure: 3}, "
                               "right: {density: 1, pressure: 1, material: b}}}\n"
                               "time: {end: 0.15}\n";
    assert_below(final_measure(tube, NULL, "velocity.l1"), 0.025);
    const double coarse =
        final_measure("sedov_1d", SETTINGS("materials=[{gamma: 3}]", "time.end=0.2"), "density.l1");
    const double fine = final_measure(
        "sedov_1d", SETTINGS("materials=[{gamma: 3}]", "time.end=0.2", "constants.n=200"), "density.l1");
    assert_below(fine, 0.55 * coarse);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(riemann_problems_have_their_published_states),
        cmocka_unit_test(riemann_solutions_conserve_with_two_materials_cold_gas_and_vacuum),
        cmocka_unit_test(blasts_have_their_published_radii),
        cmocka_unit_test(blasts_hold_their_mass_and_energy_for_any_gamma),
        cmocka_unit_test(norms_and_measures_are_what_they_say),
        cmocka_unit_test(runs_with_other_gases_approach_their_solutions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
