/* Reflecting walls under gravity. A mirror image has its source's pressure, where hydrostatic gas would have
   more below a floor and less above a lid. The difference is a force of its own, so that pair forces stay
   equal and opposite. */
#pragma once

#include "gravity/external.h"
#include "gravity/record.h"
#include "hydro/crk/force.h"
#include "integrate/time_bins/pairs.h"
#include "neighbours/cursor.h"
#include "neighbours/ghosts.h"

/* The pressure that an image of a particle lacks, over the density. It is zero across a plane of symmetry.
   Gas too cold to stand on the wall gets no more than it has. */
CRK_INLINE real missing_head(const crk_view *view, int64_t source, const int image[CRK_DIM])
{
    double from[CRK_DIM];
    double to[CRK_DIM];
    FOR_AXIS (a) {
        const double x = position_in(RECORD(view, motion, source), a);
        /* A record may lie a little past a periodic side, and gravity is not periodic. */
        from[a] = crk_wrapped(&view->domain, a, x + view->origin[a]);
        to[a] = image[a] == 0 ? from[a] : image_position(view, a, image[a], x) + view->origin[a];
    }
    /* The point masses are already at the end of a global step, and the gas is at its middle. */
    const double ago = view->bins.on ? 0 : view->dt / 2;
    const real fall =
        (real)(gravity_potential(&view->external, from) - gravity_potential(&view->external, to) +
               (earlier_potential_of_points(view, from, ago) - earlier_potential_of_points(view, to, ago)));
    const real most = pressure_at(view, source) / density_at(view, source);
    return lane_max(-most, lane_min(most, fall));
}

CRK_INLINE real volume_at(const crk_view *view, int64_t i)
{
    return is_sph(view) ? sph_record(view, i)->mass / density_at(view, i) : RECORD(view, motion, i)->volume;
}

CRK_INLINE void find_area(real area[CRK_DIM], const crk_view *view, int64_t i, int64_t j, const constants *k)
{
    const pair p = pair_of(RECORD(view, motion, i), RECORD(view, motion, j), k);
    if (is_sph(view)) {
        FOR_AXIS (a) {
            area[a] = 2 * p.slope * p.x[a];
        }
    } else {
        contact_area(area, &p, &RECORD(view, fluid, i)->correction, &RECORD(view, fluid, j)->correction);
    }
    if (k->blends) {
        const real weight = lane_min(RECORD(view, blend, i)->weight, RECORD(view, blend, j)->weight);
        FOR_AXIS (a) {
            area[a] = weight * area[a] + (1 - weight) * 2 * p.slope * p.x[a];
        }
    }
}

/* Under individual steps, `force` leaves out the part along the wall, which goes into the kicks. */
typedef struct {
    real force[CRK_DIM];
    /* The sliding force's work at each pair's mean velocity. It is not taken from the heat. */
    real sliding_work;
} wall_push;

CRK_INLINE void add_sliding(const crk_view *view, int64_t i, int64_t image, const real force[CRK_DIM],
                            const constants *k, wall_push *push)
{
    const real own_work = dot(force, RECORD(view, motion, i)->velocity);
    const real mean_work = (own_work + dot(force, RECORD(view, motion, image)->velocity)) / 2;
    if (!view->bins.on) {
        FOR_AXIS (a) {
            push->force[a] += force[a];
        }
        push->sliding_work += mean_work;
        return;
    }
    const durations d = durations_of(RECORD(view, timing, i), RECORD(view, timing, image), k);
    kicks_add_sum(RECORD(view, kicks, i), &d, force, mean_work - own_work);
    FOR_AXIS (a) {
        RECORD(view, accumulators, i)->force[a] += force[a];
    }
}

/* The density is the particle's own m / V, so that one which is pressed against its image does not sink.
   Along an axis that has no wall, two particles push each other equally through their images. So the gas
   keeps its momentum along that axis, and gains no heat for sliding. */
CRK_INLINE void add_image(const crk_view *view, int64_t i, int64_t j, const constants *k, wall_push *push)
{
    const int64_t ghost = j - image_index(view, 0);
    int image[CRK_DIM];
    int opposite[CRK_DIM];
    bool is_behind_wall = false;
    FOR_AXIS (a) {
        image[a] = view->domain.boundary[a][0] == CRK_PERIODIC ? 0 : image_in_key(view->keys[ghost], a);
        opposite[a] = image_is_mirrored(&view->domain, a, image[a]) ? image[a] : -image[a];
        is_behind_wall |= image[a] != 0;
    }
    if (!is_behind_wall) {
        return;
    }
    const int64_t source = view->values[ghost];
    const real on_own =
        -missing_head(view, source, image) * RECORD(view, motion, i)->mass * volume_at(view, j) / 2;
    const real on_source =
        -missing_head(view, i, opposite) * RECORD(view, motion, j)->mass * volume_at(view, i) / 2;
    if (on_own == 0 && on_source == 0) {
        return;
    }
    real area[CRK_DIM];
    real along[CRK_DIM];
    find_area(area, view, i, j, k);
    FOR_AXIS (a) {
        const bool slides = !crk_has_wall(&view->domain, a);
        push->force[a] += slides ? 0 : on_own * area[a];
        along[a] = !slides ? 0 : (on_own + on_source) / 2 * area[a];
    }
    add_sliding(view, i, j, along, k, push);
}

CRK_INLINE void find_wall_force(const crk_view *view, int64_t i)
{
    wall_push push = {{0}, 0};
    neighbour_cursor image = neighbours_of(view, i, image_index(view, 0));
    if (next_neighbour(view, &image)) {
        const constants k = constants_of(&view->physics);
        do {
            add_image(view, i, image.index, &k, &push);
        } while (next_neighbour(view, &image));
    }
    ((wall_push *)view->wall_force)[i] = push;
}

CRK_INLINE real wall_force_on(const crk_view *view, int64_t i, int axis)
{
    return view->wall_force != NULL ? ((const wall_push *)view->wall_force)[i].force[axis] : 0;
}

/* The walls' power on the particle, under global steps. It sums to zero over all particles. */
CRK_INLINE double power_of_walls(const crk_view *view, int64_t i)
{
    if (view->wall_force == NULL) {
        return 0;
    }
    double power = (double)((const wall_push *)view->wall_force)[i].sliding_work;
    FOR_AXIS (a) {
        power += (double)wall_force_on(view, i, a) * view->frame_velocity[a];
    }
    return power;
}

/* Returns the coordinate of the wall that `x` lies behind, or else `x`. */
CRK_INLINE double wall_passed(const crk_domain *domain, int axis, double x)
{
    return domain->boundary[axis][0] == CRK_REFLECTING && x < domain->lower[axis]   ? domain->lower[axis]
           : domain->boundary[axis][1] == CRK_REFLECTING && x > domain->upper[axis] ? domain->upper[axis]
                                                                                    : x;
}

/* Mirroring lifts the particle at the cost of its kinetic energy, and no higher than that allows. */
CRK_SELDOM void bounce_under_gravity(const crk_external_field *external, int axis, double wall,
                                     double x[CRK_DIM], double v[CRK_DIM], double *heat)
{
    const double depth = wall - x[axis];
    const double energy = v[axis] * v[axis] / 2 + gravity_potential(external, x);
    x[axis] = wall;
    const double at_wall = gravity_potential(external, x);
    x[axis] = wall + depth;
    const double lift = gravity_potential(external, x) - at_wall;
    if (lift > 0 && lift > energy - at_wall) {
        x[axis] = wall + depth * greater(energy - at_wall, 0) / lift;
    }
    const double kinetic = energy - gravity_potential(external, x);
    v[axis] = copysign(sqrt(2 * greater(kinetic, 0)), depth);
    /* Only pressure can have pushed it further than it can rise. */
    *heat += lesser(kinetic, 0);
}

/* Mirrors a particle that has passed a wall. */
CRK_INLINE void bounce(const crk_view *view, int axis, double x[CRK_DIM], double v[CRK_DIM], double *heat)
{
    const double wall = wall_passed(&view->domain, axis, x[axis]);
    const double depth = wall - x[axis];
    if (depth == 0) {
        return;
    }
    if (!view->external.any_gravity) {
        x[axis] = 2 * wall - x[axis];
        v[axis] = -v[axis];
        return;
    }
    bounce_under_gravity(&view->external, axis, wall, x, v, heat);
}
