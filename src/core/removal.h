/* Particles that leave the run. Under individual steps each leaves a vacant row behind, which sleeps until
 * the next sort drops it, so that no other particle has to move. A global step closes the gaps at once. */
#pragma once

#include "core/stages.h"

void crk_declare_removal(crk_fields *all, const crk_solver_settings *settings);

/* Flags the particles that the running step takes into a sink, or through a buffer zone. */
void crk_plan_removal_flags(crk_stages *stages);

typedef struct {
    crk_departure *list;
    int64_t count;
} crk_departures;

/* After a step: removes the particles that have passed through a buffer zone. */
crksph_status crk_drop_buffer_zones(crk_solver *solver);

/* After a step: removes the gas that is swallowed or has escaped. Every rank gets the whole list, in the
 * user's units and order. The caller frees it, even after a failure. */
crksph_status crk_remove_departures(crk_solver *solver, crk_departures *gone);

/* Follows those two, and drops the vacant rows unless the run can keep them. */
crksph_status crk_close_gaps(crk_solver *solver);
