/* What one particle shows of the faults that leave the energy exact. It is read just after a step. */
#pragma once

#include "hydro/eos/tasks.h"

/* Gives u / rho^(gamma - 1), which goes as the entropy, for ideal gas that moves freely, and else 0. */
CRK_INLINE real entropy_of(const crk_view *view, int64_t i)
{
    if (is_held(view, i) ||
        (view->hydro.eos != NULL && view->hydro.eos[view->material[i]].kind != CRK_EOS_ideal)) {
        return 0;
    }
    const real density = density_after_update(view, i);
    return (real)view->energy[i] * lane_pow(density, 1 - (real)view->gammas[view->material[i]]);
}

CRK_INLINE void keep_first_entropy(const crk_view *view, int64_t i)
{
    real *first = (real *)view->first_entropy + i;
    if (*first == 0) {
        const real entropy = entropy_of(view, i);
        *first = entropy > 0 ? entropy : -1;
    }
}

/* Gives the share of its first entropy that the particle has lost. Gas so cold that its heat is negligible
 * beside its motion counts as having lost none. */
CRK_INLINE double entropy_lost(const crk_view *view, int64_t i)
{
    const real first = view->first_entropy != NULL ? ((const real *)view->first_entropy)[i] : 0;
    const real entropy = first > 0 ? entropy_of(view, i) : 0;
    if (!(entropy > 0)) {
        return 0;
    }
    const real speed = RECORD(view, rates, i)->divergence * (real)view->h[i];
    return (real)view->energy[i] * first > (real)1e-4 * square(speed) * entropy ? 1 - entropy / first : 0;
}

/* With so few neighbours, a particle's own mass sets its density. */
CRK_INLINE bool is_lonely(const crk_view *view, int64_t i)
{
    const real neighbours = neighbours_at_update(view, i);
    /* `few` is about an eighth of the usual number in 3D, and a quarter in 1D. */
    const real few = (real)0.5 * to_the_dimension((real)(CRK_KERNEL_SUPPORT * view->physics.points_per_h));
    return view->h[i] > 0.99 * view->physics.h_max && !is_held(view, i) && neighbours < few;
}

/* Fragments are real only if a Jeans mass holds about twice a kernel's particles (Bate & Burkert 1997). */
CRK_INLINE bool misses_jeans_mass(const crk_view *view, int64_t i)
{
    const double fewest_particles = 100;
    if (!view->gravity.watches_jeans_mass || is_held(view, i)) {
        return false;
    }
    const double density = (double)density_after_update(view, i);
    const double speed2 = sound_speed2_of(view, i, density, view->energy[i]);
    const double length = sqrt(M_PI * speed2 / (view->gravity.constant * density));
    return M_PI / 6 * density * length * length * length < fewest_particles * view->mass[i];
}

CRK_INLINE bool has_left_table(const crk_view *view, int64_t i)
{
    return !is_ideal(view, i) && eos_of(view, i)->kind == CRK_EOS_table && !is_in_buffer_zone(view, i) &&
           is_off_table(eos_of(view, i), (double)density_after_update(view, i) * view->hydro.density_unit,
                        view->energy[i] * view->hydro.energy_unit);
}

CRK_INLINE void reduce_signs(double *value, const crk_view *view, int64_t i)
{
    const double mass = is_in_buffer_zone(view, i) ? 0 : view->mass[i];
    value[CRK_WATCHED_MASS] = mass;
    value[CRK_COOLED_MASS] = entropy_lost(view, i) > CRK_COOLED_SHARE ? mass : 0;
    value[CRK_OFF_TABLE] = has_left_table(view, i);
    value[CRK_JEANS_UNRESOLVED] = misses_jeans_mass(view, i);
    value[CRK_LONELY_MASS] = is_lonely(view, i) ? mass : 0;
    FOR_AXIS (a) {
        const double x = view->position[CRK_DIM * i + a] - view->origin[a];
        value[CRK_FIRST_MOMENT + a] = mass * x;
        value[CRK_SECOND_MOMENT] += mass * x * x;
    }
}
