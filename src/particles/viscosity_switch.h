/* One particle's Cullen-Dehnen switch. */
#pragma once

#include "particles/access.h"
#include "physics/cullen_dehnen.h"

/* An evaluation may be repeated or dropped, so only the step's end takes `next` for `now`. */
typedef struct {
    real now, next;
} shock_alpha;

CRK_INLINE void switch_viscosity(const crk_view *view, int64_t i)
{
    const crk_cullen_dehnen *settings = &view->physics.cullen_dehnen;
    const detector *found = RECORD(view, detector, i);
    sph_fluid *own = sph_record(view, i);
    shock_alpha *alpha = RECORD(view, shock_alpha, i);
    const real between_midpoints = (real)((view->previous_dt + view->dt) / 2);
    const real divergence_rate =
        between_midpoints > 0 ? (own->divergence - RECORD(view, rates, i)->divergence) / between_midpoints
                              : 0;
    const real rate = found->signal_speed / ((real)settings->f_kern * support_of(RECORD(view, motion, i)));
    alpha->next =
        next_shock_alpha(alpha->now, own->divergence, divergence_rate, rate, (real)view->dt, settings);
    own->alpha = switched_alpha(alpha->next, own, found, settings);
}
