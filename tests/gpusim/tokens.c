#include "tokens.h"

#include "program.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool in_word(const char *at)
{
    return isalnum((unsigned char)*at) || (*at != '\0' && strchr("_$%.", *at) != NULL);
}

token next_token(const char **cursor)
{
    const char *at = *cursor;
    while (isspace((unsigned char)*at) || strncmp(at, "//", 2) == 0) {
        at += *at == '/' ? strcspn(at, "\n") : 1;
    }
    if (*at == '\0') {
        fault("the PTX ends inside a kernel");
    }
    const char *end = at + 1;
    while (in_word(at) && (in_word(end) || strncmp(end, "::", 2) == 0)) {
        end += *end == ':' ? 2 : 1;
    }
    *cursor = end;
    return (token){at, (size_t)(end - at)};
}

bool same_token(token left, token right)
{
    return left.length == right.length && memcmp(left.text, right.text, left.length) == 0;
}

bool token_is(token t, const char *text)
{
    return same_token(t, (token){text, strlen(text)});
}

bool accept(const char **cursor, const char *text)
{
    const char *after = *cursor;
    const bool found = token_is(next_token(&after), text);
    *cursor = found ? after : *cursor;
    return found;
}

void expect(const char **cursor, const char *text)
{
    if (!accept(cursor, text)) {
        fault("PTX not implemented: expected '%s' before: %.60s", text, *cursor);
    }
}

uint64_t next_number(const char **cursor)
{
    const bool negative = accept(cursor, "-");
    const token t = next_token(cursor);
    const bool is_float = t.length > 2 && t.text[0] == '0' && strchr("fFdD", t.text[1]) != NULL;
    char *end = NULL;
    const uint64_t value = is_float ? strtoull(t.text + 2, &end, 16) : strtoull(t.text, &end, 0);
    if (end + (*end == 'U') != t.text + t.length) {
        fault("PTX not implemented: expected a number at: %.60s", t.text);
    }
    return negative ? 0 - value : value;
}
