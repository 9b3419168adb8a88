/* PTX text as words and punctuation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *text;
    size_t length;
} token;

/* Faults at the end of the text. */
token next_token(const char **cursor);

bool token_is(token t, const char *text);

bool same_token(token left, token right);

/* Takes the next token if it is this one. */
bool accept(const char **cursor, const char *text);

void expect(const char **cursor, const char *text);

/* An integer, or the bits of a float such as 0f3F800000. */
uint64_t next_number(const char **cursor);
