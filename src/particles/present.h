/* The fields that a caller reads between two ticks. */
#pragma once

#include "particles/sleep.h"

/* The scratch has room for a vector under individual steps. */
CRK_INLINE void export_present(const crk_view *view, crksph_field field, int64_t i)
{
    gas_state state = present_state(view, i);
    return_to_domain(view, &state);
    if (field > CRKSPH_ACCELERATION) {
        view->exported[i] = field == CRKSPH_INTERNAL_ENERGY ? state.energy
                            : field == CRKSPH_SMOOTHING_LENGTH
                                ? (time_asleep(view, i) > 0 ? present_h(view, i) : view->h[i])
                                : (double)present_density(view, i, &state, expansion_of(view, i));
        return;
    }
    double acceleration[CRK_DIM];
    FOR_AXIS (a) {
        acceleration[a] =
            (double)RECORD(view, rates, i)->acceleration[a] + (is_held(view, i) ? 0 : kept_pull(view, i, a));
    }
    if (view->gravity.on && !is_held(view, i)) {
        add_gravity(acceleration, &view->gravity, state.x, state.v, 0);
    }
    FOR_AXIS (a) {
        view->exported[CRK_DIM * i + a] = field == CRKSPH_POSITION   ? state.x[a]
                                          : field == CRKSPH_VELOCITY ? state.v[a]
                                                                     : acceleration[a];
    }
}
