/* What the loops see of inflow and outflow sides. Beyond each lies a buffer zone of particles that are not
 * part of the gas, and that give the gas there its neighbours. To all other code such a side is open. */
#pragma once

#include "hydro/settings.h"
#include "simd/inline.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* A neighbour's corrections depend on its own neighbours, so a buffer zone is two and a half supports deep.
 * In whole spacings, a lattice that flows back in has no seams. */
CRK_HOST_INLINE double crk_buffer_zone_rows(double points_per_stretched_h)
{
    return ceil(2.5 * CRK_KERNEL_SUPPORT * points_per_stretched_h - 1e-6);
}

/* This factor allows for noise in h, which must not put seams into a lattice. */
#define CRK_DEPTH_LEEWAY 1.002

/* Gas that is thinner than what lay along the side at the start needs a deeper buffer zone. */
CRK_HOST_INLINE double crk_outflow_depth(double of_side, double needed)
{
    return needed > CRK_DEPTH_LEEWAY * of_side ? needed : of_side;
}

typedef enum { CRK_NO_BUFFER_ZONE, CRK_INFLOW, CRK_OUTFLOW } crk_open_boundary;

/* The gas that is taken to lie beyond an outflow side: the mean of what lay along it at the start. Its
 * density is 0 if none did. */
typedef struct {
    double density, pressure, sound_speed, gamma, outward_speed;
} crk_far_gas;

/* All zero in a run without such sides. */
typedef struct {
    crk_open_boundary open_boundary[3][2];
    double depth[3][2];
    crk_far_gas far[3][2];
    /* Every particle's ID is kept as state, since a particle that leaves the gas may come back. */
    uint64_t *ids;
} crk_buffer_zone_view;

typedef enum {
    CRK_NO_CROSSING,
    /* From the gas into a buffer zone. */
    CRK_LEAVES,
    /* Into the gas, through a side that has only vacuum beyond it. */
    CRK_FALLS_BACK,
    /* Each of the rest leaves a copy of itself at the far end of its buffer zone. These two join the gas. */
    CRK_ENTERS,
    CRK_RETURNS,
    /* From the inflow's buffer zone into that of an outflow side along the wind. */
    CRK_PASSES_BY,
    /* From beyond an edge of the domain into the buffer zone of a side that meets there. */
    CRK_ROUNDS_EDGE
} crk_crossing_kind;

CRK_HOST_INLINE bool crk_leaves_copy(uint32_t kind)
{
    return kind == CRK_ENTERS || kind == CRK_RETURNS || kind == CRK_PASSES_BY || kind == CRK_ROUNDS_EDGE;
}

CRK_HOST_INLINE bool crk_joins_gas(uint32_t kind)
{
    return kind == CRK_FALLS_BACK || kind == CRK_ENTERS || kind == CRK_RETURNS;
}

/* Whether the copy lies in an outflow's buffer zone, and not in the inflow's. */
CRK_HOST_INLINE bool crk_refills_outflow(uint32_t kind)
{
    return kind == CRK_RETURNS || kind == CRK_ROUNDS_EDGE;
}

/* A particle that has crossed a side. The host fills in the last three. */
typedef struct {
    uint64_t id;
    /* The energy is kinetic, thermal and potential. */
    double mass, energy;
    uint32_t index, kind;
    uint64_t copy_id;
    uint32_t global_index, copy_index;
} crk_crossing;

#define CRK_BUFFER_ZONE_TASKS(X)                                                                             \
    X(STEER_BUFFER_ZONE, steer_buffer_zone, PLAIN, IF_SOUND, ACTIVE_ONLY)                                    \
    X(LIST_CROSSINGS, list_crossings, GROUP, ALWAYS, PAIRED_ONLY)                                            \
    X(CROSS, cross, ARGUMENT, ALWAYS, EVERY)
