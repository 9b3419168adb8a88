/* Errors and measures, of a run's snapshots or of a living simulation. */
#include "analysis/findings.h"
#include "api/simulation.h"
#include "io/read/hdf5_particles.h"
#include "io/run_directory.h"

#include <stdlib.h>

typedef struct {
    crk_exact exact;
    crk_state state;
    crksph_report report;
    void *context;
} examiner;

static crksph_status new_examiner(examiner **e, const crk_setup *setup, crksph_report report, void *context)
{
    if (setup->solution.kind == CRK_NO_SOLUTION && setup->measure_count == 0) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: there is nothing to verify; give `solution` or `measures`",
                        setup->name.text);
    }
    *e = calloc(1, sizeof **e);
    if (*e == NULL) {
        return CRK_OUT_OF_MEMORY("the exact solution");
    }
    crk_prepare_exact(&(*e)->exact, setup);
    (*e)->state.particles.dimensions = setup->solver.backend.dimensions;
    (*e)->state.particles.tracer_count = setup->solver.tracers.count;
    (*e)->report = report;
    (*e)->context = context;
    return CRKSPH_OK;
}

static void free_examiner(examiner *e)
{
    crk_particle_set_free(&e->state.particles);
    free(e->state.pressure);
    free(e);
}

static crksph_status make_room(crk_state *state, const crk_site *site, int64_t count)
{
    size_t arrays = 1;
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        arrays += site->further[k] != NULL;
    }
    free(state->pressure);
    double *next = state->pressure = malloc((arrays * (size_t)count + 1) * sizeof *state->pressure);
    if (next == NULL) {
        return CRK_OUT_OF_MEMORY("the pressures");
    }
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        state->further[k] = site->further[k] != NULL ? next += count : NULL;
    }
    return crk_particle_set_resize(&state->particles, count);
}

static crksph_status report_state(const examiner *e)
{
    crksph_findings findings;
    crksph_measure measures[CRK_MOST_MEASURES];
    CRK_TRY(crk_examine(&e->exact, &e->state, &findings, measures));
    e->report(&findings, e->context);
    return CRKSPH_OK;
}

static crksph_status read_snapshot(examiner *e, const char *path)
{
    const crk_solver_settings *settings = &e->exact.setup->solver;
    crk_particle_set *particles = &e->state.particles;
    crk_initial_header header = {0};
    const crksph_status status = crk_read_hdf5_header(path, &header);
    crk_free_initial_header(&header);
    CRK_TRY(status);
    for (int k = 0; k < settings->tracers.count; ++k) {
        if (crk_find_tracer(&header.tracers, settings->tracers.name[k]) < 0) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: it lacks the tracer '%s' of problem.yml", path,
                            settings->tracers.name[k]);
        }
    }
    e->state.time = header.time;
    CRK_TRY(make_room(&e->state, &e->exact.setup->site, header.count));
    CRK_TRY(crk_read_hdf5_particles(path, crk_all_of(header.count),
                                    crk_kernel_reach(settings->physics.kernel), &settings->tracers,
                                    particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        particles->material[i] = crk_material_with_id(e->exact.setup, particles->material[i]);
        if (particles->material[i] < 0) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: it has a material that problem.yml does not list", path);
        }
    }
    static const char *const further[CRK_FURTHER_FIELDS] = {"Potentials", "Temperatures", "Entropies"};
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        CRK_TRY(e->state.further[k] != NULL
                    ? crk_read_snapshot_field(path, further[k], e->state.further[k], header.count)
                    : CRKSPH_OK);
    }
    return crk_read_snapshot_field(path, "Pressures", e->state.pressure, header.count);
}

static crksph_status report_snapshots(examiner *e, const char *directory)
{
    int *numbers = NULL;
    int count = 0;
    crksph_status status = crk_list_snapshots(directory, &numbers, &count);
    if (status == CRKSPH_OK && count == 0) {
        status = crk_fail(CRKSPH_BAD_INPUT, "%s holds no snapshot", directory);
    }
    for (int k = 0; k < count && status == CRKSPH_OK; ++k) {
        crk_path path;
        status = crk_snapshot_path(&path, directory, numbers[k]);
        status = status == CRKSPH_OK ? read_snapshot(e, path.text) : status;
        status = status == CRKSPH_OK ? report_state(e) : status;
    }
    free(numbers);
    return status;
}

crksph_status crksph_verify(const char *directory, crksph_report report, void *context)
{
    crksph_problem *problem = NULL;
    CRK_TRY(crksph_problem_reopen(directory, &problem));
    crksph_simulation *settings = NULL;
    examiner *e = NULL;
    crksph_status status = crk_new_simulation(problem, &settings);
    status = status == CRKSPH_OK ? new_examiner(&e, &settings->setup, report, context) : status;
    if (status == CRKSPH_OK) {
        status = report_snapshots(e, directory);
        free_examiner(e);
    }
    crksph_free(settings);
    crksph_problem_free(problem);
    return status;
}

static crksph_status read_simulation(crk_state *state, crksph_simulation *simulation)
{
    crk_solver *solver = simulation->solver;
    const crk_particle_set *particles = &state->particles;
    CRK_TRY(make_room(state, &simulation->setup.site, crksph_share_of(simulation)->count));
    state->time = crk_solver_statistics(solver)->time;
    CRK_TRY(crk_solver_read(solver, CRKSPH_MATERIAL, state->pressure));
    for (int64_t i = 0; i < particles->count; ++i) {
        particles->material[i] = (int32_t)state->pressure[i];
    }
    for (int k = 0; k < particles->tracer_count; ++k) {
        CRK_TRY(crk_solver_read(solver, CRK_FIRST_TRACER + k, state->pressure));
        for (int64_t i = 0; i < particles->count; ++i) {
            particles->tracers[particles->tracer_count * i + k] = state->pressure[i];
        }
    }
    CRK_TRY(crk_solver_read(solver, CRKSPH_POSITION, particles->position));
    CRK_TRY(crk_solver_read(solver, CRKSPH_VELOCITY, particles->velocity));
    CRK_TRY(crk_solver_read(solver, CRKSPH_MASS, particles->mass));
    CRK_TRY(crk_solver_read(solver, CRKSPH_INTERNAL_ENERGY, particles->energy));
    CRK_TRY(crk_solver_read(solver, CRKSPH_SMOOTHING_LENGTH, particles->h));
    CRK_TRY(crk_solver_read(solver, CRKSPH_DENSITY, particles->density));
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        CRK_TRY(state->further[k] != NULL ? crk_solver_read(solver, CRKSPH_POTENTIAL + k, state->further[k])
                                          : CRKSPH_OK);
    }
    return crk_solver_read(solver, CRKSPH_PRESSURE, state->pressure);
}

static crksph_status examine(crksph_simulation *simulation, crksph_report report, void *context)
{
    examiner *e = NULL;
    CRK_TRY(new_examiner(&e, &simulation->setup, report, context));
    crksph_status status = read_simulation(&e->state, simulation);
    crk_solver_yield(simulation->solver);
    status = status == CRKSPH_OK ? report_state(e) : status;
    free_examiner(e);
    return status;
}

crksph_status crksph_examine(crksph_simulation *simulation, crksph_report report, void *context)
{
    return crk_end_call(simulation, examine(simulation, report, context));
}
