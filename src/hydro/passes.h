/* The table of passes: what each reads, sums and writes. A backend supplies the loop, and calls these with
   a constant `pass`, so that all but one case folds away. */
#pragma once

#include "hydro/crk/blend.h"
#include "hydro/crk/combined.h"
#include "hydro/crk/evolved.h"
#include "hydro/crk/shear_viscosity.h"
#include "hydro/energy.h"
#include "hydro/sph/density.h"
#include "hydro/sph/force.h"
#include "hydro/sph/shock_detector.h"

/* Outside the default form, one loop serves all the passes that evaluate forces for global steps, and tells
   them apart as it runs. That keeps the build short. */
CRK_CONSTEXPR crk_pass compiled_as(crk_pass pass, crk_form form)
{
    return form != CRK_FORM_DEFAULT && CRK_IS_EXCHANGE(pass) && pass != CRK_PASS_FORCE_BINNED
               ? CRK_PASS_FORCE_FUSED
               : pass;
}

/* The fields of a neighbour that a pass reads. */
typedef struct {
    int first_motion, motion_count, fluid_count, timing_count;
} pass_reads;

CRK_CONSTEXPR pass_reads reads_of(crk_pass pass, bool sph)
{
    const int positions = FIELD_INDEX(motion, velocity);
    const int velocities = FIELD_INDEX(motion, half_velocity);
    pass_reads reads = {0, FIELD_COUNT(motion), 0, pass == CRK_PASS_FORCE_BINNED ? FIELD_COUNT(timing) : 0};
    switch (pass) {
    case CRK_PASS_VOLUME: reads.motion_count = CRK_DOUBLE ? FIELD_INDEX(motion, x_low) : positions; break;
    case CRK_PASS_CORRECTIONS: reads.motion_count = positions; break;
    case CRK_PASS_FORCE:
    case CRK_PASS_FORCE_STORING:
        reads.motion_count = velocities;
        reads.fluid_count = FIELD_COUNT(fluid);
        break;
    case CRK_PASS_FORCE_FUSED:
    case CRK_PASS_FORCE_BINNED:
    case CRK_PASS_ENERGY: reads.fluid_count = FIELD_COUNT(fluid); break;
    case CRK_PASS_ENERGY_STORED:
        reads.first_motion = velocities;
        reads.motion_count -= velocities;
        break;
    case CRK_PASS_SHOCK_DETECTOR:
        reads.motion_count = velocities;
        reads.fluid_count = FIELD_INDEX(sph_fluid, load);
        break;
    default: break;
    }
    if (sph && reads.fluid_count > FIELD_COUNT(sph_fluid)) {
        reads.fluid_count = FIELD_COUNT(sph_fluid);
    }
    return reads;
}

/* Returns a bit for each field of `motion` that a pass writes. The pass needs none of them from a neighbour,
   and a GPU must not load them while other threads write. */
CRK_CONSTEXPR unsigned motion_written_by(crk_pass pass)
{
    const unsigned volume = 1U << FIELD_INDEX(motion, volume);
    const unsigned entropy = 1U << FIELD_INDEX(motion, entropy);
    return pass == CRK_PASS_VOLUME                                 ? volume
           : pass == CRK_PASS_DENSITY || pass == CRK_PASS_COMBINED ? entropy
           : pass == CRK_PASS_SPH_DENSITY                          ? volume | entropy
                                                                   : 0;
}

/* Passes that gather: the sums start at zero and include the particle itself. */

typedef struct {
    density_sums density;
    lane strain[SYMMETRIC2];
    crowding_sums crowding;
} state_sums;

/* This is a multiple of eight, because the CPU reads that many sums at a time. */
enum { MOST_SUMS = 56 };

CRK_INLINE int gather_sum_count(crk_pass pass)
{
    switch (pass) {
    case CRK_PASS_VOLUME: return FIELD_COUNT(volume_sums);
    case CRK_PASS_CORRECTIONS: return FIELD_COUNT(moment_sums);
    case CRK_PASS_COMBINED: return FIELD_COUNT(combined_sums);
    case CRK_PASS_SPH_DENSITY: return FIELD_COUNT(sph_sums);
    case CRK_PASS_SHOCK_DETECTOR: return FIELD_COUNT(detector_sums);
    default: return FIELD_COUNT(state_sums);
    }
}

/* Whether the first of the sums is a maximum instead. */
CRK_INLINE bool gathers_maximum(crk_pass pass)
{
    return pass == CRK_PASS_SHOCK_DETECTOR;
}

CRK_INLINE void state_add(state_sums *sums, const sample *s, const correction *c, const motion *i,
                          const motion *j, const constants *k)
{
    if (k->evolves_density) {
        crowding_add(&sums->crowding, s, i, j);
    }
    density_add(&sums->density, c, s, i, j);
    strain_add(sums->strain, c, s, i, j);
}

CRK_INLINE void gather_add(crk_pass pass, lane sums[MOST_SUMS], const particle *i, const particle *j,
                           lane_mask live, const constants *k)
{
    /* Only the GPU runs the combined pass through here, and its lanes are always live. */
    if (pass == CRK_PASS_COMBINED) {
        combined_add((combined_sums *)sums, &i->motion, &j->motion, k);
        return;
    }
    if (pass == CRK_PASS_CORRECTIONS || pass == CRK_PASS_DENSITY) {
        const sample s = sample_of(&i->motion, &j->motion, live, k);
        if (pass == CRK_PASS_CORRECTIONS) {
            moments_add((moment_sums *)sums, &s);
        } else {
            state_add((state_sums *)sums, &s, &i->fluid.correction, &i->motion, &j->motion, k);
        }
        return;
    }
    const pair_geometry s = geometry_of(&i->motion, &j->motion, live, k);
    if (pass == CRK_PASS_VOLUME) {
        volume_add((volume_sums *)sums, &s);
    } else if (pass == CRK_PASS_SPH_DENSITY) {
        sph_add((sph_sums *)sums, &s, &i->motion, &j->motion, k);
    } else {
        detector_add((detector_sums *)sums, &s, i, j);
    }
}

CRK_INLINE void gather_finish(crk_pass pass, const lane sums[MOST_SUMS], const motion *i, const constants *k,
                              const pass_output *out)
{
    if (pass == CRK_PASS_VOLUME) {
        volume_finish((const volume_sums *)sums, i, k, out);
    } else if (pass == CRK_PASS_CORRECTIONS) {
        corrections_finish((const moment_sums *)sums, i, k, out);
    } else if (pass == CRK_PASS_COMBINED) {
        combined_finish((const combined_sums *)sums, i, k, out);
    } else if (pass == CRK_PASS_SPH_DENSITY) {
        sph_finish((const sph_sums *)sums, i, k, out);
    } else if (pass == CRK_PASS_SHOCK_DETECTOR) {
        detector_finish((const detector_sums *)sums, i, k, out);
    } else {
        density_finish(&((const state_sums *)sums)->density, i, k, out);
        strain_finish(((const state_sums *)sums)->strain, out);
        if (k->evolves_density) {
            const crowding_sums *found = &((const state_sums *)sums)->crowding;
            PUT(out, diagnostics, crowding, (found->filling - 1) * found->stirring);
        }
    }
}

/* Passes that exchange: a pair acts on both its particles. A particle paired with itself adds nothing. */

typedef struct {
    accumulators push;
    lane work, signal;
} exchange;

CRK_HOST_INLINE bool pass_pushes(crk_pass pass)
{
    return pass == CRK_PASS_FORCE || pass == CRK_PASS_FORCE_STORING || pass == CRK_PASS_FORCE_FUSED ||
           pass == CRK_PASS_FORCE_BINNED;
}

CRK_HOST_INLINE bool pass_works(crk_pass pass)
{
    return pass == CRK_PASS_FORCE_FUSED || pass == CRK_PASS_ENERGY || pass == CRK_PASS_ENERGY_STORED;
}

/* Makes the lanes outside `live` give and take no force. */
CRK_INLINE void mute_lanes(particle *p, lane_mask live, const constants *k)
{
    if (k->sph) {
        p->sph.mass = lane_select(live, p->sph.mass, lane_of(0));
    } else {
        p->motion.volume = lane_select(live, p->motion.volume, lane_of(0));
    }
}

/* These two add what i receives from a pair to `own`, and what j receives to `other`. */

CRK_INLINE void push_add(accumulators *own, accumulators *other, const contact *c)
{
    FOR_AXIS (a) {
        own->force[a] += c->force[a];
        other->force[a] -= c->force[a];
    }
    own->heating += c->heating_i;
    other->heating += c->heating_j;
}

CRK_INLINE void work_add(crk_pass pass, exchange *own, exchange *other, const contact *c, const motion *i,
                         const motion *j, const constants *k)
{
    const work_shares shares =
        pass == CRK_PASS_FORCE_FUSED
            ? predicted_work(c, i, j, k)
            : share_work(pair_work(i->half_velocity, j->half_velocity, c->force), i->entropy, j->entropy);
    own->work += shares.i;
    other->work += shares.j;
}

CRK_INLINE contact crk_contact(const particle *i, const particle *j, const constants *k)
{
    const pair p = pair_of(&i->motion, &j->motion, k);
    const pair_approach e = approach_of(&p, i, j, k);
    const pair_terms load = terms_of(&p, &e, i, j, k);
    contact c;
    if (k->blends && k->evolves_density) {
        c = evolved_contact(&p, &load, i, j, k);
    } else {
        const pair_terms heating = k->blends ? tempered(load) : load;
        lane area[CRK_DIM];
        contact_area(area, &p, &i->fluid.correction, &j->fluid.correction);
        c = contact_under(&heating, area, i, j);
        if (k->blends) {
            blend_contact(&c, &p, &load, i, j);
            share_viscous_heat(&c, &load, i, j);
        }
    }
    if (k->has_shear_viscosity) {
        add_shear_stresses(&c, &p, i, j, k);
    }
    return c;
}

CRK_INLINE contact contact_of(const particle *i, const particle *j, const constants *k)
{
    return k->sph ? sph_contact(i, j, k) : crk_contact(i, j, k);
}
