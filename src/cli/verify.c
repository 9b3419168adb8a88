#include "cli/commands.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUANTITIES = 4, NUMBER_WIDTH = 12 };
static const char *const quantity_names[QUANTITIES] = {"density", "velocity", "pressure", "internal_energy"};

typedef struct {
    int rows;
    bool has_solution;
    double end_time;
    /* Of the last snapshot in which the solution holds, and without its measures. */
    crksph_findings last;
} table;

static const crksph_norms *norms_of(const crksph_findings *findings, int quantity)
{
    const crksph_norms *all[QUANTITIES] = {&findings->density, &findings->velocity, &findings->pressure,
                                           &findings->internal_energy};
    return all[quantity];
}

static void print_csv(const crksph_findings *findings, void *context)
{
    const int quantities = findings->has_solution ? QUANTITIES : 0;
    if (((table *)context)->rows++ == 0) {
        printf("time");
        for (int k = 0; k < quantities; ++k) {
            printf(",%s.l1,%s.l2,%s.linf", quantity_names[k], quantity_names[k], quantity_names[k]);
        }
        for (int k = 0; k < findings->measure_count; ++k) {
            printf(",%s", findings->measures[k].name);
        }
        printf("\n");
    }
    printf("%.15g", findings->time);
    for (int k = 0; k < quantities; ++k) {
        const crksph_norms *norms = norms_of(findings, k);
        printf(",%.15g,%.15g,%.15g", norms->l1, norms->l2, norms->linf);
    }
    for (int k = 0; k < findings->measure_count; ++k) {
        printf(",%.15g", findings->measures[k].value);
    }
    printf("\n");
}

static int width_of(const crksph_measure *measure)
{
    return strlen(measure->name) > NUMBER_WIDTH ? (int)strlen(measure->name) : NUMBER_WIDTH;
}

static void print_measures(const crksph_findings *findings, void *context)
{
    table *t = context;
    t->has_solution = findings->has_solution;
    t->end_time = findings->time;
    if (findings->compared > 0) {
        t->last = *findings;
    }
    if (findings->measure_count == 0) {
        return;
    }
    if (t->rows++ == 0) {
        printf("%*s", NUMBER_WIDTH, "time");
        for (int k = 0; k < findings->measure_count; ++k) {
            printf("  %*s", NUMBER_WIDTH, findings->measures[k].name);
        }
        printf("\n");
    }
    printf("%*.6g", NUMBER_WIDTH, findings->time);
    for (int k = 0; k < findings->measure_count; ++k) {
        printf("  %*.6g", width_of(&findings->measures[k]), findings->measures[k].value);
    }
    printf("\n");
}

static void print_errors(const table *t)
{
    const crksph_findings *last = &t->last;
    printf("%s", t->rows > 0 ? "\n" : "");
    if (last->compared == 0) {
        printf("there are no errors to give: solution.where picks no particle in any snapshot\n");
        return;
    }
    if (last->time != t->end_time) {
        printf("solution.where picks no particle in the snapshots after t = %.6g\n", last->time);
    }
    printf("errors at t = %.6g, over %" PRId64 " of %" PRId64 " particles\n", last->time, last->compared,
           last->particles);
    printf("%-16s%14s%14s%14s\n", "", "L1", "L2", "L-infinity");
    for (int k = 0; k < QUANTITIES; ++k) {
        const crksph_norms *norms = norms_of(last, k);
        printf("%-16s%14.6g%14.6g%14.6g\n", quantity_names[k], norms->l1, norms->l2, norms->linf);
    }
}

int command_verify(int argc, char **argv)
{
    static const struct option options[] = {
        {"csv", no_argument, NULL, 'c'}, {"help", no_argument, NULL, 'h'}, {NULL, 0, NULL, 0}};
    bool csv = false;
    for (int code = 0; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (code != 'c') {
            return help_or_error(code, argv);
        }
        csv = true;
    }
    if (argc - optind != 1) {
        return usage_error("verify takes the output directory of one run");
    }
    table t = {0};
    const crksph_status status = crksph_verify(argv[optind], csv ? print_csv : print_measures, &t);
    if (status != CRKSPH_OK) {
        return report_refusal(status);
    }
    if (t.has_solution) {
        print_errors(&t);
    }
    return EXIT_SUCCESS;
}
