/* A neighbour as the sums for the corrections, the density and the velocity gradient see it. */
#pragma once

#include "physics/pair.h"

typedef struct {
    lane x[CRK_DIM];
    /* V_j W_ij, and V_j grad W_ij = slope x. */
    lane weight, slope;
} sample;

CRK_INLINE sample sample_of_pair(const pair *p, lane volume_j)
{
    sample s;
    FOR_AXIS (a) {
        s.x[a] = p->x[a];
    }
    s.weight = volume_j * p->kernel;
    s.slope = volume_j * p->slope;
    return s;
}

CRK_INLINE sample sample_of(const motion *i, const motion *j, lane_mask live, const constants *k)
{
    const pair p = pair_of(i, j, k);
    return sample_of_pair(&p, lane_select(live, j->volume, lane_of(0)));
}
