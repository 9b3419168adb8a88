/* What the commands' options have in common. */
#include "cli/commands.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *advice_on(const char *option)
{
    static const char *const advice[][2] = {
        {"-j", "; did you mean --threads N?"},
        {"-t", "; did you mean --threads N?"},
        {"--jobs", "; did you mean --threads N?"},
        {"-o", "; did you mean --output?"},
        {"-s", "; did you mean --set KEY=VALUE?"},
        {"-n", "; for several ranks, start crksph under mpirun -n N"},
        {"--gpu", "; did you mean --backend gpu?"},
        {"--cpu", "; did you mean --backend cpu?"},
        {"--force", "; did you mean --overwrite?"},
        {"--resume", "; did you mean 'crksph resume DIR'?"},
    };
    for (size_t k = 0; k < sizeof advice / sizeof advice[0]; ++k) {
        if (strcmp(option, advice[k][0]) == 0) {
            return advice[k][1];
        }
    }
    return "";
}

int help_or_error(int code, char **argv)
{
    if (code == 'h') {
        return print_help(argv[0]);
    }
    if (code == ':') {
        return usage_error("%s needs a value", argv[optind - 1]);
    }
    /* Within a word such as -j4, optind has not moved on. The code of a long option is a letter too, when it
       is given a value that it does not take. */
    const char *word = argv[optind - 1];
    const char letter[] = {'-', (char)optopt, '\0'};
    const bool within_word = argv[optind] != NULL && strncmp(argv[optind], letter, 2) == 0;
    const char *option = optopt != 0 && within_word ? letter : word;
    return usage_error("unknown option %s%s", option, advice_on(option));
}

int apply_text(crksph_problem *problem, const char *key, const char *text)
{
    return crksph_problem_set_text(problem, key, text) == CRKSPH_OK ? EXIT_SUCCESS
                                                                    : report_failure(EXIT_BAD_INPUT);
}

crksph_status assign(crksph_problem *problem, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    char key[512];
    (void)snprintf(key, sizeof key, "%.*s", (int)(equals - assignment), assignment);
    return crksph_problem_set(problem, key, equals + 1);
}

int apply_setting(crksph_problem *problem, const char *assignment)
{
    if (strchr(assignment, '=') == NULL) {
        return usage_error("--set %s: expected KEY=VALUE", assignment);
    }
    return assign(problem, assignment) == CRKSPH_OK ? EXIT_SUCCESS : report_failure(EXIT_BAD_INPUT);
}

int add_setting(setting_list *settings, const char *assignment)
{
    if (settings->count == MOST_SETTINGS) {
        return usage_error("--set is given more than %d times", MOST_SETTINGS);
    }
    settings->list[settings->count++] = assignment;
    return EXIT_SUCCESS;
}

int add_compute_setting(setting_list *settings, const char *assignment)
{
    if (strncmp(assignment, "compute.", strlen("compute.")) != 0 || strchr(assignment, '=') == NULL) {
        return usage_error("this command takes only settings of compute, as in --set compute.device=1");
    }
    return add_setting(settings, assignment);
}

const char *last_setting(const setting_list *settings, const char *key, const char *otherwise)
{
    const size_t length = strlen(key);
    for (int k = settings->count - 1; k >= 0; --k) {
        if (strncmp(settings->list[k], key, length) == 0 && settings->list[k][length] == '=') {
            return settings->list[k] + length + 1;
        }
    }
    return otherwise;
}

bool asks_for_gpu(const setting_list *settings)
{
    const char *backend = last_setting(settings, "compute.backend", "auto");
    return strcasecmp(backend, "auto") == 0 || strcasecmp(backend, "cuda") == 0 ||
           strcasecmp(backend, "gpu") == 0;
}
