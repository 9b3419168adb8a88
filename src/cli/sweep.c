/* The cases of `crksph bench`, one after the other. */
#include "cli/bench.h"
#include "cli/workloads.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const backend_names[] = {"cpu", "cuda", "gpu"};
const char *const preset_names[] = {"paper", "fast"};
const char *const strategy_names[] = {"recompute", "store", "fused"};
const char *const precision_names[] = {"mixed", "double"};

typedef struct {
    const sweep_options *options;
    const char *backend, *preset;
    bool header_printed, evolves_total_energy;
    json_t *report;
} sweep;

static const list *given_or(const list *given, const list *usual)
{
    return given->count > 0 ? given : usual;
}

static int configure(crksph_problem *problem, const void *context)
{
    const sweep *s = context;
    int status = apply_text(problem, "compute.threads", s->options->threads);
    for (int k = 0; status == EXIT_SUCCESS && k < s->options->settings.count; ++k) {
        status = apply_setting(problem, s->options->settings.list[k]);
    }
    status = status == EXIT_SUCCESS ? apply_text(problem, "compute.backend", s->backend) : status;
    return status == EXIT_SUCCESS ? apply_text(problem, "hydro.preset", s->preset) : status;
}

static int time_problem(sweep *s, const crksph_problem *problem, const bench_case *what)
{
    crksph_simulation *simulation = NULL;
    crksph_status status = crksph_create(problem, &simulation);
    if (status == CRKSPH_OK) {
        if (!s->header_printed) {
            print_table_header(crksph_plan_of(simulation));
            s->header_printed = true;
        }
        s->evolves_total_energy = strcmp(crksph_setting(simulation, "hydro.energy"), "total") == 0;
        status = measure_case(simulation, what, json_object_get(s->report, "results"));
    }
    crksph_free(simulation);
    /* That a strategy does not fit is one of the results. */
    if (status == CRKSPH_OUT_OF_MEMORY) {
        printf("%-8s %-6s %-9s %-6s skipped: %s\n", what->workload, s->preset, what->pair_work,
               what->precision, crksph_error_message());
        return EXIT_SUCCESS;
    }
    if (status != CRKSPH_OK) {
        return status == CRKSPH_STOPPED ? EXIT_STOPPED : report_refusal(status);
    }
    add_ratios(json_object_get(s->report, "results"));
    return save_report_so_far(s->report, s->options->output);
}

/* `time_steps` is NULL to leave that key as it is. */
static int time_case(sweep *s, const workload *work, const bench_case *what, const char *time_steps)
{
    crksph_problem *problem = NULL;
    int status = workload_problem(work, &problem) == CRKSPH_OK ? configure(problem, s)
                                                               : report_failure(EXIT_RUN_FAILED);
    status = status == EXIT_SUCCESS ? apply_text(problem, "hydro.pair_work", what->pair_work) : status;
    status = status == EXIT_SUCCESS ? apply_text(problem, "hydro.precision", what->precision) : status;
    if (status == EXIT_SUCCESS && time_steps != NULL) {
        status = apply_text(problem, "time.steps", time_steps);
    }
    status = status == EXIT_SUCCESS ? time_problem(s, problem, what) : status;
    crksph_problem_free(problem);
    return status;
}

/* Whole runs with both kinds of time step. Individual ones have only the fused strategy. */
static int time_whole_runs(sweep *s, const workload *work, const list *precisions)
{
    static const char *const kinds[] = {"global", "individual"};
    const char *chosen = last_setting(&s->options->settings, "time.steps", NULL);
    int status = EXIT_SUCCESS;
    for (int k = 0; status == EXIT_SUCCESS && k < 2 * precisions->count; k += chosen != NULL ? 2 : 1) {
        const bench_case what = {workload_names[work->kind], "fused",
                                 precision_names[precisions->items[k / 2]], 0, 1};
        status = time_case(s, work, &what, chosen != NULL ? chosen : kinds[k % 2]);
    }
    return status;
}

static int time_workload(sweep *s, workload_kind kind, int side)
{
    workload work;
    int status = prepare_workload(&work, kind, side, configure, s);
    const char *time_steps = last_setting(&s->options->settings, "time.steps", NULL);
    const bool only_fused = time_steps != NULL && strcasecmp(time_steps, "individual") == 0;
    const list *strategies =
        given_or(&s->options->strategies, only_fused ? &(list){1, {2}} : &(list){3, {0, 1, 2}});
    const list *precisions = given_or(&s->options->precisions, &(list){2, {0, 1}});
    if (is_whole_run(kind)) {
        return time_whole_runs(s, &work, precisions);
    }
    for (int k = 0; status == EXIT_SUCCESS && k < precisions->count * strategies->count; ++k) {
        /* Where the total energy is evolved there is no pair work, and so no choice of strategy. */
        if (s->evolves_total_energy && s->options->strategies.count == 0 && k % strategies->count > 0) {
            continue;
        }
        const bench_case what = {workload_names[kind],
                                 strategy_names[strategies->items[k % strategies->count]],
                                 precision_names[precisions->items[k / strategies->count]],
                                 s->options->steps.items[0], s->options->repeats.items[0]};
        status = time_case(s, &work, &what, NULL);
    }
    free_workload(&work);
    return status;
}

static int time_backend(sweep *s, const char *backend)
{
    const list usual_sides = strcmp(backend, "cpu") == 0 ? (list){2, {32, 48}} : (list){2, {64, 128}};
    const list *sides = given_or(&s->options->sides, &usual_sides);
    const list *presets = given_or(&s->options->presets, &(list){1, {0}});
    const list *workloads = &s->options->workloads;
    s->backend = backend;
    s->header_printed = false;
    int status = EXIT_SUCCESS;
    for (int k = 0; status == EXIT_SUCCESS && k < workloads->count * sides->count * presets->count; ++k) {
        s->preset = preset_names[presets->items[k % presets->count]];
        status = time_workload(s, workloads->items[k / presets->count / sides->count],
                               sides->items[k / presets->count % sides->count]);
    }
    return status;
}

/* Each rank asks for the GPU that it would use, and no other. */
static int find_backends(sweep *s, list *backends)
{
    crksph_problem *problem = NULL;
    crksph_plan plan;
    const crksph_status parsed = crksph_problem_parse(
        "{domain: {upper: [1, 1, 1]}, regions: [{lattice: [4, 4, 4]}], time: {end: 1}}", &problem);
    int status =
        share_problem(problem, parsed) == CRKSPH_OK ? configure(problem, s) : report_failure(EXIT_RUN_FAILED);
    const crksph_status planned = status == EXIT_SUCCESS ? crksph_problem_plan(problem, &plan) : CRKSPH_OK;
    status = planned == CRKSPH_OK ? status : report_refusal(planned);
    *backends = (list){status == EXIT_SUCCESS && strcmp(plan.backend, "cuda") == 0 ? 2 : 1, {0, 1}};
    crksph_problem_free(problem);
    return status;
}

static json_t *start_report(const sweep_options *options)
{
    const char *machine = print_machine();
    json_t *settings = json_array();
    for (int k = 0; k < options->settings.count; ++k) {
        printf("override: %s\n", options->settings.list[k]);
        json_array_append_new(settings, json_string(options->settings.list[k]));
    }
    return json_pack("{s:s, s:s, s:i, s:i, s:b, s:o, s:[]}", "version", crksph_version(), "machine", machine,
                     "steps", options->steps.items[0], "repeats", options->repeats.items[0], "complete",
                     false, "settings", settings, "results");
}

int run_sweep(const sweep_options *options)
{
    int status = check_report_path(options->output);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    catch_signals();
    sweep s = {options, "auto", preset_names[0], false, false, start_report(options)};
    list backends = options->backends;
    status = backends.count == 0 ? find_backends(&s, &backends) : EXIT_SUCCESS;
    for (int k = 0; status == EXIT_SUCCESS && k < backends.count; ++k) {
        status = time_backend(&s, backend_names[backends.items[k]]);
    }
    const json_t *results = json_object_get(s.report, "results");
    if (status == EXIT_STOPPED) {
        printf("\nstopped early, with %zu cases measured\n", json_array_size(results));
    }
    if (json_array_size(results) > 0) {
        json_object_set_new(s.report, "complete", json_boolean(status == EXIT_SUCCESS));
        const int saved = save_report(s.report, options->output);
        if (saved == EXIT_SUCCESS) {
            printf("\nwrote %s\n", options->output);
        }
        status = saved == EXIT_SUCCESS ? status : saved;
        write_answers(stdout, results, "");
    }
    json_decref(s.report);
    return status;
}
