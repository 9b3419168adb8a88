/* A viscosity that is not in the paper. Its linear term acts on parting pairs too, as that of an acoustic
   Riemann solver does, and so can be far weaker. */
#pragma once

#include "hydro/crk/viscosity.h"

/* Returns the speed at which the pair parts, less the part that a linear flow explains. */
CRK_INLINE lane acoustic_jump(lane approach, const pair *p, const fluid *i, const fluid *j,
                              const constants *k)
{
    const lane linear = van_leer_mean(projected_gradient(i, p->x), projected_gradient(j, p->x));
    return (k->limiter ? approach - linear : approach) * p->inverse_distance;
}

/* Q / rho of one side of the pair, whose linear term has this `damping_speed`: C_l c, lowered in shear.

   The quadratic term acts on no more than the pair really closes by, which is minus `parting`, or it would
   take heat from gas that has none. The linear term stops growing before it can put a gas under tension. A
   floor at -P would do that too, but would leave a liquid at no pressure undamped. */
CRK_INLINE lane acoustic_viscosity(lane jump, lane parting, lane eta, lane damping_speed, const constants *k)
{
    /* The other side's support may be far larger. Without this fade, a small dense particle would be stopped
       by gas that lies many of its own spacings away. */
    const lane nearness = lane_min(positive_part((real)6.5 - 2 * eta), lane_of(1));
    return k->quadratic_viscosity * square(negative_part(lane_max(jump, parting))) * nearness -
           damping_speed * lane_min(jump, damping_speed);
}

/* Gives (div v)^2 / S : S, where S is the symmetric part of the velocity gradient. It is 1 in a plane shock.
 */
CRK_INLINE lane share_of_compression(const fluid *state)
{
    lane diagonal2 = lane_of(REAL_TINY);
    lane others2 = lane_of(REAL_TINY);
    FOR_AXIS (b) {
        diagonal2 += square(state->strain[symmetric2(b, b)]);
        FOR_UNROLLED (a, b) {
            others2 += square(state->strain[symmetric2(a, b)]);
        }
    }
    /* A coefficient off the diagonal is the sum of two equal terms of S. */
    return lane_divide(square(symmetric_trace(state->strain)) + REAL_TINY, diagonal2 + (real)0.5 * others2);
}

/* Returns a particle's C_l. It has its full value where that share is at least a third, as in any shock, and
   falls as shear takes over. */
CRK_INLINE lane linear_coefficient(const fluid *state, const constants *k)
{
    return k->linear_in_shear +
           k->linear_by_compression * lane_min(share_of_compression(state), lane_of((real)1 / 3));
}
