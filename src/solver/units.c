#include "solver/units.h"

#include "base/order.h"
#include "base/random.h"
#include "solver/lattice.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLE = 1023 };

static double power_of_two_near(double value)
{
    return value > 0 && isfinite(value) ? ldexp(1, ilogb(value)) : 1;
}

/* Where most of the particles are along one axis, whatever a few strays do. */
static crksph_status find_bulk(const crk_particle_set *particles, crk_share share, crk_ranks *ranks, int axis,
                               double *centre, double *width)
{
    double sample[SAMPLE];
    const int64_t count = share.total < SAMPLE ? share.total : SAMPLE;
    for (int64_t k = 0; k < count; ++k) {
        const int64_t i = (count < SAMPLE ? k : crk_sampled_index(k, share.total)) - share.first;
        sample[k] = i >= 0 && i < share.count ? particles->position[particles->dimensions * i + axis] : 0;
    }
    CRK_TRY(crk_add_up(ranks, sample, (int)count));
    qsort(sample, (size_t)count, sizeof sample[0], crk_ascending);
    *centre = sample[count / 2];
    *width = 2 * (sample[3 * count / 4] - sample[count / 4]);
    return CRKSPH_OK;
}

/* The frame's extent and velocity along one axis, and the fastest motion against that frame. The velocity is
   the centre of mass's; there is none across a wall, which mirrors velocities about zero. */
static crksph_status survey_axis(const crk_particle_set *particles, const crk_solver_settings *settings,
                                 int axis, double mass, crk_frame *frame, double *speed)
{
    enum { VELOCITY, LOWEST, MINUS_HIGHEST, SLOWEST, MINUS_FASTEST, COUNT };
    const crk_domain *domain = &settings->domain;
    double found[COUNT] = {0, INFINITY, INFINITY, INFINITY, INFINITY};
    for (int64_t i = 0; i < particles->count; ++i) {
        const double x = particles->position[particles->dimensions * i + axis];
        const double v = particles->velocity[particles->dimensions * i + axis];
        found[VELOCITY] += particles->mass[i] / mass * v;
        found[LOWEST] = fmin(found[LOWEST], x);
        found[MINUS_HIGHEST] = fmin(found[MINUS_HIGHEST], -x);
        found[SLOWEST] = fmin(found[SLOWEST], v);
        found[MINUS_FASTEST] = fmin(found[MINUS_FASTEST], -v);
    }
    CRK_TRY(crk_combine(settings->ranks, found, 1, COUNT));
    const bool walled =
        domain->boundary[axis][0] == CRK_REFLECTING || domain->boundary[axis][1] == CRK_REFLECTING;
    const double velocity = frame->velocity[axis] = walled ? 0 : found[VELOCITY];
    frame->extent = fmax(frame->extent, fmax(-found[MINUS_HIGHEST] - found[LOWEST],
                                             domain->upper[axis] - domain->lower[axis]));
    *speed = fmax(*speed, fmax(fabs(found[SLOWEST] - velocity), fabs(-found[MINUS_FASTEST] - velocity)));
    return CRKSPH_OK;
}

/* About what a fall across `extent` gives. */
static double falling_speed(const crk_gravity *gravity, double extent)
{
    const double uniform = hypot(gravity->uniform[0], hypot(gravity->uniform[1], gravity->uniform[2]));
    return sqrt(uniform * extent + gravity->gm / extent);
}

crksph_status crk_choose_frame(const crk_particle_set *particles, crk_share share,
                               const crk_solver_settings *settings, crk_frame *frame)
{
    const int dimensions = particles->dimensions;
    double mass_and_minus_speed[2] = {0, 0};
    for (int64_t i = 0; i < particles->count; ++i) {
        mass_and_minus_speed[0] += particles->mass[i];
        mass_and_minus_speed[1] = fmin(mass_and_minus_speed[1], -sqrt(fabs(particles->energy[i])));
    }
    CRK_TRY(crk_combine(settings->ranks, mass_and_minus_speed, 1, 2));
    const double mass = mass_and_minus_speed[0];
    double speed = -mass_and_minus_speed[1];
    *frame = (crk_frame){0};
    double bulk = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        double width = 0;
        CRK_TRY(find_bulk(particles, share, settings->ranks, axis, &frame->origin[axis], &width));
        bulk = fmax(bulk, width);
        CRK_TRY(survey_axis(particles, settings, axis, mass, frame, &speed));
    }
    /* Smoothing lengths lie between the spacing and the extent; the unit goes half way, in the logarithm. */
    const double spacing = (bulk > 0 ? bulk : frame->extent) / pow((double)share.total, 1.0 / dimensions);
    crk_units *units = &frame->units;
    units->length = power_of_two_near(sqrt(spacing) * sqrt(frame->extent));
    units->mass = power_of_two_near(mass / (double)share.total * pow(units->length / spacing, dimensions));
    units->speed = power_of_two_near(fmax(speed, falling_speed(&settings->gravity, frame->extent)));
    units->h = units->length * CRK_KERNEL_SUPPORT / crk_kernel_reach(settings->physics.kernel);
    return CRKSPH_OK;
}

/* The solver's h is the user's over `stretch`. The viscosity's mu goes as h, so its constants take up that.
 */
static void scale_physics(crk_physics *physics, const crk_frame *frame, int dimensions)
{
    const double stretch = frame->units.h / frame->units.length;
    physics->points_per_h /= stretch;
    physics->linear_viscosity *= stretch;
    physics->quadratic_viscosity *= stretch * stretch;
    physics->viscosity_softening *= stretch * stretch;
    physics->eta_critical *= stretch;
    physics->eta_fold *= stretch;
    physics->h_min /= frame->units.h;
    physics->h_max = fmax(physics->h_min, physics->h_max > 0 ? physics->h_max / frame->units.h
                                                             : frame->extent / frame->units.length);
    physics->reference_density = 1;
    physics->lattice_moment = crk_lattice_moment(physics->kernel, dimensions, physics->points_per_h);
}

void crk_scale_settings(crk_view *view, const crk_solver_settings *settings, const crk_frame *frame)
{
    const double length = frame->units.length;
    const double speed = frame->units.speed;
    view->domain = settings->domain;
    view->gravity = settings->gravity;
    view->gravity.gm /= length * speed * speed;
    view->gravity.softening /= length;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        view->domain.lower[axis] /= length;
        view->domain.upper[axis] /= length;
        view->origin[axis] = frame->origin[axis] / length;
        view->frame_velocity[axis] = frame->velocity[axis] / speed;
        view->gravity.uniform[axis] *= length / (speed * speed);
        view->gravity.centre[axis] /= length;
    }
    view->physics = settings->physics;
    scale_physics(&view->physics, frame, settings->backend.dimensions);
    view->fused = settings->pair_work == CRK_FUSED || settings->physics.total_energy;
}
