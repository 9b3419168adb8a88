#include "decode.h"

#include <stdio.h>
#include <stdlib.h>

static void drop(opcode *op, int index)
{
    --op->count;
    memmove(op->modifiers[index], op->modifiers[index + 1],
            sizeof op->modifiers[0] * (size_t)(op->count - index));
}

bool take(opcode *op, const char *modifier)
{
    for (int k = 0; k < op->count; ++k) {
        if (strcmp(op->modifiers[k], modifier) == 0) {
            drop(op, k);
            return true;
        }
    }
    return false;
}

int take_one_of(opcode *op, const char *const *modifiers)
{
    for (int k = 0; modifiers[k] != NULL; ++k) {
        if (take(op, modifiers[k])) {
            return k;
        }
    }
    return -1;
}

int take_comparison(opcode *op)
{
    /* Listed by their sets of outcomes. */
    return 1 + TAKE_ONE_OF(op, "lt", "eq", "le", "gt", "ne", "ge", "num", "nan", "ltu", "equ", "leu", "gtu",
                           "neu", "geu");
}

handler find_handler(const opcode *op, const named_handler *table, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        if (is(op, table[k].name)) {
            return table[k].run;
        }
    }
    return NULL;
}

static type take_type(opcode *op)
{
    for (int k = 0; k < op->count; ++k) {
        const char *word = op->modifiers[k];
        char *end = NULL;
        const int bits = (int)strtol(word + 1, &end, 10);
        const bool sized =
            *end == '\0' && (bits == 32 || bits == 64 || (word[0] != 'f' && (bits == 8 || bits == 16)));
        if (strcmp(word, "pred") == 0 || (sized && strchr("usbf", word[0]) != NULL)) {
            const type found = {word[0], sized ? bits : 1};
            drop(op, k);
            return found;
        }
    }
    return (type){0, 64};
}

static bool split(opcode *op, const char *text, size_t length)
{
    char copy[128];
    (void)snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    char *rest = NULL;
    (void)snprintf(op->name, sizeof op->name, "%s", strtok_r(copy, ".", &rest));
    for (const char *word = NULL; (word = strtok_r(NULL, ".", &rest)) != NULL;) {
        if (op->count == 7) {
            return false;
        }
        (void)snprintf(op->modifiers[op->count++], sizeof op->modifiers[0], "%s", word);
    }
    return true;
}

bool decode(instruction *in, const char *text, size_t length)
{
    static handler (*const kinds[])(opcode *, instruction *) = {
        decode_collective, decode_memory, decode_conversion, decode_float, decode_integer};
    opcode op = {0};
    if (!split(&op, text, length)) {
        return false;
    }
    in->type = take_type(&op);
    if (is(&op, "cvt")) {
        in->source_type = take_type(&op);
    }
    for (size_t k = 0; k < sizeof kinds / sizeof kinds[0]; ++k) {
        opcode rest = op;
        instruction decoded = *in;
        decoded.run = kinds[k](&rest, &decoded);
        if (decoded.run != NULL) {
            *in = decoded;
            return rest.count == 0;
        }
    }
    return false;
}
