/* Access to a particle's record of the gravity, and the field of the point masses. */
#pragma once

#include "core/access.h"
#include "gravity/tree/records.h"

CRK_INLINE bool has_gravity(const crk_view *view)
{
    return view->gravity.kept != NULL;
}

CRK_INLINE gravity_record *kept_gravity(const crk_view *view, int64_t i)
{
    return (gravity_record *)view->gravity.kept + i;
}

CRK_INLINE gravity_record *found_gravity(const crk_view *view, int64_t i)
{
    return (gravity_record *)view->gravity.found + i;
}

/* An evaluation that takes no step finds no new gravity, so the kept record is the latest. */
CRK_INLINE const gravity_record *latest_gravity(const crk_view *view, int64_t i)
{
    return view->is_step ? found_gravity(view, i) : kept_gravity(view, i);
}

/* A particle moves under its last gravity; the next kick corrects its velocity (velocity Verlet). */
CRK_INLINE double kept_pull(const crk_view *view, int64_t i, int axis)
{
    return has_gravity(view) ? kept_gravity(view, i)->acceleration[axis] : 0;
}

/* Sets `offset` to the vector from `x` to the point mass. */
CRK_INLINE crk_softened field_of_point(double offset[CRK_DIM], const crk_point *point_mass,
                                       const double x[CRK_DIM])
{
    double distance2 = 0;
    FOR_AXIS (a) {
        offset[a] = point_mass->position[a] - x[a];
        distance2 += offset[a] * offset[a];
    }
    return crk_softened_at(distance2, point_mass->support);
}

/* The point masses are taken back along their velocities by the time `ago`. */
CRK_INLINE double earlier_potential_of_points(const crk_view *view, const double x[CRK_DIM], double ago)
{
    double potential = 0;
    CRK_KEEP_ROLLED
    for (int k = 0; k < view->gravity.point_count; ++k) {
        const crk_point *point_mass = view->gravity.points + k;
        double carried[CRK_DIM];
        FOR_AXIS (a) {
            carried[a] = ago != 0 ? x[a] + ago * point_mass->velocity[a] : x[a];
        }
        double offset[CRK_DIM];
        potential += point_mass->gm * field_of_point(offset, point_mass, carried).potential;
    }
    return potential;
}

CRK_INLINE double potential_of_points(const crk_view *view, const double x[CRK_DIM])
{
    return earlier_potential_of_points(view, x, 0);
}
