/* Particles on the host, in the user's units and order. */
#pragma once

#include "base/role.h"
#include "crksph.h"

/* Indices of particles and ghosts together fit 32 bits. */
#define CRK_MOST_PARTICLES INT32_MAX

enum { CRK_MOST_TRACERS = 32, CRK_TRACER_NAME_BYTES = 64 };

typedef struct {
    int count;
    char name[CRK_MOST_TRACERS][CRK_TRACER_NAME_BYTES];
} crk_tracer_names;

/* Returns the tracer's number, or -1 if none has that name. */
int crk_find_tracer(const crk_tracer_names *names, const char *name);

/* Adds the name unless it is there already. Returns its number, or -1 if it does not fit. */
int crk_add_tracer(crk_tracer_names *names, const char *name);

typedef struct {
    /* A rank's set follows `first` particles of the ranks before it. */
    int64_t first, count;
    int dimensions;
    double *position, *velocity, *mass, *energy;
    /* The energy before any spike, which the gas beyond an outflow side has. It may be NULL, and resizing
     * leaves it alone. */
    double *ambient_energy;
    /* Each particle's own softening. It may be NULL too, and resizing leaves it alone. */
    double *softening;
    /* h is zero where there is no guess. */
    double *h;
    /* The density is zero where it is not known. */
    double *density;
    int32_t *material, *role;
    uint64_t *id;
    /* A row of `tracer_count` for each particle. */
    double *tracers;
    int tracer_count;
} crk_particle_set;

/* Keeps the particles that stay. New ones are zero, but for IDs that count on from `first` + 1. */
crksph_status crk_particle_set_resize(crk_particle_set *set, int64_t count);

/* Copies everything but the ID and ambient energy. The sets have the same tracers, and may be one set. */
void crk_copy_particle(crk_particle_set *target, int64_t to, const crk_particle_set *source, int64_t from);

/* Leaves the tracers as zeros. */
crksph_status crk_particle_set_copy(crk_particle_set *set, const crksph_particles *source);

crksph_particles crk_particle_set_arrays(const crk_particle_set *set);

void crk_particle_set_free(crk_particle_set *set);
