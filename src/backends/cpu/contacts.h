/* The contacts of a team with one vector of its neighbours. */
#pragma once

#include "backends/cpu/neighbours.h"

/* A team's members, each in every lane. */
typedef struct {
    particle records[LARGEST_TEAM];
    smoothing smoothings[LARGEST_TEAM];
    /* This is the least blend weight among the members, in a run that blends. */
    real least_weight;
} team_lanes;

/* CRKSPH's contact is one long chain, which the processor cannot overlap with the next. So each of its stages
   is taken for every member before the following one, and this holds what passes between them. */
typedef struct {
    smoothing others;
    displacement apart[LARGEST_TEAM];
    lane kernel[LARGEST_TEAM], slope[LARGEST_TEAM];
    pair_terms load[LARGEST_TEAM];
    /* Whether any of the pairs lies at a free surface. */
    bool blends;
} staged_contacts;

/* The compiler drops the kernel's evaluation, since its results are replaced. */
CRK_INLINE pair staged_pair(const staged_contacts *staged, const team_lanes *own, int m, const constants *k)
{
    pair p = pair_across(&staged->apart[m], &own->smoothings[m], &staged->others, k);
    p.kernel = staged->kernel[m];
    p.slope = staged->slope[m];
    return p;
}

/* Loads the neighbours' blend weights, and returns whether any of them, or the team's, is under 1. */
CRK_INLINE bool gather_blend(particle *others, const crk_view *view, const uint32_t *index, real teams_weight)
{
    lane weight = lane_of(0);
    FOR_UNROLLED (n, LANES) {
        weight[n] = ((const real *)view->blend)[index[n]];
    }
    others->blend.weight = weight;
    return teams_weight < 1 || lane_any(lane_less(others->blend.weight, lane_of(1)));
}

/* Takes every stage but the last, and returns the largest signal. `others` comes with its motion, and gets
   its fluid here, while the square roots are under way. */
CRK_INLINE lane stage_contacts(staged_contacts *staged, const team_lanes *own, int size, particle *others,
                               const crk_view *view, const uint32_t *index, const constants *k)
{
    staged->others = smoothing_of(others->motion.inverse_h, k);
    FOR_UNROLLED (m, size) {
        staged->apart[m] = displacement_of(&own->records[m].motion, &others->motion);
    }
    FOR_AXIS (a) {
        enum { PART = FIELD_COUNT(fluid) / CRK_DIM };
        lane_gather((lane *)&others->fluid + PART * a, PART, (const real *)view->fluid + PART * a,
                    FIELD_COUNT(fluid), index);
    }
    others->blend.weight = lane_of(1);
    staged->blends = k->blends && gather_blend(others, view, index, own->least_weight);
    FOR_ROLLED (m, size) {
        const pair p = pair_across(&staged->apart[m], &own->smoothings[m], &staged->others, k);
        staged->kernel[m] = p.kernel;
        staged->slope[m] = p.slope;
    }
    prepare_viscosity(others, k);
    pair_approach approaches[LARGEST_TEAM];
    FOR_ROLLED (m, size) {
        const pair p = staged_pair(staged, own, m, k);
        approaches[m] = approach_of(&p, &own->records[m], others, k);
    }
    lane signal = lane_of(0);
    FOR_ROLLED (m, size) {
        const pair p = staged_pair(staged, own, m, k);
        const pair_terms load = terms_of(&p, &approaches[m], &own->records[m], others, k);
        signal = lane_max(signal, lane_max(load.signal_i, load.signal_j));
        staged->load[m].i = load.i;
        staged->load[m].j = load.j;
        if (k->binned) {
            staged->load[m] = load;
        }
    }
    return signal;
}

/* Takes the last stage. Only individual steps need each pair's signals; stage_contacts gave the largest. */
CRK_INLINE contact pressure_contact(const staged_contacts *staged, const team_lanes *own, int m,
                                    const particle *others, const constants *k)
{
    const pair p = staged_pair(staged, own, m, k);
    lane area[CRK_DIM];
    contact_area(area, &p, &own->records[m].fluid.correction, &others->fluid.correction);
    const pair_terms load = {staged->load[m].i, staged->load[m].j,
                             k->binned ? staged->load[m].signal_i : lane_of(0),
                             k->binned ? staged->load[m].signal_j : lane_of(0)};
    if (__builtin_expect(!k->blends, true)) {
        return contact_under(&load, area, &own->records[m], others);
    }
    if (k->evolves_density) {
        const pair whole = pair_across(&staged->apart[m], &own->smoothings[m], &staged->others, k);
        return evolved_contact(&whole, &load, &own->records[m], others, k);
    }
    const pair_terms heating = tempered(load);
    contact c = contact_under(&heating, area, &own->records[m], others);
    if (staged->blends) {
        const pair whole = pair_across(&staged->apart[m], &own->smoothings[m], &staged->others, k);
        blend_contact(&c, &whole, &load, &own->records[m], others);
    }
    share_viscous_heat(&c, &load, &own->records[m], others);
    return c;
}

CRK_INLINE contact staged_contact(const staged_contacts *staged, const team_lanes *own, int m,
                                  const particle *others, const constants *k)
{
    contact c = pressure_contact(staged, own, m, others, k);
    if (k->has_shear_viscosity) {
        const pair p = staged_pair(staged, own, m, k);
        add_shear_stresses(&c, &p, &own->records[m], others, k);
    }
    return c;
}
