/* The fields that a caller reads between two steps. Under individual steps the state is of many times, and is
 * carried on to the present. */
#pragma once

#include "hydro/eos/tasks.h"

CRK_INLINE double *user_row(const crk_view *view, const crk_user_array *array, int64_t i)
{
    return array->values + (1 + (CRK_DIM - 1) * crk_is_vector(array->field)) *
                               (array->by_global_index ? (int64_t)view->global_index[i] : i);
}

/* PSPH sums its pressure. In the other schemes it follows from the density. */
CRK_INLINE double readable_thermodynamics(const crk_view *view, int field, int64_t i, const gas_state *state)
{
    const crk_hydro_view *gases = &view->hydro;
    const double density = readable_density(view, i, state);
    if (gases->eos == NULL) {
        return field != CRKSPH_PRESSURE ? (double)NAN
               : view->physics.scheme == CRK_PSPH
                   ? (double)pressure_at(view, i)
                   : density * greater(state->energy, 0) * (view->gammas[view->material[i]] - 1);
    }
    const crk_thermodynamics found = thermodynamics_of(view, i, density, state->energy);
    return field == CRKSPH_PRESSURE      ? found.pressure / (gases->density_unit * gases->energy_unit)
           : field == CRKSPH_TEMPERATURE ? found.temperature
                                         : found.entropy;
}

/* These are the fields that can be written. */
CRK_INLINE double stored_scalar(const crk_view *view, int field, int64_t i, const gas_state *state)
{
    return field == CRKSPH_MASS ? view->mass[i]
           : field == CRKSPH_INTERNAL_ENERGY
               ? state->energy
               : view->tracers[view->tracer_count * i + (field - CRK_FIRST_TRACER)];
}

CRK_INLINE double readable_scalar(const crk_view *view, int field, int64_t i, const gas_state *state)
{
    switch (field) {
    case CRKSPH_SMOOTHING_LENGTH: return sleep_of(view, i) > 0 ? present_h(view, i) : view->h[i];
    case CRKSPH_DENSITY: return readable_density(view, i, state);
    case CRKSPH_PRESSURE:
    case CRKSPH_TEMPERATURE:
    case CRKSPH_ENTROPY: return readable_thermodynamics(view, field, i, state);
    case CRKSPH_POTENTIAL: return kept_gravity(view, i)->potential;
    case CRKSPH_MATERIAL: return view->material[i];
    default: return stored_scalar(view, field, i, state);
    }
}

CRK_INLINE void export_field(const crk_view *view, const crk_task_argument *argument, int64_t i)
{
    const crk_user_array array = argument->array;
    if (array.by_global_index && !crk_is_index(view->global_index[i])) {
        return;
    }
    const gas_state state = readable_state(view, i);
    double *row = user_row(view, &array, i);
    if (!crk_is_vector(array.field)) {
        *row = array.unit * readable_scalar(view, array.field, i, &state);
        return;
    }
    double acceleration[CRK_DIM];
    find_readable_acceleration(acceleration, view, i, &state);
    FOR_AXIS (a) {
        row[a] = array.unit * (array.field == CRKSPH_POSITION   ? state.x[a]
                               : array.field == CRKSPH_VELOCITY ? state.v[a]
                                                                : acceleration[a]);
    }
}
