#include "setup/bodies/structure.h"

#include <stdlib.h>

crk_level crk_level_at(const crk_structure *structure, double mass)
{
    const crk_level *inner = structure->levels;
    for (int span = structure->count - 1; span > 1; span -= span / 2) {
        inner += inner[span / 2].mass <= mass ? span / 2 : 0;
    }
    const crk_level *outer = inner + 1;
    const double share =
        outer->mass > inner->mass ? fmin((mass - inner->mass) / (outer->mass - inner->mass), 1) : 0;
    return (crk_level){cbrt(pow(inner->radius, 3) + share * (pow(outer->radius, 3) - pow(inner->radius, 3))),
                       mass, inner->density + share * (outer->density - inner->density),
                       inner->pressure + share * (outer->pressure - inner->pressure),
                       inner->energy + share * (outer->energy - inner->energy)};
}

/* The caller fills in the radii and the densities. */
static crksph_status make_levels(crk_structure *structure, int count)
{
    free(structure->levels);
    *structure = (crk_structure){calloc((size_t)count, sizeof(crk_level)), 0};
    return structure->levels != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("a body");
}

static void add_level(crk_structure *structure, double radius, double density)
{
    crk_level *level = &structure->levels[structure->count++];
    *level = (crk_level){.radius = radius, .density = density};
    if (structure->count > 1) {
        const crk_level *inner = level - 1;
        level->mass = inner->mass +
                      2 * M_PI / 3 * (inner->density + density) * (pow(radius, 3) - pow(inner->radius, 3));
    }
}

/* theta'' + 2 theta' / xi + theta^n = 0 is followed by the midpoint rule, with m = -xi^2 theta'. The steps
   grow with xi, since the surface goes to infinity as n nears 5. */
crksph_status crk_solve_lane_emden(crk_structure *structure, double index)
{
    enum { MOST_LEVELS = 8192 };
    CRK_TRY(make_levels(structure, MOST_LEVELS));
    add_level(structure, 0, 1);
    double xi = 0.02;
    double theta = 1 - xi * xi / 6;
    double m = pow(xi, 3) / 3 * (1 - index * xi * xi / 10);
    while (structure->count < MOST_LEVELS - 1) {
        add_level(structure, xi, pow(theta, index));
        const double step = 0.002 * fmin(10 * xi, fmax(1, xi));
        const double middle = xi + step / 2;
        const double fall = step * (m + step / 2 * xi * xi * pow(theta, index)) / (middle * middle);
        if (fall >= theta) {
            add_level(structure, xi + step * theta / fall, index > 0 ? 0 : 1);
            break;
        }
        m += step * middle * middle * pow(theta - fall / 2, index);
        theta -= fall;
        xi += step;
    }
    return CRKSPH_OK;
}

crksph_status crk_weigh_profile(crk_structure *structure, const crk_stellar_profile *profile)
{
    CRK_TRY(make_levels(structure, profile->count + 1));
    if (profile->rows[0].radius > 0) {
        add_level(structure, 0, profile->rows[0].density);
    }
    for (int k = 0; k < profile->count; ++k) {
        add_level(structure, profile->rows[k].radius, profile->rows[k].density);
    }
    return CRKSPH_OK;
}

void crk_rescale_structure(crk_structure *structure, double mass, double radius)
{
    const double longer = radius / crk_surface_of(structure)->radius;
    const double heavier = mass / crk_surface_of(structure)->mass;
    for (crk_level *level = structure->levels; level < structure->levels + structure->count; ++level) {
        level->radius *= longer;
        level->mass *= heavier;
        level->density *= heavier / pow(longer, 3);
    }
}

static double weight_at(const crk_level *level)
{
    return level->radius > 0 ? level->density * (level->mass / level->radius) / level->radius : 0;
}

void crk_balance_structure(crk_structure *structure, double gravity_constant)
{
    structure->levels[structure->count - 1].pressure = 0;
    for (crk_level *outer = structure->levels + structure->count - 1; outer > structure->levels; --outer) {
        crk_level *inner = outer - 1;
        inner->pressure = outer->pressure + gravity_constant * (weight_at(inner) + weight_at(outer)) / 2 *
                                                (outer->radius - inner->radius);
    }
}
