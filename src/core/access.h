/* Typed access to the view, for loops in which a lane is one particle. */
#pragma once

#include "core/groups.h"
#include "core/members.h"
#include "hydro/eos/eos.h"
#include "hydro/records.h"

#include <assert.h>

static_assert(FIELD_COUNT(motion) == CRK_MOTION_FIELDS, "the solver sizes records by sizes.h");
static_assert(FIELD_COUNT(fluid) == CRK_FLUID_FIELDS_PER_AXIS * CRK_DIM,
              "the solver sizes records by sizes.h");
static_assert(FIELD_COUNT(sph_fluid) == CRK_SPH_FLUID_FIELDS, "the solver sizes records by sizes.h");
static_assert(FIELD_COUNT(accumulators) == CRK_ACCUMULATOR_FIELDS, "the solver sizes records by sizes.h");
static_assert(FIELD_COUNT(diagnostics) == CRK_DIAGNOSTIC_FIELDS, "the solver sizes records by sizes.h");
static_assert(FIELD_INDEX(motion, inverse_h) == CRK_AT_INVERSE_H &&
                  FIELD_INDEX(motion, volume) == CRK_AT_VOLUME &&
                  FIELD_INDEX(motion, sound_speed) == CRK_AT_SOUND_SPEED &&
                  FIELD_INDEX(motion, half_velocity) == CRK_AT_HALF_VELOCITY &&
                  FIELD_INDEX(motion, entropy) == CRK_AT_ENTROPY,
              "ghosts take these by sizes.h");
static_assert(FIELD_COUNT(sph_fluid) <= FIELD_COUNT(fluid), "the one takes the other's room");
static_assert(FIELD_COUNT(detector) == FIELD_COUNT(accumulators), "the one takes the other's room");

typedef struct {
    real acceleration[CRK_DIM], heating, divergence;
} rates;

/* What a particle keeps from its last activation, under individual steps. */
typedef struct {
    /* How long after that activation it planned the next. Waking early does not change this. */
    real plan;
    /* The squared rate that limits its step, in the units of a signal. Active neighbours may raise it. */
    real limit;
    real volume, density;
    /* Received and not yet applied. The work is in the frame of the particle's kept velocity. */
    kick pending;
} activation;

static_assert(FIELD_COUNT(activation) == CRK_ACTIVATION_FIELDS && FIELD_COUNT(timing) == CRK_TIMING_FIELDS &&
                  FIELD_COUNT(kicks) == CRK_KICKS_FIELDS,
              "the solver sizes records by sizes.h");

#define RECORD(view, type, index) ((type *)(view)->type + (index))

/* Gives the room for one more row of a list for the host (core/listing.h). */
CRK_INLINE void *next_listed_row(const crk_view *view, size_t row_bytes)
{
    return (char *)(view->listed_rows + 1) + row_bytes * count_up(view->listed_rows, 1);
}

CRK_INLINE bool is_sph(const crk_view *view)
{
    return view->physics.scheme != CRK_CRKSPH;
}

CRK_INLINE bool is_ideal(const crk_view *view, int64_t i)
{
    return view->hydro.eos == NULL || view->hydro.eos[view->material[i]].kind == CRK_EOS_ideal;
}

CRK_INLINE bool is_barotropic(const crk_view *view, int64_t i)
{
    return view->hydro.eos != NULL && crk_is_barotropic(view->hydro.eos + view->material[i]);
}

CRK_INLINE sph_fluid *sph_record(const crk_view *view, int64_t i)
{
    return (sph_fluid *)RECORD(view, fluid, i);
}

/* These three give the values that the last evaluation found. */
CRK_INLINE real density_at(const crk_view *view, int64_t i)
{
    return is_sph(view) ? sph_record(view, i)->density : RECORD(view, fluid, i)->density;
}

CRK_INLINE real pressure_at(const crk_view *view, int64_t i)
{
    return is_sph(view) ? sph_record(view, i)->pressure : RECORD(view, fluid, i)->pressure;
}

CRK_INLINE real divergence_at(const crk_view *view, int64_t i)
{
    return is_sph(view) ? sph_record(view, i)->divergence : RECORD(view, diagnostics, i)->divergence;
}

/* The volume that the last evaluation summed. */
CRK_INLINE real volume_found(const crk_view *view, int64_t i)
{
    return view->physics.gathers_once ? RECORD(view, diagnostics, i)->volume
                                      : RECORD(view, motion, i)->volume;
}

CRK_INLINE bool was_singular(const diagnostics *found)
{
    return found->singular == 1 || found->singular == 3;
}

CRK_INLINE bool was_guarded(const crk_view *view, const diagnostics *found)
{
    return view->physics.gathers_once ? found->singular >= 2
                                      : found->guarded == 1 && view->physics.density != CRK_DENSITY_EVOLVED;
}

CRK_INLINE bool is_finite(double value)
{
#ifdef __CUDACC__
    /* The exponent tells, which spares the FP64 units. */
    return (__double2hiint(value) & 0x7ff00000) != 0x7ff00000;
#else
    return fabs(value) <= DBL_MAX;
#endif
}

CRK_INLINE real period_of(const crk_view *view, int axis)
{
    return CRK_DOUBLE ? (real)crk_period(&view->domain, axis) : view->rounded_periods[axis];
}

/* The place of a side, relative to the view's origin. */
CRK_INLINE real side_of(const crk_view *view, int axis, int side)
{
    return CRK_DOUBLE
               ? (real)((side == 0 ? view->domain.lower : view->domain.upper)[axis] - view->origin[axis])
               : view->rounded_sides[axis][side];
}

/* How far a range of coordinates keeps inside a side. */
CRK_INLINE real clearance_of(const crk_view *view, int axis, int side, real lower, real upper)
{
    return side == 0 ? lower - side_of(view, axis, 0) : side_of(view, axis, 1) - upper;
}

/* This bounds the rounding of a small clearance. */
CRK_INLINE real rounding_at_side(const crk_view *view, int axis, int side)
{
    return 4 * REAL_EPSILON * (REAL_MATH(fabs)(side_of(view, axis, side)) + period_of(view, axis));
}

/* The position is relative to the view's origin. */
CRK_INLINE double position_in(const motion *record, int axis)
{
    return (double)record->x_high[axis] + (double)record->x_low[axis];
}

CRK_INLINE void split_position(real *high_part, real *low_part, double position)
{
#ifdef __CUDACC__
    const real high = (real)position;
#else
    /* When GCC 12 vectorises a conversion to float and back, it drops both, and the low part would be 0. */
    const volatile real high = (real)position;
#endif
    *high_part = high;
    *low_part = (real)(position - (double)high);
}

CRK_INLINE void set_position(motion *record, int axis, double position)
{
    split_position(&record->x_high[axis], &record->x_low[axis], position);
}

CRK_INLINE real support_of(const motion *record)
{
    return CRK_KERNEL_SUPPORT / record->inverse_h;
}
