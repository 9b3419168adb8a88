/* Frozen and prescribed particles: they take part in every sum, but their state is given. */
#pragma once

#include "particles/access.h"

typedef struct {
    double x[CRK_DIM], v[CRK_DIM], energy;
    /* 0 where it is to be summed. */
    double density;
} gas_state;

typedef enum { AT_MIDPOINT, AT_END } instant;

CRK_INLINE bool is_held(const crk_view *view, int64_t i)
{
    return view->role != NULL && view->role[i] != CRK_FREE;
}

CRK_INLINE gas_state held_state(const crk_view *view, int64_t i, instant when)
{
    if (view->role[i] != CRK_FROZEN) {
        return (
            (const gas_state *)view->prescribed)[2 * (int64_t)(view->role[i] - CRK_FIRST_PRESCRIBED) + when];
    }
    gas_state state;
    FOR_AXIS (a) {
        state.x[a] = view->position[CRK_DIM * i + a];
        state.v[a] = view->velocity[CRK_DIM * i + a];
    }
    state.energy = view->energy[i];
    state.density = view->density[i];
    return state;
}
