/* What the host reads after a step: the reductions, and the use of the pools. */
#pragma once

#include "forcing/view.h"
#include "user_fields/view.h"

/* Reductions over the real particles. A row has the name, the function that gives one item's values, the
 * number of those that are summed, the number of all, and the scope. The values that are not summed take
 * their minimum, so a maximum is kept negated. The host reads the rows before SIGNS after each evaluation. */
#define CRK_REDUCTIONS(X)                                                                                    \
    X(BOUNDS, reduce_bounds, 0, CRK_BOUNDS_VALUES, OCCUPIED)                                                 \
    X(REACH, reduce_reach, 0, CRK_REDUCTION_VALUES, EVERY)                                                   \
    X(RATES, reduce_step_rates, CRK_RATE_SUMS, CRK_RATE_VALUES, PAIRED_ONLY)                                 \
    X(TOTALS, reduce_totals, CRK_TOTAL_SUMS, CRK_TOTAL_SUMS, OCCUPIED)                                       \
    X(GROUPS, reduce_group, CRK_TOTAL_SUMS, CRK_REDUCTION_VALUES, EVERY)                                     \
    X(FLOWS, reduce_flows, CRK_FLOW_SUMS, CRK_FLOW_SUMS, ACTIVE_ONLY)                                        \
    X(REACTION, reduce_reaction, CRK_REACTION_SUMS, CRK_REACTION_SUMS, ACTIVE_ONLY)                          \
    X(POTENTIAL, reduce_potential, CRK_POTENTIAL_SUMS, CRK_POTENTIAL_SUMS, OCCUPIED)                         \
    X(CHANGE, reduce_change, CRK_TOTAL_SUMS, CRK_REDUCTION_VALUES, OCCUPIED)                                 \
    X(SIGNS, reduce_signs, CRK_SIGN_SUMS, CRK_SIGN_SUMS, OCCUPIED)                                           \
    X(STIRRING, reduce_stirring, CRK_STIRRING_SUMS, CRK_STIRRING_SUMS, OCCUPIED)                             \
    X(DENSEST, reduce_densest, 0, 1, OCCUPIED)                                                               \
    X(SEED, reduce_seed, CRK_SEED_SUMS, CRK_SEED_SUMS, OCCUPIED)                                             \
    X(CLUMP, reduce_clump, CRK_CLUMP_SUMS, CRK_CLUMP_VALUES, OCCUPIED)                                       \
    X(SAFE_STEP, reduce_safe_step, 0, 1, OCCUPIED)                                                           \
    X(JUMP, reduce_jump, CRK_JUMP_SUMS, CRK_JUMP_VALUES, OCCUPIED)

#define CRK_REDUCTION_NAME(name, ...) CRK_REDUCE_##name,
typedef enum { CRK_REDUCTIONS(CRK_REDUCTION_NAME) CRK_REDUCTION_COUNT } crk_reduction;

enum { CRK_REDUCTION_VALUES = 12 };

/* BOUNDS: the box around the positions. */
enum { CRK_LOWEST = 0, CRK_MINUS_HIGHEST = 3, CRK_BOUNDS_VALUES = 6 };
/* REACH: for each axis and side, how far the predicted positions and their supports keep inside it. */
enum { CRK_CLEARANCE = 0, CRK_SUPPORT_CLEARANCE = 6 };
/* RATES: the limits are squared inverse times, negated. */
enum {
    CRK_NONFINITE,
    CRK_PAIRS,
    CRK_SINGULAR,
    CRK_GUARDED,
    CRK_DENSITY_TOTAL,
    CRK_EXTERNAL_WORK,
    CRK_ACTIVE,
    CRK_RATE_SUMS,
    CRK_SIGNAL_LIMIT = CRK_RATE_SUMS,
    CRK_DIVERGENCE_LIMIT,
    CRK_ACCELERATION_LIMIT,
    CRK_ORBIT_LIMIT,
    CRK_LIMITS_END,
    /* The largest (speed / h)^2, negated. Individual steps divide it by the particle's tightest limit. */
    CRK_SWEEP = CRK_LIMITS_END,
    CRK_RATE_VALUES
};
/* TOTALS. GROUPS adds up the totals that each group keeps under individual steps, with the kicks that are
 * still to be applied, and also has the tightest limit of any particle. */
enum {
    CRK_MASS,
    CRK_KINETIC,
    CRK_THERMAL,
    CRK_NEGATIVE_THERMAL,
    CRK_POTENTIAL,
    CRK_MOMENTUM,
    CRK_ANGULAR_MOMENTUM = CRK_MOMENTUM + 3,
    CRK_TOTAL_SUMS = CRK_ANGULAR_MOMENTUM + 3,
    CRK_TIGHTEST_LIMIT = CRK_TOTAL_SUMS
};

/* FLOWS: what leaves the gas in the running step. */
enum {
    CRK_SHED_HEAT,
    CRK_WORK_AGAINST_GRAVITY,
    CRK_DEPARTURES,
    CRK_ESCAPES,
    CRK_DROPS,
    CRK_CROSSINGS,
    CRK_FLOW_SUMS
};

/* REACTION: the impulses that the active particles give one point mass. The closing one reaches the present,
 * and the opening one is given in advance. Under global steps the opening one is a force. */
enum { CRK_CLOSING_IMPULSE = 0, CRK_OPENING_IMPULSE = 3, CRK_TIDAL_RATE2 = 6, CRK_REACTION_SUMS };

/* POTENTIAL: the energy of the gas in self-gravity, and in the field of the point masses. */
enum { CRK_SELF_POTENTIAL, CRK_POINT_POTENTIAL, CRK_POTENTIAL_SUMS };

/* SEED: the position, velocity and gravity of the one particle that DENSEST has ranked first. */
enum { CRK_SEED_POSITION = 0, CRK_SEED_VELOCITY = 3, CRK_SEED_PULL = 6, CRK_SEED_SUMS = 9 };

/* CLUMP: the gas within an accretion radius of that seed, as seen from it. Its binding energy is the virial
 * of all gravity, and so allows for tides. The minima are of the potential, in the sphere's inner half and
 * outside. */
enum {
    CRK_CLUMP_MASS,
    CRK_CLUMP_MOMENTUM,
    CRK_CLUMP_ENERGY = CRK_CLUMP_MOMENTUM + 3,
    CRK_CLUMP_SWELLING,
    CRK_CLUMP_SUMS,
    CRK_INNER_POTENTIAL = CRK_CLUMP_SUMS,
    CRK_OUTER_POTENTIAL,
    CRK_CLUMP_VALUES
};

/* Gas counts as cooled once it has lost this share of its entropy. */
#define CRK_COOLED_SHARE 0.15

/* SIGNS: the signs of a wrong answer that the energy cannot show. It has masses, and then the moments of the
 * mass about the origin. */
enum {
    CRK_WATCHED_MASS,
    CRK_COOLED_MASS,
    CRK_LONELY_MASS,
    /* These two count particles. */
    CRK_OFF_TABLE,
    CRK_JEANS_UNRESOLVED,
    CRK_FIRST_MOMENT,
    CRK_SECOND_MOMENT = CRK_FIRST_MOMENT + 3,
    CRK_SIGN_SUMS
};

/* CHANGE: what the values that the caller is writing would do. It starts with a count for each kind of
 * refusal. It has the tightest limit where GROUPS does. */
enum { CRK_CHANGED = CRK_REFUSALS, CRK_ABRUPT, CRK_LARGE_MASS_CHANGES, CRK_WORK_BY_PULL };

/* JUMP: the work of the kicks in advance on written velocity jumps, the sum of its sizes, and their range. */
enum {
    CRK_JUMP_WORK,
    CRK_JUMP_WORK_SIZE,
    CRK_JUMP_SUMS,
    CRK_LEAST_JUMP = CRK_JUMP_SUMS,
    CRK_MINUS_GREATEST_JUMP = CRK_LEAST_JUMP + 3,
    CRK_JUMP_VALUES = CRK_MINUS_GREATEST_JUMP + 3
};

typedef struct {
    double value[CRK_REDUCTION_VALUES];
} crk_summary;

/* In the backend's memory, the reaction of each point mass follows this. */
typedef struct {
    /* These count on past the capacity, so that an overflow says how much room is needed. */
    unsigned long long chunks_used, stored_used;
    /* The running tick's near groups, plus 2^32 for each of its active particles. */
    unsigned long long census;
    /* Its near groups that may reach beyond a side that has images. */
    unsigned long long groups_at_sides;
    /* The groups whose work a GPU shares among several warps, and the blocks of a launch that have ended. */
    unsigned int heavy_groups, arrivals;
    /* The items of the last task that need more work: particles whose h is still changing, or groups in
     * doubt. */
    unsigned long long unsettled;
    crk_summary of[CRK_REDUCTION_COUNT];
} crk_reductions;
