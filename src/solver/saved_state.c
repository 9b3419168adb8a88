#include "solver/saved_state.h"

#include "comm/comm.h"
#include "core/global_indices.h"
#include "diagnostics/diagnostics.h"
#include "integrate/integrator.h"
#include "solver/start.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

crk_saved_numbers crk_solver_numbers(const crk_solver *solver)
{
    crk_saved_numbers numbers = {.particles = solver->total,
                                 .vacancies = solver->vacancies,
                                 .criterion = solver->criterion,
                                 .frame = solver->frame,
                                 .reference_density = solver->view.physics.reference_density,
                                 .allowed_dt = solver->allowed_dt,
                                 .longest_dt = solver->longest_dt,
                                 .budget = solver->budget,
                                 .ticks = solver->ticks,
                                 .buffer_zones = solver->buffer_zones,
                                 .statistics = solver->statistics};
    memcpy(numbers.phase_seconds, solver->phase_seconds, sizeof numbers.phase_seconds);
    return numbers;
}

int64_t crk_solver_own_count(const crk_solver *solver)
{
    return solver->view.count;
}

/* The released formats have their blocks in this order. Any other block follows, in the fields' order. */
static const char *const block_order[] = {
    "position",       "velocity",        "energy",        "h",           "mass",       "material",
    "place",          "rates",           "density",       "shock_alpha", "role",       "tracers",
    "margins.ids",    "attraction.kept", "first_entropy", "volume",      "activation", "clocks.last",
    "clocks.cadence", "fluid",           "blend"};

static int place_on_disk(const crk_field *field)
{
    int place = 0;
    while (place < CRK_LENGTH(block_order) && strcmp(block_order[place], field->name_on_disk) != 0) {
        ++place;
    }
    return place;
}

typedef struct {
    /* The format of the checkpoint that is being read, or 0 for one that is being written. */
    int format;
    crk_array_visitor visit;
    void *context;
} checkpoint_access;

/* Writes or reads one array through `staging`, whose zeros stand for an array that the file lacks. */
static crksph_status pass_array(crk_solver *solver, const crk_state_array *array, crk_share rows,
                                void *staging, const checkpoint_access *file)
{
    const crk_field *field = array->field;
    const size_t bytes = array->item_bytes * (size_t)rows.count;
    CRK_TRY(file->format == 0 ? crk_download(solver, staging, array->memory, bytes) : CRKSPH_OK);
    if (file->format == 0 || file->format >= field->first_format) {
        CRK_TRY(file->visit(file->context, field->name_on_disk, staging, array->item_bytes, rows));
    }
    CRK_TRY(file->format != 0 ? crk_upload(solver, array->memory, staging, bytes) : CRKSPH_OK);
    return file->format != 0 && field->check != NULL ? field->check(solver, staging) : CRKSPH_OK;
}

static crksph_status pass_arrays(crk_solver *solver, const checkpoint_access *file)
{
    crk_share rows;
    CRK_TRY(crk_line_up(solver->ranks, solver->view.count, &rows));
    if (rows.total != solver->total + solver->buffer_zones.particles + solver->vacancies) {
        return crk_fail(CRKSPH_BAD_INPUT, "its header holds impossible counts");
    }
    crk_state_array arrays[CRK_MOST_FIELDS];
    const int count = crk_state_arrays(&solver->fields, &solver->view, arrays);
    for (int k = 0; k < count * (CRK_LENGTH(block_order) + 1); ++k) {
        const crk_state_array *array = &arrays[k % count];
        if (place_on_disk(array->field) == k / count) {
            void *staging = calloc((size_t)rows.count + 1, array->item_bytes);
            const crksph_status status = staging != NULL ? pass_array(solver, array, rows, staging, file)
                                                         : CRK_OUT_OF_MEMORY("a checkpoint");
            free(staging);
            CRK_TRY(status);
        }
    }
    return CRKSPH_OK;
}

/* Every rank has all the point masses' gains, and only the first rank writes them. */
static crksph_status pass_gains(crk_solver *solver, bool has_them, crk_array_visitor visit, void *context)
{
    const int64_t count = solver->settings.gravity.point_count;
    return count > 0 ? visit(context, "point_mass_gains", solver->point_gains, sizeof *solver->point_gains,
                             (crk_share){0, has_them ? count : 0, count})
                     : CRKSPH_OK;
}

static crksph_status read_gains(crk_solver *solver, crk_array_visitor read, void *context)
{
    CRK_TRY(pass_gains(solver, true, read, context));
    for (int k = 0; k < solver->settings.gravity.point_count; ++k) {
        if (!(solver->point_gains[k] >= 0 && solver->point_gains[k] <= solver->points[k].body.mass)) {
            return crk_refuse_array("point_mass_gains");
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_solver_save(crk_solver *solver, crk_array_visitor write, void *context)
{
    CRK_TRY(crk_renumber(solver));
    CRK_TRY(pass_gains(solver, crk_is_first(solver->ranks), write, context));
    return pass_arrays(solver, &(checkpoint_access){0, write, context});
}

crksph_status crk_solver_restore(crk_solver *solver, const crk_saved_numbers *numbers, int64_t own_count,
                                 uint64_t *ids, crk_prescription prescription, crk_array_visitor read,
                                 void *context)
{
    const crk_units *units = &numbers->frame.units;
    const double scales[] = {units->length,
                             units->mass,
                             units->speed,
                             units->h,
                             numbers->frame.extent,
                             numbers->frame.bulk,
                             numbers->reference_density};
    if (!crk_all_at_least(scales, sizeof scales, DBL_MIN) || !isfinite(numbers->statistics.time) ||
        !crk_all_at_least((const double *)numbers->buffer_zones.depth, sizeof numbers->buffer_zones.depth,
                          0) ||
        numbers->criterion >= CRK_LIMITS_END - CRK_SIGNAL_LIMIT) {
        return crk_fail(CRKSPH_BAD_INPUT, "its header holds impossible values");
    }
    const crk_share share = crk_even_share(solver->ranks, numbers->particles);
    const crk_share rows = crk_even_share(
        solver->ranks, numbers->particles + numbers->buffer_zones.particles + numbers->vacancies);
    solver->vacancies = numbers->vacancies;
    solver->buffer_zones = numbers->buffer_zones;
    CRK_TRY(crk_set_up_solver(solver, &numbers->frame, own_count >= 0 ? own_count : rows.count, share, ids,
                              prescription));
    solver->view.physics.reference_density = numbers->reference_density;
    solver->allowed_dt = numbers->allowed_dt;
    solver->criterion = (int)numbers->criterion;
    solver->longest_dt = numbers->longest_dt;
    solver->budget = numbers->budget;
    solver->ticks = numbers->ticks;
    solver->statistics = numbers->statistics;
    solver->statistics.particles = numbers->particles;
    memcpy(solver->phase_seconds, numbers->phase_seconds, sizeof solver->phase_seconds);
    crk_start_integrator(solver, 0);
    crk_weigh_gas(solver);
    CRK_TRY(solver->integrator->synchronize(solver));
    CRK_TRY(numbers->format < 3 ? CRKSPH_OK : read_gains(solver, read, context));
    CRK_TRY(pass_arrays(solver, &(checkpoint_access){numbers->format, read, context}));
    CRK_TRY(own_count < 0 && solver->ranks != NULL ? crk_balance(solver, false) : CRKSPH_OK);
    return crk_choose_gpu_loop_again(solver);
}
