/* A spherical body in hydrostatic balance, from its centre outward, in the problem's units. */
#pragma once

#include "hydro/eos/eos.h"
#include "io/read/stellar_profile.h"

enum { CRK_MOST_LAYERS = 8 };

typedef struct {
    /* `mass` is all that lies inside the radius. */
    double radius, mass, density, pressure, energy;
} crk_level;

typedef struct {
    int material;
    /* Its share of the body's mass. */
    double share;
    bool is_isothermal;
} crk_layer;

/* The first level is the centre. An edge between two layers has a level for each side. */
typedef struct {
    crk_level *levels;
    int count;
} crk_structure;

static inline const crk_level *crk_surface_of(const crk_structure *structure)
{
    return &structure->levels[structure->count - 1];
}

/* The level that holds this mass. */
crk_level crk_level_at(const crk_structure *structure, double mass);

/* These two give only the radii, masses and densities. The polytrope's are in its own units. */
crksph_status crk_solve_lane_emden(crk_structure *structure, double index);
crksph_status crk_weigh_profile(crk_structure *structure, const crk_stellar_profile *profile);

void crk_rescale_structure(crk_structure *structure, double mass, double radius);

/* Sets the pressures to the weight of what lies above. */
void crk_balance_structure(crk_structure *structure, double gravity_constant);

typedef struct {
    double mass, surface_pressure, surface_temperature;
    const crk_layer *layers;
    int layer_count;
} crk_planet;

/* On failure the message gives the cause alone. */
crksph_status crk_solve_planet(crk_structure *structure, const crk_planet *planet, const crk_eos *materials,
                               double gravity_constant);
