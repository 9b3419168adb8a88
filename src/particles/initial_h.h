/* Solving for the smoothing lengths at the start. */
#pragma once

#include "particles/midpoint.h"

enum { GUESS_SPAN = 8 };

/* The distance that holds the next few particles along the curve in one direction; 0 if there are none. */
CRK_INLINE double curve_radius(const crk_view *view, int64_t i, int direction)
{
    double farthest2 = 0;
    for (int64_t step = 1; step <= GUESS_SPAN; ++step) {
        const int64_t j = i + direction * step;
        if (j < 0 || j >= view->count) {
            return 0;
        }
        double distance2 = 0;
        FOR_AXIS (a) {
            const double x = view->position[CRK_DIM * i + a] - view->position[CRK_DIM * j + a];
            distance2 += x * x;
        }
        farthest2 = greater(farthest2, distance2);
    }
    return sqrt(farthest2);
}

/* The sorted order gives the local spacing to a factor of about two. A given h is kept only if it is near
   that: one far too large would make every particle a neighbour of every other. */
CRK_INLINE void guess_h(const crk_view *view, int64_t i)
{
    const double spacings_in_radius = CRK_DIM == 1 ? GUESS_SPAN : CRK_DIM == 2 ? 3 : 2.25;
    const double behind = curve_radius(view, i, -1);
    const double ahead = curve_radius(view, i, 1);
    const double radius = behind > 0 && ahead > 0 ? lesser(behind, ahead) : behind + ahead;
    const double guess =
        radius > 0 ? view->physics.points_per_h * radius / spacings_in_radius : view->physics.h_max / 4;
    const double given = view->h[i];
    view->h[i] = clamp_h(given > guess / 4 && given < 2 * guess ? given : guess, &view->physics);
}

/* Returns whether h is still changing. */
CRK_INLINE bool relax_h(const crk_view *view, int64_t i)
{
    const double before = view->h[i];
    view->h[i] = next_h(view, i);
    return fabs(view->h[i] - before) >= 1e-4 * before;
}
