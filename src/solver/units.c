#include "solver/units.h"

#include "base/order.h"
#include "solver/lattice.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLE = 1023 };

static double power_of_two_near(double value)
{
    return value > 0 && isfinite(value) ? ldexp(1, ilogb(value)) : 1;
}

/* Where most of the particles are along one axis, whatever a few strays do. */
static void find_bulk(const crk_particle_set *particles, int axis, double *centre, double *width)
{
    double sample[SAMPLE];
    const int64_t count = particles->count < SAMPLE ? particles->count : SAMPLE;
    for (int64_t k = 0; k < count; ++k) {
        /* A prime stride does not fall in step with the rows of a lattice. */
        const int64_t i = count < SAMPLE ? k : k * INT64_C(2147483659) % particles->count;
        sample[k] = particles->position[particles->dimensions * i + axis];
    }
    qsort(sample, (size_t)count, sizeof sample[0], crk_ascending);
    *centre = sample[count / 2];
    *width = 2 * (sample[3 * count / 4] - sample[count / 4]);
}

static double axis_extent(const crk_particle_set *particles, const crk_domain *domain, int axis)
{
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int64_t i = 0; i < particles->count; ++i) {
        lowest = fmin(lowest, particles->position[particles->dimensions * i + axis]);
        highest = fmax(highest, particles->position[particles->dimensions * i + axis]);
    }
    return fmax(highest - lowest, domain->upper[axis] - domain->lower[axis]);
}

/* The centre of mass's velocity; none across a wall, which mirrors velocities about zero. */
static double bulk_velocity(const crk_particle_set *particles, const crk_domain *domain, int axis,
                            double mass)
{
    if (domain->boundary[axis][0] == CRK_REFLECTING || domain->boundary[axis][1] == CRK_REFLECTING) {
        return 0;
    }
    double velocity = 0;
    for (int64_t i = 0; i < particles->count; ++i) {
        velocity += particles->mass[i] / mass * particles->velocity[particles->dimensions * i + axis];
    }
    return velocity;
}

/* About what a fall across `extent` gives. */
static double falling_speed(const crk_gravity *gravity, double extent)
{
    const double uniform = hypot(gravity->uniform[0], hypot(gravity->uniform[1], gravity->uniform[2]));
    return sqrt(uniform * extent + gravity->gm / extent);
}

crk_frame crk_choose_frame(const crk_particle_set *particles, const crk_solver_settings *settings)
{
    const crk_domain *domain = &settings->domain;
    const int dimensions = particles->dimensions;
    double mass = 0;
    double speed = 0;
    for (int64_t i = 0; i < particles->count; ++i) {
        mass += particles->mass[i];
        speed = fmax(speed, sqrt(fabs(particles->energy[i])));
    }
    crk_frame frame = {0};
    double bulk = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        double width = 0;
        find_bulk(particles, axis, &frame.origin[axis], &width);
        bulk = fmax(bulk, width);
        frame.extent = fmax(frame.extent, axis_extent(particles, domain, axis));
        frame.velocity[axis] = bulk_velocity(particles, domain, axis, mass);
        for (int64_t i = 0; i < particles->count; ++i) {
            speed = fmax(speed, fabs(particles->velocity[dimensions * i + axis] - frame.velocity[axis]));
        }
    }
    /* Smoothing lengths lie between the spacing and the extent; the unit goes half way, in the logarithm. */
    const double spacing = (bulk > 0 ? bulk : frame.extent) / pow((double)particles->count, 1.0 / dimensions);
    frame.units.length = power_of_two_near(sqrt(spacing) * sqrt(frame.extent));
    frame.units.mass =
        power_of_two_near(mass / (double)particles->count * pow(frame.units.length / spacing, dimensions));
    frame.units.speed = power_of_two_near(fmax(speed, falling_speed(&settings->gravity, frame.extent)));
    frame.units.h = frame.units.length * CRK_KERNEL_SUPPORT / crk_kernel_reach(settings->physics.kernel);
    return frame;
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
