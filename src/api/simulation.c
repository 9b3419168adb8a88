#include "api/simulation.h"

#include "base/clock.h"
#include "base/text.h"
#include "forcing/forcing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static crksph_status add_to_checksum(void *checksum, const char *key, const char *text, const crk_node *node)
{
    (void)node;
    if (strncmp(key, "compute.", strlen("compute.")) != 0) {
        *(uLong *)checksum = crc32_z(*(uLong *)checksum, (const Bytef *)key, strlen(key) + 1);
        *(uLong *)checksum = crc32_z(*(uLong *)checksum, (const Bytef *)text, strlen(text) + 1);
    }
    return CRKSPH_OK;
}

/* Ranks with different physics would give a wrong answer, or wait for each other for ever. */
static crksph_status check_ranks_agree(crk_ranks *ranks, const crk_node *settings)
{
    uLong checksum = 0;
    CRK_TRY(crk_visit_settings(settings, add_to_checksum, &checksum));
    double least[2] = {(double)checksum, -(double)checksum};
    CRK_TRY(crk_allreduce(ranks, least, 0, 2));
    return least[0] == -least[1]
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT,
                          "the ranks were given different problems or settings, and only those under "
                          "`compute` may differ; to launch separate runs, set CRKSPH_ALONE=1");
}

crksph_status crk_new_simulation(const crksph_problem *problem, crksph_simulation **simulation)
{
    *simulation = NULL;
    crk_ranks *ranks = NULL;
    CRK_TRY(problem->has_communicator ? crk_open_ranks(problem->communicator, &ranks) : CRKSPH_OK);
    *simulation = calloc(1, sizeof **simulation);
    if (*simulation == NULL) {
        (void)crk_conclude(ranks, CRK_OUT_OF_MEMORY("a simulation"));
        crk_close_ranks(ranks);
        return CRKSPH_OUT_OF_MEMORY;
    }
    (*simulation)->ranks = ranks;
    (*simulation)->created = crk_wall_seconds();
    crk_setup *setup = &(*simulation)->setup;
    CRK_TRY(crk_read_setup(setup, problem, ranks));
    CRK_TRY(ranks != NULL ? check_ranks_agree(ranks, setup->used) : CRKSPH_OK);
    (*simulation)->plan = (crksph_plan){.dimensions = setup->solver.backend.dimensions,
                                        .start_time = setup->solver.start_time,
                                        .end_time = setup->schedule.end_time,
                                        .max_steps = setup->schedule.max_steps};
    return CRKSPH_OK;
}

crksph_status crk_end_call(crksph_simulation *simulation, crksph_status status)
{
    status = crk_conclude(simulation->ranks, status);
    crk_solver_yield(simulation->solver);
    return status;
}

crksph_status crk_keep_if_ok(crksph_simulation **simulation, crksph_status status)
{
    status = *simulation != NULL ? crk_end_call(*simulation, status) : status;
    if (status != CRKSPH_OK) {
        crksph_free(*simulation);
        *simulation = NULL;
    }
    return status;
}

const char *crksph_notes(const crksph_simulation *simulation)
{
    return simulation->setup.notes;
}

void crksph_centre_of(const crksph_simulation *simulation, double centre[3])
{
    crk_find_centre(&simulation->setup, centre);
}

int crksph_units_of(const crksph_simulation *simulation, double units[3])
{
    const crk_initial_header *initial = &simulation->setup.initial;
    memcpy(units, initial->units, 3 * sizeof *units);
    /* A resumed run has the units of its initial conditions from the checkpoint alone. */
    return initial->has_units || units[0] != 1 || units[1] != 1 || units[2] != 1;
}

const char *crksph_warnings(const crksph_simulation *simulation)
{
    return crk_solver_warnings(simulation->solver);
}

void crk_set_total_mass(crksph_simulation *simulation, double mass)
{
    const crk_domain *domain = &simulation->setup.solver.domain;
    crksph_plan *plan = &simulation->plan;
    plan->total_mass = plan->mean_density = mass;
    for (int axis = 0; axis < plan->dimensions; ++axis) {
        plan->mean_density /= domain->upper[axis] - domain->lower[axis];
    }
}

crksph_status crk_record_gpu_loop(crksph_simulation *simulation)
{
    const crk_gpu_loop loop = crk_solver_backend(simulation->solver)->loop;
    crk_node *record = crk_node_find(crk_node_find(simulation->setup.used, "compute"), "gpu_loop");
    return loop == CRK_LOOP_AUTO || crk_node_set_text(record, loop == CRK_LOOP_WALK ? "walk" : "tile")
               ? CRKSPH_OK
               : CRK_OUT_OF_MEMORY("a setting");
}

static const crk_node *item_of(const crk_node *list, const char *place)
{
    const crk_node *item = list->first;
    for (int k = 0; item != NULL && strcmp(crk_number(k).text, place) != 0; ++k) {
        item = item->next;
    }
    return item;
}

static const crk_node *find_setting(const crksph_simulation *simulation, const char *key)
{
    const crk_node *node = simulation != NULL && key != NULL ? simulation->setup.used : NULL;
    while (node != NULL && *key != '\0') {
        const size_t length = strcspn(key, ".");
        char part[64];
        (void)snprintf(part, sizeof part, "%.*s", (int)length, key);
        node = node->kind == CRK_LIST ? item_of(node, part) : crk_node_find(node, part);
        key += length + (key[length] == '.');
    }
    return node;
}

const char *crksph_setting(const crksph_simulation *simulation, const char *key)
{
    const crk_node *node = find_setting(simulation, key);
    return node != NULL ? node->text : NULL;
}

double crksph_setting_value(const crksph_simulation *simulation, const char *key)
{
    const crk_node *node = find_setting(simulation, key);
    return node != NULL && node->evaluated ? node->value : NAN;
}

void crksph_free(crksph_simulation *simulation)
{
    if (simulation != NULL) {
        crk_unlock(&simulation->lock);
        crk_solver_free(simulation->solver);
        crk_setup_free(&simulation->setup);
        crk_close_ranks(simulation->ranks);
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
    const double before = crksph_statistics_of(simulation)->time;
    crksph_status status = crk_solver_step(simulation->solver, until);
    status = crk_end_call(simulation, status == CRKSPH_OK ? crk_drive(simulation->solver, before) : status);
    simulation->plan.particles = crk_solver_total(simulation->solver);
    return status;
}

crksph_status crksph_advance(crksph_simulation *simulation, double until)
{
    while (crksph_statistics_of(simulation)->time != until) {
        CRK_TRY(crksph_step(simulation, until));
    }
    return CRKSPH_OK;
}

const crksph_share *crksph_share_of(const crksph_simulation *simulation)
{
    return crk_solver_share(simulation->solver);
}

double crksph_kernel_reach(const crksph_simulation *simulation)
{
    return crk_kernel_reach(simulation->setup.solver.physics.kernel);
}

const uint64_t *crksph_ids(const crksph_simulation *simulation)
{
    return crk_watch_ids(simulation->solver);
}

const crksph_statistics *crksph_statistics_of(const crksph_simulation *simulation)
{
    return crk_solver_statistics(simulation->solver);
}

const crksph_point_mass *crksph_point_mass_of(const crksph_simulation *simulation, int number)
{
    return number >= 0 && number < crk_solver_point_count(simulation->solver)
               ? &crk_solver_point_masses(simulation->solver)[number].body
               : NULL;
}

crk_snapshot_source crk_snapshot_source_of(crksph_simulation *simulation)
{
    const crk_setup *setup = &simulation->setup;
    crk_snapshot_source source = {.solver = simulation->solver,
                                  .settings = &setup->solver,
                                  .parameters = setup->used,
                                  .units = setup->initial.units,
                                  .count = simulation->plan.particles};
    crk_find_centre(setup, source.centre);
    return source;
}

crksph_status crksph_write_snapshot(crksph_simulation *simulation, const char *path)
{
    const crk_snapshot_source source = crk_snapshot_source_of(simulation);
    return crk_end_call(simulation, crk_write_snapshot(path, &source));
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
    const crksph_status status = backend->calls->measure_peak(backend, flops);
    return crk_end_call(simulation, status == CRKSPH_OK ? crk_add_up(simulation->ranks, flops, 1) : status);
}
