/* Integer and bit instructions, and the moves that do not care what a value means. */
#include "decode.h"

#define A extend(a, in.type)
#define B extend(b, in.type)

static inline uint64_t order(uint64_t a, uint64_t b, type t)
{
    const uint64_t sign = t.kind == 's' ? UINT64_C(1) << 63 : 0;
    return a == b ? EQUAL : (a ^ sign) < (b ^ sign) ? LESS : GREATER;
}

static uint64_t high_product(uint64_t a, uint64_t b, type t)
{
    if (t.bits < 64) {
        return (a * b) >> t.bits;
    }
    return (uint64_t)((t.kind == 's' ? (unsigned __int128)((__int128)(int64_t)a * (int64_t)b)
                                     : (unsigned __int128)a * b) >>
                      64);
}

/* The hardware's result for a zero divisor is unspecified, and inactive lanes are evaluated too. */
static uint64_t quotient(uint64_t a, uint64_t b, type t)
{
    if (b == 0 || (t.kind == 's' && b == UINT64_MAX)) {
        return b == 0 ? UINT64_MAX : 0 - a;
    }
    return t.kind == 's' ? (uint64_t)((int64_t)a / (int64_t)b) : a / b;
}

static inline uint64_t shift_right(uint64_t a, uint32_t count, type t)
{
    return t.kind == 's' ? (uint64_t)((int64_t)a >> (count < 63 ? count : 63)) : count < 64 ? a >> count : 0;
}

static uint64_t low_ones(uint64_t count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

static uint64_t insert_field(uint64_t field, uint64_t base, uint64_t start, uint64_t length)
{
    const uint64_t mask = start < 64 ? low_ones(length) << start : 0;
    return (base & ~mask) | ((field << (start % 64)) & mask);
}

static uint64_t reverse_word(uint64_t a)
{
    uint32_t bits = __builtin_bswap32((uint32_t)a);
    bits = (bits & 0x0f0f0f0fU) << 4 | ((bits >> 4) & 0x0f0f0f0fU);
    bits = (bits & 0x33333333U) << 2 | ((bits >> 2) & 0x33333333U);
    return (bits & 0x55555555U) << 1 | ((bits >> 1) & 0x55555555U);
}

static uint64_t permute_bytes(uint64_t bytes, uint64_t selectors)
{
    uint64_t result = 0;
    for (int k = 0; k < 4; ++k) {
        const uint64_t selector = selectors >> (4 * k);
        const uint64_t byte = (bytes >> (8 * (selector & 7))) & 0xff;
        result |= ((selector & 8) != 0 ? (byte >> 7) * 0xff : byte) << (8 * k);
    }
    return result;
}

static inline uint64_t join_words(uint64_t low, uint64_t high)
{
    return (uint32_t)low | high << 32;
}

LANEWISE(move, a)
LANEWISE(choose, (c & 1) != 0 ? a : b)
LANEWISE(pack, join_words(a, b))
LANEWISE(add, a + b)
LANEWISE(subtract, a - b)
LANEWISE(negate, 0 - a)
LANEWISE(magnitude, (int64_t)A < 0 ? 0 - a : a)
/* Operand c of a plain multiplication is the sink, which reads as zero. */
LANEWISE(multiply_add, (A) * (B) + c)
LANEWISE(multiply_high, high_product(A, B, in.type) + c)
LANEWISE(divide, quotient(A, B, in.type))
LANEWISE(modulo, A - quotient(A, B, in.type) * B)
LANEWISE(minimum, order(A, B, in.type) == LESS ? a : b)
LANEWISE(maximum, order(A, B, in.type) == GREATER ? a : b)
LANEWISE(compare, (order(A, B, in.type) & (uint64_t)in.mode) != 0)
LANEWISE(bit_and, (a) & (b))
LANEWISE(bit_or, a | b)
LANEWISE(bit_xor, a ^ b)
LANEWISE(bit_not, ~a)
LANEWISE(left, (uint32_t)b < 64 ? a << (b % 64) : 0)
LANEWISE(right, shift_right(A, (uint32_t)b, in.type))
LANEWISE(funnel_left, join_words(a, b) << (c % 32) >> 32)
LANEWISE(funnel_right, join_words(a, b) >> (c % 32))
LANEWISE(count_ones, (uint64_t)__builtin_popcountll(A))
LANEWISE(leading_zeros, (uint64_t)(A == 0 ? in.type.bits : __builtin_clzll(A) - (64 - in.type.bits)))
LANEWISE(shift_to_top, A == 0 ? UINT32_MAX : (uint64_t)(__builtin_clzll(A) - (64 - in.type.bits)))
LANEWISE(highest_bit, A == 0 ? UINT32_MAX : (uint64_t)(63 - __builtin_clzll(A)))
LANEWISE(reverse, reverse_word(a))
LANEWISE(extract, shift_right(A, b & 0xff, in.type) & low_ones(c & 0xff))
LANEWISE(insert, insert_field(a, b, c & 0xff, d & 0xff))
LANEWISE(permute, permute_bytes(join_words(a, b), c))

static void unpack(warp *w, const instruction *in, uint32_t lanes)
{
    const uint64_t *source = row_of(w, in->operands[2]);
    row high;
    for (int lane = 0; lane < WARP; ++lane) {
        high[lane] = source[lane] >> 32;
    }
    write_row(w, in->operands[0], source, lanes);
    write_row(w, in->operands[1], high, lanes);
}

static handler decode_move(const instruction *in)
{
    if (in->operand_count == 2) {
        return move;
    }
    if (in->operand_count != 3 || in->type.bits != 64) {
        return NULL;
    }
    /* The parser leaves the place of the braces in `vector`. */
    return in->vector == 0 ? unpack : pack;
}

static handler decode_with_mode(opcode *op, instruction *in)
{
    if (is(op, "mul") || is(op, "mad")) {
        const int part = TAKE_ONE_OF(op, "lo", "wide", "hi");
        return part < 0 ? NULL : part == 2 ? multiply_high : multiply_add;
    }
    if (is(op, "setp")) {
        in->mode = take_comparison(op);
        return in->mode > 0 && in->mode < LESS + EQUAL + GREATER && in->second_result == SINK ? compare
                                                                                              : NULL;
    }
    if (is(op, "shf") && take(op, "wrap")) {
        return take(op, "l") ? funnel_left : take(op, "r") ? funnel_right : NULL;
    }
    if (is(op, "bfind") && in->type.kind == 'u') {
        return take(op, "shiftamt") ? shift_to_top : highest_bit;
    }
    if (is(op, "brev") && in->type.bits == 32) {
        return reverse;
    }
    return is(op, "bfe") && in->type.kind == 'u' ? extract : NULL;
}

handler decode_integer(opcode *op, instruction *in)
{
    static const named_handler plain[] = {
        {"add", add},         {"sub", subtract},      {"neg", negate},  {"abs", magnitude}, {"div", divide},
        {"rem", modulo},      {"min", minimum},       {"max", maximum}, {"and", bit_and},   {"or", bit_or},
        {"xor", bit_xor},     {"not", bit_not},       {"shl", left},    {"shr", right},     {"bfi", insert},
        {"popc", count_ones}, {"clz", leading_zeros}, {"prmt", permute}};
    if (is(op, "mov")) {
        return decode_move(in);
    }
    if (is(op, "selp")) {
        return choose;
    }
    /* Generic addresses are global ones; nothing else is given a generic address. */
    if (is(op, "cvta")) {
        take(op, "to");
        return take(op, "global") ? move : NULL;
    }
    if (in->type.kind == 'f' || in->type.kind == 0) {
        return NULL;
    }
    const handler found = FIND_HANDLER(op, plain);
    return found != NULL ? found : decode_with_mode(op, in);
}
