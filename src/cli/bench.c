/* crksph bench: its options. */
#include "cli/bench.h"
#include "base/error.h"
#include "cli/workloads.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_SIDE = 1290, SWEPT_SETTINGS = 4 };

/* Without `names`, the items are numbers from 1 to `count`. */
static int parse_list(list *parsed, const char *option, const char *text, const char *const *names, int count)
{
    for (parsed->count = 0; parsed->count < MOST_ITEMS; ++text) {
        const size_t length = strcspn(text, ",");
        char *end = NULL;
        long item = names != NULL ? 0 : strtol(text, &end, 10);
        while (names != NULL && item < count &&
               (strlen(names[item]) != length || strncmp(names[item], text, length) != 0)) {
            ++item;
        }
        if (names != NULL ? item == count : end != text + length || item < 1 || item > count) {
            return usage_error("--%s cannot be '%.*s'", option, (int)length, text);
        }
        parsed->items[parsed->count++] = (int)item;
        text += length;
        if (*text == '\0') {
            return EXIT_SUCCESS;
        }
    }
    return usage_error("--%s takes at most %d values", option, MOST_ITEMS);
}

/* Released versions accept a list here, so that is no error. */
static int parse_one(list *parsed, const char *option, const char *text, int most)
{
    const int status = parse_list(parsed, option, text, NULL, most);
    if (status == EXIT_SUCCESS && parsed->count > 1 && speaks()) {
        (void)fprintf(stderr, "crksph: note: --%s takes one value, so only %d is used\n", option,
                      parsed->items[0]);
    }
    return status;
}

/* A setting that the sweep goes over, and that has an option of its own. */
typedef struct {
    const char *option, *section, *key;
    list *values;
    const char *const *names;
    int count;
} swept;

static swept swept_setting(sweep_options *s, int number)
{
    const swept all[SWEPT_SETTINGS] = {
        {"backend", "compute", "backend", &s->backends, backend_names, CRK_LENGTH(backend_names)},
        {"preset", "hydro", "preset", &s->presets, preset_names, CRK_LENGTH(preset_names)},
        {"pair-work", "hydro", "pair_work", &s->strategies, strategy_names, CRK_LENGTH(strategy_names)},
        {"precision", "hydro", "precision", &s->precisions, precision_names, CRK_LENGTH(precision_names)}};
    return all[number];
}

/* Such a setting narrows the sweep, as its option would. Left among the others it would be overwritten. */
static int narrow_sweep(swept setting, const char *assignment)
{
    char prefix[64];
    (void)snprintf(prefix, sizeof prefix, "%s=", setting.section);
    if (strncmp(assignment, prefix, strlen(prefix)) == 0 && strstr(assignment, setting.key) != NULL) {
        return usage_error("--set %s: give its %s with --%s", assignment, setting.key, setting.option);
    }
    (void)snprintf(prefix, sizeof prefix, "%s.%s=", setting.section, setting.key);
    if (strncmp(assignment, prefix, strlen(prefix)) != 0 || strcmp(assignment, "compute.backend=auto") == 0) {
        return EXIT_SUCCESS;
    }
    const list before = *setting.values;
    const int status =
        parse_list(setting.values, setting.option, assignment + strlen(prefix), setting.names, setting.count);
    if (status == EXIT_SUCCESS && before.count > 0 &&
        (before.count != setting.values->count || before.items[0] != setting.values->items[0])) {
        return usage_error("--set %s disagrees with --%s; give only one of them", assignment, setting.option);
    }
    return status;
}

static int parse_option(sweep_options *s, int code, const char *name)
{
    for (int k = 0; k < SWEPT_SETTINGS; ++k) {
        const swept setting = swept_setting(s, k);
        if (strcmp(name, setting.option) == 0) {
            return parse_list(setting.values, name, optarg, setting.names, setting.count);
        }
    }
    switch (code) {
    case 'l': return parse_list(&s->workloads, name, optarg, workload_names, WORKLOAD_COUNT);
    case 'n': return parse_list(&s->sides, name, optarg, NULL, LARGEST_SIDE);
    case 'k': return parse_one(&s->steps, name, optarg, 1000000);
    case 'r': return parse_one(&s->repeats, name, optarg, MOST_REPEATS);
    case 't': s->threads = optarg; return EXIT_SUCCESS;
    case 'o': s->output = optarg; return EXIT_SUCCESS;
    default: return add_setting(&s->settings, optarg);
    }
}

int command_bench(int argc, char **argv)
{
    static const struct option options[] = {
        {"backend", required_argument, NULL, 'b'},
        {"preset", required_argument, NULL, 'e'},
        {"pair-work", required_argument, NULL, 'w'},
        {"precision", required_argument, NULL, 'p'},
        {"workload", required_argument, NULL, 'l'},
        {"size", required_argument, NULL, 'n'},
        {"steps", required_argument, NULL, 'k'},
        {"repeats", required_argument, NULL, 'r'},
        {"threads", required_argument, NULL, 't'},
        {"output", required_argument, NULL, 'o'},
        {"set", required_argument, NULL, 's'},
        {"help", no_argument, NULL, 'h'},
        {NULL, 0, NULL, 0},
    };
    sweep_options s = {.workloads = {2, {WORKLOAD_UNIFORM, WORKLOAD_SEDOV}},
                       .steps = {1, {8}},
                       .repeats = {1, {3}},
                       .threads = "0",
                       .output = "crksph_bench.json"};
    for (int code = 0, index = 0; (code = getopt_long(argc, argv, ":h", options, &index)) != -1;) {
        if (code == '?' || code == ':' || code == 'h') {
            return help_or_error(code, argv);
        }
        const int status = parse_option(&s, code, options[index].name);
        if (status != EXIT_SUCCESS) {
            return status;
        }
    }
    for (int k = 0; k < s.settings.count * SWEPT_SETTINGS; ++k) {
        const int status =
            narrow_sweep(swept_setting(&s, k % SWEPT_SETTINGS), s.settings.list[k / SWEPT_SETTINGS]);
        if (status != EXIT_SUCCESS) {
            return status;
        }
    }
    return optind < argc ? usage_error("bench takes only options; what is '%s'?", argv[optind])
                         : run_sweep(&s);
}
