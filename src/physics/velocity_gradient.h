/* G = sum V_j (v_j - v_i) grad W^R, split like the density into sums that need no correction. */
#pragma once

#include "physics/corrections.h"

typedef struct {
    struct {
        lane weight, weight_x[CRK_DIM];
        lane slope_x[CRK_DIM], slope_xx[SYMMETRIC2];
    } component[CRK_DIM];
} gradient_sums;

CRK_INLINE void gradient_add(gradient_sums *sums, const motion *i, const motion *j, const sample *s)
{
    FOR_AXIS (a) {
        const lane difference = j->velocity[a] - i->velocity[a];
        const lane weight = s->weight * difference;
        const lane slope = s->slope * difference;
        sums->component[a].weight += weight;
        FOR_AXIS (b) {
            sums->component[a].weight_x[b] += weight * s->x[b];
            sums->component[a].slope_x[b] += slope * s->x[b];
        }
        FOR_UNROLLED (bc, SYMMETRIC2) {
            sums->component[a].slope_xx[bc] += slope * s->xx[bc];
        }
    }
}

/* d v_a / d x_b */
CRK_INLINE lane gradient_entry(const gradient_sums *sums, const correction *c, int a, int b)
{
    lane entry = c->a * sums->component[a].slope_x[b] + c->offset[b] * sums->component[a].weight;
    FOR_AXIS (g) {
        entry += c->b[g] * sums->component[a].slope_xx[symmetric2(b, g)];
    }
    return dot_plus(entry, c->grad_b[b], sums->component[a].weight_x);
}

CRK_INLINE void gradient_finish(const gradient_sums *sums, const correction *c, const sink *out)
{
    FOR_AXIS (b) {
        FOR_AXIS (a) {
            if (a <= b) {
                const lane entry = gradient_entry(sums, c, a, b);
                PUT_AT(out, fluid, FIELD_INDEX(fluid, strain) + symmetric2(a, b),
                       a == b ? entry : entry + gradient_entry(sums, c, b, a));
            }
        }
    }
}
