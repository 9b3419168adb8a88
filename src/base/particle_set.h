/* Particles on the host, in the user's units and order. */
#pragma once

#include "base/role.h"
#include "crksph.h"

/* Indices of particles and ghosts together fit 32 bits. */
#define CRK_MOST_PARTICLES INT32_MAX

typedef struct {
    /* A rank's set follows `first` particles of the ranks before it. */
    int64_t first, count;
    int dimensions;
    double *position, *velocity, *mass, *energy;
    /* Zero where there is no guess. */
    double *h;
    /* Zero where it is not known. */
    double *density;
    int32_t *material, *role;
    uint64_t *id;
} crk_particle_set;

/* Keeps the particles that stay. New ones are zero, but for IDs that count on from `first` + 1. */
crksph_status crk_particle_set_resize(crk_particle_set *set, int64_t count);

crksph_status crk_particle_set_copy(crk_particle_set *set, const crksph_particles *source);

crksph_particles crk_particle_set_arrays(const crk_particle_set *set);

void crk_particle_set_free(crk_particle_set *set);
