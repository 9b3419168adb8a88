/* What the commands' options have in common. */
#include "cli/commands.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int option_error(int code, char **argv)
{
    return code == ':' ? usage_error("%s needs a value", argv[optind - 1])
                       : usage_error("unknown option %s", argv[optind - 1]);
}

int apply_text(crksph_problem *problem, const char *key, const char *text)
{
    return crksph_problem_set_text(problem, key, text) == CRKSPH_OK ? EXIT_SUCCESS
                                                                    : report_failure(EXIT_BAD_INPUT);
}

int apply_setting(crksph_problem *problem, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (equals == NULL) {
        return usage_error("--set %s: expected KEY=VALUE", assignment);
    }
    char key[512];
    (void)snprintf(key, sizeof key, "%.*s", (int)(equals - assignment), assignment);
    return crksph_problem_set(problem, key, equals + 1) == CRKSPH_OK ? EXIT_SUCCESS
                                                                     : report_failure(EXIT_BAD_INPUT);
}
