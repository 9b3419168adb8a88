/* Holds the simulator's model of a 3D step in mixed precision, compiled for sm_89, on a disordered periodic
   box of 24^3 particles. Its figures repeat exactly, and they are not times. The limits lie within
   about 5% of what the code reaches. */
#include "resuming.h"
#include "tick_model.h"

#include "api/simulation.h"
#include "integrate/plans.h"
#include "neighbours/neighbours.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RTX_4090, A100, CARDS };
static const gpusim_card *const cards[CARDS] = {&rtx_4090, &a100};

/* For each real particle. */
typedef struct {
    double cycles, instructions, l2_bytes, dram_bytes, useful_share, conflicts;
    /* With DRAM as a further limit. */
    double cycles_on[CARDS];
} cost;

typedef struct {
    cost step, force;
    double double_instructions, pair_loop_doubles, neighbours, active_share;
    gpusim_host_counts host;
} model;

/* The CPU solves for h, which would take the simulator longer than the step. */
static crksph_simulation *start_settled(const char *preset, const char *strategy, const char *loop)
{
    char *box = read_text(SOURCE_DIRECTORY "/src/cli/uniform_box.yml");
    crksph_simulation *cpu =
        start(make_problem(box, SETTINGS("constants.n=24", "compute.backend=cpu", preset)));
    free(box);
    crk_particle_set gas = {.count = count_of(cpu),
                            .dimensions = 3,
                            .position = field_of(cpu, CRKSPH_POSITION),
                            .velocity = field_of(cpu, CRKSPH_VELOCITY),
                            .mass = field_of(cpu, CRKSPH_MASS),
                            .energy = field_of(cpu, CRKSPH_INTERNAL_ENERGY),
                            .h = field_of(cpu, CRKSPH_SMOOTHING_LENGTH)};
    crksph_simulation *gpu =
        start_with(&gas, unit_box(3, "periodic"), SETTINGS("hydro.initial_h=keep", preset, strategy, loop));
    crk_particle_set_free(&gas);
    crksph_free(cpu);
    return gpu;
}

static cost cost_of(const gpusim_kernel_counts *k, double particles)
{
    cost c = {.cycles = gpusim_bound_of(k, 89).cycles / particles,
              .instructions = (double)k->instructions / particles,
              .l2_bytes = (double)k->l2_bytes / particles,
              .dram_bytes = (double)k->dram_bytes / particles,
              /* In a pair kernel a lane does floating-point work only when it has a pair. */
              .useful_share = (double)k->float_lanes / fmax(32 * (double)k->float_instructions, 1),
              .conflicts = (double)k->bank_conflicts};
    for (int n = 0; n < CARDS; ++n) {
        c.cycles_on[n] = fmax(gpusim_bound_of(k, cards[n]->architecture).cycles / particles,
                              c.dram_bytes * cards[n]->multiprocessors * cards[n]->cycles_a_second /
                                  cards[n]->dram_bytes_a_second);
    }
    return c;
}

static void add_kernel(model *m, const gpusim_kernel_counts *k, double particles)
{
    const cost c = cost_of(k, particles);
    const bool exchanges =
        strstr(k->name, "exchange_kernel") != NULL || strstr(k->name, "kicks_kernel") != NULL;
    const bool pairs =
        exchanges || strstr(k->name, "gather_kernel") != NULL || strstr(k->name, "search_kernel") != NULL;
    m->step.cycles += c.cycles;
    m->step.instructions += c.instructions;
    m->step.dram_bytes += c.dram_bytes;
    for (int n = 0; n < CARDS; ++n) {
        m->step.cycles_on[n] += c.cycles_on[n];
    }
    m->double_instructions += (double)k->double_instructions / particles;
    m->pair_loop_doubles += pairs ? (double)k->double_instructions : 0;
    m->force = exchanges && c.cycles > m->force.cycles ? c : m->force;
    if (pairs && k->launches > 0) {
        print_message(
            "%5.0f cycles by %-12s %5.0f instructions, %3.0f%% useful, %4.0f wavefronts, %5.0f B from "
            "L2, %4.0f B from DRAM: %.*s\n",
            c.cycles, gpusim_bound_of(k, 89).limit, c.instructions, 100 * c.useful_share,
            (double)(k->global_wavefronts + k->shared_wavefronts) / particles, c.l2_bytes, c.dram_bytes,
            (int)strcspn(k->name, ">") + 1, k->name);
    }
}

/* Since the counts were reset. */
static model count_kernels(const crksph_simulation *simulation)
{
    model m = {.host = *gpusim_host(), .neighbours = crksph_statistics_of(simulation)->mean_neighbours};
    m.active_share =
        (double)crksph_statistics_of(simulation)->active_particles / (double)count_of(simulation);
    const gpusim_kernel_counts *k = NULL;
    for (int index = 0; (k = gpusim_kernel(index)) != NULL; ++index) {
        add_kernel(&m, k, (double)count_of(simulation));
    }
    return m;
}

/* Counts the next step, with whatever came since the counts were reset. Frees the simulation. */
static model count_step(crksph_simulation *simulation)
{
    take_steps(simulation, 1);
    const model m = count_kernels(simulation);
    /* A tick waits for its census, and any step for its number of images and for its results. */
    const int waits = simulation->solver->view.bins.on ? 3 : 2;
    crksph_free(simulation);
    print_message("a step, for each particle: %.1f cycles, %.0f instructions, %.2f%% FP64, %.0f B from DRAM, "
                  "%.1f neighbours; with DRAM, %.0f cycles on an %s and %.0f on an %s\n",
                  m.step.cycles, m.step.instructions, 100 * m.double_instructions / m.step.instructions,
                  m.step.dram_bytes, m.neighbours, m.step.cycles_on[RTX_4090], cards[RTX_4090]->name,
                  m.step.cycles_on[A100], cards[A100]->name);
    assert_true(m.pair_loop_doubles == 0);
    assert_in_range(m.host.synchronisations, 1, waits);
    assert_in_range(m.host.bytes_to_device + m.host.bytes_to_host, 1, 1000);
    assert_int_equal(m.host.allocations, 0);
    return m;
}

/* The dearest kind of step: one that sorts. */
static model model_step(const char *preset, const char *strategy, const char *loop)
{
    assert_non_null(gpusim_host);
    print_message("%s %s %s\n", preset, strategy, loop);
    crksph_simulation *simulation = start_settled(preset, strategy, loop);
    gpusim_reset_counts();
    assert_ok(crk_sort_particles(simulation->solver));
    const model m = count_step(simulation);
    assert_below(m.double_instructions, 0.01 * m.step.instructions);
    return m;
}

static void recompute_stays_within_its_budget(void **state)
{
    (void)state;
    const model m = model_step("hydro.preset=paper", "hydro.pair_work=recompute", "compute.gpu_loop=tile");
    assert_in_range(m.neighbours, 265, 271);
    assert_in_range(m.force.cycles, 100, 660);
    assert_in_range(m.force.instructions, 400, 2640);
    assert_below(0.88, m.force.useful_share);
    assert_true(m.force.conflicts == 0);
    assert_in_range(m.step.cycles, 400, 2770);
}

static void the_fast_preset_stays_within_its_budget(void **state)
{
    (void)state;
    const model m = model_step("hydro.preset=fast", "time.steps=global", "compute.gpu_loop=tile");
    assert_in_range(m.neighbours, 110, 115);
    assert_in_range(m.step.cycles, 200, 855);
}

/* Of the fast preset with all particles active, where every eighth step sorts. */
static double mean_cycles_of(const char *steps)
{
    crksph_simulation *simulation = start_settled("hydro.preset=fast", steps, "compute.gpu_loop=tile");
    crk_solver *solver = simulation->solver;
    gpusim_reset_counts();
    assert_ok(crk_sort_particles(solver));
    assert_ok(solver->view.bins.on ? crk_review_groups(solver) : CRKSPH_OK);
    const double sorting = count_kernels(simulation).step.cycles;
    gpusim_reset_counts();
    const model m = count_step(simulation);
    assert_true(m.active_share == 1);
    print_message("%s: %.0f cycles, and %.0f to sort\n", steps, m.step.cycles, sorting);
    return m.step.cycles + sorting / 8;
}

/* The test that compares with this comes after the one that sets it. */
static double full_tick_cycles;

static void a_tick_of_all_costs_little_more_than_a_step(void **state)
{
    (void)state;
    full_tick_cycles = mean_cycles_of("time.steps=individual");
    assert_below(full_tick_cycles - mean_cycles_of("time.steps=global"), 120);
}

/* The CPU runs until the levels have spread, and hands over by a checkpoint. */
static void a_tick_of_a_hundredth_costs_a_fortieth(void **state)
{
    (void)state;
    char *ball = read_text(SOURCE_DIRECTORY "/bench/hot_ball.yml");
    crksph_simulation *simulation =
        start(make_problem(ball, SETTINGS("constants.n=64", "compute.backend=cpu", "time.max_steps=36")));
    free(ball);
    assert_ok(crksph_run(simulation, NULL, NULL));
    crksph_free(simulation);
    simulation = resume(SETTINGS("compute.backend=cuda", "compute.gpu_loop=tile"));
    take_steps(simulation, 2);
    gpusim_reset_counts();
    const model m = count_step(simulation);
    print_message("%.2f%% active, for %.2f%% of the cycles\n", 100 * m.active_share,
                  100 * m.step.cycles / full_tick_cycles);
    assert_below(fabs(m.active_share - 0.01), 0.001);
    assert_below(m.step.cycles, 0.025 * full_tick_cycles);
}

static void store_stays_within_its_budget(void **state)
{
    (void)state;
    const model m = model_step("hydro.preset=paper", "hydro.pair_work=store", "compute.gpu_loop=tile");
    assert_in_range(m.step.cycles, 400, 2440);
}

/* They fill the manual's tables, by which `tile` is the cheaper loop. */
static void the_other_cases_stay_within_their_budgets(void **state)
{
    (void)state;
    if (getenv("CRKSPH_SLOW_TESTS") == NULL) {
        skip();
    }
    static const struct {
        const char *preset, *strategy, *loop;
        int least_cycles, most_cycles;
    } cases[] = {{"hydro.preset=paper", "hydro.pair_work=fused", "compute.gpu_loop=tile", 400, 2130},
                 {"hydro.preset=paper", "hydro.pair_work=recompute", "compute.gpu_loop=walk", 2770, 4400},
                 {"hydro.preset=paper", "hydro.pair_work=store", "compute.gpu_loop=walk", 2440, 3530},
                 {"hydro.preset=paper", "hydro.pair_work=fused", "compute.gpu_loop=walk", 2130, 3240},
                 {"hydro.preset=fast", "time.steps=global", "compute.gpu_loop=walk", 855, 1210}};
    for (int k = 0; k < COUNT(cases); ++k) {
        const model m = model_step(cases[k].preset, cases[k].strategy, cases[k].loop);
        assert_in_range(m.step.cycles, cases[k].least_cycles, cases[k].most_cycles);
    }
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recompute_stays_within_its_budget),
        cmocka_unit_test(the_fast_preset_stays_within_its_budget),
        cmocka_unit_test(a_tick_of_all_costs_little_more_than_a_step),
        IN_SCRATCH(a_tick_of_a_hundredth_costs_a_fortieth),
        cmocka_unit_test(store_stays_within_its_budget),
        cmocka_unit_test(the_other_cases_stay_within_their_budgets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
