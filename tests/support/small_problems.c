#include "small_problems.h"

#include "support.h"

#include <math.h>
#include <stdio.h>

#define SI "units: {length: 100, mass: 1000}\n"

const char *const small_problems[SMALL_PROBLEMS] = {
    /* Two stars of unlike softenings, of which one has radiation. */
    "units: {length: 7e10, mass: 2e35, time: 160}\ntime: {end: 9}\ngravity: {self: {accuracy: 1e-5}}\n"
    "materials: [{name: hot, eos: gas_and_radiation, molecular_weight: 0.6}, {name: cool}]\n"
    "bodies: [{polytrope: 3, mass: 1, radius: 1, particles: 100, relax: false, spin: [0, 0, 0.2]},\n"
    "  {profile: star.txt, mass: 0.3, radius: 0.1, particles: 100, relax: false, material: cool}]\n"
    "orbit: {pericentre: 0.5, distance: 1.2}\n",
    /* Two planets, whose far sides are dropped. */
    SI "time: {end: 9000}\ngravity: {self: {accuracy: 1e-5}}\nejecta: {radius: 7.2e6}\n"
       "materials: [{name: iron, eos: tillotson, substance: iron, id: 100}, {name: rock, eos: tillotson, "
       "substance: basalt}]\n"
       "bodies: [{mass: 1e24, layers: [{material: iron, share: 0.3}, {material: rock}], surface_temperature: "
       "300,\n"
       "  particles: 100, relax: false}, {mass: 1e24, layers: [{material: rock}], surface_temperature: 300,\n"
       "  particles: 100, relax: false}]\n"
       "orbit: {angle: 30, time_to_contact: 10}\n",
    /* A shock tube in a table. */
    SI "time: {end: 9}\nmaterials: [{eos: table, file: gas.txt, id: 7}]\ndomain: {upper: [1]}\n"
       "regions: [{lattice: [150], jitter: 0.1, temperature: 1 + (x < 0.5)}]\n",
    /* Driven, cooling and viscous gas. */
    "time: {end: 9}\ndomain: {upper: [1, 1]}\nregions: [{lattice: [13, 13], jitter: 0.1, pressure: 1}]\n"
    "driving: {mach: 1, solenoidal: 0.5}\ncooling: {time: 0.1, sound_speed: 0.5}\nhydro: "
    "{kinematic_viscosity: 0.01}\n",
    /* A viscous disc. */
    "time: {end: 9}\ndomain: {upper: [2, 2], boundaries: open}\ngravity: {constant: 1}\npoint_masses: "
    "[{mass: 1}]\n"
    "materials: [{eos: locally_isothermal, sound_speed: 0.1, radius: 1, index: 0.5}]\nhydro: {disc_alpha: "
    "0.1}\n"
    "regions: [{rings: 8, radius: 2, where: r > 0.8, jitter: 0.1, density: 0.01, velocity: [-y / r^1.5, x / "
    "r^1.5]}]\n",
    /* A cloud that forms a sink. */
    "time: {end: 9}\ndomain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\n"
    "gravity: {constant: 1, self: {softening: 0.05, accuracy: 1e-5}}\nsink_formation: {density: 0.5, "
    "accretion_radius: 0.5}\n"
    "materials: [{eos: barotropic, sound_speed: 0.1, critical_density: 10, gamma: 1.4}]\n"
    "regions: [{lattice: [7, 7, 7], where: r < 1, jitter: 0.1, density: 2 - r, velocity: [-x / 9 - y / 9, x "
    "/ 9 - y / 9, -z / 9]}]\n",
};

void write_star(const char *path, const char *header, const char *format, const double units[3])
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    (void)fputs(header, file);
    for (int k = 200; k > 0; --k) {
        const double radius = (k - 0.01) / 200;
        const double density = sin(M_PI * radius) / (4 * radius);
        const double values[] = {radius * units[0], density * units[1],
                                 2 / M_PI * density * density * units[2]};
        const bool is_logarithmic = header[0] == ' ';
        (void)fprintf(file, format, is_logarithmic ? log10(values[0]) : values[0],
                      is_logarithmic ? log10(values[1]) : values[1],
                      is_logarithmic ? log10(values[2]) : values[2]);
    }
    assert_int_equal(fclose(file), 0);
}

void write_gas_table(const char *path, double gamma)
{
    enum { DENSITIES = 11, TEMPERATURES = 21 };
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    (void)fprintf(file, "# an ideal gas\n#\n#\n#\n#\n#\n#\n#\n#\n#\n#\n#\n20270101\n%d %d\n", DENSITIES,
                  TEMPERATURES);
    for (int k = 0; k < DENSITIES + TEMPERATURES; ++k) {
        (void)fprintf(file, "%g%c", k < DENSITIES ? k : pow(k - DENSITIES, 2) / 4,
                      k == DENSITIES - 1 || k == DENSITIES + TEMPERATURES - 1 ? '\n' : ' ');
    }
    for (int row = 0; row < TEMPERATURES; ++row) {
        const double energy = row * row / 4.0;
        for (int density = 0; density < DENSITIES; ++density) {
            (void)fprintf(file, "%g %.9g %.9g %g\n", energy, (gamma - 1) * density * energy,
                          sqrt(gamma * (gamma - 1) * energy), energy - density);
        }
    }
    assert_int_equal(fclose(file), 0);
}

void write_small_files(void)
{
    write_star("star.txt", "r rho P\n", "%.8e %.8e %.8e\n", (const double[]){1, 1, 1});
    write_gas_table("gas.txt", 1.4);
}
