/* Everything that a backend's loops can see: pointers into its memory, and a few numbers. The solver owns
   the view; CUDA kernels receive it by value. */
#pragma once

#include "base/role.h"
#include "particles/zone.h"
#include "physics/settings.h"

#include <stddef.h>
#include <stdint.h>

enum {
    /* Particles per group and per finest cell, cells per coarser cell, and candidates per chunk. */
    CRK_GROUP = 32,
    CRK_MOST_LEVELS = 7,
    /* Record sizes, in reals. */
    CRK_MOTION_FIELDS = 16,
    CRK_FLUID_FIELDS_PER_AXIS = 8,
    CRK_SPH_FLUID_FIELDS = 8,
    CRK_DRIVE_FIELDS = 4,
    CRK_SURVEY_FIELDS = 7,
    CRK_CELL_FIELDS = 8,
    /* The state keeps du/dt and div v after the acceleration. */
    CRK_EXTRA_RATES = 2,
    /* Ghosts are sorted by this many bits, which tell the nearby images apart. */
    CRK_IMAGE_SORT_BITS = 8,
    CRK_FARTHEST_IMAGE = 32767,
    /* The first guess at h looks this many particles along the curve. */
    CRK_GUESS_SPAN = 8,
};

/* 32 candidate neighbours of a group, of which the last is the highest. Bit c of reached[m] is set if member
   m and candidate c are neighbours. On the CPU a group's candidates ascend from first to last. */
typedef struct {
    uint32_t candidate[CRK_GROUP];
    uint32_t reached[CRK_GROUP];
} crk_chunk;

/* Chunk numbers fill a terabyte before they reach this. */
#define CRK_NO_CHUNK UINT32_MAX

/* Reductions over the real particles. Each value is a sum or a minimum; a maximum is kept negated. */
typedef enum {
    CRK_TALLY_BOUNDS,
    CRK_TALLY_REACH,
    CRK_TALLY_RATES,
    CRK_TALLY_TOTALS,
    CRK_TALLY_COUNT
} crk_tally;
enum { CRK_TALLY_VALUES = 12 };

/* BOUNDS (of the state) and REACH (of the midpoint): the box around the positions, and around the supports.
 */
enum { CRK_LOWEST = 0, CRK_MINUS_HIGHEST = 3, CRK_LOWEST_REACH = 6, CRK_MINUS_HIGHEST_REACH = 9 };
/* RATES: the limits are squared inverse times, negated. */
enum {
    CRK_NONFINITE,
    CRK_PAIRS,
    CRK_SINGULAR,
    CRK_GUARDED,
    CRK_DENSITY_TOTAL,
    CRK_EXTERNAL_WORK,
    CRK_RATE_SUMS,
    CRK_SIGNAL_LIMIT = CRK_RATE_SUMS,
    CRK_DIVERGENCE_LIMIT,
    CRK_ACCELERATION_LIMIT,
    CRK_ORBIT_LIMIT,
    CRK_LIMITS_END
};
/* TOTALS */
enum {
    CRK_MASS,
    CRK_KINETIC,
    CRK_THERMAL,
    CRK_NEGATIVE_THERMAL,
    CRK_POTENTIAL,
    CRK_MOMENTUM,
    CRK_ANGULAR_MOMENTUM = CRK_MOMENTUM + 3,
    CRK_TOTAL_SUMS = CRK_ANGULAR_MOMENTUM + 3
};

typedef struct {
    double value[CRK_TALLY_VALUES];
} crk_summary;

/* The few scalars that the host reads after a step. */
typedef struct {
    crk_summary tally[CRK_TALLY_COUNT];
    /* These count on past the capacity, so that an overflow says how much room is needed. */
    unsigned long long chunks_used, stored_used;
    unsigned int unsettled_h;
} crk_board;

/* The fields of a particle that go to other ranks before each pass. */
typedef enum { CRK_PARCEL_MOTION, CRK_PARCEL_VOLUME, CRK_PARCEL_FLUID, CRK_PARCEL_HALF_VELOCITY } crk_parcel;

/* The groups that a pass takes. Those of the interior have no ghost for a neighbour, so they need not wait
   for other ranks. */
typedef enum { CRK_ALL_GROUPS, CRK_INTERIOR, CRK_EDGE } crk_part;

/* All zero in a process on its own. */
typedef struct {
    /* The ghosts that are other ranks' particles. They come before the images. */
    int64_t imports;
    int64_t peers;
    /* A zone for each group, the smallest that this rank tells of, and the peers' trees one after the other.
     */
    crk_zone *group_zones, *zones, *peer_zones;
    /* For each peer and group: a bit for each member that goes there, and where those start in `exports`. */
    uint32_t *chosen;
    uint64_t *first_export;
    uint32_t *exports;
    void *outbox, *inbox;
    crk_parcel parcel;
    int parcel_fields;
    /* The crk_part of each group, and that of the running pass. */
    uint32_t *parts;
    crk_part part;
    /* The positions just before this rank's stretch of the curve, then just after. NaN where it ends. */
    double *curve_ends;
} crk_halo_view;

typedef struct {
    /* The state of the real particles. `place` is a particle's index in the caller's order. */
    double *position, *velocity, *energy, *h, *mass;
    int32_t *material;
    uint32_t *place;
    void *rates;
    /* NULL unless the run needs them: densities that are carried instead of summed; the Cullen-Dehnen
       alpha_0, as it is and as the running step would leave it; and each particle's role. */
    double *density;
    void *shock_alpha;
    int32_t *role;
    /* For each prescribed particle, its x, v, u and density at the step's midpoint, then at its end. */
    double *prescribed;

    /* Records of the real particles, then of the ghosts. */
    void *motion, *fluid;
    /* Records of the real particles alone. */
    void *drive, *survey, *work;
    /* NULL unless there are walls under gravity. */
    void *wall_force;
    /* For each group, the support that a member must pass to be a stray; 0 if none does. */
    void *stray_threshold;

    /* Sorted pairs. For a ghost, the key names its image and the value its source. */
    uint64_t *keys, *spare_keys;
    uint32_t *values, *spare_values;
    uint64_t *first_ghost;

    void *cells;
    int64_t level_start[CRK_MOST_LEVELS + 1];
    int levels;

    /* Each group's chunks form a linked list. */
    crk_chunk *chunks;
    uint32_t *first_chunk, *next_chunk;
    int64_t chunk_capacity;

    /* The pair forces of the store strategy, in reals. */
    void *stored;
    int64_t *first_stored;
    int64_t stored_capacity;

    void *workspace;
    size_t workspace_bytes;
    crk_board *board;
    double *gammas, *lattice_sums;

    int64_t count, ghosts;
    crk_physics physics;
    crk_gravity gravity;
    crk_domain domain;
    /* Records hold positions and velocities relative to these. */
    double origin[3], frame_velocity[3];
    /* About how wide the gas was at the start, without its strays. */
    double bulk;
    /* The time from the start of the run to that of the step. */
    double elapsed;
    double dt, previous_dt, cfl;
    /* Whether the particles' work was taken at the predicted velocities. */
    bool fused;

    /* Arguments of single tasks. */
    int level;
    double share_of_guess;
    uint32_t *field;
    int field_words;

    crk_halo_view halo;
} crk_view;

static inline void crk_swap_sorted(crk_view *view)
{
    uint64_t *keys = view->keys;
    uint32_t *values = view->values;
    view->keys = view->spare_keys;
    view->values = view->spare_values;
    view->spare_keys = keys;
    view->spare_values = values;
}

/* What can fail to be finite, in the order in which one leads to the next. */
typedef enum {
    CRK_BAD_POSITION,
    CRK_BAD_VELOCITY,
    CRK_BAD_ENERGY,
    CRK_BAD_H,
    CRK_BAD_VOLUME,
    CRK_BAD_DENSITY,
    CRK_BAD_PRESSURE,
    CRK_BAD_DIVERGENCE,
    CRK_BAD_ACCELERATION,
    CRK_BAD_HEATING,
    CRK_BAD_SIGNAL,
    CRK_ALL_FINITE
} crk_bad_field;

/* Loops over particles, ghosts or cells, in which no item depends on another. */
typedef enum {
    CRK_TASK_CLEAR_BOARD,
    CRK_TASK_CURVE_KEY,
    CRK_TASK_PERMUTE,
    CRK_TASK_RESTORE,
    CRK_TASK_GUESS_H,
    CRK_TASK_RELAX_H,
    CRK_TASK_PREDICT,
    CRK_TASK_COUNT_GHOSTS,
    CRK_TASK_LIST_GHOSTS,
    CRK_TASK_GHOST_MOTION,
    CRK_TASK_GHOST_VOLUME,
    CRK_TASK_GHOST_FLUID,
    CRK_TASK_GHOST_HALF_VELOCITY,
    CRK_TASK_BOUND_CELL,
    CRK_TASK_FIND_STRAY_THRESHOLD,
    CRK_TASK_FIND_STRAY,
    CRK_TASK_DETACH_STRAY,
    CRK_TASK_DROP_COLD_LIMITER,
    CRK_TASK_WALL_FORCE,
    CRK_TASK_SWITCH_VISCOSITY,
    CRK_TASK_HALF_KICK,
    CRK_TASK_KEEP_RATES,
    CRK_TASK_ADVANCE,
    CRK_TASK_EXPORT_DENSITY,
    CRK_TASK_EXPORT_SMOOTHED_PRESSURE,
    CRK_TASK_EXPORT_LIMITS,
    CRK_TASK_EXPORT_HEAT_OWED,
    CRK_TASK_EXPORT_ENERGY,
    CRK_TASK_BOUND_GROUP,
    CRK_TASK_BOUND_ZONE,
    CRK_TASK_CHOOSE_EXPORTS,
    CRK_TASK_TOTAL_EXPORTS,
    CRK_TASK_LIST_EXPORTS,
    CRK_TASK_PACK,
    CRK_TASK_UNPACK,
    CRK_TASK_FIND_PART,
    CRK_TASK_WEIGH,
    CRK_TASK_COUNT
} crk_task;
