/* From an opcode such as "setp.lt.ftz.f32" to a handler. */
#pragma once

#include "machine.h"

typedef struct {
    char name[16];
    char modifiers[8][24];
    int count;
} opcode;

/* Removes the modifier, if it is there. Any that is left at the end is refused. */
bool take(opcode *op, const char *modifier);

/* The place in the NULL-terminated list of the modifier taken, or -1. */
int take_one_of(opcode *op, const char *const *modifiers);
#define TAKE_ONE_OF(op, ...) take_one_of(op, (const char *const[]){__VA_ARGS__, NULL})

static inline bool is(const opcode *op, const char *name)
{
    return strcmp(op->name, name) == 0;
}

typedef struct {
    const char *name;
    handler run;
} named_handler;

handler find_handler(const opcode *op, const named_handler *table, size_t count);
#define FIND_HANDLER(op, table) find_handler(op, table, sizeof(table) / sizeof((table)[0]))

/* The operands are already in place. Returns false if the instruction is not implemented. */
bool decode(instruction *in, const char *text, size_t length);

/* Each returns NULL for an instruction that is not of its kind. */
handler decode_integer(opcode *op, instruction *in);
handler decode_float(opcode *op, instruction *in);
handler decode_conversion(opcode *op, instruction *in);
handler decode_memory(opcode *op, instruction *in);
handler decode_collective(opcode *op, instruction *in);

/* A comparison is the set of outcomes that make it true. */
enum { LESS = 1, EQUAL = 2, GREATER = 4, UNORDERED = 8 };
int take_comparison(opcode *op);

/* The barrier instruction's result, for a warp of a block in which `votes` of `threads` gave true. */
void finish_barrier(warp *w, const instruction *in, int votes, int threads);
