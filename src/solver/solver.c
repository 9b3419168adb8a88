/* Choosing a backend, and bringing a run to its first step. */
#include "base/clock.h"
#include "base/text.h"
#include "cpu/cpu.h"
#include "gpu/gpu.h"
#include "solver/lattice.h"
#include "solver/sizing.h"
#include "solver/state.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_H_ROUNDS = 50, LOOP_TRIALS = 3 };

static crksph_status open_backend(const crk_backend_request *request, crk_backend **backend, char *why,
                                  size_t size)
{
    if (request->kind != CRK_BACKEND_CPU) {
        const crksph_status status = crk_gpu_open(request, backend);
        if (request->kind == CRK_BACKEND_CUDA || status != CRKSPH_NO_DEVICE) {
            crk_append(why, size, "%s",
                       request->kind == CRK_BACKEND_CUDA ? "" : "; taken because this GPU works");
            return status;
        }
        crk_append(why, size, "; taken because %s", crksph_error_message());
    }
    return crk_cpu_open(request, backend);
}

crksph_status crk_solver_open(const crk_solver_settings *settings, int64_t particles, crksph_plan *plan,
                              crk_solver **solver)
{
    *solver = calloc(1, sizeof **solver);
    if (*solver == NULL) {
        return CRK_OUT_OF_MEMORY("the solver");
    }
    (*solver)->settings = *settings;
    char why[sizeof plan->hardware] = "";
    CRK_TRY(open_backend(&settings->backend, &(*solver)->backend, why, sizeof why));
    crk_backend *backend = (*solver)->backend;
    const crk_capacity capacity = crk_expected_capacity(settings, backend, particles);
    plan->needed_bytes = (int64_t)crk_capacity_bytes(&capacity);
    crk_append(plan->backend, sizeof plan->backend, "%s", backend->name);
    crk_append(plan->hardware, sizeof plan->hardware, "%s%s", backend->hardware, why);
    return crk_check_fit(settings, backend, particles);
}

static crksph_status upload_tables(crk_solver *solver)
{
    crk_backend *backend = solver->backend;
    const crk_solver_settings *settings = &solver->settings;
    double sums[CRK_LATTICE_ENTRIES];
    crk_tabulate_lattice(sums, settings->physics.kernel, settings->backend.dimensions,
                         solver->view.physics.points_per_h);
    CRK_TRY(backend->calls->upload(backend, solver->view.lattice_sums, sums, sizeof sums));
    CRK_TRY(backend->calls->upload(backend, solver->view.board, &solver->board, sizeof solver->board));
    return backend->calls->upload(backend, solver->view.gammas, settings->gammas,
                                  (size_t)settings->materials * sizeof(double));
}

/* Not converging is no error: at a steep density jump h alternates between two values. */
static crksph_status solve_for_h(crk_solver *solver)
{
    CRK_TRY(crk_run_task(solver, CRK_TASK_GUESS_H, solver->view.count));
    for (int round = 0; round < MOST_H_ROUNDS; ++round) {
        CRK_TRY(crk_evaluate(solver, 0, CRK_RELAX_H));
        if (solver->board.unsettled_h == 0) {
            break;
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_choose_gpu_loop(crk_solver *solver, crk_goal goal)
{
    if (solver->backend->loop == CRK_LOOP_AUTO || solver->settings.backend.loop != CRK_LOOP_AUTO) {
        return CRKSPH_OK;
    }
    double best[] = {[CRK_LOOP_WALK] = INFINITY, [CRK_LOOP_TILE] = INFINITY};
    for (int trial = 0; trial < 2 * LOOP_TRIALS; ++trial) {
        const crk_gpu_loop loop = trial % 2 == 0 ? CRK_LOOP_WALK : CRK_LOOP_TILE;
        solver->backend->loop = loop;
        const double start = crk_wall_seconds();
        CRK_TRY(crk_evaluate(solver, 0, goal));
        best[loop] = fmin(best[loop], crk_wall_seconds() - start);
        /* A long evaluation needs no repeat to rise above the noise. */
        if (loop == CRK_LOOP_TILE && best[loop] > 0.05) {
            break;
        }
    }
    solver->backend->loop = best[CRK_LOOP_WALK] <= best[CRK_LOOP_TILE] ? CRK_LOOP_WALK : CRK_LOOP_TILE;
    return CRKSPH_OK;
}

crksph_status crk_set_up_solver(crk_solver *solver, const crk_frame *frame, int64_t count,
                                const uint64_t *ids, crk_prescription prescription)
{
    solver->ids = ids;
    solver->prescription = prescription;
    solver->frame = *frame;
    solver->view.count = count;
    crk_scale_settings(&solver->view, &solver->settings, frame);
    crk_capacity capacity = crk_expected_capacity(&solver->settings, solver->backend, count);
    capacity.prescribed = prescription.count;
    CRK_TRY(crk_buffers_reserve(&solver->buffers, solver->backend, &solver->view, capacity));
    return upload_tables(solver);
}

static crksph_status take_particles(crk_solver *solver, const crk_particle_set *particles,
                                    const uint64_t *ids, crk_prescription prescription)
{
    const crk_frame frame = crk_choose_frame(particles, &solver->settings);
    solver->statistics.time = solver->settings.start_time;
    CRK_TRY(crk_set_up_solver(solver, &frame, particles->count, ids, prescription));
    CRK_TRY(crk_upload_particles(solver, particles));
    CRK_TRY(crk_sort_particles(solver));
    return solver->settings.initial_h == CRK_SOLVE_H ? solve_for_h(solver) : CRKSPH_OK;
}

crksph_status crk_find_densities(crk_solver_settings settings, crk_particle_set *particles)
{
    settings.holds_particles = false;
    settings.pair_work = CRK_RECOMPUTE;
    if (settings.physics.density == CRK_DENSITY_CONTINUITY) {
        settings.physics.density = CRK_DENSITY_SUM;
    }
    crksph_plan plan = {0};
    crk_solver *solver = NULL;
    crksph_status status = crk_solver_open(&settings, particles->count, &plan, &solver);
    status = status == CRKSPH_OK ? take_particles(solver, particles, particles->id, (crk_prescription){0})
                                 : status;
    status = status == CRKSPH_OK ? crk_solver_read(solver, CRKSPH_DENSITY, particles->density) : status;
    status = status == CRKSPH_OK ? crk_solver_read(solver, CRKSPH_SMOOTHING_LENGTH, particles->h) : status;
    crk_solver_free(solver);
    return status;
}

crksph_status crk_solver_start(crk_solver *solver, const crk_particle_set *particles, const uint64_t *ids,
                               crk_prescription prescription)
{
    CRK_TRY(take_particles(solver, particles, ids, prescription));
    CRK_TRY(crk_evaluate(solver, 0, CRK_KEEP_RATES));
    CRK_TRY(crk_check_finite(solver));
    CRK_TRY(crk_choose_gpu_loop(solver, CRK_KEEP_RATES));
    solver->view.physics.reference_density =
        solver->board.tally[CRK_TALLY_RATES].value[CRK_DENSITY_TOTAL] / (double)particles->count;
    crk_take_results(solver);
    return CRKSPH_OK;
}

const crksph_statistics *crk_solver_statistics(const crk_solver *solver)
{
    return &solver->statistics;
}

double crk_solver_phase_seconds(const crk_solver *solver, crksph_phase phase)
{
    return (unsigned)phase < CRKSPH_PHASE_COUNT ? solver->phase_seconds[phase] : 0;
}

crk_backend *crk_solver_backend(const crk_solver *solver)
{
    return solver->backend;
}

void crk_solver_free(crk_solver *solver)
{
    if (solver == NULL) {
        return;
    }
    if (solver->backend != NULL) {
        crk_buffers_release(&solver->buffers, solver->backend, &solver->view);
        solver->backend->calls->close(solver->backend);
    }
    free(solver->prescribed);
    free(solver);
}

void crk_describe_backends(char *text, size_t size)
{
    crk_cpu_describe(text, size);
    crk_gpu_describe(text, size);
}
