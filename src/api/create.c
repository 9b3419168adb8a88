/* From a problem to a simulation at its start. */
#include "api/simulation.h"

#include <inttypes.h>
#include <math.h>

/* Enough to check a region's formulas and to count its particles to a fraction of a percent. */
enum { SAMPLED_SITES = 1 << 20 };

static void note_what_the_file_differs_in(crksph_simulation *simulation)
{
    const crk_setup *setup = &simulation->setup;
    const crk_initial_header *file = &setup->initial;
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        if (file->other_counts[type] > 0) {
            crk_add_note(simulation, "%s: left out %" PRId64 " particles of type %d",
                         setup->initial_path.text, file->other_counts[type], type);
        }
    }
    if (file->gamma > 1 && fabs(file->gamma / setup->solver.gammas[0] - 1) > 1e-6) {
        crk_add_note(simulation, "%s was written for gamma = %.6g, and this run has %.6g; see `materials`",
                     setup->initial_path.text, file->gamma, setup->solver.gammas[0]);
    }
}

static crksph_status take_given_particles(crksph_simulation *simulation, const crksph_problem *problem,
                                          crk_particle_set *particles)
{
    const crk_setup *setup = &simulation->setup;
    const crksph_particles arrays = crk_particle_set_arrays(&problem->particles);
    particles->dimensions = simulation->plan.dimensions;
    if (arrays.count > 0) {
        return crk_particle_set_copy(particles, &arrays);
    }
    note_what_the_file_differs_in(simulation);
    return crk_read_initial_particles(setup->initial_path.text, setup->dimensions_given,
                                      crk_kernel_reach(setup->solver.physics.kernel), particles);
}

/* Everything before the backend gets the particles. A run's size is checked before its particles are made. */
static crksph_status prepare(crksph_simulation *simulation, const crksph_problem *problem, bool sample_only,
                             crk_particle_set *particles)
{
    crk_setup *setup = &simulation->setup;
    crksph_plan *plan = &simulation->plan;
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
    CRK_TRY(crk_check_particles(setup, setup->initial.count > 0 ? setup->initial_path.text : setup->name.text,
                                particles));
    CRK_TRY(crk_convert_imported(setup, sample_only, particles));
    for (int64_t i = 0; setup->region_count == 0 && i < particles->count; ++i) {
        plan->total_mass += particles->mass[i];
    }
    crk_set_total_mass(simulation, plan->total_mass);
    /* A sample may miss the particles near a spike. */
    if (particles->count == plan->particles) {
        CRK_TRY(crk_add_spikes(setup, particles));
    }
    return crk_hold_particles(setup, particles);
}

static crksph_status start(crksph_simulation *simulation, crk_particle_set *particles)
{
    simulation->ids = particles->id;
    particles->id = NULL;
    CRK_TRY(crk_solver_start(simulation->solver, particles, simulation->ids,
                             crk_prescription_of(&simulation->setup)));
    return crk_record_gpu_loop(simulation);
}

static crksph_status build(const crksph_problem *problem, bool plan_only, crksph_simulation **simulation)
{
    crksph_problem anew = *problem;
    anew.is_record = false;
    crk_particle_set particles = {0};
    crksph_status status = crk_new_simulation(&anew, simulation);
    status = status == CRKSPH_OK ? prepare(*simulation, problem, plan_only, &particles) : status;
    if (status == CRKSPH_OK && !plan_only) {
        status = start(*simulation, &particles);
    }
    crk_particle_set_free(&particles);
    return crk_keep_if_ok(simulation, status);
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
