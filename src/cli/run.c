/* The commands run and resume. */
#include "cli/commands.h"
#include "cli/progress.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct option options[] = {
    {"set", required_argument, NULL, 's'},     {"backend", required_argument, NULL, 'b'},
    {"threads", required_argument, NULL, 't'}, {"output", required_argument, NULL, 'o'},
    {"overwrite", no_argument, NULL, 'w'},     {"dry-run", no_argument, NULL, 'd'},
    {"help", no_argument, NULL, 'h'},          {NULL, 0, NULL, 0},
};

static int apply_options(crksph_problem *problem, int argc, char **argv)
{
    int status = EXIT_SUCCESS;
    optind = 0;
    for (int code = 0;
         status == EXIT_SUCCESS && (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        switch (code) {
        case 's': status = apply_setting(problem, optarg); break;
        case 'b': status = apply_text(problem, "compute.backend", optarg); break;
        case 't': status = apply_text(problem, "compute.threads", optarg); break;
        case 'o': status = apply_text(problem, "output.directory", optarg); break;
        case 'w': status = apply_text(problem, "output.overwrite", "true"); break;
        default: break;
        }
    }
    return status;
}

static void print_plan(const crksph_plan *plan)
{
    printf("%" PRId64 " particles in %dD, total mass %.6g, mean density %.6g, from t = %.6g to %.6g\n",
           plan->particles, plan->dimensions, plan->total_mass, plan->mean_density, plan->start_time,
           plan->end_time);
    printf("backend: %s (%s)\n", plan->backend, plan->hardware);
    const int ranks = the_world()->ranks;
    printf("memory: about %.1f MB", (double)plan->needed_bytes / 1e6);
    if (ranks > 1) {
        printf(" on each of %d ranks", ranks);
    }
    if (plan->particles > 0) {
        printf(" (%" PRId64 " bytes a particle)", plan->needed_bytes * ranks / plan->particles);
    }
    printf("\n");
}

static int print_line(const char *line, void *context)
{
    (void)context;
    printf("%s\n", line);
    (void)fflush(stdout);
    return stop_was_asked();
}

static int dry_run(const crksph_problem *problem)
{
    crksph_plan plan;
    char notes[4096];
    const crksph_status status = crksph_problem_review(problem, &plan, notes, sizeof notes);
    if (status != CRKSPH_OK) {
        return report_refusal(status);
    }
    print_lines("crksph: note: ", notes);
    print_plan(&plan);
    if (crksph_problem_check_output(problem) != CRKSPH_OK) {
        printf("note: %s\n", crksph_error_message());
    }
    return EXIT_SUCCESS;
}

static int run_to_end(crksph_simulation *simulation, bool resumes)
{
    const crksph_plan *plan = crksph_plan_of(simulation);
    const crksph_statistics *now = crksph_statistics_of(simulation);
    print_lines("crksph: note: ", crksph_notes(simulation));
    print_plan(plan);
    if (resumes) {
        printf("resuming at t = %.6g, after %" PRId64 " steps\n", now->time, now->step);
    }
    (void)fflush(stdout);
    progress bar = progress_start(now->step);
    send_signals_to(simulation);
    const crksph_status status = crksph_run(simulation, progress_update, &bar);
    send_signals_to(NULL);
    progress_clear(&bar);
    progress_warn(&bar, simulation);
    if (status != CRKSPH_OK) {
        return report_failure(status == CRKSPH_STOPPED     ? EXIT_STOPPED
                              : status == CRKSPH_BAD_INPUT ? EXIT_BAD_INPUT
                                                           : EXIT_RUN_FAILED);
    }
    printf("finished at t = %.6g after %" PRId64 " steps: energy error %.1e, %.0f particle-steps a second\n",
           now->time, now->step, now->energy_error,
           now->step > 0 ? (double)now->particle_updates / now->step_seconds : 0);
    return EXIT_SUCCESS;
}

static int real_run(const crksph_problem *problem, bool resumes)
{
    crksph_simulation *simulation = NULL;
    catch_signals();
    crksph_status status =
        resumes ? crksph_resume(problem, &simulation) : crksph_problem_check_output(problem);
    if (status == CRKSPH_OK && !resumes) {
        status = crksph_create(problem, &simulation);
    }
    const int exit_status = status == CRKSPH_OK ? run_to_end(simulation, resumes) : report_refusal(status);
    crksph_free(simulation);
    return exit_status;
}

int command_run_or_resume(int argc, char **argv)
{
    const bool resumes = strcmp(argv[0], "resume") == 0;
    /* The options are read twice: first to find the problem, then to apply them to it in order. */
    bool dry = false;
    for (int code = 0; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (code == '?' || code == ':' || code == 'h') {
            return help_or_error(code, argv);
        }
        if (resumes && (code == 'o' || code == 'w' || code == 'd')) {
            return usage_error("resume takes --set, --backend and --threads only");
        }
        dry |= code == 'd';
    }
    const char *needed = resumes ? "run's directory" : "problem file";
    if (argc - optind != 1) {
        return argc == optind
                   ? usage_error("%s needs a %s", argv[0], needed)
                   : usage_error("%s takes one %s; what is '%s'?", argv[0], needed, argv[optind + 1]);
    }
    crksph_problem *problem = NULL;
    const crksph_status loaded =
        (resumes ? crksph_problem_reopen : crksph_problem_load)(argv[optind], &problem);
    int status = share_problem(problem, loaded) == CRKSPH_OK ? apply_options(problem, argc, argv)
                                                             : report_failure(EXIT_BAD_INPUT);
    if (status == EXIT_SUCCESS) {
        crksph_problem_set_listener(problem, print_line, NULL);
        status = dry ? dry_run(problem) : real_run(problem, resumes);
    }
    crksph_problem_free(problem);
    return status;
}
