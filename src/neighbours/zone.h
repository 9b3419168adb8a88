/* Zones: boxes around particles, by which a rank learns which of its own another may need, and a tick which
   sleeping ones are near the active. Distances go the short way round a periodic axis. A mirror image is
   never nearer than its source, so walls need no more. */
#pragma once

#include "core/domain.h"

#include <stdbool.h>
#include <stdint.h>

/* The particles in one of the smallest zones that ranks tell each other of. */
enum { CRK_ZONE_PARTICLES = 512 };

typedef struct {
    double centre[3], half_width[3];
    /* The largest support of its particles. It is negative for a zone with none. */
    double support;
    /* A tree lists each zone before its parts. This counts the zone and all below it. */
    int32_t span;
    /* Whether any of its particles is active. Under global steps all are. */
    int32_t awake;
} crk_zone;

CRK_HOST_INLINE double crk_shortest(const crk_domain *domain, int axis, double separation)
{
    if (domain->boundary[axis][0] != CRK_PERIODIC) {
        return separation;
    }
    const double width = domain->upper[axis] - domain->lower[axis];
    return 2 * fabs(separation) <= width ? separation : separation - width * floor(separation / width + 0.5);
}

CRK_HOST_INLINE bool crk_zones_touch(const crk_domain *domain, int dimensions, const crk_zone *one,
                                     const crk_zone *other)
{
    double distance2 = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        const double gap = fabs(crk_shortest(domain, axis, one->centre[axis] - other->centre[axis])) -
                           (one->half_width[axis] + other->half_width[axis]);
        distance2 += gap > 0 ? gap * gap : 0;
    }
    /* The factor covers the rounding of a support in single precision. */
    const double reach = (1 + 1e-6) * (one->support > other->support ? one->support : other->support);
    return one->support >= 0 && other->support >= 0 && distance2 < reach * reach;
}

/* Whether the two may hold a pair that must be evaluated. */
CRK_HOST_INLINE bool crk_zones_interact(const crk_domain *domain, int dimensions, const crk_zone *one,
                                        const crk_zone *other)
{
    return (one->awake | other->awake) != 0 && crk_zones_touch(domain, dimensions, one, other);
}

CRK_HOST_INLINE void crk_widen_zone(const crk_domain *domain, int dimensions, crk_zone *zone,
                                    const crk_zone *part)
{
    for (int axis = 0; axis < dimensions; ++axis) {
        const double offset = crk_shortest(domain, axis, part->centre[axis] - zone->centre[axis]);
        const double half = zone->half_width[axis];
        const double lower =
            offset - part->half_width[axis] < -half ? offset - part->half_width[axis] : -half;
        const double upper = offset + part->half_width[axis] > half ? offset + part->half_width[axis] : half;
        zone->centre[axis] += (lower + upper) / 2;
        zone->half_width[axis] = (upper - lower) / 2;
    }
    zone->awake |= part->awake;
    zone->support = part->support > zone->support ? part->support : zone->support;
}
