#include <crksph.h>
#include <stdio.h>

static void print_shock(const crksph_findings *findings, void *context)
{
    (void)context;
    for (int k = 0; k < findings->measure_count; ++k) {
        printf("%s: %.1f\n", findings->measures[k].name, findings->measures[k].value);
    }
}

int main(void)
{
    crksph_problem *problem = NULL;
    crksph_simulation *simulation = NULL;
    const int failed = crksph_problem_load("sedov_2d", &problem) ||
                       crksph_problem_set(problem, "constants.n", "32") ||
                       crksph_create(problem, &simulation) ||
                       crksph_advance(simulation, crksph_plan_of(simulation)->end_time) ||
                       crksph_examine(simulation, print_shock, NULL);
    if (failed) {
        printf("%s\n", crksph_error_message());
    }
    crksph_free(simulation);
    crksph_problem_free(problem);
    return failed;
}
