/* What the loops see of self-gravity and of the point masses. The external field is in external.h. */
#pragma once

#include "core/reduction_table.h"
#include "gravity/tree/tree.h"

/* A point mass at the end of the running step. */
typedef struct {
    double position[3], velocity[3];
    double gm, support, accretion_radius;
    /* The step's opening kick lacked the pull of the mass just swallowed. This exceeds `gm` by half of that
       mass, which makes up for it in the two kicks that use the pull at the step's end. */
    double pulling_gm;
    /* The gas's squared tidal rate here, the sum of G m / r^3. It is 0 for a fixed point mass. */
    double tidal_rate2;
} crk_point;

/* Each particle's record has this many doubles after its acceleration. */
enum { CRK_EXTRA_GRAVITY = 4 };

/* The removal flags. Sink k swallows the particles flagged CRK_FIRST_SINK + k, CRK_ESCAPED marks far ejecta,
   and CRK_DROPPED a particle that has passed right through a buffer zone. */
enum { CRK_STAYS, CRK_FIRST_SINK, CRK_ESCAPED = UINT16_MAX - 1, CRK_DROPPED = UINT16_MAX };

/* A particle that is swallowed or has escaped. */
typedef struct {
    uint32_t global_index, removal_flag;
    double mass, energy, position[3], velocity[3];
    /* Its last gravity, and the potentials there of self-gravity and of the point masses. */
    double acceleration[3], potential, potential_of_points;
    /* This is 0 unless the softenings differ. */
    double softening;
} crk_departure;

/* A search for a new sink tries this many places. */
enum { CRK_MOST_SEEDS = 4 };

/* Where a sink may form. If `is_open`, the running step gives the gas there to a new point mass. */
typedef struct {
    double density, radius;
    /* The seed's rank among the dense particles, and its motion. */
    double rank, position[3], velocity[3], pull[3];
    /* The seeds that this search has already turned down. */
    double refused[CRK_MOST_SEEDS][3];
    int refusals;
    bool is_open;
} crk_nursery;

/* This is all zero in a run with neither self-gravity nor point masses. */
typedef struct {
    /* Each particle's record as of its last activation, which is state, and as the running step finds it. */
    void *kept, *found;
    /* G, and G times the mass of the gas. */
    double constant, gas_gm;
    crk_tree tree;
    crk_point *points;
    int point_count;
    /* The point mass that CRK_REDUCE_REACTION is summing for. */
    int chosen;
    crk_nursery nursery;
    double escape_radius;
    bool watches_jeans_mass;
} crk_gravity_view;

#define CRK_GRAVITY_TASKS(X)                                                                                 \
    X(BUILD_NEAR_SUBTREE, build_subtree, GROUP, UNLESS_OVERFLOWED, NEAR_ONLY)                                \
    X(BOUND_TARGET_REGION, bound_target_region, GROUP, ALWAYS, EVERY)                                        \
    X(DRIFT_SUBTREE, drift_subtree, PLAIN, UNLESS_OVERFLOWED, EVERY)                                         \
    X(BUILD_SUBTREE, build_subtree_if_needed, GROUP, UNLESS_OVERFLOWED, EVERY)                               \
    X(BUILD_TREE_LEVEL, build_tree_level, NODE, UNLESS_OVERFLOWED, EVERY)                                    \
    X(EXPORT_TREE_PART, export_tree_part, GROUP, ALWAYS, EVERY)                                              \
    X(TOTAL_TREE_EXPORTS, total_tree_exports, PLAIN, ALWAYS, EVERY)                                          \
    X(FIND_GRAVITY, find_gravity, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)                                     \
    X(KEEP_GRAVITY, keep_gravity, PLAIN, IF_SOUND, ACTIVE_ONLY)                                              \
    X(FLAG_FOR_REMOVAL, flag_for_removal, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)
