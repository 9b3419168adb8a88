/* What the host and the loops share of cooling and of turbulent driving. */
#pragma once

#include <stdbool.h>

/* u relaxes toward heat (r / radius)^(-2 index). The run has no cooling if `time` and `orbits` are both 0. */
typedef struct {
    double time, orbits;
    double heat, radius, index;
    /* Whether `heat` is P / rho, and not u itself. */
    bool is_sound_speed2;
} crk_cooling;

/* The run is not driven if `mach` is 0. The first two wavenumbers bound its band, in waves across the
 * box's longest side. */
typedef struct {
    double mach, wavenumbers[3], solenoidal, seed;
} crk_driving;

/* The complex amplitude of one wave's acceleration. */
typedef struct {
    float cosine[3], sine[3];
} crk_mode;

typedef struct {
    crk_cooling cooling;
    /* What each active particle's u loses in the running step. */
    double *heat_lost;

    /* The modes run from 0 to `reach` along x, and from -reach to reach along the other axes, the last
     * fastest. */
    crk_mode *modes;
    int reach[3];
    /* A row for each particle, as the caller would give it: first the stirring field, and then the new
     * velocity. */
    double *kicks;
    bool by_global_index;
    /* The kick is `gain` times the field less its mean. */
    double gain, mean[3];
} crk_forcing_view;

/* STIRRING: sums of the mass times 1, the field a, v, a^2, a . v, v^2 and c^2. */
enum {
    CRK_STIRRED_MASS,
    CRK_MEAN_FIELD,
    CRK_MEAN_VELOCITY = CRK_MEAN_FIELD + 3,
    CRK_FIELD2 = CRK_MEAN_VELOCITY + 3,
    CRK_FIELD_POWER,
    CRK_SPEED2,
    CRK_SOUND_SPEED2,
    CRK_STIRRING_SUMS
};

#define CRK_FORCING_TASKS(X)                                                                                 \
    X(FIND_COOLING, find_cooling, PLAIN, UNLESS_OVERFLOWED, ACTIVE_ONLY)                                     \
    X(COOL, cool, PLAIN, IF_SOUND, ACTIVE_ONLY)                                                              \
    X(FIND_STIRRING, find_stirring, PLAIN, ALWAYS, OCCUPIED)                                                 \
    X(STIR, stir, PLAIN, ALWAYS, OCCUPIED)
