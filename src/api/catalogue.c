/* The files of problems/, as the build has copied them in. */
#include "base/error.h"

#include <string.h>

static const struct {
    const char *name, *text;
} problems[] = {
#include "problems.inc"
};

const char *crksph_problem_name(int number)
{
    return number >= 0 && number < CRK_LENGTH(problems) ? problems[number].name : NULL;
}

const char *crksph_problem_text(const char *name)
{
    for (int number = 0; number < CRK_LENGTH(problems); ++number) {
        if (strcmp(problems[number].name, name) == 0) {
            return problems[number].text;
        }
    }
    return NULL;
}
