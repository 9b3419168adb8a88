/* What the loops and the host share of the search for gas that is closing in from beyond a particle's
 * support. */
#pragma once

#include "core/domain.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* In one step, no two particles may close by more than this share of their distance, or of a support. */
#define CRK_MOST_CLOSING 0.4F

/* A particle is fast if its step carries it further than this share of its support, in the frame of the gas.
   Two that are not cannot get far into each other's supports unnoticed, so only the fast ones look ahead. */
#define CRK_FAST_SHARE 0.3

enum { CRK_FLIGHT_BRANCHES = 8, CRK_MOST_FLIGHT_LEVELS = 10 };

/* Bounds on some particles, relative to the view's origin and frame. They only rule pairs out, so floats will
 * do. */
typedef struct {
    float lower[3], upper[3], slowest[3], fastest[3];
    /* The least support and the longest step of those that look ahead. The step is 0 if none does. */
    float support, step;
} crk_flight_box;

/* A group or a particle that looks ahead. Other ranks get it as a question, and return it answered. */
typedef struct {
    crk_flight_box box;
    double x[3], v[3], support;
    /* The longest step that is safe so far. A group's is 0 once any member's step may be unsafe. */
    double step;
    int32_t is_particle, rank;
    int64_t index;
} crk_probe;

typedef struct {
    /* Where each level of the tree of boxes starts. The lowest has the groups, and the highest one box. */
    int64_t level_start[CRK_MOST_FLIGHT_LEVELS + 1];
    int levels;
    /* Whether sleeping particles look ahead too. */
    bool heeds_sleepers;
    /* Under global steps, the step that the other limits allow. */
    double step;
} crk_approach_view;

/* One of the 3^d images that lie within a box's length. Along each axis, it maps x to shift + sign x. */
typedef struct {
    double shift[3], sign[3];
} crk_image;

/* Returns false if there is no such image. `number` has a base-3 digit for each axis; 0 is the original. */
CRK_HOST_INLINE bool crk_image_of(const crk_domain *domain, const double origin[3], int dimensions,
                                  int number, crk_image *image)
{
    bool exists = true;
    for (int axis = 0; axis < dimensions; ++axis, number /= 3) {
        const int digit = number % 3;
        const crk_boundary side = digit == 1 ? domain->boundary[axis][0] : domain->boundary[axis][1];
        const double wall = digit == 1 ? domain->lower[axis] : domain->upper[axis];
        const double width = domain->upper[axis] - domain->lower[axis];
        const bool mirrors = digit != 0 && side == CRK_REFLECTING;
        exists = exists && (digit == 0 || side != CRK_OPEN);
        image->sign[axis] = mirrors ? -1 : 1;
        image->shift[axis] = digit == 0   ? 0
                             : mirrors    ? 2 * (wall - origin[axis])
                             : digit == 1 ? -width
                                          : width;
    }
    return exists;
}

CRK_HOST_INLINE int crk_image_count(int dimensions)
{
    return dimensions == 1 ? 3 : dimensions == 2 ? 9 : 27;
}

/* Sets a range of floats, widened so that their rounding cannot shrink it. */
CRK_HOST_INLINE void crk_span(float *lower, float *upper, double from, double to)
{
    const double rounding = 2e-7 * (fabs(from) + fabs(to));
    *lower = (float)((from < to ? from : to) - rounding);
    *upper = (float)((from < to ? to : from) + rounding);
}

CRK_HOST_INLINE crk_flight_box crk_box_in(const crk_image *image, int dimensions, crk_flight_box box)
{
    for (int axis = 0; axis < dimensions; ++axis) {
        const double sign = image->sign[axis];
        crk_span(&box.lower[axis], &box.upper[axis], image->shift[axis] + sign * box.lower[axis],
                 image->shift[axis] + sign * box.upper[axis]);
        crk_span(&box.slowest[axis], &box.fastest[axis], sign * box.slowest[axis], sign * box.fastest[axis]);
    }
    return box;
}

CRK_HOST_INLINE float crk_larger(float left, float right)
{
    return left > right ? left : right;
}

/* Whether any particle that looks ahead in `own` could close too far on any particle in `other`. */
CRK_HOST_INLINE bool crk_may_close(const crk_flight_box *own, const crk_flight_box *other, int dimensions)
{
    float distance2 = 0;
    float speed2 = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        const float below = other->upper[axis] - own->lower[axis];
        const float above = own->upper[axis] - other->lower[axis];
        /* These are twice the gap and the speed. Conditions here would be branches that a CPU cannot predict.
         */
        const float overlap = below < above ? below : above;
        const float gap = fabsf(overlap) - overlap;
        const float closing =
            crk_larger((0.5F + copysignf(0.5F, below)) * (own->fastest[axis] - other->slowest[axis]),
                       (0.5F + copysignf(0.5F, above)) * (other->fastest[axis] - own->slowest[axis]));
        const float speed = fabsf(closing) + closing;
        distance2 += gap * gap;
        speed2 += speed * speed;
    }
    return speed2 * own->step * own->step >
           CRK_MOST_CLOSING * CRK_MOST_CLOSING * crk_larger(distance2, 4 * own->support * own->support);
}

#define CRK_LOOK_AHEAD_TASKS(X)                                                                              \
    X(BOUND_GROUP_FLIGHT, bound_group_flight, GROUP, ALWAYS, EVERY)                                          \
    X(BOUND_FLIGHT, bound_flight, NODE, ALWAYS, EVERY)                                                       \
    X(DOUBT_GROUP, doubt_group, GROUP, ALWAYS, EVERY)                                                        \
    X(LOOK_AHEAD, look_ahead, PLAIN, ALWAYS, EVERY)                                                          \
    X(FILL_PROBE, fill_probe, PLAIN, ALWAYS, EVERY)                                                          \
    X(ANSWER_PROBE, answer_probe, PLAIN, ALWAYS, EVERY)                                                      \
    X(TAKE_ANSWER, take_answer, PLAIN, ALWAYS, EVERY)                                                        \
    X(KEEP_SAFE_STEPS, keep_safe_steps, GROUP, ALWAYS, EVERY)
