/* A solver's life: choosing its backend, declaring its fields, starting it, and freeing it. */
#include "solver/start.h"
#include "backends/cpu/cpu.h"
#include "backends/gpu/gpu.h"
#include "base/clock.h"
#include "base/text.h"
#include "boundaries/boundaries.h"
#include "boundaries/open/open.h"
#include "comm/comm.h"
#include "core/removal.h"
#include "diagnostics/diagnostics.h"
#include "forcing/forcing.h"
#include "gravity/gravity.h"
#include "hydro/hydro.h"
#include "hydro/lattice.h"
#include "integrate/integrator.h"
#include "neighbours/neighbours.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Under `auto`, all ranks take a GPU or none does: one on the CPU would hold the others back. */
static crksph_status open_backend(const crk_backend_request *request, crk_ranks *ranks, crk_backend **backend,
                                  char *why, size_t size)
{
#ifdef CRK_MIXED_ONLY
    if (request->precision != CRK_MIXED) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "hydro.precision: this first build has only mixed precision; run ./build.sh to build the rest");
    }
#endif
    const bool chooses = request->kind == CRK_BACKEND_AUTO;
    const crksph_status status =
        request->kind != CRK_BACKEND_CPU ? crk_gpu_open(request, backend) : CRKSPH_OK;
    if (status != CRKSPH_OK && !(chooses && status == CRKSPH_NO_DEVICE)) {
        return status;
    }
    const bool has_gpu = *backend != NULL;
    if (chooses) {
        crk_append(why, size, "; taken because %s", has_gpu ? "this GPU works" : crksph_error_message());
    }
    double gpus = has_gpu;
    CRK_TRY(crk_add_up(ranks, &gpus, 1));
    if (has_gpu) {
        return ranks != NULL && request->gpu_aware_mpi ? crk_check_gpu_aware_mpi() : CRKSPH_OK;
    }
    return chooses && gpus > 0 ? crk_fail(CRKSPH_NO_DEVICE,
                                          "%s. Other ranks have a GPU, and would wait for this one on the "
                                          "CPU; give every rank a GPU, "
                                          "or set compute.backend: cpu",
                                          crksph_error_message())
                               : crk_cpu_open(request, backend);
}

/* A new feature adds its line here. */
static void declare_fields(crk_fields *all, const crk_solver_settings *settings)
{
    all->dimensions = settings->backend.dimensions;
    all->real_bytes = crk_real_bytes(settings->backend.precision);
    const crk_field common[] = {
        {CRK_AT(scratch), sizeof(uint64_t), .rows = crk_source_rows},
        {CRK_AT(workspace), 1, CRK_PER(workspace_bytes)},
        {CRK_AT(reductions), crk_bytes_with_reactions(crk_point_mass_room(settings)), .rows = crk_one_row},
    };
    crk_declare_hydro(all, settings);
    crk_declare_fields(all, common, CRK_LENGTH(common));
    crk_declare_neighbours(all);
    crk_declare_boundaries(all, settings);
    crk_declare_gravity(all, settings);
    crk_declare_forcing(all, settings);
    crk_declare_removal(all, settings);
    crk_declare_signs(all, settings);
    crk_declare_halo(all, settings);
    crk_integrator_for(settings)->declare_fields(all, settings);
}

crksph_status crk_solver_open(const crk_solver_settings *settings, int64_t particles, crksph_plan *plan,
                              crk_solver **solver)
{
    *solver = calloc(1, sizeof **solver);
    if (*solver == NULL) {
        return CRK_OUT_OF_MEMORY("the solver");
    }
    (*solver)->settings = *settings;
    (*solver)->integrator = &crk_global_steps;
    declare_fields(&(*solver)->fields, settings);
    crk_ranks *ranks = (*solver)->ranks = settings->ranks;
    crk_backend_request request = settings->backend;
    if (ranks != NULL) {
        request.node_rank = ranks->node_rank;
        request.node_peers = ranks->node_size - 1;
    }
    char why[sizeof plan->hardware] = "";
    CRK_TRY(open_backend(&request, ranks, &(*solver)->backend, why, sizeof why));
    crk_backend *backend = (*solver)->backend;
    size_t needed = 0;
    CRK_TRY(crk_needed_bytes(*solver, particles, &needed));
    plan->needed_bytes = (int64_t)needed;
    crk_append(plan->backend, sizeof plan->backend, "%s", backend->name);
    crk_append(plan->hardware, sizeof plan->hardware, "%s%s", backend->hardware, why);
    return crk_check_fit(*solver, particles);
}

/* The values are overwritten. */
static crksph_status upload_as_reals(crk_solver *solver, void *target, double *values, int count)
{
    for (int k = 0; k < count && solver->settings.backend.precision == CRK_MIXED; ++k) {
        memcpy((char *)values + (size_t)k * sizeof(float), &(float){(float)values[k]}, sizeof(float));
    }
    return crk_upload(solver, target, values, crk_bytes_of_reals(solver, count));
}

static crksph_status upload_tables(crk_solver *solver)
{
    const crk_solver_settings *settings = &solver->settings;
    double sums[CRK_LATTICE_ENTRIES];
    crk_tabulate_lattice(sums, settings->physics.kernel, settings->backend.dimensions,
                         solver->view.physics.points_per_h);
    CRK_TRY(upload_as_reals(solver, solver->view.lattice_sums, sums, CRK_LATTICE_ENTRIES));
    const int point_masses = crk_point_mass_room(settings);
    CRK_TRY(crk_upload(solver, solver->view.reductions,
                       point_masses > 0 ? solver->with_reactions : &solver->reductions,
                       crk_bytes_with_reactions(point_masses)));
    /* Until the density is known, isothermal gas passes for the monatomic gas whose u it has. */
    double gammas[CRK_MOST_MATERIALS];
    for (int k = 0; k < settings->materials; ++k) {
        gammas[k] = settings->eos[k].gamma > 1 ? settings->eos[k].gamma : 5.0 / 3;
    }
    const size_t materials = (size_t)settings->materials;
    CRK_TRY(crk_upload(solver, solver->view.gammas, gammas, materials * sizeof *gammas));
    float *table = solver->view.hydro.tables;
    for (size_t k = 0; k < materials && solver->view.hydro.eos != NULL; ++k) {
        crk_eos eos = settings->eos[k];
        if (eos.table_size > 0) {
            CRK_TRY(crk_upload(solver, table, eos.table, (size_t)eos.table_size * sizeof *table));
            eos.table = table;
            table += eos.table_size;
        }
        CRK_TRY(crk_upload(solver, solver->view.hydro.eos + k, &eos, sizeof eos));
    }
    return CRKSPH_OK;
}

static crksph_status take_share(crk_solver *solver, crk_share share)
{
    const int ranks = crk_size_of(solver->ranks);
    solver->total = share.total;
    solver->share = (crksph_share){.rank = crk_rank_of(solver->ranks),
                                   .ranks = ranks,
                                   .first = share.first,
                                   .count = share.count,
                                   .pair_imbalance = 1,
                                   .time_imbalance = 1};
    solver->messages.routes.list = calloc((size_t)ranks, sizeof *solver->messages.routes.list);
    return solver->messages.routes.list != NULL
               ? crk_allgather(solver->ranks, &share.first, sizeof share.first, &solver->share_starts)
               : CRK_OUT_OF_MEMORY("the solver");
}

crksph_status crk_set_up_solver(crk_solver *solver, const crk_frame *frame, int64_t count, crk_share share,
                                uint64_t *ids, crk_prescription prescription)
{
    solver->ids = ids;
    solver->id_room = share.count;
    solver->prescription = prescription;
    solver->frame = *frame;
    solver->view.count = count;
    CRK_TRY(take_share(solver, share));
    CRK_TRY(crk_copy_point_masses(solver));
    crk_scale_settings(&solver->view, &solver->settings, frame);
    crk_scale_buffer_zones(solver);
    crk_capacity capacity = crk_expected_capacity(&solver->settings, solver->backend, share.total);
    capacity.prescribed = prescription.count;
    crk_make_room(&capacity.particles, count);
    CRK_TRY(crk_reserve(solver, capacity));
    return upload_tables(solver);
}

/* The first `gas` particles are the gas, and the rest belong to the buffer zones. */
static crksph_status take_particles(crk_solver *solver, const crk_particle_set *particles, int64_t gas,
                                    uint64_t *ids, crk_prescription prescription)
{
    crk_share share;
    crk_frame frame;
    crk_particle_set only_gas = *particles;
    only_gas.count = gas;
    CRK_TRY(crk_line_up(solver->ranks, gas, &share));
    CRK_TRY(crk_choose_frame(&only_gas, share, &solver->settings, &frame));
    solver->statistics.time = solver->settings.start_time;

    CRK_TRY(crk_set_up_solver(solver, &frame, particles->count, share, ids, prescription));
    CRK_TRY(crk_upload_particles(solver, particles));
    CRK_TRY(solver->ranks != NULL ? crk_balance(solver, false) : crk_sort_particles(solver));
    return crk_solve_for_h(solver);
}

crksph_status crk_find_densities(crk_solver_settings settings, crk_particle_set *particles)
{
    settings.has_bodies = settings.holds_particles = settings.backend.individual_steps = false;
    settings.gravity = (crk_gravity_settings){0};
    settings.cooling = (crk_cooling){0};
    settings.driving = (crk_driving){0};
    settings.tracers.count = 0;
    settings.pair_work = CRK_RECOMPUTE;
    for (int side = 0; side < 6; ++side) {
        if (settings.open_boundary[side / 2][side % 2] != CRK_NO_BUFFER_ZONE) {
            settings.domain.boundary[side / 2][side % 2] = CRK_REFLECTING;
            settings.open_boundary[side / 2][side % 2] = CRK_NO_BUFFER_ZONE;
        }
    }
    if (crk_carries_density(&settings.physics)) {
        settings.physics.density = CRK_DENSITY_SUM;
    }
    crksph_plan plan = {0};
    crk_solver *solver = NULL;
    crk_share share;
    CRK_TRY(crk_line_up(settings.ranks, particles->count, &share));
    crksph_status status = crk_solver_open(&settings, share.total, &plan, &solver);
    status = status == CRKSPH_OK
                 ? take_particles(solver, particles, particles->count, particles->id, (crk_prescription){0})
                 : status;
    status = status == CRKSPH_OK ? crk_solver_read(solver, CRKSPH_DENSITY, particles->density) : status;
    status = status == CRKSPH_OK ? crk_solver_read(solver, CRKSPH_SMOOTHING_LENGTH, particles->h) : status;
    crk_solver_free(solver);
    return status;
}

static crksph_status add_buffer_zones(crk_solver *solver, crk_particle_set *particles)
{
    const size_t bytes = (size_t)particles->count * sizeof(double);
    crk_particle_set walled = *particles;
    walled.h = malloc(bytes + 1);
    walled.density = malloc(bytes + 1);
    crksph_status status =
        walled.h != NULL && walled.density != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("the buffer zones");
    crk_solver_settings settings = solver->settings;
    bool moved = false;
    if (status == CRKSPH_OK) {
        memcpy(walled.h, particles->h, bytes);
        status = crk_find_densities(settings, &walled);
    }
    status = status == CRKSPH_OK
                 ? crk_find_lattice_edges(&solver->settings, &walled, &settings.domain, &moved)
                 : status;
    status = status == CRKSPH_OK && moved ? crk_find_densities(settings, &walled) : status;
    status =
        status == CRKSPH_OK ? crk_fill_buffer_zones(solver, &settings.domain, &walled, particles) : status;
    free(walled.h);
    free(walled.density);
    return status;
}

crksph_status crk_solver_start(crk_solver *solver, crk_particle_set *particles, uint64_t *ids,
                               crk_prescription prescription)
{
    const int64_t gas = particles->count;
    CRK_TRY(crk_has_buffer_zones(&solver->settings) ? add_buffer_zones(solver, particles) : CRKSPH_OK);
    CRK_TRY(take_particles(solver, particles, gas, ids, prescription));
    return crk_prepare_first_step(solver);
}

const crksph_statistics *crk_solver_statistics(const crk_solver *solver)
{
    return &solver->statistics;
}

int64_t crk_solver_total(const crk_solver *solver)
{
    return solver->total;
}

const crksph_share *crk_solver_share(const crk_solver *solver)
{
    return &solver->share;
}

double crk_solver_phase_seconds(const crk_solver *solver, crksph_phase phase)
{
    return (unsigned)phase < CRKSPH_PHASE_COUNT ? solver->phase_seconds[phase] : 0;
}

crk_backend *crk_solver_backend(const crk_solver *solver)
{
    return solver->backend;
}

void crk_solver_yield(crk_solver *solver)
{
    if (solver != NULL && solver->backend != NULL && solver->backend->calls->yield != NULL) {
        solver->backend->calls->yield(solver->backend);
    }
}

void crk_solver_free(crk_solver *solver)
{
    if (solver == NULL) {
        return;
    }
    if (solver->backend != NULL) {
        crk_free_messages(solver);
        crk_release_fields(&solver->fields, solver->backend, &solver->view);
        solver->backend->calls->close(solver->backend);
    }
    crk_free_point_masses(solver);
    for (int k = 0; k < CRK_MOST_ID_ARRAYS; ++k) {
        free(solver->grown_ids[k]);
    }
    free(solver->gaps.list);
    free(solver->share_starts);
    free(solver->prescribed);
    free(solver->modes.amplitudes);
    free(solver);
}

void crk_describe_backends(char *text, size_t size)
{
    crk_cpu_describe(text, size);
    crk_gpu_describe(text, size);
    crk_describe_mpi(text, size);
}
