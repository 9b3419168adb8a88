/* Typed access to the view, for loops in which a lane is one particle. */
#pragma once

#include "particles/status.h"
#include "physics/records.h"

#include <assert.h>

static_assert(FIELD_COUNT(motion) == CRK_MOTION_FIELDS, "the solver sizes records by view.h");
static_assert(FIELD_COUNT(fluid) == CRK_FLUID_FIELDS_PER_AXIS * CRK_DIM,
              "the solver sizes records by view.h");
static_assert(FIELD_COUNT(drive) == CRK_DRIVE_FIELDS, "the solver sizes records by view.h");
static_assert(FIELD_COUNT(survey) == CRK_SURVEY_FIELDS, "the solver sizes records by view.h");

typedef struct {
    real acceleration[CRK_DIM], heating, divergence;
} rates;

#define RECORD(view, type, index) ((type *)(view)->type + (index))

CRK_INLINE double lesser(double left, double right)
{
    return left < right ? left : right;
}

CRK_INLINE double greater(double left, double right)
{
    return left > right ? left : right;
}

/* Relative to the view's origin. */
CRK_INLINE double position_in(const motion *record, int axis)
{
    return (double)record->x_high[axis] + (double)record->x_low[axis];
}

CRK_INLINE void set_position(motion *record, int axis, double position)
{
    record->x_high[axis] = (real)position;
    record->x_low[axis] = (real)(position - (double)record->x_high[axis]);
}

CRK_INLINE real support_of(const motion *record)
{
    return CRK_KERNEL_SUPPORT / record->inverse_h;
}
