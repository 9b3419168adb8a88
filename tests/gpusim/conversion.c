/* The cvt instruction. */
#include "decode.h"
#include "floats.h"

#include <math.h>

enum { TO_NEAREST, TO_ZERO, DOWN, UP };

static double float_source(uint64_t bits, const instruction *in)
{
    const double value = in->source_type.bits == 32 ? as_f32(bits, in->flushes) : as_f64(bits);
    switch (in->mode) {
    case TO_NEAREST: return nearbyint(value);
    case TO_ZERO: return trunc(value);
    case DOWN: return floor(value);
    case UP: return ceil(value);
    default: return value;
    }
}

static uint64_t float_result(double value, const instruction *in)
{
    value = in->saturates ? fmin(fmax(value, 0), 1) : value;
    return in->type.bits == 32 ? of_f32((float)value, in->flushes) : of_f64(value);
}

/* Clamped to the type's range; NaN gives zero. */
static uint64_t integer_result(double value, type t)
{
    const bool is_signed = t.kind == 's';
    const double limit = ldexp(1, t.bits - is_signed);
    if (value >= limit) {
        return UINT64_MAX >> (64 - t.bits + is_signed);
    }
    if (is_signed && value < 0) {
        return (uint64_t)(int64_t)fmax(value, -limit);
    }
    return value > 0 ? (uint64_t)value : 0;
}

/* Straight from the integer, since going through a double would round twice. */
static uint64_t float_of_integer(uint64_t value, const instruction *in)
{
    if (in->source_type.kind == 's') {
        return in->type.bits == 32 ? of_f32((float)(int64_t)value, false) : of_f64((double)(int64_t)value);
    }
    return in->type.bits == 32 ? of_f32((float)value, false) : of_f64((double)value);
}

LANEWISE(integer_to_integer, extend(extend(a, in.source_type), in.type))
LANEWISE(integer_to_float, float_of_integer(extend(a, in.source_type), &in))
LANEWISE(float_to_integer, integer_result(float_source(a, &in), in.type))
LANEWISE(float_to_float, float_result(float_source(a, &in), &in))

handler decode_conversion(opcode *op, instruction *in)
{
    if (!is(op, "cvt") || in->source_type.kind == 0) {
        return NULL;
    }
    const bool to_double = in->type.kind == 'f' && in->type.bits == 64;
    const bool from_double = in->source_type.kind == 'f' && in->source_type.bits == 64;
    in->arithmetic_bits = to_double || from_double ? 64 : 0;
    if (in->type.kind == 'f') {
        take(op, "rn");
    }
    if (in->source_type.kind != 'f') {
        return in->type.kind == 'f' ? integer_to_float : integer_to_integer;
    }
    in->mode = TAKE_ONE_OF(op, "rni", "rzi", "rmi", "rpi");
    in->flushes = take(op, "ftz");
    in->saturates = take(op, "sat");
    return in->type.kind == 'f' ? float_to_float : float_to_integer;
}
