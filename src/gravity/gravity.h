/* Self-gravity and point masses on the host: their fields, their stages in a step, and accretion. */
#pragma once

#include "core/stages.h"

void crk_declare_gravity(crk_fields *all, const crk_solver_settings *settings);

/* Finds the gravity where the running step leaves the particles, and the reactions on the point masses. */
void crk_plan_gravity(crk_stages *stages);
void crk_plan_reactions(crk_stages *stages);

/* The kick must follow the integrator's update, which still uses the previous step's gravity. */
void crk_plan_gravity_kick(crk_stages *stages);

/* Finds and keeps the gravity of the present state. */
crksph_status crk_find_gravity(crk_solver *solver);

/* Each rank sends the others the nodes of its finished tree that their targets could open. This reuses the
   halo's routes and message buffers, so the halo exchange must be over. */
crksph_status crk_import_essential_trees(crk_solver *solver);

/* Tells every rank where the targets of all are. This comes first. */
crksph_status crk_share_target_regions(crk_solver *solver);

/* Every rank keeps all the point masses on the host, and moves them alike. */

crksph_status crk_copy_point_masses(crk_solver *solver);
void crk_free_point_masses(crk_solver *solver);

/* Uploads the point masses as they are, for an evaluation that takes no step. */
crksph_status crk_upload_point_masses(crk_solver *solver);

/* Uploads the point masses as they will be after `dt`, which is in the user's units. Shortens `dt` if their
   orbits would need too many substeps. */
crksph_status crk_advance_point_masses(crk_solver *solver, double *dt);

/* Just after an evaluation has succeeded, commits the point masses' move and applies the gas's reactions. */
crksph_status crk_settle_point_masses(crk_solver *solver, bool all_active);

/* Just after sinks have swallowed gas: has CRK_REDUCE_POTENTIAL find what the remaining gas has gained in the
   potential of the point masses, of which the step had `count_before`. */
crksph_status crk_reduce_potential_gained(crk_solver *solver, int count_before);

/* A merger keeps the centre of mass and the momentum. The orbital angular momentum becomes spin. */
void crk_absorb(crksph_point_mass *sink, double mass, const double position[3], const double velocity[3]);

/* Before a step: looks for gas that should become a sink, which that step will then flag. */
crksph_status crk_seek_new_sink(crk_solver *solver);

/* After a step, in a run that forms sinks: merges those that are bound within an accretion radius. */
crksph_status crk_merge_sinks(crk_solver *solver);

/* Removes the particles that the step has flagged, lets the sinks swallow theirs, and books what is lost. */
crksph_status crk_accrete(crk_solver *solver);
