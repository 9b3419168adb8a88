#include "cli/report/report.h"

#include "cli/bench.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CARD_QUERY                                                                                           \
    "nvidia-smi --format=csv "                                                                               \
    "--query-gpu=index,name,driver_version,memory.total,memory.used,utilization.gpu,"                        \
    "clocks.max.sm,clocks.max.memory,power.limit,ecc.mode.current,compute_mode,display_active"
#define BENCH "bench --preset paper,fast --precision mixed --workload uniform "
#define BRIEF " --steps 1 --repeats 1"
/* The card's clocks are left alone, since others may share it. */
#define NSIGHT                                                                                               \
    "ncu --nvtx --nvtx-include " PROFILED_RANGE                                                              \
    "/ --clock-control none --csv --page raw --print-units base "                                            \
    "--print-kernel-base demangled --metrics " PROFILE_METRICS
#define SANITIZER "compute-sanitizer --error-exitcode 99 --print-limit 10 --tool "
#define ONE_CASE "--only small,fast,individual,2D,mixed"

/* The shares add up to 460 seconds. What matters most comes first, should the machine be taken away. */
const job jobs[JOB_COUNT] = {
    {"machine", "card", 5, CARD_QUERY, NULL, "", NO_RESULTS},
    {"machine", "first run", 10, NULL, "check --only small,fast,individual,1D,mixed", "", NO_RESULTS},
    {"check", "small", 45, NULL, "check --only small", "--only small,2D,mixed", NO_RESULTS},
    {"check", "large", 15, NULL, "check --only large", "--quick --only large,2D", NO_RESULTS},
    {"check", "long", 55, NULL, "check --only long", "--quick --only long,mixed,tile", NO_RESULTS},
    {"bench", "gpu", 30, NULL, BENCH "--backend cuda --size 48,100", "--size 3" BRIEF, BENCH_RESULTS},
    {"bench", "cpu", 30, NULL, BENCH "--backend cpu --size 48", "--size 3" BRIEF, BENCH_RESULTS},
    {"runs", "blast", 20, NULL, "report --twice blast", "--quick", RUN_RESULTS},
    {"runs", "evrard", 20, NULL, "report --twice evrard", "--quick", RUN_RESULTS},
    {"runs", "disc", 20, NULL, "report --twice disc", "--quick", RUN_RESULTS},
    {"runs", "wind", 20, NULL, "report --twice wind", "--quick", RUN_RESULTS},
    {"bench", "ten million", 90, NULL, BENCH "--backend cuda --size 216", "--size 4" BRIEF, BENCH_RESULTS},
    {"profile", "step", 20, NSIGHT, "report --mark step", "--quick", PROFILE_RESULTS},
    {"profile", "tick", 20, NSIGHT, "report --mark tick", "--quick", PROFILE_RESULTS},
    {"sanitizer", "memcheck", 24, SANITIZER "memcheck", "check --only small,3D", ONE_CASE, NO_RESULTS},
    {"sanitizer", "racecheck", 16, SANITIZER "racecheck", "check --only small,individual,3D,mixed", ONE_CASE,
     NO_RESULTS},
    {"sanitizer", "initcheck", 10, SANITIZER "initcheck", "check --only small,3D,mixed,tile", ONE_CASE,
     NO_RESULTS},
    {"sanitizer", "synccheck", 10, SANITIZER "synccheck", "check --only small,3D,mixed,tile", ONE_CASE,
     NO_RESULTS},
};

typedef struct {
    const char *words[64 + 2 * MOST_SETTINGS];
    int count;
    /* The words that were cut from longer texts. */
    char room[2048];
    size_t used;
    char tool[PATH_MAX], self[PATH_MAX];
} command_line;

static void add_word(command_line *line, const char *word)
{
    line->words[line->count++] = word;
}

static void add_words(command_line *line, const char *text)
{
    char *rest = memcpy(line->room + line->used, text, strlen(text) + 1);
    line->used += strlen(text) + 1;
    for (const char *word = NULL; (word = strtok_r(rest, " ", &rest)) != NULL;) {
        add_word(line, word);
    }
}

static bool find_in(const char *folders, const char *below, const char *name, char path[PATH_MAX])
{
    for (const char *folder = folders; folder != NULL && *folder != '\0'; folder += strspn(folder, ":")) {
        const int length = (int)strcspn(folder, ":");
        (void)snprintf(path, PATH_MAX, "%.*s%s/%s", length, folder, below, name);
        if (length > 0 && access(path, X_OK) == 0) {
            return true;
        }
        folder += length;
    }
    return false;
}

/* A toolkit is often installed without being put on the PATH. */
static bool find_tool(const char *name, char path[PATH_MAX])
{
    return find_in(getenv("PATH"), "", name, path) || find_in(getenv("CUDA_HOME"), "/bin", name, path) ||
           find_in("/usr/local/cuda:/usr", "/bin", name, path);
}

/* False if the job's tool is not installed. */
static bool compose(command_line *line, const job *j, const job_options *options)
{
    if (j->tool != NULL) {
        add_words(line, j->tool);
        if (!find_tool(line->words[0], line->tool)) {
            return false;
        }
        line->words[0] = line->tool;
    }
    if (j->results == PROFILE_RESULTS) {
        add_word(line, "--log-file");
        add_word(line, options->scratch);
    }
    if (j->arguments == NULL) {
        return true;
    }
    add_word(line, realpath("/proc/self/exe", line->self) != NULL ? line->self : "crksph");
    add_words(line, j->arguments);
    add_words(line, options->quick ? j->quick_arguments : "");
    for (int k = 0; k < options->compute.count; ++k) {
        /* Each job names its own backend. */
        if (strncmp(options->compute.list[k], "compute.backend=", strlen("compute.backend=")) != 0) {
            add_word(line, "--set");
            add_word(line, options->compute.list[k]);
        }
    }
    if (j->results == BENCH_RESULTS || j->results == RUN_RESULTS) {
        add_word(line, "--output");
        add_word(line, options->scratch);
    }
    return true;
}

json_t *json_text(const char *text)
{
    json_t *string = json_string(text);
    char *plain = string == NULL ? strdup(text) : NULL;
    for (char *at = plain; at != NULL && *at != '\0'; ++at) {
        *at = (char)((unsigned char)*at < 128 ? *at : '?');
    }
    string = plain != NULL ? json_string(plain) : string;
    free(plain);
    return string;
}

/* NVIDIA's tools need rights and drivers that many machines do not give them. That is no fault of the solver.
 */
static bool tool_was_refused(const char *output)
{
    static const char *const signs[] = {"ERR_NVGPUCTRPERM",
                                        "Device not supported",
                                        "Failed to initialize",
                                        "Profiling is not supported",
                                        "before first instrumented API call",
                                        "failed to connect to the CUDA driver"};
    for (size_t k = 0; k < sizeof signs / sizeof signs[0]; ++k) {
        if (strcasestr(output, signs[k]) != NULL) {
            return true;
        }
    }
    return false;
}

/* A fault that a job has found stands, even if its time then runs out. */
static bool tells_of_fault(const char *output)
{
    static const char *const signs[] = {"\nFAILED ", "========= Invalid", "========= Uninitialized",
                                        "========= Error: Race", "========= Barrier error"};
    for (size_t k = 0; k < sizeof signs / sizeof signs[0]; ++k) {
        if (strstr(output, signs[k]) != NULL) {
            return true;
        }
    }
    return false;
}

static const char *result_of(const job *j, const child_result *child, bool has_results)
{
    if (child->ending == CHILD_EXITED && child->status == 0 && has_results) {
        return "passed";
    }
    if (j->tool != NULL && (j->arguments == NULL || tool_was_refused(child->output))) {
        return "unavailable";
    }
    if (tells_of_fault(child->output)) {
        return "failed";
    }
    switch (child->ending) {
    case CHILD_TIMED_OUT: return "out of time";
    case CHILD_STOPPED: return "stopped";
    case CHILD_EXITED:
        return strstr(child->output, "verdict: NOT CHECKED") != NULL ? "not checked" : "failed";
    default: return "failed";
    }
}

/* The sweeps become one, so that the GPU is set beside the CPU. */
static void merge_sweep(json_t *report, json_t *sweep)
{
    json_t *all = json_object_get(report, "bench");
    if (all == NULL) {
        json_object_set(report, "bench", sweep);
        return;
    }
    json_array_extend(json_object_get(all, "results"), json_object_get(sweep, "results"));
    add_ratios(json_object_get(all, "results"));
    if (!json_is_true(json_object_get(sweep, "complete"))) {
        json_object_set_new(all, "complete", json_false());
    }
}

/* False if the job should have left some, and has not. */
static bool take_results(const job *j, const char *path, child_result *child, json_t *entry, json_t *report)
{
    if (j->results == NO_RESULTS) {
        return true;
    }
    if (j->results == PROFILE_RESULTS) {
        json_t *kernels = read_profile(path, child->output, sizeof child->output);
        json_object_set_new(entry, "kernels", kernels);
        return json_array_size(kernels) > 0;
    }
    json_t *results = json_load_file(path, 0, NULL);
    if (results != NULL && j->results == BENCH_RESULTS) {
        merge_sweep(report, results);
    } else if (results != NULL) {
        json_array_append(json_object_get(report, "runs"), results);
    }
    json_decref(results);
    /* A sweep for which the card is too small says so, and has no results. */
    return results != NULL || j->results == BENCH_RESULTS;
}

void run_job(const job *j, const job_options *options, double seconds, json_t *report)
{
    static child_result child;
    command_line line = {.count = 0};
    json_t *entry = json_pack("{s:s, s:s, s:s}", "part", j->part, "name", j->name, "result", "not installed");
    json_array_append_new(json_object_get(report, "jobs"), entry);
    if (!compose(&line, j, options)) {
        return;
    }
    (void)unlink(options->scratch);
    run_child(line.words, seconds, &child);
    const bool has_results = take_results(j, options->scratch, &child, entry, report);
    (void)unlink(options->scratch);
    json_t *words = json_array();
    for (int k = 0; k < line.count; ++k) {
        /* A path may hold its user's name. */
        const char *slash = line.words[k][0] == '/' ? strrchr(line.words[k], '/') : NULL;
        json_array_append_new(words, json_text(slash != NULL ? slash + 1 : line.words[k]));
    }
    json_object_update_new(
        entry, json_pack("{s:s, s:f, s:f, s:o, s:o?, s:o?, s:o}", "result", result_of(j, &child, has_results),
                         "seconds", child.seconds, "limit_seconds", seconds, "command", words, "exit_status",
                         child.ending == CHILD_EXITED ? json_integer(child.status) : NULL, "signal",
                         child.ending == CHILD_CRASHED ? json_integer(child.status) : NULL, "output",
                         json_text(child.output)));
}
