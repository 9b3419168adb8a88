/* The particles are halved again and again across their widest extent. Two clumps that are far apart count as
   one pair, to the quadrupole, so the cost grows little faster than the number of particles. */
#include "gravity/sinks/binding_energy.h"

#include "base/order.h"
#include "gravity/softening.h"

#include <stdlib.h>

enum { MOST_IN_A_LEAF = 12 };

/* Clumps are numbered from 1, and the halves of clump k are 2 k and 2 k + 1. */
struct crk_clump {
    crk_departure *members;
    int64_t count;
    double mass, centre[3], radius;
    /* The mean of d_a d_b about the centre. */
    double moments[3][3];
};

typedef struct {
    crk_clump *clumps;
    double support, opening_angle;
} tree;

crk_clump *crk_allocate_clumps(int64_t particles)
{
    return malloc((size_t)(4 * particles / MOST_IN_A_LEAF + 2) * sizeof(crk_clump));
}

static double distance2_between(const double one[3], const double other[3])
{
    const double x[3] = {one[0] - other[0], one[1] - other[1], one[2] - other[2]};
    return x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
}

static crk_clump clump_of(crk_departure *members, int64_t count)
{
    crk_clump clump = {.members = members, .count = count};
    for (const crk_departure *gas = members; gas < members + count; ++gas) {
        clump.mass += gas->mass;
        for (int a = 0; a < 3; ++a) {
            clump.centre[a] += gas->mass / clump.mass * (gas->position[a] - clump.centre[a]);
        }
    }
    double radius2 = 0;
    for (const crk_departure *gas = members; gas < members + count; ++gas) {
        const double share = gas->mass / clump.mass;
        radius2 = fmax(radius2, distance2_between(gas->position, clump.centre));
        for (int a = 0; a < 3; ++a) {
            for (int b = 0; b < 3; ++b) {
                clump.moments[a][b] +=
                    share * (gas->position[a] - clump.centre[a]) * (gas->position[b] - clump.centre[b]);
            }
        }
    }
    clump.radius = sqrt(radius2);
    return clump;
}

static bool is_leaf(const crk_clump *clump)
{
    return clump->count <= MOST_IN_A_LEAF;
}

/* Energies here and below have G = 1. `one` and `other` may be the same clump. */
static double energy_of_members(const tree *t, const crk_clump *one, const crk_clump *other)
{
    double energy = 0;
    for (const crk_departure *gas = one->members; gas < one->members + one->count; ++gas) {
        const crk_departure *end = one == other ? gas : other->members + other->count;
        double potential = 0;
        for (const crk_departure *source = other->members; source < end; ++source) {
            potential +=
                source->mass *
                crk_softened_at(distance2_between(gas->position, source->position), t->support).potential;
        }
        energy += gas->mass * potential;
    }
    return energy;
}

static double energy_from_afar(const tree *t, const crk_clump *one, const crk_clump *other, double distance2)
{
    const crk_softened field = crk_softened_at(distance2, t->support);
    const double inverse = field.inverse_distance;
    double along = 0;
    double trace = 0;
    for (int a = 0; a < 3; ++a) {
        trace += one->moments[a][a] + other->moments[a][a];
        for (int b = 0; b < 3; ++b) {
            along += (one->centre[a] - other->centre[a]) * inverse * (one->centre[b] - other->centre[b]) *
                     inverse * (one->moments[a][b] + other->moments[a][b]);
        }
    }
    const double depth = fmax(0, 1 - distance2 / (t->support * t->support));
    return one->mass *
           (field.potential + trace * field.tidal_rate2 / 2 -
            1.5 * SOFTENED_2(depth) * along * inverse * inverse * inverse) *
           other->mass;
}

// NOLINTBEGIN(misc-no-recursion): each call goes down a tree that halves at every level

static double energy_between(const tree *t, int64_t k, int64_t j)
{
    const crk_clump *one = &t->clumps[k];
    const crk_clump *other = &t->clumps[j];
    const double distance2 = distance2_between(one->centre, other->centre);
    /* Inside the softening's support H, the potential is as smooth as it is at H / 2. */
    if (one->radius + other->radius < t->opening_angle * fmax(sqrt(distance2), t->support / 2)) {
        return energy_from_afar(t, one, other, distance2);
    }
    if (is_leaf(one) && is_leaf(other)) {
        return energy_of_members(t, one, other);
    }
    const bool opens_one = is_leaf(other) || (!is_leaf(one) && one->radius > other->radius);
    return opens_one ? energy_between(t, 2 * k, j) + energy_between(t, 2 * k + 1, j)
                     : energy_between(t, k, 2 * j) + energy_between(t, k, 2 * j + 1);
}

/* Builds clump k and all below it, and returns the mutual energy of its members. */
static double energy_within(const tree *t, int64_t k, crk_departure *members, int64_t count)
{
    crk_clump *clump = &t->clumps[k];
    *clump = clump_of(members, count);
    if (is_leaf(clump)) {
        return energy_of_members(t, clump, clump);
    }
    int widest = 0;
    for (int axis = 1; axis < 3; ++axis) {
        widest = clump->moments[axis][axis] > clump->moments[widest][widest] ? axis : widest;
    }
    crk_halve(members, count, sizeof *members,
              offsetof(crk_departure, position) + (size_t)widest * sizeof(double));
    double energy = energy_within(t, 2 * k, members, count / 2);
    energy += energy_within(t, 2 * k + 1, members + count / 2, count - count / 2);
    return energy + energy_between(t, 2 * k, 2 * k + 1);
}

// NOLINTEND(misc-no-recursion)

double crk_binding_energy(const crk_gravity_settings *gravity, crk_departures *gone, crk_clump *room)
{
    /* Particles that are swallowed together have nearly always come from one body. */
    double softening = gravity->softening;
    for (const crk_departure *gas = gone->list; gas < gone->list + gone->count; ++gas) {
        softening = fmax(softening, gas->softening);
    }
    /* The errors of third order mostly cancel in the sum, which leaves those of fourth. */
    const tree t = {room, CRK_SOFTENING_SUPPORT * softening, fmin(0.8, 4 * pow(gravity->accuracy, 0.25))};
    return gravity->constant * energy_within(&t, 1, gone->list, gone->count);
}
