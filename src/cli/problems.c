/* crksph problems */
#include "cli/commands.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The comment that a problem starts with, up to the end of its first sentence or clause. */
static void print_summary(const char *text)
{
    for (text += strspn(text, "# "); *text != '\0'; ++text) {
        const bool ends_sentence =
            text[0] == '.' && (text[1] == '\n' || (text[1] == ' ' && isupper((unsigned char)text[2])));
        if (ends_sentence || text[0] == ':' || (text[0] == '\n' && text[1] != '#')) {
            break;
        }
        if (*text == '\n') {
            ++text;
        } else {
            (void)putchar(*text);
        }
    }
    (void)putchar('\n');
}

int command_problems(int argc, char **argv)
{
    if (argc > 2) {
        return usage_error("problems takes at most one name");
    }
    if (argc == 1) {
        const char *name = NULL;
        for (int number = 0; (name = crksph_problem_name(number)) != NULL; ++number) {
            printf("%-28s", name);
            print_summary(crksph_problem_text(name));
        }
        return EXIT_SUCCESS;
    }
    if (asks_for_help(argv[1])) {
        return print_help(argv[0]);
    }
    const char *text = crksph_problem_text(argv[1]);
    if (text == NULL) {
        return usage_error("there is no problem named '%s'; 'crksph problems' lists them", argv[1]);
    }
    return fputs(text, stdout) != EOF && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}
