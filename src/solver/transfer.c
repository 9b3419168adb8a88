/* Particles to and from the backend, with the change of units and order. */
#include "solver/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static crksph_status upload(crk_solver *solver, void *target, const void *host, size_t bytes)
{
    return solver->backend->calls->upload(solver->backend, target, host, bytes);
}

static crksph_status upload_scaled(crk_solver *solver, double *target, const double *values, int64_t count,
                                   double unit, double *staging)
{
    for (int64_t k = 0; k < count; ++k) {
        staging[k] = values[k] / unit;
    }
    return upload(solver, target, staging, (size_t)count * sizeof(double));
}

static size_t rates_bytes(const crk_solver *solver)
{
    const crk_backend_request *variant = &solver->settings.backend;
    return (size_t)solver->view.count * (size_t)(variant->dimensions + CRK_EXTRA_RATES) *
           crk_real_bytes(variant->precision);
}

/* Room for any one field of the state. */
static void *allocate_staging(const crk_solver *solver)
{
    const size_t vectors =
        (size_t)solver->view.count * (size_t)solver->settings.backend.dimensions * sizeof(double);
    return calloc(vectors > rates_bytes(solver) ? vectors : rates_bytes(solver), 1);
}

static crksph_status upload_through(crk_solver *solver, const crk_particle_set *particles, void *staging)
{
    const crk_view *view = &solver->view;
    const crk_units *units = &solver->frame.units;
    const int64_t count = particles->count;
    const int64_t components = count * particles->dimensions;
    CRK_TRY(upload_scaled(solver, view->position, particles->position, components, units->length, staging));
    CRK_TRY(upload_scaled(solver, view->velocity, particles->velocity, components, units->speed, staging));
    CRK_TRY(
        upload_scaled(solver, view->energy, particles->energy, count, units->speed * units->speed, staging));
    CRK_TRY(upload_scaled(solver, view->mass, particles->mass, count, units->mass, staging));
    CRK_TRY(upload_scaled(solver, view->h, particles->h, count, units->h, staging));
    CRK_TRY(upload(solver, view->material, particles->material, (size_t)count * sizeof(int32_t)));
    if (view->density != NULL) {
        CRK_TRY(upload_scaled(solver, view->density, particles->density, count,
                              crk_density_unit(units, particles->dimensions), staging));
    }
    if (view->role != NULL) {
        CRK_TRY(upload(solver, view->role, particles->role, (size_t)count * sizeof(int32_t)));
    }
    for (int64_t i = 0; i < count; ++i) {
        ((uint32_t *)staging)[i] = (uint32_t)i;
    }
    CRK_TRY(upload(solver, view->place, staging, (size_t)count * sizeof(uint32_t)));
    memset(staging, 0, rates_bytes(solver));
    if (view->shock_alpha != NULL) {
        CRK_TRY(upload(solver, view->shock_alpha, staging,
                       2 * (size_t)count * crk_real_bytes(solver->settings.backend.precision)));
    }
    return upload(solver, view->rates, staging, rates_bytes(solver));
}

crksph_status crk_upload_particles(crk_solver *solver, const crk_particle_set *particles)
{
    void *staging = allocate_staging(solver);
    if (staging == NULL) {
        return CRK_OUT_OF_MEMORY("copying the particles");
    }
    const crksph_status status = upload_through(solver, particles, staging);
    free(staging);
    return status;
}

static crksph_status prescribed_state(const crk_solver *solver, int64_t number, double time, double *state)
{
    const int dimensions = solver->settings.backend.dimensions;
    const crk_units *units = &solver->frame.units;
    CRK_TRY(solver->prescription.state_at(solver->prescription.context, number, time, state));
    for (int axis = 0; axis < dimensions; ++axis) {
        state[axis] /= units->length;
        state[dimensions + axis] /= units->speed;
    }
    state[2 * dimensions] /= units->speed * units->speed;
    state[2 * dimensions + 1] /= crk_density_unit(units, dimensions);
    return CRKSPH_OK;
}

crksph_status crk_upload_prescribed(crk_solver *solver)
{
    const int64_t width = 2 * solver->settings.backend.dimensions + 2;
    const int64_t count = solver->prescription.count;
    const size_t bytes = (size_t)(2 * width * count) * sizeof(double);
    if (count == 0) {
        return CRKSPH_OK;
    }
    if (solver->prescribed == NULL && (solver->prescribed = malloc(bytes)) == NULL) {
        return CRK_OUT_OF_MEMORY("the prescribed particles");
    }
    const double now = solver->statistics.time;
    const double dt = solver->view.dt * crk_time_unit(&solver->frame.units);
    for (int64_t number = 0; number < count; ++number) {
        double *states = solver->prescribed + 2 * width * number;
        CRK_TRY(prescribed_state(solver, number, now + dt / 2, states));
        CRK_TRY(prescribed_state(solver, number, now + dt, states + width));
    }
    return upload(solver, solver->view.prescribed, solver->prescribed, bytes);
}

typedef enum { DOUBLES, FLOATS, INTEGERS } element;

/* Where a field lies on the backend. */
typedef struct {
    const void *memory;
    element element;
    int stride;
    double unit;
} source;

/* PSPH's pressure is a sum of its own; the others' follows from the density. */
static bool is_smoothed(const crk_solver *solver, crksph_field field)
{
    return field == CRKSPH_PRESSURE && solver->settings.physics.scheme == CRK_PSPH;
}

static source source_of(const crk_solver *solver, crksph_field field)
{
    const crk_view *view = &solver->view;
    const crk_units *units = &solver->frame.units;
    const int dimensions = solver->settings.backend.dimensions;
    switch (field) {
    case CRKSPH_POSITION: return (source){view->position, DOUBLES, dimensions, units->length};
    case CRKSPH_VELOCITY: return (source){view->velocity, DOUBLES, dimensions, units->speed};
    case CRKSPH_ACCELERATION:
        return (source){view->rates, solver->settings.backend.precision == CRK_MIXED ? FLOATS : DOUBLES,
                        dimensions + CRK_EXTRA_RATES, units->speed / crk_time_unit(units)};
    case CRKSPH_MASS: return (source){view->mass, DOUBLES, 1, units->mass};
    case CRKSPH_INTERNAL_ENERGY: return (source){view->energy, DOUBLES, 1, units->speed * units->speed};
    case CRKSPH_SMOOTHING_LENGTH: return (source){view->h, DOUBLES, 1, units->h};
    case CRKSPH_MATERIAL: return (source){view->material, INTEGERS, 1, 1};
    default:
        return (source){view->first_ghost, DOUBLES, 1,
                        crk_density_unit(units, dimensions) *
                            (is_smoothed(solver, field) ? units->speed * units->speed : 1)};
    }
}

static double element_at(const void *array, element type, int64_t index)
{
    switch (type) {
    case DOUBLES: return ((const double *)array)[index];
    case FLOATS: return ((const float *)array)[index];
    default: return ((const int32_t *)array)[index];
    }
}

int crk_field_width(crksph_field field, int dimensions)
{
    return field == CRKSPH_POSITION || field == CRKSPH_VELOCITY || field == CRKSPH_ACCELERATION ? dimensions
                                                                                                : 1;
}

static crksph_status density_to_pressure(crk_solver *solver, double *values, const uint32_t *places,
                                         void *staging)
{
    const size_t count = (size_t)solver->view.count;
    CRK_TRY(crk_download(solver, staging, solver->view.energy, count * sizeof(double)));
    for (size_t i = 0; i < count; ++i) {
        values[places[i]] *=
            fmax(((const double *)staging)[i], 0) * solver->frame.units.speed * solver->frame.units.speed;
    }
    CRK_TRY(crk_download(solver, staging, solver->view.material, count * sizeof(int32_t)));
    for (size_t i = 0; i < count; ++i) {
        values[places[i]] *= solver->settings.gammas[((const int32_t *)staging)[i]] - 1;
    }
    return CRKSPH_OK;
}

static crksph_status read_through(crk_solver *solver, crksph_field field, double *values, uint32_t *places,
                                  void *staging)
{
    const int64_t count = solver->view.count;
    const bool smoothed = is_smoothed(solver, field);
    if (field == CRKSPH_DENSITY || field == CRKSPH_PRESSURE) {
        if (!solver->density_known) {
            CRK_TRY(crk_evaluate(solver, 0, CRK_FIND_DENSITY));
            solver->density_known = true;
        }
        CRK_TRY(crk_run_task(solver, smoothed ? CRK_TASK_EXPORT_SMOOTHED_PRESSURE : CRK_TASK_EXPORT_DENSITY,
                             count));
    }
    const source from = source_of(solver, field);
    const int64_t width = crk_field_width(field, solver->settings.backend.dimensions);
    CRK_TRY(crk_download(solver, places, solver->view.place, (size_t)count * sizeof *places));
    CRK_TRY(crk_download(solver, staging, from.memory,
                         (size_t)(count * from.stride) *
                             (from.element == DOUBLES ? sizeof(double) : sizeof(float))));
    for (int64_t i = 0; i < count; ++i) {
        for (int64_t k = 0; k < width; ++k) {
            values[width * places[i] + k] =
                from.unit * element_at(staging, from.element, from.stride * i + k);
        }
    }
    return field == CRKSPH_PRESSURE && !smoothed ? density_to_pressure(solver, values, places, staging)
                                                 : CRKSPH_OK;
}

crksph_status crk_solver_read(crk_solver *solver, crksph_field field, double *values)
{
    uint32_t *places = malloc((size_t)solver->view.count * sizeof *places);
    void *staging = allocate_staging(solver);
    const crksph_status status = places != NULL && staging != NULL
                                     ? read_through(solver, field, values, places, staging)
                                     : CRK_OUT_OF_MEMORY("reading a field");
    free(places);
    free(staging);
    return status;
}
