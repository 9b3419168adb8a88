/* Device tasks of self-gravity and point masses: the pulls, removal flags and energies. */
#pragma once

#include "gravity/tree/records.h"
#include "integrate/either_step.h"

CRK_INLINE double relative_speed2(const crk_point *point_mass, const gas_state *state)
{
    double speed2 = 0;
    FOR_AXIS (a) {
        speed2 += (state->v[a] - point_mass->velocity[a]) * (state->v[a] - point_mass->velocity[a]);
    }
    return speed2;
}

/* Returns the acceleration divided by the offset. The Verlet rule gives infalling gas too much energy and
   takes it back on the way out, but swallowed gas never comes out. So the pull is weakened by the rule's
   error in a free fall. Gas at rest or on a circular orbit feels the full pull. */
CRK_INLINE double strength_of(const crk_point *point_mass, const crk_softened *field,
                              const double offset[CRK_DIM], const gas_state *state, double duration)
{
    double approach = 0;
    FOR_AXIS (a) {
        approach += offset[a] * (state->v[a] - point_mass->velocity[a]);
    }
    const bool falls_freely =
        point_mass->accretion_radius > 0 && point_mass->support * field->inverse_distance < 0.999;
    const double share_of_way =
        falls_freely ? duration * approach * field->inverse_distance * field->inverse_distance : 0;
    return point_mass->pulling_gm * field->tidal_rate2 *
           (1 - 0.75 * lesser(share_of_way * share_of_way, 0.1));
}

/* Adds the pulls of the point masses, and returns the square of the fastest rate at which one changes. */
CRK_INLINE double add_points(gravity_record *own, const crk_view *view, int64_t i)
{
    const gas_state arrival = arrival_in_domain(view, i);
    double rate2 = 0;
    CRK_KEEP_ROLLED
    for (int k = 0; k < view->gravity.point_count; ++k) {
        const crk_point *point_mass = view->gravity.points + k;
        double offset[CRK_DIM];
        const crk_softened field = field_of_point(offset, point_mass, arrival.x);
        const double strength =
            strength_of(point_mass, &field, offset, &arrival, is_held(view, i) ? 0 : own->duration);
        FOR_AXIS (a) {
            own->acceleration[a] += strength * offset[a];
        }
        own->tidal_rates2 += view->gravity.tree.items == NULL ? point_mass->gm * field.tidal_rate2 : 0;
        /* The gas's steps must also follow a light point mass as it orbits in the gas. */
        const double orbit = point_mass->gm * field.tidal_rate2 +
                             lesser(point_mass->tidal_rate2, view->gravity.gas_gm * field.tidal_rate2);
        const double flyby =
            relative_speed2(point_mass, &arrival) * field.inverse_distance * field.inverse_distance;
        rate2 = greater(rate2, greater(orbit, flyby));
    }
    return rate2;
}

CRK_INLINE void find_gravity(const crk_view *view, int64_t i)
{
    const crk_gravity_view *all = &view->gravity;
    gravity_record own = {{0}, 0, {0}, 0, length_of_step(view, i)};
    double rate2 = 0;
    if (all->tree.items != NULL) {
        const pull found = *pull_at(all, i);
        FOR_AXIS (a) {
            own.acceleration[a] = all->constant * (double)found.acceleration[a];
        }
        own.potential = all->constant * (double)found.potential;
        own.opening_factor = opening_factor_of_target(&all->tree, &found);
        /* For two equal particles, this is the square of their orbital frequency. */
        rate2 = 2 * all->constant * (double)found.tidal_rate2;
    }
    if (all->point_count > 0) {
        rate2 = greater(rate2, add_points(&own, view, i));
    }
    own.limit = is_held(view, i) ? 0 : rate2 * orbit_caution(view) * orbit_caution(view);
    *found_gravity(view, i) = own;
}

CRK_INLINE double distance2_between(const double *one, const double *other)
{
    double distance2 = 0;
    FOR_AXIS (a) {
        distance2 += (one[a] - other[a]) * (one[a] - other[a]);
    }
    return distance2;
}

/* The flag of a free particle that no sink takes. */
CRK_INLINE uint32_t flag_by_place(const crk_view *view, const double x[CRK_DIM])
{
    const crk_gravity_view *gravity = &view->gravity;
    if (gravity->nursery.is_open &&
        distance2_between(x, gravity->nursery.position) < gravity->nursery.radius * gravity->nursery.radius) {
        return CRK_FIRST_SINK + (uint32_t)gravity->point_count;
    }
    if (gravity->escape_radius == 0) {
        return CRK_STAYS;
    }
    double middle[CRK_DIM];
    FOR_AXIS (a) {
        middle[a] = (view->domain.lower[a] + view->domain.upper[a]) / 2;
    }
    return distance2_between(x, middle) > gravity->escape_radius * gravity->escape_radius ? CRK_ESCAPED
                                                                                          : CRK_STAYS;
}

/* A particle that is bound to several sinks goes to the one that binds it most. */
CRK_INLINE void flag_for_removal(const crk_view *view, int64_t i)
{
    const gas_state arrival = arrival_in_domain(view, i);
    uint32_t removal_flag = is_past_buffer_zone(view, i, &arrival) ? CRK_DROPPED
                            : is_held(view, i)                     ? CRK_STAYS
                                                                   : flag_by_place(view, arrival.x);
    double lowest = 0;
    const int sinks = is_held(view, i) ? 0 : view->gravity.point_count;
    CRK_KEEP_ROLLED
    for (int k = 0; k < sinks; ++k) {
        const crk_point *point_mass = view->gravity.points + k;
        double offset[CRK_DIM];
        const crk_softened field = field_of_point(offset, point_mass, arrival.x);
        double distance2 = 0;
        FOR_AXIS (a) {
            distance2 += offset[a] * offset[a];
        }
        const double energy = relative_speed2(point_mass, &arrival) / 2 +
                              (point_mass->gm + view->gravity.constant * view->mass[i]) * field.potential;
        if (distance2 < point_mass->accretion_radius * point_mass->accretion_radius && energy < lowest) {
            lowest = energy;
            removal_flag = CRK_FIRST_SINK + (uint32_t)k;
        }
    }
    view->removal_flags[i] = removal_flag;
}

/* Returns the external work of moving a held particle against gravity, and of the jump in the point masses'
   potential where a particle wraps or bounces. */
CRK_INLINE double work_against_gravity(const crk_view *view, int64_t i)
{
    if (!has_gravity(view) || is_in_buffer_zone(view, i) ||
        !(is_held(view, i) || crk_has_images(&view->domain, CRK_DIM))) {
        return 0;
    }
    const gas_state arrival = arrival_of(view, i);
    const gas_state returned = arrival_in_domain(view, i);
    bool jumps = false;
    double work = 0;
    FOR_AXIS (a) {
        const double way = crk_shortest(&view->domain, a, returned.x[a] - view->position[CRK_DIM * i + a]);
        work -= is_held(view, i) ? way * (kept_pull(view, i, a) + found_gravity(view, i)->acceleration[a]) / 2
                                 : 0;
        jumps |= returned.x[a] != arrival.x[a];
    }
    if (jumps) {
        double from[CRK_DIM];
        FOR_AXIS (a) {
            const double start = view->position[CRK_DIM * i + a];
            from[a] = is_held(view, i) ? start + crk_shortest(&view->domain, a, returned.x[a] - start)
                                       : arrival.x[a];
        }
        work += potential_of_points(view, returned.x) - potential_of_points(view, from);
    }
    return view->mass[i] * work;
}

/* This reads the kept gravity, so it must follow the update of the state. */
CRK_INLINE void reduce_potential(double *value, const crk_view *view, int64_t i)
{
    if (is_in_buffer_zone(view, i)) {
        return;
    }
    double x[CRK_DIM];
    find_present_position(x, view, i);
    value[CRK_SELF_POTENTIAL] = view->mass[i] * kept_gravity(view, i)->potential / 2;
    value[CRK_POINT_POTENTIAL] = view->mass[i] * potential_of_points(view, x);
}
