#pragma once

typedef struct {
    char text[96];
} crk_suggestion;

/* "; did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near. */
crk_suggestion crk_suggest(const char *word, const char *const *candidates, int count);
