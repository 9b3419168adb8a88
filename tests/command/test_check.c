/* crksph check, and which GPUs the commands open. All on the simulator. */
#include "shell.h"

#include "backends/gpu/architectures.h"
#include "hydro/settings.h"

#include <stdio.h>
#include <string.h>

#define CHECK SIMULATED CRKSPH "check "

static void the_check_passes_and_launches_every_pair_kernel(void **state)
{
    (void)state;
    assert_int_equal(shell("GPUSIM_REPORT=counts.csv " CHECK "--only small"), 0);
    print_message("%s", strstr(output, "limit"));
    assert_contains(output, "verdict: PASSED all 312 cases with the words small");
    assert_contains(output, "GPU: PTX simulator");
    /* In two loops, three dimensions and two precisions. */
    assert_int_equal(occurrences("counts.csv", "::gather_kernel"), 11 * 12);
    assert_int_equal(occurrences("counts.csv", "exchange_kernel"), 15 * 12);
    assert_int_equal(occurrences("counts.csv", "sparse_gather_kernel"), 8 * 6);
    assert_int_equal(occurrences("counts.csv", "sparse_kicks_kernel"), 5 * 6);
    /* Nothing attracts in 1D, so two reductions have no use there, and sinks form only in 3D. A large case
     * walks with lone warps. */
    assert_int_equal(shell("grep -E '(exchange|gather|kicks|search|reduction|shared_gravity)_kernel.*\",0,' "
                           "counts.csv | grep "
                           "-Ev '1d_.*reduce_(reaction|potential)|[12]d_.*reduce_(densest|seed|clump)'"),
                     1);
}

static void a_large_case_is_run_twice(void **state)
{
    (void)state;
    assert_int_equal(shell("GPUSIM_REPORT=counts.csv " CHECK "--only large,2d,walk"), 0);
    assert_contains(output, "verdict: PASSED all 1 cases");
    /* The energy is shared out once at the start, and in each of nine steps. */
    assert_int_equal(shell("grep -E 'exchange_kernel.*\",20,' counts.csv"), 0);
}

static void a_wrong_kernel_fails_the_cases_that_use_it(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int pass;
    } kernels[] = {{"gather_kernel", CRK_PASS_VOLUME},
                   {"gather_kernel", CRK_PASS_CORRECTIONS},
                   {"gather_kernel", CRK_PASS_DENSITY},
                   {"exchange_kernel", CRK_PASS_FORCE},
                   {"exchange_kernel", CRK_PASS_ENERGY},
                   {"task_kernel", -1},
                   {"reduction_kernel", -1}};
    for (int k = 0; k < 2 * COUNT(kernels); ++k) {
        char command[1024];
        char pass[32] = "";
        const char *precision = k % 2 == 0 ? "mixed" : "double";
        if (kernels[k / 2].pass >= 0) {
            (void)snprintf(pass, sizeof pass, "<(crk_pass)%d,", kernels[k / 2].pass);
        }
        (void)snprintf(command, sizeof command,
                       "GPUSIM_WRONG_KERNEL='2d_%s::%s%s' " CHECK "--only small,crksph,recompute,2D",
                       precision, kernels[k / 2].name, pass);
        const int status = shell(command);
        if (status != 1 || strstr(output, "verdict: FAILED in 2 of 4 cases") == NULL) {
            fail_msg("%s gave %d:\n%s", command, status, output);
        }
        (void)snprintf(command, sizeof command, "FAILED small crksph recompute 2D %s tile: ", precision);
        assert_contains(output, command);
    }
}

static void nothing_passes_that_has_not_run(void **state)
{
    (void)state;
    assert_int_equal(shell("GPUSIM_DEVICES=0 " CHECK), 2);
    assert_contains(output, "verdict: NOT CHECKED; there is no usable GPU");
    assert_int_equal(shell("GPUSIM_MEMORY=1000 " CHECK), 1);
    assert_contains(output, "and the rest could not run");
    assert_int_equal(shell(CHECK "--only small,4D"), 2);
    assert_contains(output, "no case has every word");
    assert_int_equal(shell(CHECK "--set hydro.cfl=0"), 2);
    assert_contains(output, "only settings of compute");
}

static void the_check_heeds_the_backend_and_the_loop(void **state)
{
    (void)state;
#define ONE_METHOD CHECK "--only small,psph,1D "
    assert_int_equal(shell("GPUSIM_REPORT=counts.csv " ONE_METHOD "--set compute.gpu_loop=tile"), 0);
    assert_contains(output, "PASSED all 2 cases");
    assert_int_equal(shell("grep -E 'crk_gpu_loop\\)1.*\",[1-9]' counts.csv"), 1);
    assert_int_equal(shell("grep -E 'crk_gpu_loop\\)2.*\",[1-9]' counts.csv"), 0);
    assert_int_equal(shell("GPUSIM_DEVICES=0 " CHECK "--quick --only 3D --set compute.backend=cpu"), 0);
    assert_contains(output, "on the CPU; no GPU was checked");
    assert_contains(output, "long wind");
    assert_int_equal(shell(ONE_METHOD "--set compute.backend=opencl"), 2);
    assert_int_equal(shell(ONE_METHOD "--set compute.gpu_loop=ring"), 2);
}

static void commands_open_no_gpu_but_their_own(void **state)
{
    (void)state;
#define WATCHED "GPUSIM_DEVICES=3 GPUSIM_CONTEXTS=contexts.txt " SIMULATED CRKSPH
    assert_int_equal(shell(WATCHED "info"), 0);
    assert_contains(output, "device 2: PTX simulator");
    assert_false(exists("contexts.txt"));
    assert_int_equal(shell(WATCHED
                           "bench --set compute.device=1 --size 3 --precision mixed --pair-work fused "
                           "--workload uniform --steps 1 --repeats 1 && " WATCHED
                           "check --only small,psph,1D --set compute.device=2"),
                     0);
    assert_int_equal(shell("cat contexts.txt"), 0);
    assert_string_equal(output, "device 1\ndevice 2\n");
}

static void a_build_knows_the_cards_that_it_serves(void **state)
{
    (void)state;
    static const struct {
        const char *built;
        int card;
        bool served;
    } cases[] = {{"80", 75, false},      {"80", 120, true},      {"80-real", 86, true},
                 {"86-real", 80, false}, {"80-real", 90, false}, {"75-real 120-virtual", 130, true},
                 {"90a", 90, true},      {"90a", 100, false},    {"100f", 103, true},
                 {"100f", 120, false}};
    for (int k = 0; k < COUNT(cases); ++k) {
        assert_int_equal(crk_has_code_for(&(crk_architectures){cases[k].built, "", 70}, cases[k].card),
                         cases[k].served);
    }
}

static void advice_names_no_architecture_that_the_toolkit_refuses(void **state)
{
    (void)state;
    static const struct {
        int card;
        const char *advice;
    } cases[] = {{61, "too old for crksph"},
                 {70, "build again with CUDA 12"},
                 {75, "ARCHITECTURES=75"},
                 {130, "ARCHITECTURES=120"}};
    for (int k = 0; k < COUNT(cases); ++k) {
        char advice[128] = "";
        crk_advise_on_card(&(crk_architectures){"80-real", "75 80 120", 70}, cases[k].card, advice,
                           sizeof advice);
        assert_contains(advice, cases[k].advice);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(the_check_passes_and_launches_every_pair_kernel),
        IN_SCRATCH(a_large_case_is_run_twice),
        IN_SCRATCH(a_wrong_kernel_fails_the_cases_that_use_it),
        IN_SCRATCH(nothing_passes_that_has_not_run),
        IN_SCRATCH(the_check_heeds_the_backend_and_the_loop),
        IN_SCRATCH(commands_open_no_gpu_but_their_own),
        cmocka_unit_test(a_build_knows_the_cards_that_it_serves),
        cmocka_unit_test(advice_names_no_architecture_that_the_toolkit_refuses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
