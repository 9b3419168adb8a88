/* A layered planet is followed from its surface inward, and its radius is bisected until the mass runs out
   just at the centre. The pressure and the temperature are continuous at the edge of a layer. */
#include "setup/bodies/structure.h"

#include <stdlib.h>

enum { STEPS = 1000, MOST_LEVELS = STEPS + 3 * CRK_MOST_LAYERS };

/* The states that a layer may take: those at one temperature, or those on the adiabat of `from`. */
typedef struct {
    const crk_eos *eos;
    const crk_level *from;
    double temperature;
} path;

static double energy_on(const path *way, double density, double pressure)
{
    return way->from == NULL ? crk_eos_heat(way->eos, density, way->temperature)
                             : way->from->energy + (way->from->pressure + pressure) / 2 *
                                                       (1 / way->from->density - 1 / density);
}

static bool is_too_dense(const path *way, double density, double pressure)
{
    const double energy = energy_on(way, density, pressure);
    return crk_eos_pressure(way->eos, density, energy) > pressure;
}

/* Sets the level's density and u from its pressure. Matter at a low pressure may be condensed or a vapour,
   so the search comes down from `densest`. */
static void settle_level(crk_level *level, const path *way, double densest)
{
    double high = densest;
    for (int round = 0; round < 400 && !is_too_dense(way, high, level->pressure); ++round) {
        high *= 1.05;
    }
    double low = high / 1.02;
    for (int round = 0; round < 4000 && is_too_dense(way, low, level->pressure); ++round) {
        high = low;
        low /= 1.02;
    }
    for (int round = 0; round < 24; ++round) {
        const double middle = (low + high) / 2;
        *(is_too_dense(way, middle, level->pressure) ? &high : &low) = middle;
    }
    level->density = high;
    level->energy = energy_on(way, high, level->pressure);
}

/* A density at which any of a layer's phases is compressed: that of the cold solid at this pressure. */
static double solid_density(const crk_eos *eos, double pressure)
{
    double density = eos->kind == CRK_EOS_tillotson ? eos->constant[TILLOTSON_RHO0]
                                                    : (double)eos->table[eos->densities - 1];
    const path cold = {eos, NULL, 0};
    for (int round = 0; round < 400 && is_too_dense(&cold, density / 1.1, pressure); ++round) {
        density /= 1.1;
    }
    return density;
}

/* Steps down by `depth`, or to where only `floor_mass` is left. */
static crk_level level_below(const crk_level *above, const path *way, double depth, double floor_mass,
                             double gravity_constant)
{
    crk_level below = *above;
    for (int round = 0; round < 2; ++round) {
        const double density = (above->density + below.density) / 2;
        const double room = (above->mass - floor_mass) / (4 * M_PI / 3 * density);
        below.radius = fmax(fmax(above->radius - depth, 0), cbrt(pow(above->radius, 3) - room));
        const double volume = pow(above->radius, 3) - pow(below.radius, 3);
        below.mass = volume > (1 - 1e-9) * room ? floor_mass : above->mass - 4 * M_PI / 3 * density * volume;
        const double middle = (above->radius + below.radius) / 2;
        const double inside = below.mass + 4 * M_PI / 3 * density * (pow(middle, 3) - pow(below.radius, 3));
        below.pressure = above->pressure + gravity_constant * density * inside / (middle * middle) *
                                               (above->radius - below.radius);
        settle_level(&below, way, above->density);
    }
    return below;
}

/* Lists the levels from the surface down, and returns whether mass is left over at the centre. */
static bool descend(crk_structure *structure, const crk_planet *planet, const crk_eos *materials,
                    double gravity_constant, double radius)
{
    crk_level level = {.radius = radius, .mass = planet->mass, .pressure = planet->surface_pressure};
    double temperature = planet->surface_temperature;
    structure->count = 0;
    for (int k = planet->layer_count - 1; k >= 0; --k) {
        const crk_layer *layer = &planet->layers[k];
        const double floor_mass = k > 0 ? level.mass - layer->share * planet->mass : 0;
        path way = {&materials[layer->material], NULL, temperature};
        settle_level(&level, &way, solid_density(way.eos, level.pressure));
        structure->levels[structure->count++] = level;
        while (level.mass > floor_mass) {
            if (level.radius < 1.5 * radius / STEPS || structure->count >= MOST_LEVELS - k) {
                return true;
            }
            way.from = layer->is_isothermal ? NULL : &structure->levels[structure->count - 1];
            level = level_below(&level, &way, radius / STEPS, floor_mass, gravity_constant);
            structure->levels[structure->count++] = level;
        }
        temperature = crk_eos_state(way.eos, level.density, level.energy).temperature;
    }
    return false;
}

crksph_status crk_solve_planet(crk_structure *structure, const crk_planet *planet, const crk_eos *materials,
                               double gravity_constant)
{
    structure->levels = calloc(MOST_LEVELS + 1, sizeof(crk_level));
    if (structure->levels == NULL) {
        return CRK_OUT_OF_MEMORY("a body");
    }
    const crk_eos *outermost = &materials[planet->layers[planet->layer_count - 1].material];
    double large =
        2 * cbrt(planet->mass / (4 * M_PI / 3 * solid_density(outermost, planet->surface_pressure)));
    double small = large / 16;
    for (int round = 0; round < 24; ++round) {
        const double radius = (small + large) / 2;
        *(descend(structure, planet, materials, gravity_constant, radius) ? &small : &large) = radius;
    }
    const bool is_overfull = descend(structure, planet, materials, gravity_constant, large);
    crk_level *centre = &structure->levels[structure->count - 1];
    if (is_overfull || !(centre->radius < 0.05 * large) || !isfinite(centre->pressure)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "no planet of this mass is in balance; its surface, of density %.3g, may be a vapour, so "
            "try a lower surface_temperature or a higher surface_pressure",
            structure->levels->density);
    }
    centre->radius = 0;
    for (crk_level *outer = structure->levels; outer < centre; ++outer, --centre) {
        const crk_level moved = *outer;
        *outer = *centre;
        *centre = moved;
    }
    return CRKSPH_OK;
}
