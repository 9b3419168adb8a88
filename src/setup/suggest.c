#include "setup/spelling.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 48 };

static int least(int left, int right)
{
    return left < right ? left : right;
}

static bool same_letter(char left, char right)
{
    return tolower((unsigned char)left) == tolower((unsigned char)right);
}

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static int edit_distance(const char *left, const char *right)
{
    const int rows = (int)strnlen(left, LONGEST);
    const int columns = (int)strnlen(right, LONGEST);
    int table[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; ++i) {
        for (int j = 0; j <= columns; ++j) {
            if (i == 0 || j == 0) {
                table[i][j] = i + j;
                continue;
            }
            table[i][j] = least(least(table[i - 1][j], table[i][j - 1]) + 1,
                                table[i - 1][j - 1] + !same_letter(left[i - 1], right[j - 1]));
            if (i > 1 && j > 1 && same_letter(left[i - 1], right[j - 2]) &&
                same_letter(left[i - 2], right[j - 1])) {
                table[i][j] = least(table[i][j], table[i - 2][j - 2] + 1);
            }
        }
    }
    return table[rows][columns];
}

crk_suggestion crk_suggest(const char *word, const char *const *candidates, int count)
{
    crk_suggestion suggestion = {""};
    int nearest = 2 + (int)strnlen(word, LONGEST) / 4;
    for (int k = 0; k < count; ++k) {
        const int distance = edit_distance(word, candidates[k]);
        if (distance < nearest) {
            nearest = distance;
            suggestion.text[0] = '\0';
            crk_append(suggestion.text, sizeof suggestion.text, "; did you mean '%s'?", candidates[k]);
        }
    }
    return suggestion;
}
