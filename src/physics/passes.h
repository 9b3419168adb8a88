/* The table of passes: what each reads, sums and writes. A backend supplies the loop, and calls these with
   a constant `pass`, so that all but one case folds away. */
#pragma once

#include "physics/density.h"
#include "physics/energy.h"
#include "physics/force.h"
#include "physics/velocity_gradient.h"
#include "physics/volume.h"

/* The fields of a neighbour that a pass reads. */
typedef struct {
    int first_motion, motion_count, fluid_count;
} pass_reads;

CRK_CONSTEXPR pass_reads reads_of(crk_pass pass)
{
    const int positions = FIELD_INDEX(motion, velocity);
    const int velocities = FIELD_INDEX(motion, half_velocity);
    pass_reads reads = {0, FIELD_COUNT(motion), 0};
    switch (pass) {
    case CRK_PASS_VOLUME: reads.motion_count = CRK_DOUBLE ? FIELD_INDEX(motion, x_low) : positions; break;
    case CRK_PASS_CORRECTIONS: reads.motion_count = positions; break;
    case CRK_PASS_FORCE:
    case CRK_PASS_FORCE_STORING:
        reads.motion_count = velocities;
        reads.fluid_count = FIELD_COUNT(fluid);
        break;
    case CRK_PASS_FORCE_FUSED:
    case CRK_PASS_ENERGY: reads.fluid_count = FIELD_COUNT(fluid); break;
    case CRK_PASS_ENERGY_STORED:
        reads.first_motion = velocities;
        reads.motion_count -= velocities;
        break;
    default: break;
    }
    return reads;
}

/* Passes that gather: the sums start at zero and include the particle itself. */

typedef struct {
    density_sums density;
    lane strain[SYMMETRIC2];
} state_sums;

enum { MOST_SUMS = 32 };

CRK_INLINE int gather_sum_count(crk_pass pass)
{
    return pass == CRK_PASS_VOLUME        ? FIELD_COUNT(volume_sums)
           : pass == CRK_PASS_CORRECTIONS ? FIELD_COUNT(moment_sums)
                                          : FIELD_COUNT(state_sums);
}

/* The corrections and density passes see a neighbour alike, so a backend may keep the samples between them.
   Only the second reads `own`. */
CRK_INLINE void sample_add(crk_pass pass, lane sums[MOST_SUMS], const correction *own, const sample *s)
{
    if (pass == CRK_PASS_CORRECTIONS) {
        moments_add((moment_sums *)sums, s);
    } else {
        density_add(&((state_sums *)sums)->density, own, s);
        strain_add(((state_sums *)sums)->strain, own, s);
    }
}

CRK_INLINE void gather_add(crk_pass pass, lane sums[MOST_SUMS], const particle *i, const particle *j,
                           lane_mask live)
{
    if (pass == CRK_PASS_VOLUME) {
        volume_add((volume_sums *)sums, &i->motion, &j->motion, live);
    } else {
        const sample s = sample_of(&i->motion, &j->motion, live);
        sample_add(pass, sums, &i->fluid.correction, &s);
    }
}

CRK_INLINE void gather_finish(crk_pass pass, const lane sums[MOST_SUMS], const motion *i, const constants *k,
                              const sink *out)
{
    if (pass == CRK_PASS_VOLUME) {
        volume_finish((const volume_sums *)sums, i, out);
    } else if (pass == CRK_PASS_CORRECTIONS) {
        corrections_finish((const moment_sums *)sums, i, k, out);
    } else {
        density_finish(&((const state_sums *)sums)->density, i, k, out);
        strain_finish(((const state_sums *)sums)->strain, out);
    }
}

/* Passes that exchange: a pair gives something to each of its particles, and nothing if they are the same. */

typedef struct {
    drive push;
    lane work, signal;
} exchange;

CRK_HOST_INLINE bool pass_drives(crk_pass pass)
{
    return pass == CRK_PASS_FORCE || pass == CRK_PASS_FORCE_STORING || pass == CRK_PASS_FORCE_FUSED;
}

CRK_HOST_INLINE bool pass_works(crk_pass pass)
{
    return pass == CRK_PASS_FORCE_FUSED || pass == CRK_PASS_ENERGY || pass == CRK_PASS_ENERGY_STORED;
}

/* Adds the pair to `own`, and what j receives to `other`. `force` is the force on i: an input to
   CRK_PASS_ENERGY_STORED, and an output of the rest. */
CRK_INLINE void exchange_add(crk_pass pass, exchange *own, exchange *other, lane force[CRK_DIM],
                             const particle *i, const particle *j, const constants *k)
{
    if (pass != CRK_PASS_ENERGY_STORED) {
        const contact c = contact_of(i, j, k);
        contact_force(force, &c);
        if (pass_drives(pass)) {
            const lane compression = contact_compression(&c);
            FOR_AXIS (a) {
                own->push.force[a] += force[a];
                other->push.force[a] -= force[a];
            }
            own->push.heating += c.load_j * compression;
            other->push.heating += c.load_i * compression;
            own->signal = lane_max(own->signal, c.signal_i);
            other->signal = lane_max(other->signal, c.signal_j);
        }
    }
    if (pass_works(pass)) {
        const lane work = pass == CRK_PASS_FORCE_FUSED
                              ? pair_work(i->motion.velocity, j->motion.velocity, force)
                              : pair_work(i->motion.half_velocity, j->motion.half_velocity, force);
        const work_shares shares = share_work(work, i->motion.entropy, j->motion.entropy);
        own->work += shares.i;
        other->work += shares.j;
    }
}
