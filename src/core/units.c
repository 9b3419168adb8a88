#include "core/units.h"

#include "core/bulk.h"
#include "gravity/softening.h"
#include "hydro/lattice.h"

#include <math.h>

static double power_of_two_near(double value)
{
    return value > 0 && isfinite(value) ? ldexp(1, ilogb(value)) : 1;
}

/* The mass and the range of motions of all ranks' particles. */
typedef struct {
    double mass, thermal_speed;
    double velocity[3], slowest[3], fastest[3];
} motions;

static crksph_status find_motions(const crk_particle_set *particles, crk_ranks *ranks, motions *found)
{
    enum {
        MASS,
        MOMENTUM,
        MINUS_HEAT = MOMENTUM + 3,
        SLOWEST,
        MINUS_FASTEST = SLOWEST + 3,
        COUNT = MINUS_FASTEST + 3
    };
    double values[COUNT] = {0};
    for (int k = SLOWEST; k < COUNT; ++k) {
        values[k] = INFINITY;
    }
    for (int64_t i = 0; i < particles->count; ++i) {
        values[MASS] += particles->mass[i];
        values[MINUS_HEAT] = fmin(values[MINUS_HEAT], -fabs(particles->energy[i]));
        for (int axis = 0; axis < particles->dimensions; ++axis) {
            const double v = particles->velocity[particles->dimensions * i + axis];
            values[MOMENTUM + axis] += particles->mass[i] * v;
            values[SLOWEST + axis] = fmin(values[SLOWEST + axis], v);
            values[MINUS_FASTEST + axis] = fmin(values[MINUS_FASTEST + axis], -v);
        }
    }
    CRK_TRY(crk_allreduce(ranks, values, MINUS_HEAT, COUNT));
    *found = (motions){.mass = values[MASS], .thermal_speed = sqrt(-values[MINUS_HEAT])};
    for (int axis = 0; axis < particles->dimensions; ++axis) {
        found->velocity[axis] = values[MOMENTUM + axis] / values[MASS];
        found->slowest[axis] = values[SLOWEST + axis];
        found->fastest[axis] = -values[MINUS_FASTEST + axis];
    }
    return CRKSPH_OK;
}

/* The frame moves with the centre of mass, unless one very fast particle carries that so far from the rest
 * that their velocities would lose their digits. */
static double frame_velocity(const motions *all, const crk_bulk *bulk, int axis)
{
    const double leeway = 4 * (bulk->velocity_width[axis] + all->thermal_speed);
    return fmax(bulk->velocity[axis] - leeway, fmin(all->velocity[axis], bulk->velocity[axis] + leeway));
}

static double extent_of(const crk_bulk *bulk, const crk_solver_settings *settings)
{
    const crk_domain *domain = &settings->domain;
    double longest = 0;
    bool open = true;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        longest = fmax(longest, domain->upper[axis] - domain->lower[axis]);
        open &= domain->boundary[axis][0] == CRK_OPEN && domain->boundary[axis][1] == CRK_OPEN;
    }
    /* A file without a box gets one that just holds its particles, strays and all. */
    const bool follows_particles = open && fabs(longest - bulk->whole_extent) <= 1e-9 * longest;
    return follows_particles && bulk->gas_extent > 0 ? bulk->gas_extent : fmax(longest, bulk->gas_extent);
}

/* Estimates the speed that a fall across `extent` gives. */
static double falling_speed(const crk_solver_settings *settings, double gas_mass, double extent)
{
    const crk_external_field *external = &settings->external;
    const crk_gravity_settings *gravity = &settings->gravity;
    const double mass =
        (gravity->self ? gas_mass : 0) + crk_mass_of_points(gravity->points, gravity->point_count);
    const double uniform = hypot(external->uniform[0], hypot(external->uniform[1], external->uniform[2]));
    return sqrt(uniform * extent + (external->gm + gravity->constant * mass) / extent);
}

crksph_status crk_choose_frame(const crk_particle_set *particles, crk_share share,
                               const crk_solver_settings *settings, crk_frame *frame)
{
    const int dimensions = particles->dimensions;
    crk_bulk bulk;
    motions all;
    CRK_TRY(crk_find_bulk(particles, share, settings->ranks, &bulk));
    CRK_TRY(find_motions(particles, settings->ranks, &all));
    *frame = (crk_frame){.extent = extent_of(&bulk, settings)};
    frame->extent *= settings->builds_bodies ? 16 : 1;
    frame->bulk = bulk.width > 0 ? bulk.width : frame->extent;
    double speed = fmax(all.thermal_speed, sqrt(settings->inflow.energy));
    for (int axis = 0; axis < dimensions; ++axis) {
        /* A wall mirrors velocities about zero. */
        const double velocity = crk_has_wall(&settings->domain, axis) ? 0 : frame_velocity(&all, &bulk, axis);
        frame->origin[axis] = bulk.centre[axis];
        frame->velocity[axis] = velocity;
        speed = fmax(speed, fmax(fabs(all.slowest[axis] - velocity), fabs(all.fastest[axis] - velocity)));
        speed = fmax(speed, fabs(settings->inflow.velocity[axis]));
    }
    const double spacing = frame->bulk / pow((double)share.total, 1.0 / dimensions);
    if (settings->backend.precision == CRK_MIXED) {
        /* Products of two volumes must fit a float, for the largest particle and for the smallest. */
        frame->extent = fmin(frame->extent, ldexp(spacing, 44 - 8 * dimensions));
    }
    /* Smoothing lengths lie between the spacing and the extent; the unit goes half way, in the logarithm. */
    crk_units *units = &frame->units;
    units->length = power_of_two_near(sqrt(spacing) * sqrt(frame->extent));
    units->mass =
        power_of_two_near(all.mass / (double)share.total * pow(units->length / spacing, dimensions));
    units->speed = power_of_two_near(fmax(speed, falling_speed(settings, all.mass, frame->extent)));
    units->h = units->length * CRK_KERNEL_SUPPORT / crk_kernel_reach(settings->physics.kernel);
    return CRKSPH_OK;
}

/* The solver's h is the user's over `stretch`. The viscosity's mu goes as h, so its constants make up. */
static void scale_physics(crk_physics *physics, const crk_frame *frame, int dimensions)
{
    const double stretch = frame->units.h / frame->units.length;
    physics->points_per_h /= stretch;
    /* The acoustic viscosity's coefficients multiply speeds alone. */
    if (!physics->acoustic) {
        physics->linear_viscosity *= stretch;
        physics->quadratic_viscosity *= stretch * stretch;
    }
    physics->viscosity_softening *= stretch * stretch;
    physics->eta_critical *= stretch;
    physics->eta_fold *= stretch;
    physics->detaches_strays = physics->h_max == 0;
    physics->h_min /= frame->units.h;
    physics->h_max = fmax(physics->h_min, physics->h_max > 0 ? physics->h_max / frame->units.h
                                                             : frame->extent / frame->units.length);
    physics->reference_density = 1;
    physics->kernel_peak = crk_kernel_peak(physics->kernel, dimensions);
    physics->kinematic_viscosity /= frame->units.length * frame->units.speed;
    physics->lattice_moment = crk_lattice_moment(physics->kernel, dimensions, physics->points_per_h);
}

/* Gas that does not warm as it is compressed breaks into ever smaller pieces. */
static bool fragments(const crk_solver_settings *settings)
{
    bool found = crk_cools(settings);
    for (int k = 0; k < settings->materials; ++k) {
        found |= crk_is_barotropic(&settings->eos[k]) && settings->eos[k].kind != CRK_EOS_polytropic;
    }
    return found;
}

void crk_scale_settings(crk_view *view, const crk_solver_settings *settings, const crk_frame *frame)
{
    const double length = frame->units.length;
    const double speed = frame->units.speed;
    view->domain = settings->domain;
    view->external = settings->external;
    view->external.gm /= length * speed * speed;
    view->external.has_field = view->external.gm != 0;
    view->external.softening /= length;
    view->gravity.constant = settings->gravity.constant * (frame->units.mass / (length * speed * speed));
    view->gravity.point_count = settings->gravity.point_count;
    /* The inverse of its cube must fit the precision of the pairs. */
    view->gravity.tree.support = fmax(CRK_SOFTENING_SUPPORT * settings->gravity.softening / length,
                                      settings->backend.precision == CRK_MIXED ? 1e-12 : 1e-90);
    view->gravity.tree.accuracy = settings->gravity.accuracy;
    view->tracer_count = settings->tracers.count;
    view->cfl = settings->cfl;
    view->bulk = frame->bulk / length;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        view->domain.lower[axis] /= length;
        view->domain.upper[axis] /= length;
        view->origin[axis] = frame->origin[axis] / length;
        view->rounded_sides[axis][0] = (float)(view->domain.lower[axis] - view->origin[axis]);
        view->rounded_sides[axis][1] = (float)(view->domain.upper[axis] - view->origin[axis]);
        view->rounded_periods[axis] = (float)crk_period(&view->domain, axis);
        view->frame_velocity[axis] = frame->velocity[axis] / speed;
        view->external.uniform[axis] *= length / (speed * speed);
        view->external.has_field |= view->external.uniform[axis] != 0;
        view->external.centre[axis] /= length;
    }
    view->hydro.density_unit = crk_density_unit(&frame->units, settings->backend.dimensions);
    view->hydro.energy_unit = speed * speed;
    view->hydro.length_unit = length;
    view->physics = settings->physics;
    for (int axis = 0; axis < 3; ++axis) {
        view->physics.centre[axis] = view->external.centre[axis] - view->origin[axis];
    }
    view->physics.central_gm = view->external.gm;
    view->gravity.watches_jeans_mass =
        settings->gravity.self && (crk_forms_sinks(settings) || fragments(settings));
    view->gravity.escape_radius = settings->gravity.escape_radius / length;
    view->gravity.nursery.radius = settings->gravity.formation.accretion_radius / length;
    view->gravity.nursery.density = settings->gravity.formation.density / view->hydro.density_unit;
    view->forcing.cooling = settings->cooling;
    view->forcing.cooling.time /= crk_time_unit(&frame->units);
    view->forcing.cooling.heat /= speed * speed;
    scale_physics(&view->physics, frame, settings->backend.dimensions);
    view->fused = settings->pair_work == CRK_FUSED || settings->physics.total_energy;
}
