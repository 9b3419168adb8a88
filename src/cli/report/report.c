/* crksph report: its options, the sharing of its time, and its verdict. */
#include "cli/report/report.h"
#include "base/clock.h"
#include "cli/bench.h"

#include <getopt.h>
#include <gnu/libc-version.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

typedef struct {
    job_options of_jobs;
    bool chosen[JOB_COUNT];
    /* 0 for the sum of the chosen jobs' shares. */
    double seconds;
    const char *markdown, *twice, *mark;
    char json[PATH_MAX];
} report_options;

static int choose_parts(report_options *options, const char *parts)
{
    /* Every report says what it is of. */
    for (int k = 0; k < JOB_COUNT; ++k) {
        options->chosen[k] = strcmp(jobs[k].part, "machine") == 0;
    }
    do {
        const size_t length = strcspn(parts, ",");
        bool known = false;
        for (int k = 0; k < JOB_COUNT; ++k) {
            const bool is_named = strlen(jobs[k].part) == length && strncmp(jobs[k].part, parts, length) == 0;
            options->chosen[k] |= is_named;
            known |= is_named;
        }
        if (!known) {
            return usage_error(
                "there is no part '%.*s'; they are machine, check, bench, runs, profile and sanitizer",
                (int)length, parts);
        }
        parts += length;
    } while (*parts++ != '\0');
    return EXIT_SUCCESS;
}

static int name_files(report_options *options)
{
    const size_t length = strlen(options->markdown);
    if (length < strlen("x.md") || length > PATH_MAX - 32 ||
        strcasecmp(options->markdown + length - 3, ".md") != 0) {
        return usage_error("--output %s: the name must end in .md", options->markdown);
    }
    const int stem = (int)length - 3;
    (void)snprintf(options->json, sizeof options->json, "%.*s.json", stem, options->markdown);
    (void)snprintf(options->of_jobs.scratch, PATH_MAX, "%.*s.job", stem, options->markdown);
    return EXIT_SUCCESS;
}

static json_t *start_report(const report_options *options)
{
    char date[32] = "";
    char system[512] = "";
    struct tm now;
    struct utsname kernel;
    (void)strftime(date, sizeof date, "%Y-%m-%d %H:%M UTC", gmtime_r(&(time_t){time(NULL)}, &now));
    if (uname(&kernel) == 0) {
        (void)snprintf(system, sizeof system, "%s %s with glibc %s", kernel.sysname, kernel.release,
                       gnu_get_libc_version());
    }
    return json_pack("{s:s, s:s, s:s, s:o, s:b, s:b, s:[], s:[]}", "version", crksph_version(), "verdict",
                     "INCOMPLETE", "date", date, "system", json_text(system), "quick", options->of_jobs.quick,
                     "simulated", false, "jobs", "runs");
}

static bool any_job(const json_t *report, const char *key, const char *text)
{
    const json_t *entries = json_object_get(report, "jobs");
    for (size_t k = 0; k < json_array_size(entries); ++k) {
        if (strstr(text_in(json_array_get(entries, k), key), text) != NULL) {
            return true;
        }
    }
    return false;
}

static int give_verdict(json_t *report, bool has_ended)
{
    const bool is_cut =
        !has_ended || any_job(report, "result", "out of time") || any_job(report, "result", "stopped");
    const int status = any_job(report, "result", "failed")        ? EXIT_RUN_FAILED
                       : any_job(report, "result", "not checked") ? EXIT_BAD_INPUT
                       : is_cut                                   ? EXIT_STOPPED
                                                                  : EXIT_SUCCESS;
    json_object_set_new(report, "verdict",
                        json_string(status == EXIT_RUN_FAILED  ? "FAILED"
                                    : status == EXIT_BAD_INPUT ? "NOT CHECKED"
                                    : status == EXIT_STOPPED   ? "INCOMPLETE"
                                                               : "PASSED"));
    json_object_set_new(report, "simulated", json_boolean(any_job(report, "output", SIMULATOR_NAME)));
    return status;
}

static void print_last_job(const json_t *report)
{
    const json_t *entries = json_object_get(report, "jobs");
    const json_t *entry = json_array_get(entries, json_array_size(entries) - 1);
    const char *result = text_in(entry, "result");
    printf("%-13s %5.1f s\n", result, number_in(entry, "seconds"));
    if (strcmp(result, "failed") == 0 || strcmp(result, "not checked") == 0) {
        print_lines("    ", text_in(entry, "output"));
    }
}

/* A job may take up to twice its share, out of what earlier ones have left. Returns false if a save fails. */
static bool run_jobs(const report_options *options, json_t *report)
{
    double shares = 0;
    for (int k = 0; k < JOB_COUNT; ++k) {
        shares += options->chosen[k] ? jobs[k].seconds : 0;
    }
    const double scale = options->seconds > 0 ? options->seconds / shares : 1;
    double deadline = crk_wall_seconds();
    for (int k = 0; k < JOB_COUNT && !stop_was_asked() && !any_job(report, "result", "not checked"); ++k) {
        if (!options->chosen[k]) {
            continue;
        }
        const double share = scale * jobs[k].seconds;
        deadline += share;
        printf("%-10s %-12s ", jobs[k].part, jobs[k].name);
        (void)fflush(stdout);
        run_job(&jobs[k], &options->of_jobs, fmax(0, fmin(2 * share, deadline - crk_wall_seconds())), report);
        print_last_job(report);
        (void)give_verdict(report, false);
        if (!save_pages(report, options->markdown, options->json)) {
            return false;
        }
    }
    return true;
}

static int make_report(const report_options *options)
{
    /* Inside a cluster's job, each child would otherwise wait for other ranks. The tools' numbers follow the
     * locale. */
    (void)setenv("CRKSPH_ALONE", "1", 1);
    (void)setenv("LC_ALL", "C", 1);
    catch_signals();
    json_t *report = start_report(options);
    int status = EXIT_BAD_INPUT;
    if (save_pages(report, options->markdown, options->json)) {
        const bool saved = run_jobs(options, report);
        status = give_verdict(report, saved && !stop_was_asked());
        if (saved && save_pages(report, options->markdown, options->json)) {
            printf("\nverdict: %s\nwrote %s and %s\n", text_in(report, "verdict"), options->markdown,
                   options->json);
        } else {
            status = EXIT_RUN_FAILED;
        }
    }
    json_decref(report);
    return status;
}

static int parse_seconds(const char *text, double *seconds)
{
    char *end = NULL;
    *seconds = strtod(text, &end);
    return *end == '\0' && *seconds > 0 && isfinite(*seconds) ? EXIT_SUCCESS
                                                              : usage_error("--seconds cannot be '%s'", text);
}

static int parse_option(report_options *options, int code, char **argv)
{
    switch (code) {
    case 'o': options->markdown = optarg; return EXIT_SUCCESS;
    case 'w': return choose_parts(options, optarg);
    case 't': return parse_seconds(optarg, &options->seconds);
    case 'q': options->of_jobs.quick = true; return EXIT_SUCCESS;
    case 's': return add_compute_setting(&options->of_jobs.compute, optarg);
    case '2': options->twice = optarg; return EXIT_SUCCESS;
    case 'm': options->mark = optarg; return EXIT_SUCCESS;
    default: return help_or_error(code, argv);
    }
}

int command_report(int argc, char **argv)
{
    static const struct option known[] = {{"output", required_argument, NULL, 'o'},
                                          {"only", required_argument, NULL, 'w'},
                                          {"seconds", required_argument, NULL, 't'},
                                          {"quick", no_argument, NULL, 'q'},
                                          {"set", required_argument, NULL, 's'},
                                          {"twice", required_argument, NULL, '2'},
                                          {"mark", required_argument, NULL, 'm'},
                                          {"help", no_argument, NULL, 'h'},
                                          {NULL, 0, NULL, 0}};
    report_options options = {.markdown = NULL};
    const job_options *common = &options.of_jobs;
    memset(options.chosen, true, sizeof options.chosen);
    for (int code = 0; (code = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
        if (code == 'h') {
            return print_help(argv[0]);
        }
        if (parse_option(&options, code, argv) != EXIT_SUCCESS) {
            return EXIT_BAD_INPUT;
        }
    }
    if (optind < argc) {
        return usage_error("report takes only options; what is '%s'?", argv[optind]);
    }
    if (!asks_for_gpu(&common->compute)) {
        return usage_error("a report is of a GPU; for the CPU alone, use 'crksph bench --backend cpu'");
    }
    if (options.twice != NULL) {
        return run_twice(options.twice, common->quick, &common->compute,
                         options.markdown != NULL ? options.markdown : "/dev/stdout");
    }
    if (options.mark != NULL) {
        return mark_for_profiler(options.mark, common->quick, &common->compute);
    }
    options.markdown = options.markdown != NULL ? options.markdown : "crksph_report.md";
    return name_files(&options) == EXIT_SUCCESS ? make_report(&options) : EXIT_BAD_INPUT;
}
