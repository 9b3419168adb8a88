/* What the loops see of individual time steps. */
#pragma once

#include "core/reduction_table.h"
#include "core/sizes.h"
#include "simd/inline.h"

#include <stdbool.h>
#include <stdint.h>

/* A particle wakes before it has slept this many times its allowed step. On a lattice many steps tie exactly,
   and the odd last digit keeps rounding from deciding. */
#define CRK_LONGEST_SLEEP 1.26

enum {
    /* A particle is active every 2^level ticks. */
    CRK_HIGHEST_LEVEL = 30,
    CRK_PATH_WORDS = 6
};

/* A group's path has this many reals after its words of 8 bytes. */
#define CRK_PATH_REALS(dimensions) (6 * (size_t)(dimensions) + 4)

/* How far a group takes part in a tick. A GPU shares the work of a heavy one among several warps. */
enum { CRK_FAR, CRK_NEAR, CRK_HEAVY };

typedef struct {
    /* A tick may be repeated or dropped, so only its end takes `next_level` for `level`. */
    uint8_t level, next_level;
    /* The count at the last activation. With the level, it gives the particle's cost. */
    uint16_t neighbours;
} crk_time_bin;

/* All zero under global steps. Times count from the start of the run. */
typedef struct {
    bool on;
    /* Whether this is the evaluation before the first tick. */
    bool starting;
    /* Whether this is the first tick, and levels may rise by more than one in it. */
    bool leaping;
    /* Whether this is a tick of no length, which leaves the state as the caller has read it. */
    bool pausing;
    /* Whether the running task takes every group, whatever its scope. */
    bool takes_all;
    /* The ticks since all particles were last active together; 0 if they are now. */
    int64_t number;
    double now;
    /* What the next tick is expected to last, and the time left until all are next active. */
    double next_tick, until_output;
    /* The tightest limit of any particle, before this tick. */
    double tightest_limit;

    /* These are state: each particle's time of last activation, and its bin. */
    double *last;
    crk_time_bin *bin;

    /* These three are for each group. Only near groups, which may have an active neighbour, are predicted. */
    void *paths;
    crk_summary *totals;
    uint32_t *near;
    /* For each group, a bit for each vacant row. It is NULL unless particles can leave. */
    uint32_t *vacant;
    /* For each cell, a bit for each part that is or holds an active particle. */
    uint32_t *active;
    /* The near groups and the heavy ones, each in no fixed order. */
    uint32_t *near_list, *heavy_list;
    /* The groups that there were when the tick began, and the near ones among them. */
    int64_t placed_groups, near_groups;
    /* The number of near groups if a GPU is to go by their list, or 0 if it goes through all groups. */
    int64_t listed;
    /* Whether so few of the near particles are active that a GPU spreads each one's pairs over its lanes. */
    bool is_sparse;
    /* Whether any near group may need images. */
    bool reaches_sides;
    /* About how many groups have an active member. */
    int64_t awake_groups;
} crk_time_bin_view;

/* The next step of a particle of the lowest level. */
CRK_HOST_INLINE double crk_shortest_plan(const crk_time_bin_view *bins)
{
    return bins->next_tick < bins->until_output ? bins->next_tick : bins->until_output;
}

#define CRK_TIME_BIN_TASKS(X)                                                                                \
    X(BOUND_IRREGULAR, bound_irregular_group, GROUP, ALWAYS, EVERY)                                          \
    X(PLACE_GROUP, place_group, PLAIN, ALWAYS, EVERY)                                                        \
    X(BOUND_AWAKE, bound_awake, WIDE_NODE, ALWAYS, EVERY)                                                    \
    X(MARK_NEAR_PEERS, mark_near_peers, PLAIN, ALWAYS, EVERY)                                                \
    X(MARK_IF_NEAR, mark_if_near, GROUP, ALWAYS, EVERY)                                                      \
    X(PREDICT_NEAR_GROUP, predict_near_group, GROUP, ALWAYS, NEAR_ONLY)                                      \
    X(PREPARE_KICKS, prepare_kicks, PLAIN, UNLESS_OVERFLOWED, NEAR_ONLY)                                     \
    X(START_BIN, start_bin, PLAIN, IF_SOUND, EVERY)                                                          \
    X(SETTLE, settle, PLAIN, IF_SOUND, PAIRED_ONLY)                                                          \
    X(REVIEW_GROUP, review_group, GROUP, ALWAYS, PAIRED_ONLY)                                                \
    X(EXPORT_KEPT_LIMIT, limit_of_last_update, EXPORT, ALWAYS, EVERY)
