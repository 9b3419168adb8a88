/* The time step, the units, the buffers, and what happens when a step fails. */
#include "support.h"

#include "api/simulation.h"
#include "core/state.h"
#include "solver/start.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void steps_start_small_double_at_most_and_land_without_a_sliver(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem("sound_wave", SETTINGS("constants.n=20")));
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const double full_step = 0.25 / 20;
    take_steps(simulation, 1);
    assert_below(fabs(now->dt / full_step - 0.1), 1e-3);
    const double until = 7.501 * full_step;
    while (now->time < until) {
        const double previous = now->dt;
        assert_ok(crksph_step(simulation, until));
        assert_below(now->dt, 2 * previous);
        assert_below(0.499 * previous, now->dt);
    }
    assert_true(now->time == until);
    assert_int_equal(crksph_step(simulation, until / 2), CRKSPH_BAD_INPUT);
    crksph_free(simulation);
}

static void reading_fields_does_not_change_the_run(void **state)
{
    (void)state;
    crksph_simulation *watched = start(make_problem("sedov_2d", SETTINGS("constants.n=9")));
    crksph_simulation *alone = start(make_problem("sedov_2d", SETTINGS("constants.n=9")));
    for (int step = 0; step < 10; ++step) {
        free(field_of(watched, CRKSPH_PRESSURE));
        take_steps(watched, 1);
    }
    take_steps(alone, 10);
    assert_true(state_difference(watched, alone) == 0);
    crksph_free(watched);
    crksph_free(alone);
}

/* The density after ten steps of a sheared periodic gas, in units of its mean. */
static double *scaled_run(double length, double density, double speed, double shift, double boost)
{
    crk_particle_set gas = disordered_gas(2, 12, 4);
    for (int64_t i = 0; i < gas.count; ++i) {
        gas.mass[i] *= density * length * length;
        gas.energy[i] *= speed * speed;
        gas.h[i] *= length;
        for (int axis = 0; axis < 2; ++axis) {
            gas.position[2 * i + axis] = (gas.position[2 * i + axis] + shift) * length;
            gas.velocity[2 * i + axis] = (gas.velocity[2 * i + axis] + boost) * speed;
        }
    }
    char problem[256];
    (void)snprintf(problem, sizeof problem,
                   "{domain: {lower: [%.17g, %.17g], upper: [%.17g, %.17g]}, materials: [{}, {gamma: 1.4}], "
                   "time: {end: 1e100}}",
                   shift * length, shift * length, (shift + 1) * length, (shift + 1) * length);
    crksph_simulation *simulation = start_with(&gas, problem, SETTINGS("hydro.initial_h=keep"));
    take_steps(simulation, 10);
    double *result = field_of(simulation, CRKSPH_DENSITY);
    for (int64_t i = 0; i < gas.count; ++i) {
        result[i] /= density;
    }
    crksph_free(simulation);
    crk_particle_set_free(&gas);
    return result;
}

static void mixed_precision_does_not_depend_on_units_origin_or_bulk_motion(void **state)
{
    (void)state;
    double *plain = scaled_run(1, 1, 1, 0, 0);
    double *others[] = {scaled_run(3e18, 1e-24, 1e5, 0, 0), scaled_run(1e-9, 1e3, 1e-4, 0, 0),
                        scaled_run(1, 1, 1, 1e6, 0), scaled_run(1, 1, 1, 0, 1000)};
    for (int k = 0; k < COUNT(others); ++k) {
        assert_below(relative_error(others[k], plain, 144), 1e-5);
        free(others[k]);
    }
    free(plain);
}

static void two_materials_in_pressure_balance_stay_at_rest(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem("domain: {upper: [1, 1]}\nmaterials: [{name: box, gamma: 1.5}, {name: medium, "
                           "gamma: 1.4}]\nregions:\n"
                           "  - {material: box, lattice: [16, 16], where: 'max(abs(x - 0.5), abs(y - 0.5)) < "
                           "0.25', density: 4, pressure: 1}\n"
                           "  - {material: medium, lattice: [16, 16], where: 'max(abs(x - 0.5), abs(y - "
                           "0.5)) > 0.25', pressure: 1}\n"
                           "time: {end: 0.2}\nhydro: {precision: double}\n",
                           NULL));
    run_to_end(simulation);
    assert_below(crksph_statistics_of(simulation)->kinetic_energy, 1e-26);
    crksph_free(simulation);
}

static void the_volume_density_is_mass_over_volume(void **state)
{
    (void)state;
    crk_particle_set gas = disordered_gas(1, 40, 2);
    for (int64_t i = 0; i < gas.count; ++i) {
        gas.position[i] = ((double)i + 0.5) / 40;
    }
    crksph_simulation *simulation =
        start_with(&gas, unit_box(1, "periodic"), SETTINGS("hydro.density=volume"));
    double *density = field_of(simulation, CRKSPH_DENSITY);
    for (int64_t i = 0; i < gas.count; ++i) {
        assert_below(fabs(density[i] / (40 * gas.mass[i]) - 1), 1e-5);
    }
    free(density);
    crksph_free(simulation);
    crk_particle_set_free(&gas);
}

static void buffers_that_overflow_grow_without_changing_the_result(void **state)
{
    (void)state;
    const char *const *settings = SETTINGS("constants.n=14", "hydro.pair_work=store");
    crksph_simulation *roomy = start(make_problem("sedov_2d", settings));
    crksph_simulation *cramped = start(make_problem("sedov_2d", settings));
    crk_solver *solver = cramped->solver;
    for (int step = 0; step < 3; ++step) {
        crk_capacity capacity = solver->fields.capacity;
        capacity.ghosts = capacity.chunks = capacity.stored = 1;
        assert_ok(crk_reserve_fields(&solver->fields, solver->backend, &solver->view, capacity));
        take_steps(cramped, 1);
    }
    take_steps(roomy, 3);
    assert_true(state_difference(cramped, roomy) == 0);
    crksph_free(roomy);
    crksph_free(cramped);
}

/* Lists and stored forces of this size take terabytes. So the pools start counting from a large number, and
   their pointers are moved back by as much. */
static void offsets_past_two_to_the_31_work(void **state)
{
    (void)state;
    const int64_t skipped_chunks = INT64_C(3) << 30;
    const int64_t skipped_reals = INT64_C(5) << 32;
    crksph_simulation *simulation =
        start(make_problem("gresho", SETTINGS("constants.n=20", "hydro.pair_work=store")));
    crk_solver *solver = simulation->solver;
    crk_backend *backend = solver->backend;
    float expected[400];
    float found[400] = {0};
    assert_ok(crk_download(solver, expected, solver->view.work, sizeof expected));
    assert_ok(backend->calls->upload(backend, solver->view.work, found, sizeof found));

    crk_capacity capacity = solver->fields.capacity;
    capacity.chunks *= 4;
    assert_ok(crk_reserve_fields(&solver->fields, backend, &solver->view, capacity));
    crk_view view = solver->view;
    view.chunks -= skipped_chunks;
    view.next_chunk -= skipped_chunks;
    view.chunk_capacity += skipped_chunks;
    view.stored = (float *)view.stored - skipped_reals;
    view.stored_capacity += skipped_reals;
    crk_reductions board = {.chunks_used = skipped_chunks, .stored_used = skipped_reals};
    assert_ok(backend->calls->upload(backend, view.reductions, &board, sizeof board));
    /* The forces have overwritten the spots. If all rows pass for imports, this writes only those. */
    const int64_t cells = crk_groups_in(view.count + view.ghosts);
    assert_ok(backend->calls->allocate(backend, (size_t)cells * CRK_GROUP * sizeof(float[4]), &view.timing));
    crk_view all_imported = view;
    all_imported.count = 0;
    all_imported.halo.imports = all_imported.ghosts = view.count + view.ghosts;
    assert_ok(backend->calls->task(backend, &all_imported, CRK_TASK_FILL_GHOST_CELL, cells,
                                   (crk_task_argument){0}));
    assert_ok(backend->calls->search(backend, &view));
    backend->calls->release(backend, view.timing);
    view.timing = NULL;
    assert_ok(backend->calls->pass(backend, &view, CRK_PASS_FORCE_STORING));
    assert_ok(backend->calls->pass(backend, &view, CRK_PASS_ENERGY_STORED));
    assert_ok(crk_download(solver, found, view.work, sizeof found));
    assert_true(expected[0] != 0 || expected[200] != 0);
    assert_memory_equal(found, expected, sizeof found);
    crksph_free(simulation);
}

static void sizes_stay_exact_up_to_the_particle_limit(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem("sedov_3d", SETTINGS("constants.n=2", "hydro.pair_work=store")));
    const crk_solver *solver = simulation->solver;
    const crk_capacity largest =
        crk_expected_capacity(&solver->settings, solver->backend, CRK_MOST_PARTICLES);
    const crk_capacity smaller =
        crk_expected_capacity(&solver->settings, solver->backend, CRK_MOST_PARTICLES / 128);
    assert_below(fabs((double)crk_capacity_bytes(&solver->fields, &largest) /
                          (double)crk_capacity_bytes(&solver->fields, &smaller) / 128 -
                      1),
                 0.02);
    int64_t level_start[CRK_MOST_LEVELS + 1];
    assert_below(crk_tree_levels(level_start, crk_groups_in(2 * (int64_t)CRK_MOST_PARTICLES), CRK_GROUP),
                 CRK_MOST_LEVELS);
    assert_int_equal(level_start[1], INT64_C(1) << 27);
    crksph_free(simulation);
}

static void a_run_that_cannot_fit_is_refused_with_what_would(void **state)
{
    (void)state;
    crksph_problem *problem = make_problem(
        "sedov_3d", SETTINGS("constants.n=1280", "hydro.pair_work=store", "hydro.precision=double"));
    crksph_simulation *simulation = NULL;
    assert_int_equal(crksph_create(problem, &simulation), CRKSPH_OUT_OF_MEMORY);
    assert_contains(crksph_error_message(), "2097152000 particles need about");
    assert_contains(crksph_error_message(), "particles would fit");
    crksph_problem_free(problem);
}

static void a_value_that_is_not_finite_fails_the_step_and_keeps_the_state(void **state)
{
    (void)state;
    crksph_simulation *simulation = start(make_problem("sod_1d", SETTINGS("constants.n=10")));
    crk_solver *solver = simulation->solver;
    const double too_hot_for_a_float = 1e60;
    assert_ok(solver->backend->calls->upload(solver->backend, solver->view.energy + 20, &too_hot_for_a_float,
                                             sizeof(double)));
    double *before = field_of(simulation, CRKSPH_VELOCITY);
    assert_int_equal(crksph_step(simulation, 1), CRKSPH_RUN_FAILED);
    assert_contains(crksph_error_message(), "not finite after step 0, t = 0, at particle 21, position "
                                            "(-0.24375); its internal energy is the first field to fail");
    double *after = field_of(simulation, CRKSPH_VELOCITY);
    assert_memory_equal(after, before, 50 * sizeof(double));
    free(before);
    free(after);
    crksph_free(simulation);
}

static void a_collapsing_step_fails_and_names_the_particle(void **state)
{
    (void)state;
    crksph_simulation *simulation =
        start(make_problem("sedov_1d", SETTINGS("constants.n=20", "time.start=1e18", "time.end=2e18")));
    assert_int_equal(crksph_step(simulation, 2e18), CRKSPH_RUN_FAILED);
    assert_contains(crksph_error_message(), "the time step collapsed");
    assert_contains(crksph_error_message(), "at particle 1, position (0.025)");
    assert_contains(crksph_error_message(), "by the signal speed");
    crksph_free(simulation);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_start_small_double_at_most_and_land_without_a_sliver),
        cmocka_unit_test(reading_fields_does_not_change_the_run),
        cmocka_unit_test(mixed_precision_does_not_depend_on_units_origin_or_bulk_motion),
        cmocka_unit_test(two_materials_in_pressure_balance_stay_at_rest),
        cmocka_unit_test(the_volume_density_is_mass_over_volume),
        cmocka_unit_test(buffers_that_overflow_grow_without_changing_the_result),
        cmocka_unit_test(offsets_past_two_to_the_31_work),
        cmocka_unit_test(sizes_stay_exact_up_to_the_particle_limit),
        cmocka_unit_test(a_run_that_cannot_fit_is_refused_with_what_would),
        cmocka_unit_test(a_value_that_is_not_finite_fails_the_step_and_keeps_the_state),
        cmocka_unit_test(a_collapsing_step_fails_and_names_the_particle),
    };
    return RUN_ON_BACKEND(tests);
}
