/* The moments of a particle's neighbours, and the linear correction of its kernel that they give (Frontiere
   et al. 2017, eqs. 8-21). */
#pragma once

#include "hydro/constants.h"
#include "hydro/pair.h"

/* A neighbour, as the sums for the corrections, the density and the velocity gradient see it. */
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

/* Under an evolved density, a neighbour counts for at most a few of the particle's own volumes. Thin vapour
   would otherwise take the pressure of the rock beside it over a vast area. */
CRK_INLINE lane counted_volume(lane neighbours, lane own)
{
    const real widest_contrast = 4;
    return lane_min(neighbours, widest_contrast * own);
}

/* An evolved density takes the particle's own kernel, so that nothing beyond its support feels its pressure.
 */
CRK_INLINE sample sample_for(const pair *p, lane volume_i, lane volume_j, const constants *k)
{
    sample s = sample_of_pair(p, volume_j);
    if (k->evolves_density) {
        s.weight = 2 * counted_volume(volume_j, volume_i) * p->half_kernel_i;
        s.slope = 2 * counted_volume(volume_j, volume_i) * p->half_slope_i;
    }
    return s;
}

CRK_INLINE sample sample_of(const motion *i, const motion *j, lane_mask live, const constants *k)
{
    const pair p = pair_of(i, j, k);
    return sample_for(&p, i->volume, lane_select(live, j->volume, lane_of(0)), k);
}

/* m0, m1 and m2 are the geometric moments (eqs. 16-18). */
typedef struct {
    lane m0, m1[CRK_DIM], m2[SYMMETRIC2];
    /* These are the same sums with grad W for W, which the moments' gradients need (eqs. 19-21). */
    lane n1[CRK_DIM], n2[SYMMETRIC2], n3[SYMMETRIC3];
} moment_sums;

CRK_INLINE void moments_add(moment_sums *sums, const sample *s)
{
    lane weighted[CRK_DIM];
    lane gradient[CRK_DIM];
    sums->m0 += s->weight;
    FOR_AXIS (a) {
        weighted[a] = s->weight * s->x[a];
        gradient[a] = s->slope * s->x[a];
        sums->m1[a] += weighted[a];
        sums->n1[a] += gradient[a];
    }
    FOR_AXIS (b) {
        FOR_UNROLLED (a, b + 1) {
            sums->m2[symmetric2(a, b)] += weighted[a] * s->x[b];
            sums->n2[symmetric2(a, b)] += gradient[a] * s->x[b];
        }
        /* All terms with a repeated index share the three squares. */
        FOR_AXIS (c) {
            sums->n3[symmetric3(b, b, c)] += gradient[c] * square(s->x[b]);
        }
    }
#if CRK_DIM == 3
    sums->n3[symmetric3(0, 1, 2)] += gradient[0] * (s->x[1] * s->x[2]);
#endif
}

/* The inverse of m2, or zero where m2 is singular: that turns the linear formulas into the zeroth-order ones.
   Returns 1 there, and 0 elsewhere. */
CRK_INLINE lane invert_second_moment(lane inverse[SYMMETRIC2], const moment_sums *sums, lane inverse_h,
                                     const constants *k)
{
    /* m2 is scaled by a lattice's moment, or by its own mean eigenvalue where large neighbours inflate it. */
    const lane scale =
        1 / lane_max(k->lattice_moment / square(inverse_h), symmetric_trace(sums->m2) / CRK_DIM);
    const lane determinant = scaled_adjugate(inverse, sums->m2, scale);
    const lane_mask singular =
        lane_less(k->zeroth_order ? lane_of(0) : determinant, lane_of(SINGULAR_DETERMINANT));
    const lane factor = lane_select(singular, lane_of(0), scale / determinant);
    FOR_UNROLLED (ab, SYMMETRIC2) {
        inverse[ab] *= factor;
    }
    return lane_select(singular, lane_of(1), lane_of(0));
}

/* Returns m1 . m2^-1 m1 / m0, which is 0 amid even neighbours and grows toward a free surface. */
CRK_INLINE lane lopsidedness_of(const moment_sums *sums, const lane inverse_m2[SYMMETRIC2])
{
    lane solved[CRK_DIM];
    symmetric_times(solved, inverse_m2, sums->m1);
    return dot(solved, sums->m1) / sums->m0;
}

/* 1 up to `inside`, 0 from `outside` on, and linear between. */
CRK_INLINE lane fading(lane lopsidedness, real inside, real outside)
{
    return lane_min(positive_part((outside - lopsidedness) / (outside - inside)), lane_of(1));
}

/* Fades the linear terms out toward a free surface, where they would give the outermost particles the
   pressure gradient of the gas deep below. This is not in the paper. */
CRK_INLINE void fade_at_surface(lane inverse_m2[SYMMETRIC2], const moment_sums *sums)
{
    const lane kept = fading(lopsidedness_of(sums, inverse_m2), (real)0.1, (real)0.2);
    FOR_UNROLLED (ab, SYMMETRIC2) {
        inverse_m2[ab] *= kept;
    }
}

/* (a, b) solves m0 a + m1 . b = 1 and m1 a + m2 b = 0 (eqs. 10-13). The gradients solve the same system, with
   minus the residuals below on its right side, which is equivalent to eqs. 14 and 15. */
CRK_INLINE correction correction_of(const moment_sums *sums, const lane inverse_m2[SYMMETRIC2])
{
    lane minus_b_over_a[CRK_DIM];
    symmetric_times(minus_b_over_a, inverse_m2, sums->m1);
    correction c;
    c.a = 1 / (sums->m0 - dot(minus_b_over_a, sums->m1));
    FOR_AXIS (a) {
        c.b[a] = -c.a * minus_b_over_a[a];
    }
    const lane m0_a_plus_m1_b = dot_plus(sums->m0 * c.a, sums->m1, c.b);

    FOR_AXIS (g) {
        lane residual0 = sums->n1[g] * c.a + sums->m0 * c.b[g];
        lane residual1[CRK_DIM];
        FOR_AXIS (a) {
            residual0 += sums->n2[symmetric2(a, g)] * c.b[a];
            residual1[a] = sums->n2[symmetric2(a, g)] * c.a + sums->m1[a] * c.b[g];
            FOR_AXIS (b) {
                residual1[a] += sums->n3[symmetric3(a, b, g)] * c.b[b];
            }
        }
        residual1[g] += m0_a_plus_m1_b;

        const lane grad_a = -c.a * (residual0 - dot(minus_b_over_a, residual1));
        lane solved[CRK_DIM];
        symmetric_times(solved, inverse_m2, residual1);
        c.offset[g] = grad_a + c.b[g];
        FOR_AXIS (a) {
            c.grad_b[g][a] = -solved[a] - minus_b_over_a[a] * grad_a;
        }
    }
    return c;
}

CRK_INLINE correction put_correction(const moment_sums *sums, const motion *i, const constants *k,
                                     const pass_output *out, lane *singular)
{
    lane inverse_m2[SYMMETRIC2];
    *singular = invert_second_moment(inverse_m2, sums, i->inverse_h, k);
    const lane lopsidedness = k->blends ? lopsidedness_of(sums, inverse_m2) : lane_of(0);
    const lane trust = (1 - *singular) * (k->evolves_density ? fading(lopsidedness, (real)0.02, (real)0.1)
                                                             : fading(lopsidedness, (real)0.001, (real)0.01));
    if (k->blends) {
        PUT(out, blend, weight, trust);
    }
    if (k->spares_surface) {
        fade_at_surface(inverse_m2, sums);
    }
    correction c = correction_of(sums, inverse_m2);
    if (k->evolves_density) {
        /* The corrected kernel fades to the bare one, which feels the vacuum beyond a surface. */
        FOR_UNROLLED (field, FIELD_COUNT(correction)) {
            ((lane *)&c)[field] =
                lane_select(lane_less(lane_of(0), trust), trust * ((lane *)&c)[field], lane_of(0));
        }
        c.a += 1 - trust;
    }
    FOR_UNROLLED (field, FIELD_COUNT(correction)) {
        PUT_AT(out, fluid, FIELD_INDEX(fluid, correction) + field, ((const lane *)&c)[field]);
    }
    return c;
}

CRK_INLINE void corrections_finish(const moment_sums *sums, const motion *i, const constants *k,
                                   const pass_output *out)
{
    lane singular;
    (void)put_correction(sums, i, k, out, &singular);
    PUT(out, diagnostics, singular, singular);
}

/* W^R / W (eq. 8) */
CRK_INLINE lane correction_factor(const correction *c, const lane x[CRK_DIM])
{
    return dot_plus(c->a, c->b, x);
}

/* V_j grad W^R (eq. 9) */
CRK_INLINE void corrected_gradient(lane gradient[CRK_DIM], const correction *c, const sample *s)
{
    const lane radial = correction_factor(c, s->x) * s->slope;
    FOR_AXIS (g) {
        gradient[g] = radial * s->x[g] + s->weight * dot_plus(c->offset[g], c->grad_b[g], s->x);
    }
}
