/* The checkpoints in data/, which releases wrote after five steps. Never write them anew. Between them, they
   have every kind of block. */
#include "resuming.h"
#include "shell.h"

#include "api/simulation.h"
#include "core/state.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static crksph_simulation *resume_for_ten_steps(void)
{
    return resume(SETTINGS(on_cuda() ? "compute.backend=cuda" : "compute.backend=cpu", "time.max_steps=10"));
}

static crksph_simulation *resume_kept(const char *name)
{
    char command[1024];
    (void)snprintf(command, sizeof command, "rm -rf out && cp -r '%s/tests/data/%s' out && chmod -R u+w out",
                   SOURCE_DIRECTORY, name);
    assert_int_equal(shell(command), 0);
    crksph_simulation *resumed = resume_for_ten_steps();
    assert_int_equal(crksph_statistics_of(resumed)->step, 5);
    return resumed;
}

static double drift_difference(const crksph_simulation *one, const crksph_simulation *other)
{
    return fabs(crksph_statistics_of(one)->energy_drift / crksph_statistics_of(other)->energy_drift - 1);
}

/* checkpoint_v1 is left out. Its steps lacked a wall's support against gravity, so no fresh run comes near
 * its state. */
static void a_kept_checkpoint_goes_on_as_the_whole_run_does(void **state)
{
    (void)state;
    static const char *const names[] = {
        "checkpoint_v1_open",    "checkpoint_v2_star",  "checkpoint_v2_wind", "checkpoint_v3_planets",
        "checkpoint_v3_stirred", "checkpoint_v3_cloud", "checkpoint_v4_sink"};
    for (int k = 0; k < COUNT(names); ++k) {
        crksph_simulation *resumed = resume_kept(names[k]);
        assert_int_equal(resumed->solver->vacancies > 0, strcmp(names[k], "checkpoint_v4_sink") == 0);
        crksph_problem *problem = NULL;
        assert_ok(crksph_problem_load("out/problem.yml", &problem));
        crksph_simulation *whole = start(problem);
        take_steps(whole, 5);
        const double at_first = state_difference(resumed, whole);
        const double drift_at_first = drift_difference(resumed, whole);
        take_steps(whole, 5);
        assert_ok(crksph_run(resumed, NULL, NULL));
        assert_int_equal(count_of(resumed), count_of(whole));
        /* The pull of the star's sink has been corrected since, so its first five steps were not quite
         * today's. */
        const bool is_corrected = strcmp(names[k], "checkpoint_v2_star") == 0;
        assert_below(at_first, is_corrected ? 1e-4 : 1e-12);
        assert_below(state_difference(resumed, whole), is_corrected ? at_first : 1e-12);
        assert_below(drift_at_first, is_corrected ? 1e-4 : 1e-10);
        assert_below(drift_difference(resumed, whole), is_corrected ? drift_at_first : 1e-10);
        crksph_free(resumed);
        crksph_free(whole);
    }
}

/* A resumed run writes the keys of later releases into problem.yml, and may be killed before its next
   checkpoint. */
static void a_kept_checkpoint_resumes_a_second_time_and_needs_no_note(void **state)
{
    (void)state;
    static const char *const names[] = {"checkpoint_v1", "checkpoint_v1_open", "checkpoint_v2_star",
                                        "checkpoint_v2_wind"};
    for (int k = 0; k < COUNT(names); ++k) {
        crksph_simulation *resumed = resume_kept(names[k]);
        assert_string_equal(crksph_notes(resumed), "");
        assert_int_equal(shell("cp out/checkpoint.crk first.crk"), 0);
        assert_int_equal(run_for(resumed, 0), CRKSPH_STOPPED);
        assert_int_equal(shell("mv first.crk out/checkpoint.crk"), 0);
        assert_true(occurrences("out/problem.yml", "form: paper") > 0);
        assert_int_equal(run_for(resume(NULL), 1), CRKSPH_STOPPED);
    }
}

static void a_checkpoint_that_names_no_kind_of_step_took_global_ones(void **state)
{
    (void)state;
    for (int individual = 0; individual <= 1; ++individual) {
        json_t *header = json_pack("{s:{}}", "settings");
        crk_node *settings = crk_node_add(NULL, CRK_MAP, NULL, NULL, 1);
        crk_node *steps = crk_node_add(crk_node_add(settings, CRK_MAP, "time", NULL, 1), CRK_SCALAR, "steps",
                                       individual ? "individual" : "global", 2);
        /* As under the fast preset. */
        steps->is_usual = individual;
        assert_int_equal(crk_check_unchanged(header, settings), individual ? CRKSPH_BAD_INPUT : CRKSPH_OK);
        crk_node_free(settings);
        json_decref(header);
    }
}

static size_t length_of_block(const unsigned char *label)
{
    uint64_t bytes = 0;
    memcpy(&bytes, label + 24, sizeof bytes);
    return 24 + sizeof bytes + bytes;
}

static void a_kept_checkpoint_opens_whole(void **state)
{
    (void)state;
    static const char *const names[] = {"checkpoint_v1", "checkpoint_v2_star", "checkpoint_v2_wind"};
    for (int k = 0; k < COUNT(names); ++k) {
        crksph_simulation *resumed = resume_kept(names[k]);
        const contents old = contents_of("out/checkpoint.crk");
        assert_ok(crk_write_checkpoint(resumed));
        crksph_free(resumed);
        assert_true(exists("out/checkpoint.previous.crk"));
        const contents again = contents_of("out/checkpoint.crk");
        const unsigned char *arrays = memmem(old.bytes, old.size, "ids", sizeof "ids");
        assert_non_null(arrays);
        const size_t size = (size_t)(old.bytes + old.size - arrays);
        assert_below(2000, (double)size);
        /* Format 3 may put more arrays among them. */
        size_t kept = 0;
        const unsigned char *anew = memmem(again.bytes, again.size, "ids", sizeof "ids");
        for (size_t length = 0; anew < again.bytes + again.size - sizeof(uint32_t); anew += length) {
            length = length_of_block(anew);
            if (strcmp((const char *)anew, "first_entropy") != 0 &&
                strcmp((const char *)anew, "point_mass_gains") != 0) {
                assert_true(kept + length < size);
                assert_memory_equal(arrays + kept, anew, length);
                kept += length;
            }
        }
        assert_int_equal(kept + sizeof(uint32_t), size);

        resumed = resume_for_ten_steps();
        assert_ok(crksph_run(resumed, NULL, NULL));
        assert_int_equal(crksph_statistics_of(resumed)->step, 10);
        assert_string_equal(crksph_warnings(resumed), "");
        crksph_free(resumed);
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_kept_checkpoint_goes_on_as_the_whole_run_does),
        IN_SCRATCH(a_kept_checkpoint_resumes_a_second_time_and_needs_no_note),
        IN_SCRATCH(a_kept_checkpoint_opens_whole),
        cmocka_unit_test(a_checkpoint_that_names_no_kind_of_step_took_global_ones),
    };
    return RUN_ON_BACKEND(tests);
}
