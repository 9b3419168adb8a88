/* G = sum V_j (v_j - v_i) grad W^R, as the coefficients of its quadratic form. */
#pragma once

#include "physics/corrections.h"

CRK_INLINE void strain_add(lane strain[SYMMETRIC2], const correction *c, const sample *s, const motion *i,
                           const motion *j)
{
    lane gradient[CRK_DIM];
    corrected_gradient(gradient, c, s);
    FOR_AXIS (a) {
        FOR_AXIS (b) {
            strain[symmetric2(a, b)] += (j->velocity[a] - i->velocity[a]) * gradient[b];
        }
    }
}

CRK_INLINE void strain_finish(const lane strain[SYMMETRIC2], const sink *out)
{
    FOR_UNROLLED (ab, SYMMETRIC2) {
        PUT_AT(out, fluid, FIELD_INDEX(fluid, strain) + ab, strain[ab]);
    }
    PUT(out, survey, divergence, symmetric_trace(strain));
}
