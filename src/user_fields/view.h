/* What the loops see of a field that the caller reads or writes. */
#pragma once

#include "crksph.h"
#include "simd/inline.h"

#include <stdbool.h>

/* The tracers count on from the public fields. */
enum { CRK_FIRST_TRACER = CRKSPH_ENTROPY + 1 };

CRK_HOST_INLINE bool crk_is_vector(int field)
{
    return field == CRKSPH_POSITION || field == CRKSPH_VELOCITY || field == CRKSPH_ACCELERATION;
}

/* A field's values, in the backend's memory and in the user's units. */
typedef struct {
    double *values;
    /* One of the solver's units, in the user's. */
    double unit;
    int field;
    /* Whether the rows are in the caller's order, and not the solver's. */
    bool by_global_index;
} crk_user_array;

/* How the jump of a written velocity is taken. */
typedef struct {
    /* The part of its jump that all particles share, which is only a change of frame. */
    double boost[3];
    /* A particle's heat pays this factor times the size of its kick's work on the rest of the jump. */
    double payment;
} crk_velocity_jump;

/* Why a value cannot be written. */
enum {
    CRK_FOR_PRESCRIBED,
    CRK_FOR_BAROTROPIC,
    CRK_TOO_LOW,
    CRK_OUT_OF_RANGE,
    CRK_NOT_A_NUMBER,
    CRK_REFUSALS
};

#define CRK_USER_FIELD_TASKS(X)                                                                              \
    X(EXPORT_FIELD, export_field, ARGUMENT, ALWAYS, EVERY)                                                   \
    X(CHANGE_FIELD, change_field, PLAIN, EDITS_STATE, OCCUPIED)                                              \
    X(WAKE_FOR_CHANGE, wake_for_change, ARGUMENT, EDITS_STATE, OCCUPIED)                                     \
    X(WAKE_NEAR_CHANGE, wake_near_change, PLAIN, EDITS_STATE, EVERY)                                         \
    X(EXPORT_REFUSAL, rank_of_refusal, EXPORT, ALWAYS, EVERY)
