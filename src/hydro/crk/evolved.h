/* The force of `density: evolved`. It is not in the paper. A particle's volume, m / rho, changes at V div v,
   with the divergence of its own corrected kernel (eq. 74). The force is the adjoint of that, so each side's
   pressure does just the work of its own change of volume. The idea of evolving the density under CRKSPH's
   kernels, and of tying it to the crowding, is from REMIX (Sandnes et al. 2025, J. Comput. Phys. 532,
   113907). */
#pragma once

#include "hydro/crk/acoustic_viscosity.h"
#include "hydro/crk/corrections.h"
#include "hydro/crk/force.h"

/* The sums of V_j W, which is 1 where the volumes just fill space, and of V_j |grad W| |v_ij|. */
typedef struct {
    lane filling, stirring;
} crowding_sums;

CRK_INLINE void crowding_add(crowding_sums *sums, const sample *s, const motion *i, const motion *j)
{
    lane velocity[CRK_DIM];
    relative_velocity(velocity, i, j);
    sums->filling += s->weight;
    sums->stirring -= s->slope * length(s->x) * length(velocity);
}

/* Adds the push of one side's pressure and viscosity to the force on i, and returns that side's heating.
   `sign` is 1 for i, and -1 for j, whose separation and velocity point the other way. */
CRK_INLINE lane push_of_side(contact *c, const pair *p, const lane velocity[CRK_DIM], const particle *own,
                             const particle *other, lane load, real sign)
{
    const lane volume = lane_max(other->motion.volume, lane_of(REAL_TINY));
    const lane strength = 4 * load * lane_divide(counted_volume(volume, own->motion.volume), volume);
    sample s;
    FOR_AXIS (a) {
        s.x[a] = sign * p->x[a];
    }
    s.weight = strength * (sign > 0 ? p->half_kernel_i : p->half_kernel_j);
    s.slope = strength * (sign > 0 ? p->half_slope_i : p->half_slope_j);
    lane push[CRK_DIM];
    corrected_gradient(push, &own->fluid.correction, &s);
    FOR_AXIS (a) {
        c->force[a] += sign * push[a];
    }
    return -sign * dot(velocity, push);
}

/* Returns the heat that flows from j to i. Steering a density does no work, and would leave single particles
   far too cold. So particles of one material that jostle even out T ds = du + P dV, which is 0 along an
   adiabat. */
CRK_INLINE lane mixed_heat(const pair *p, lane jump, const particle *i, const particle *j)
{
    const lane pressure_i = positive_part(i->fluid.pressure);
    const lane pressure_j = positive_part(j->fluid.pressure);
    const lane pressure = 2 * pressure_i * lane_divide(pressure_j, pressure_i + pressure_j + REAL_TINY);
    const lane excess =
        (j->motion.energy + lane_divide(pressure, lane_max(j->fluid.density, lane_of(REAL_TINY)))) -
        (i->motion.energy + lane_divide(pressure, lane_max(i->fluid.density, lane_of(REAL_TINY))));
    const lane mass = lane_min(i->motion.volume * i->fluid.density, j->motion.volume * j->fluid.density);
    const lane rate =
        -2 * p->slope * p->distance * lane_min(i->motion.volume, j->motion.volume) * lane_max(jump, -jump);
    return lane_select(lane_equal(i->motion.material, j->motion.material),
                       lane_min(i->blend.weight, j->blend.weight) * mass * rate * excess, lane_of(0));
}

CRK_INLINE contact evolved_contact(const pair *p, const pair_terms *load, const particle *i,
                                   const particle *j, const constants *k)
{
    contact c;
    lane velocity[CRK_DIM];
    relative_velocity(velocity, &i->motion, &j->motion);
    FOR_AXIS (a) {
        c.force[a] = lane_of(0);
    }
    c.heating_i = push_of_side(&c, p, velocity, i, j, load->i, 1);
    c.heating_j = push_of_side(&c, p, velocity, j, i, load->j, -1);
    const lane heat = mixed_heat(p, acoustic_jump(dot(velocity, p->x), p, &i->fluid, &j->fluid, k), i, j);
    c.heating_i += heat;
    c.heating_j -= heat;
    c.signal_i = load->signal_i;
    c.signal_j = load->signal_j;
    return c;
}
