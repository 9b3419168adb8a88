#include "solver/saved_state.h"

#include "solver/state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

crk_saved_numbers crk_solver_numbers(const crk_solver *solver)
{
    crk_saved_numbers numbers = {.particles = solver->view.count,
                                 .criterion = solver->criterion,
                                 .frame = solver->frame,
                                 .reference_density = solver->view.physics.reference_density,
                                 .allowed_dt = solver->allowed_dt,
                                 .longest_dt = solver->longest_dt,
                                 .initial_energy = solver->initial_energy,
                                 .statistics = solver->statistics};
    memcpy(numbers.phase_seconds, solver->phase_seconds, sizeof numbers.phase_seconds);
    return numbers;
}

static bool all_at_least(const double *values, size_t bytes, double least)
{
    for (size_t k = 0; k < bytes / sizeof *values; ++k) {
        if (!(values[k] >= least && isfinite(values[k]))) {
            return false;
        }
    }
    return true;
}

static bool all_below(const uint32_t *values, int64_t count, int64_t end)
{
    for (int64_t i = 0; i < count; ++i) {
        if (values[i] >= end) {
            return false;
        }
    }
    return true;
}

/* The top bit, which no place uses, marks the places seen. */
static bool is_permutation(uint32_t *places, int64_t count)
{
    const uint32_t seen = 1U << 31;
    if (!all_below(places, count, count)) {
        return false;
    }
    for (int64_t i = 0; i < count; ++i) {
        places[places[i] & ~seen] |= seen;
    }
    bool all_seen = true;
    for (int64_t i = 0; i < count; ++i) {
        all_seen &= (places[i] & seen) != 0;
        places[i] &= ~seen;
    }
    return all_seen;
}

static bool is_possible(const crk_solver *solver, const crk_state_array *array, void *data)
{
    const crk_view *view = &solver->view;
    const void *memory = array->memory;
    if (memory == view->place) {
        return is_permutation(data, view->count);
    }
    if (memory == view->material || memory == view->role) {
        return all_below(data, view->count,
                         memory == view->role ? CRK_FIRST_PRESCRIBED + solver->prescription.count
                                              : solver->settings.materials);
    }
    if (memory == view->h || memory == view->mass) {
        return all_at_least(data, array->bytes, DBL_MIN);
    }
    /* A step refuses any other value that is not finite. */
    return memory != view->position || all_at_least(data, array->bytes, -DBL_MAX);
}

static crksph_status pass_array(crk_solver *solver, const crk_state_array *array, void *staging,
                                bool restoring, crk_array_visitor visit, void *context)
{
    if (!restoring) {
        CRK_TRY(crk_download(solver, staging, array->memory, array->bytes));
        return visit(context, array->name, staging, array->bytes);
    }
    CRK_TRY(visit(context, array->name, staging, array->bytes));
    if (!is_possible(solver, array, staging)) {
        return crk_fail(CRKSPH_BAD_INPUT, "its array '%s' holds impossible values", array->name);
    }
    return solver->backend->calls->upload(solver->backend, array->memory, staging, array->bytes);
}

static crksph_status pass_arrays(crk_solver *solver, bool restoring, crk_array_visitor visit, void *context)
{
    crk_state_array arrays[CRK_MOST_BUFFERS];
    const int count = crk_state_arrays(&solver->buffers, &solver->view, arrays);
    for (int k = 0; k < count; ++k) {
        void *staging = malloc(arrays[k].bytes);
        const crksph_status status = staging != NULL
                                         ? pass_array(solver, &arrays[k], staging, restoring, visit, context)
                                         : CRK_OUT_OF_MEMORY("a checkpoint");
        free(staging);
        CRK_TRY(status);
    }
    return CRKSPH_OK;
}

crksph_status crk_solver_save(crk_solver *solver, crk_array_visitor write, void *context)
{
    return pass_arrays(solver, false, write, context);
}

crksph_status crk_solver_restore(crk_solver *solver, const crk_saved_numbers *numbers, const uint64_t *ids,
                                 crk_prescription prescription, crk_array_visitor read, void *context)
{
    const crk_units *units = &numbers->frame.units;
    const double scales[] = {units->length, units->mass,           units->speed,
                             units->h,      numbers->frame.extent, numbers->reference_density};
    if (!all_at_least(scales, sizeof scales, DBL_MIN) || !isfinite(numbers->statistics.time) ||
        numbers->criterion >= CRK_LIMITS_END - CRK_SIGNAL_LIMIT) {
        return crk_fail(CRKSPH_BAD_INPUT, "its header holds impossible values");
    }
    CRK_TRY(crk_set_up_solver(solver, &numbers->frame, numbers->particles, ids, prescription));
    solver->view.physics.reference_density = numbers->reference_density;
    solver->allowed_dt = numbers->allowed_dt;
    solver->criterion = (int)numbers->criterion;
    solver->longest_dt = numbers->longest_dt;
    solver->initial_energy = numbers->initial_energy;
    solver->statistics = numbers->statistics;
    memcpy(solver->phase_seconds, numbers->phase_seconds, sizeof solver->phase_seconds);
    CRK_TRY(pass_arrays(solver, true, read, context));
    /* Unlike the start's evaluation, this one leaves the state alone. */
    return crk_choose_gpu_loop(solver, CRK_FIND_DENSITY);
}
