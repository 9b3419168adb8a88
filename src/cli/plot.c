/* crksph plot */
#include "cli/commands.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const struct option options[] = {
    {"field", required_argument, NULL, 'f'},
    {"output", required_argument, NULL, 'o'},
    {"axis", required_argument, NULL, 'a'},
    {"at", required_argument, NULL, 't'},
    {"project", no_argument, NULL, 'p'},
    {"log", no_argument, NULL, 'l'},
    {"range", required_argument, NULL, 'r'},
    {"box", required_argument, NULL, 'b'},
    {"size", required_argument, NULL, 's'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

typedef struct {
    crksph_plot_options options;
    double at, range[2], box[4];
} request;

/* NULL unless the text is that many numbers, parted by commas. */
static const double *read_numbers(const char *text, double *numbers, int count)
{
    for (int k = 0; k < count; ++k) {
        char *end = NULL;
        numbers[k] = strtod(text, &end);
        if (end == text || *end != (k + 1 < count ? ',' : '\0') || !isfinite(numbers[k])) {
            return NULL;
        }
        text = end + 1;
    }
    return numbers;
}

/* Returns what the option needs, if that is not what it got. */
static const char *take_option(request *r, int code)
{
    crksph_plot_options *chosen = &r->options;
    double size = 0;
    switch (code) {
    case 'f': chosen->field = optarg; return NULL;
    case 'o': chosen->output = optarg; return NULL;
    case 'p': chosen->projection = true; return NULL;
    case 'l': chosen->logarithmic = true; return NULL;
    case 'a': chosen->axis = optarg[0]; return optarg[0] != '\0' && optarg[1] == '\0' ? NULL : "x, y or z";
    case 't': chosen->at = read_numbers(optarg, &r->at, 1); return chosen->at != NULL ? NULL : "a number";
    case 'r':
        chosen->range = read_numbers(optarg, r->range, 2);
        return chosen->range != NULL ? NULL : "LOW,HIGH";
    case 'b':
        chosen->box = read_numbers(optarg, r->box, 4);
        return chosen->box != NULL ? NULL : "LEFT,RIGHT,BOTTOM,TOP";
    default:
        chosen->size = read_numbers(optarg, &size, 1) != NULL && size >= 1 ? (int)fmin(size, 1e6) : 0;
        return chosen->size > 0 ? NULL : "a number of pixels";
    }
}

static void announce(const char *picture, void *context)
{
    (void)context;
    printf("wrote %s\n", picture);
    (void)fflush(stdout);
}

int command_plot(int argc, char **argv)
{
    request r = {0};
    for (int code = 0, index = 0; (code = getopt_long(argc, argv, ":h", options, &index)) != -1;) {
        if (code == '?' || code == ':' || code == 'h') {
            return help_or_error(code, argv);
        }
        const char *needed = take_option(&r, code);
        if (needed != NULL) {
            return usage_error("--%s needs %s, not '%s'", options[index].name, needed, optarg);
        }
    }
    if (argc - optind != 1) {
        return usage_error("plot needs one snapshot, or one run's directory");
    }
    const crksph_status status = crksph_plot(argv[optind], &r.options, announce, NULL);
    return status == CRKSPH_OK
               ? EXIT_SUCCESS
               : report_failure(status == CRKSPH_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_RUN_FAILED);
}
