/* A physical shear viscosity. The stress, 2 rho nu (S - div v / 3), acts across the same areas as the
   pressure, so momentum and energy stay exact. */
#pragma once

#include "hydro/crk/corrections.h"
#include "hydro/crk/force.h"

/* Gives nu. A disc's alpha c H is alpha P / (rho Omega). */
CRK_INLINE lane kinematic_viscosity_of(const motion *own, const fluid *state, const constants *k)
{
    lane offset[CRK_DIM];
    FOR_AXIS (a) {
        offset[a] = own->x_high[a] - k->centre[a];
    }
    const lane radius = length(offset);
    return k->kinematic_viscosity + k->alpha_over_root_gm * radius * lane_sqrt(radius) *
                                        lane_divide(positive_part(state->pressure), state->density);
}

/* Adds one side's half of the stress to the force, and returns its heating. `area` includes V_i V_j. */
CRK_INLINE lane add_stress(contact *c, const lane area[CRK_DIM], const lane velocity[CRK_DIM],
                           const particle *side, const constants *k)
{
    const lane *strain = side->fluid.strain;
    const lane viscosity = side->fluid.density * kinematic_viscosity_of(&side->motion, &side->fluid, k);
    lane heating = lane_of(0);
    FOR_AXIS (a) {
        lane push = -symmetric_trace(strain) * (real)(1.0 / 3) * area[a];
        FOR_AXIS (b) {
            push += (a == b ? 1 : (real)0.5) * strain[symmetric2(a, b)] * area[b];
        }
        c->force[a] += viscosity * push;
        heating -= viscosity * push * velocity[a];
    }
    return heating;
}

/* Toward a free surface, the area fades to that of the bare kernel. */
CRK_INLINE void add_shear_stresses(contact *c, const pair *p, const particle *i, const particle *j,
                                   const constants *k)
{
    const lane weight = k->blends ? lane_min(i->blend.weight, j->blend.weight) : lane_of(1);
    /* A particle of a far larger volume would be dragged many times over within a step. */
    const lane volumes = counted_volume(i->motion.volume, j->motion.volume) *
                         counted_volume(j->motion.volume, i->motion.volume);
    lane area[CRK_DIM];
    lane velocity[CRK_DIM];
    contact_area(area, p, &i->fluid.correction, &j->fluid.correction);
    relative_velocity(velocity, &i->motion, &j->motion);
    FOR_AXIS (a) {
        area[a] = volumes * (weight * area[a] + (1 - weight) * 2 * p->slope * p->x[a]);
    }
    c->heating_i += add_stress(c, area, velocity, i, k);
    c->heating_j += add_stress(c, area, velocity, j, k);
}
