/* A neighbour as the sums for the corrections, the density and the velocity gradient see it. */
#pragma once

#include "physics/pair.h"

typedef struct {
    lane x[CRK_DIM];
    /* V_j W_ij, and V_j grad W_ij = slope x. */
    lane weight, slope;
    /* v_j - v_i */
    lane velocity[CRK_DIM];
    /* m_j within a material and m_i between two, and V_j. */
    lane mass, volume;
} sample;

CRK_INLINE sample sample_of(const motion *i, const motion *j, lane_mask live, const constants *k)
{
    const pair p = pair_of(i, j, k);
    sample s;
    FOR_AXIS (a) {
        s.x[a] = p.x[a];
        s.velocity[a] = j->velocity[a] - i->velocity[a];
    }
    s.mass = lane_select(lane_equal(i->material, j->material), j->mass, i->mass);
    s.volume = lane_select(live, j->volume, lane_of(0));
    s.weight = s.volume * p.kernel;
    s.slope = s.volume * p.slope;
    return s;
}
