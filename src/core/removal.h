/* Particles that leave the run. */
#pragma once

#include "core/stages.h"

void crk_declare_removal(crk_fields *all, const crk_solver_settings *settings);

/* Flags the particles that the running step takes into a sink, or through a buffer zone. */
void crk_plan_removal_flags(crk_stages *stages);

/* A particle that a sink has swallowed, in the user's units. */
typedef struct {
    /* This is its index before any particle left. */
    int64_t global_index;
    uint64_t removal_flag;
    double mass, energy, position[3], velocity[3];
    /* Its last gravity, and the potential of self-gravity there. */
    double acceleration[3], potential;
    /* This is 0 unless the softenings differ. */
    double softening;
} crk_departure;

typedef struct {
    crk_departure *list;
    int64_t count;
} crk_departures;

/* After a step: removes the particles that have passed through a buffer zone. */
crksph_status crk_drop_buffer_zones(crk_solver *solver);

/* After the drop: removes the swallowed gas from the state and the IDs, and sums the totals anew. Every rank
 * gets the whole list, sorted by global index. The caller frees it, even after a failure. */
crksph_status crk_remove_departures(crk_solver *solver, crk_departures *gone);
