#include "solver/units.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLE = 1023 };

static double power_of_two_near(double value)
{
    return value > 0 && isfinite(value) ? ldexp(1, ilogb(value)) : 1;
}

static int by_value(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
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
    qsort(sample, (size_t)count, sizeof sample[0], by_value);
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

crk_frame crk_choose_frame(const crk_particle_set *particles, const crk_domain *domain)
{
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
    frame.units.speed = power_of_two_near(speed);
    return frame;
}
