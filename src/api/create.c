/* From a problem to a simulation at its start. */
#include "api/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Enough to check a region's formulas and to count its particles to a fraction of a percent. */
enum { SAMPLED_SITES = 1 << 20 };

static crksph_status take_file(crksph_simulation *simulation, crk_particle_set *particles)
{
    static const char *const energies[] = {[CRK_HDF5] = "/PartType0/InternalEnergy",
                                           [CRK_GADGET] =
                                               "it may be cut short, since its block of internal energies",
                                           [CRK_TEXT_TABLE] = "a column u for the internal energy"};
    const crk_setup *setup = &simulation->setup;
    particles->dimensions = simulation->plan.dimensions;
    if (setup->initial.lacks_energies && crk_needs_energies(&setup->solver)) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: %s is missing, which only isothermal and polytropic materials can do without",
                        setup->initial_file.path.text, energies[setup->initial.format]);
    }
    CRK_TRY(crk_read_initial_particles(&setup->initial_file, &setup->initial, &setup->solver,
                                       crk_even_share(simulation->ranks, setup->initial.count), particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        const int material = crk_material_with_id(setup, particles->material[i]);
        if (material < 0 &&
            (particles->material[i] < setup->solver.materials || crk_has_planetary_ids(&setup->initial)) &&
            particles->material[i] >= 0) {
            return crk_fail(CRKSPH_BAD_INPUT,
                            "%s: particle %" PRIu64 " has the material ID %d, which is not in `materials`",
                            setup->initial_file.path.text, particles->id[i], particles->material[i]);
        }
        particles->material[i] = material;
    }
    return crk_review_imported(&simulation->setup, particles);
}

static crksph_status take_arrays(const crksph_problem *problem, const crk_setup *setup, crk_share share,
                                 crk_particle_set *particles)
{
    if (problem->lacks_energies && crk_needs_energies(&setup->solver)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "particles: internal_energies are needed, unless all materials are isothermal or polytropic");
    }
    const crksph_particles arrays = crk_particle_set_arrays(&problem->particles);
    CRK_TRY(crk_particle_set_copy(particles, &arrays));
    for (int64_t i = 0; i < particles->count; ++i) {
        const int material = particles->material[i];
        particles->density[i] = problem->particles.density[i];
        particles->material[i] =
            material < setup->solver.materials ? material : crk_material_with_id(setup, material);
    }
    for (int given = 0; given < problem->tracers.count; ++given) {
        const int k = crk_find_tracer(&setup->solver.tracers, problem->tracers.name[given]);
        for (int64_t i = 0; i < particles->count; ++i) {
            particles->tracers[particles->tracer_count * i + k] = problem->tracer_values[given][i];
        }
    }
    for (int64_t i = 0; !problem->ids_given && i < particles->count; ++i) {
        particles->id[i] += (uint64_t)share.first;
    }
    return CRKSPH_OK;
}

/* A run's size is checked before its particles are made. */
static crksph_status make_particles(crksph_simulation *simulation, const crksph_problem *problem,
                                    bool sample_only, crk_particle_set *particles, bool *sampled)
{
    crk_setup *setup = &simulation->setup;
    crksph_plan *plan = &simulation->plan;
    crk_share given;
    CRK_TRY(crk_line_up(simulation->ranks, problem->particles.count, &given));
    plan->particles = given.total + setup->initial.count + setup->body_particles;
    if (setup->region_count > 0) {
        CRK_TRY(crk_place_regions(setup, SAMPLED_SITES, particles, plan, sampled));
        CRK_TRY(crk_note_overlaps(setup));
    } else if (plan->particles == 0 || plan->particles > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_BAD_INPUT, "particles: the ranks gave %" PRId64 ", and must give from 1 to %d",
                        plan->particles, CRK_MOST_PARTICLES);
    }
    setup->solver.h_is_rough = setup->region_count == 0;
    CRK_TRY(crk_solver_open(&setup->solver, plan->particles, plan, &simulation->solver));
    if (setup->body_count > 0) {
        return crk_place_bodies(setup, !sample_only, problem->listener, particles);
    }
    if (setup->region_count == 0) {
        return given.total > 0 ? take_arrays(problem, setup, given, particles)
                               : take_file(simulation, particles);
    }
    return *sampled && !sample_only ? crk_place_regions(setup, INT64_MAX, particles, plan, sampled)
                                    : CRKSPH_OK;
}

/* Makes and checks the particles on the host, before the backend gets them. */
static crksph_status prepare(crksph_simulation *simulation, const crksph_problem *problem, bool sample_only,
                             crk_particle_set *particles)
{
    crk_setup *setup = &simulation->setup;
    double mass = 0;
    bool sampled = false;
    particles->tracer_count = setup->solver.tracers.count;
    CRK_TRY(crk_gather_point_masses(setup));
    CRK_TRY(make_particles(simulation, problem, sample_only, particles, &sampled));
    CRK_TRY(crk_check_particles(
        setup, setup->initial.count > 0 ? setup->initial_file.path.text : setup->name.text, particles));
    CRK_TRY(crk_trace_particles(setup, particles));
    CRK_TRY(crk_number_point_masses(setup, particles));
    CRK_TRY(crk_convert_imported(setup, sample_only, particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        mass += particles->mass[i];
    }
    CRK_TRY(crk_add_up(simulation->ranks, &mass, 1));
    crk_set_total_mass(simulation, setup->region_count > 0 ? simulation->plan.total_mass : mass);
    crk_set_barotropic_energies(setup, simulation->plan.mean_density, particles);
    /* A sample may miss the particles near a spike. */
    CRK_TRY(sampled ? CRKSPH_OK : crk_add_spikes(setup, particles));
    return crk_hold_particles(setup, particles);
}

static crksph_status start(crksph_simulation *simulation, crk_particle_set *particles)
{
    simulation->first_count = particles->count;
    simulation->ids = malloc((size_t)(particles->count + 1) * sizeof *simulation->ids);
    if (simulation->ids == NULL) {
        return CRK_OUT_OF_MEMORY("the IDs");
    }
    memcpy(simulation->ids, particles->id, (size_t)particles->count * sizeof *simulation->ids);
    crk_number_sinks_after(simulation->solver, simulation->setup.last_id);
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

crksph_status crksph_problem_review(const crksph_problem *problem, crksph_plan *plan, char *notes,
                                    size_t size)
{
    crksph_simulation *simulation = NULL;
    CRK_TRY(build(problem, true, &simulation));
    *plan = simulation->plan;
    (void)snprintf(notes, size, "%s", crksph_notes(simulation));
    crksph_free(simulation);
    return CRKSPH_OK;
}

crksph_status crksph_problem_plan(const crksph_problem *problem, crksph_plan *plan)
{
    return crksph_problem_review(problem, plan, NULL, 0);
}
