#include "api/simulation.h"

#include "base/text.h"

#include <stdlib.h>

/* Enough to check a region's formulas and to count its particles to a fraction of a percent. */
enum { SAMPLED_SITES = 1 << 20 };

static crksph_status take_given_particles(crksph_simulation *simulation, const crksph_problem *problem,
                                          crk_particle_set *particles)
{
    const crk_setup *setup = &simulation->setup;
    const crksph_particles arrays = crk_particle_set_arrays(&problem->particles);
    particles->dimensions = simulation->plan.dimensions;
    CRK_TRY(arrays.count > 0
                ? crk_particle_set_copy(particles, &arrays)
                : crk_read_initial_particles(setup->initial_path.text, setup->dimensions_given,
                                             crk_kernel_reach(setup->solver.physics.kernel), particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        simulation->plan.total_mass += particles->mass[i];
    }
    return CRKSPH_OK;
}

/* Everything before the backend gets the particles. A run's size is checked before its particles are made. */
static crksph_status prepare(crksph_simulation *simulation, const crksph_problem *problem, bool sample_only,
                             crk_particle_set *particles)
{
    crk_setup *setup = &simulation->setup;
    crksph_plan *plan = &simulation->plan;
    CRK_TRY(crk_read_setup(setup, problem));
    plan->dimensions = setup->solver.backend.dimensions;
    plan->start_time = setup->solver.start_time;
    plan->end_time = setup->schedule.end_time;
    plan->max_steps = setup->schedule.max_steps;
    plan->particles = problem->particles.count + setup->initial.count;
    if (setup->region_count > 0) {
        CRK_TRY(crk_place_regions(setup, SAMPLED_SITES, particles, plan));
    }
    CRK_TRY(crk_solver_open(&setup->solver, plan->particles, plan, &simulation->solver));
    if (setup->region_count == 0) {
        CRK_TRY(take_given_particles(simulation, problem, particles));
    } else if (!sample_only && particles->count != plan->particles) {
        CRK_TRY(crk_place_regions(setup, INT64_MAX, particles, plan));
    }
    plan->mean_density = plan->total_mass;
    for (int axis = 0; axis < plan->dimensions; ++axis) {
        plan->mean_density /= setup->solver.domain.upper[axis] - setup->solver.domain.lower[axis];
    }
    return crk_check_particles(setup, setup->initial.count > 0 ? setup->initial_path.text : setup->name.text,
                               particles);
}

static crksph_status start(crksph_simulation *simulation, crk_particle_set *particles)
{
    CRK_TRY(crk_add_spikes(&simulation->setup, particles));
    CRK_TRY(crk_hold_particles(&simulation->setup, particles));
    simulation->ids = particles->id;
    particles->id = NULL;
    CRK_TRY(crk_solver_start(simulation->solver, particles, simulation->ids,
                             crk_prescription_of(&simulation->setup)));

    const crk_gpu_loop loop = crk_solver_backend(simulation->solver)->loop;
    crk_node *record = crk_node_find(crk_node_find(simulation->setup.used, "compute"), "gpu_loop");
    if (loop != CRK_LOOP_AUTO && !crk_node_set_text(record, loop == CRK_LOOP_WALK ? "walk" : "tile")) {
        return CRK_OUT_OF_MEMORY("a setting");
    }
    return CRKSPH_OK;
}

static crksph_status build(const crksph_problem *problem, bool plan_only, crksph_simulation **simulation)
{
    *simulation = calloc(1, sizeof **simulation);
    if (*simulation == NULL) {
        return CRK_OUT_OF_MEMORY("a simulation");
    }
    crk_particle_set particles = {0};
    crksph_status status = prepare(*simulation, problem, plan_only, &particles);
    if (status == CRKSPH_OK && !plan_only) {
        status = start(*simulation, &particles);
    }
    crk_particle_set_free(&particles);
    if (status != CRKSPH_OK) {
        crksph_free(*simulation);
        *simulation = NULL;
    }
    return status;
}

crksph_status crksph_create(const crksph_problem *problem, crksph_simulation **simulation)
{
    return build(problem, false, simulation);
}

crksph_status crksph_problem_plan(const crksph_problem *problem, crksph_plan *plan)
{
    crksph_simulation *simulation = NULL;
    CRK_TRY(build(problem, true, &simulation));
    *plan = simulation->plan;
    crksph_free(simulation);
    return CRKSPH_OK;
}

void crksph_free(crksph_simulation *simulation)
{
    if (simulation != NULL) {
        crk_solver_free(simulation->solver);
        crk_setup_free(&simulation->setup);
        free(simulation->ids);
        free(simulation);
    }
}

const crksph_plan *crksph_plan_of(const crksph_simulation *simulation)
{
    return &simulation->plan;
}

crksph_status crksph_step(crksph_simulation *simulation, double until)
{
    return crk_solver_step(simulation->solver, until);
}

crksph_status crksph_advance(crksph_simulation *simulation, double until)
{
    while (crksph_statistics_of(simulation)->time != until) {
        CRK_TRY(crksph_step(simulation, until));
    }
    return CRKSPH_OK;
}

crksph_status crksph_read(crksph_simulation *simulation, crksph_field field, double *values, size_t capacity)
{
    if ((unsigned)field > CRKSPH_MATERIAL) {
        return crk_fail(CRKSPH_BAD_INPUT, "there is no field number %d", (int)field);
    }
    const size_t needed =
        (size_t)simulation->plan.particles * (size_t)crk_field_width(field, simulation->plan.dimensions);
    if (capacity < needed) {
        return crk_fail(CRKSPH_BAD_INPUT, "this field has %zu numbers, and the array has room for %zu",
                        needed, capacity);
    }
    return crk_solver_read(simulation->solver, field, values);
}

const uint64_t *crksph_ids(const crksph_simulation *simulation)
{
    return simulation->ids;
}

const crksph_statistics *crksph_statistics_of(const crksph_simulation *simulation)
{
    return crk_solver_statistics(simulation->solver);
}

crk_snapshot_source crk_snapshot_source_of(crksph_simulation *simulation)
{
    const crk_setup *setup = &simulation->setup;
    return (crk_snapshot_source){simulation->solver,   &setup->solver,  setup->used,
                                 setup->initial.units, simulation->ids, simulation->plan.particles};
}

crksph_status crksph_write_snapshot(crksph_simulation *simulation, const char *path)
{
    const crk_snapshot_source source = crk_snapshot_source_of(simulation);
    return crk_write_snapshot(path, &source);
}

const char *crksph_phase_name(crksph_phase phase)
{
    return crk_phase_name(phase);
}

double crksph_phase_seconds(const crksph_simulation *simulation, crksph_phase phase)
{
    return crk_solver_phase_seconds(simulation->solver, phase);
}

crksph_status crksph_measure_peak(crksph_simulation *simulation, double *flops)
{
    crk_backend *backend = crk_solver_backend(simulation->solver);
    return backend->calls->measure_peak(backend, flops);
}
