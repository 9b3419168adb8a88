/* What must hold for every feature of stars, planets and clouds, under both kinds of step. */
#include "resuming.h"
#include "shell.h"
#include "small_problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const kinds_of_step[] = {"time.steps=global", "time.steps=individual"};

static void the_backends_agree_and_the_budget_closes(void **state)
{
    (void)state;
    write_small_files();
    for (int k = 0; k < 2 * SMALL_PROBLEMS; ++k) {
        crksph_simulation *found = start(make_problem(small_problems[k / 2], SETTINGS(kinds_of_step[k % 2])));
        crksph_simulation *expected =
            start(make_problem(small_problems[k / 2], SETTINGS(kinds_of_step[k % 2], "compute.backend=cpu",
                                                               "compute.vectors=baseline")));
        take_steps(found, 4);
        take_steps(expected, 4);
        assert_below(state_difference(found, expected), 1e-3);
        assert_ok(crksph_advance(expected, 3 * crksph_statistics_of(expected)->time));
        assert_below(crksph_statistics_of(expected)->energy_error, 1e-3);
        crksph_free(found);
        crksph_free(expected);
    }
}

static void a_run_resumes_bit_for_bit(void **state)
{
    (void)state;
    write_small_files();
    for (int k = 0; k < (on_simulator() ? 0 : 2 * SMALL_PROBLEMS); ++k) {
        const char *const *settings =
            SETTINGS("time.max_steps=24", "output.overwrite=true", kinds_of_step[k % 2]);
        assert_ok(run_for(start(make_problem(small_problems[k / 2], settings)), -1));
        assert_int_equal(shell("rm -rf whole && mv out whole"), 0);
        crksph_status status = run_for(start(make_problem(small_problems[k / 2], settings)), 5);
        assert_int_equal(shell("mv star.txt aside.txt"), 0);
        while (status == CRKSPH_STOPPED) {
            status = run_for(resume(NULL), 5);
        }
        assert_ok(status);
        assert_same_results("out", "whole");
        assert_int_equal(
            shell(
                "mv aside.txt star.txt && { test ! -e out/sinks.csv || cmp out/sinks.csv whole/sinks.csv; }"),
            0);
    }
    if (on_simulator()) {
        skip();
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(the_backends_agree_and_the_budget_closes),
        IN_SCRATCH(a_run_resumes_bit_for_bit),
    };
    return RUN_ON_BACKEND(tests);
}
