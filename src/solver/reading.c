/* Fields from the backend, in the user's units and order. */
#include "solver/clocks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
        return (source){view->exported, DOUBLES, 1,
                        crk_density_unit(units, dimensions) *
                            (is_smoothed(solver, field) ? units->speed * units->speed : 1)};
    }
}

/* Under individual steps the state is of many times, and a task exports that of the present. */
static crksph_status fetch_field(crk_solver *solver, crksph_field field, void *staging, source *from)
{
    const int64_t count = solver->view.count;
    *from = source_of(solver, field);
    if (solver->view.clocks.on && field != CRKSPH_MASS && field != CRKSPH_MATERIAL) {
        CRK_TRY(crk_rest_clocks(solver));
        CRK_TRY(
            crk_run_task_with(solver, CRK_TASK_EXPORT_PRESENT, count, (crk_task_argument){.wanted = field}));
        *from = (source){solver->view.exported, DOUBLES,
                         crk_field_width(field, solver->settings.backend.dimensions), from->unit};
    }
    return crk_download(solver, staging, from->memory,
                        (size_t)(count * from->stride) *
                            (from->element == DOUBLES ? sizeof(double) : sizeof(float)));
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
    /* The staging has room for at least three floats a particle. */
    int32_t *materials = (int32_t *)((double *)staging + count);
    source energy;
    CRK_TRY(fetch_field(solver, CRKSPH_INTERNAL_ENERGY, staging, &energy));
    CRK_TRY(crk_download(solver, materials, solver->view.material, count * sizeof *materials));
    for (size_t i = 0; i < count; ++i) {
        values[places[i]] = crk_eos_pressure(&solver->settings.eos[materials[i]], values[places[i]],
                                             ((const double *)staging)[i] * energy.unit);
    }
    return CRKSPH_OK;
}

static crksph_status read_through(crk_solver *solver, crksph_field field, double *values,
                                  const uint32_t *places, void *staging)
{
    const int64_t count = solver->view.count;
    const bool smoothed = is_smoothed(solver, field);
    if ((field == CRKSPH_DENSITY || field == CRKSPH_PRESSURE) && !solver->view.clocks.on) {
        /* After a failure, some ranks may know them and others not. */
        double known = solver->density_known;
        CRK_TRY(crk_combine(solver->ranks, &known, 0, 1));
        if (known == 0) {
            CRK_TRY(crk_evaluate(solver, 0, CRK_FIND_DENSITY));
            solver->density_known = true;
        }
        CRK_TRY(crk_run_task(solver, smoothed ? CRK_TASK_EXPORT_SMOOTHED_PRESSURE : CRK_TASK_EXPORT_DENSITY,
                             count));
    }
    source from;
    const int64_t width = crk_field_width(field, solver->settings.backend.dimensions);
    CRK_TRY(fetch_field(solver, field, staging, &from));
    for (int64_t i = 0; i < count; ++i) {
        for (int64_t k = 0; k < width; ++k) {
            values[width * places[i] + k] =
                from.unit * element_at(staging, from.element, from.stride * i + k);
        }
    }
    return field == CRKSPH_PRESSURE && !smoothed ? density_to_pressure(solver, values, places, staging)
                                                 : CRKSPH_OK;
}

/* Particle i goes to row places[i]. */
static crksph_status read_into_rows(crk_solver *solver, crksph_field field, double *values,
                                    const uint32_t *places)
{
    void *staging = crk_allocate_staging(solver);
    const crksph_status status = staging != NULL ? read_through(solver, field, values, places, staging)
                                                 : CRK_OUT_OF_MEMORY("reading a field");
    free(staging);
    return status;
}

static crksph_status fetch_places(crk_solver *solver, uint32_t *places)
{
    return crk_download(solver, places, solver->view.place, (size_t)solver->view.count * sizeof *places);
}

int crk_holder_of(const crk_solver *solver, int64_t place)
{
    int low = 0;
    for (int span = solver->share.ranks; span > 1; span -= span / 2) {
        low += solver->share_starts[low + span / 2] <= place ? span / 2 : 0;
    }
    return low;
}

typedef struct {
    int64_t place;
    double value;
} placed_value;

typedef struct {
    const crk_solver *solver;
    const uint32_t *places;
    const double *values;
    int64_t stride;
} column;

static int address_value(const void *context, int64_t i, void *item)
{
    const column *from = context;
    memcpy(item, &(placed_value){from->places[i], from->values[from->stride * i]}, sizeof(placed_value));
    return crk_holder_of(from->solver, from->places[i]);
}

static crksph_status send_home(crk_solver *solver, column from, double *values)
{
    placed_value *received = NULL;
    int64_t count = 0;
    const crksph_status status =
        crk_deliver(solver->ranks, (crk_letters){solver->view.count, sizeof *received, address_value, &from},
                    &received, &count);
    for (int64_t k = 0; k < count; ++k) {
        values[from.stride * (received[k].place - solver->share.first)] = received[k].value;
    }
    free(received);
    return status;
}

/* A component at a time, which halves the memory that it takes. */
static crksph_status read_across_ranks(crk_solver *solver, crksph_field field, double *values,
                                       uint32_t *places)
{
    const int64_t count = solver->view.count;
    const int width = crk_field_width(field, solver->settings.backend.dimensions);
    double *own = calloc((size_t)(width * count + 1), sizeof *own);
    for (int64_t i = 0; i < count; ++i) {
        places[i] = (uint32_t)i;
    }
    crksph_status status =
        own != NULL ? read_into_rows(solver, field, own, places) : CRK_OUT_OF_MEMORY("reading a field");
    status = status == CRKSPH_OK ? fetch_places(solver, places) : status;
    for (int k = 0; k < width && status == CRKSPH_OK; ++k) {
        status = send_home(solver, (column){solver, places, own + k, width}, values + k);
    }
    free(own);
    return status;
}

crksph_status crk_solver_read(crk_solver *solver, crksph_field field, double *values)
{
    uint32_t *places = calloc((size_t)solver->view.count + 1, sizeof *places);
    if (places == NULL) {
        return CRK_OUT_OF_MEMORY("reading a field");
    }
    crksph_status status = CRKSPH_OK;
    if (solver->ranks != NULL) {
        status = read_across_ranks(solver, field, values, places);
    } else if ((status = fetch_places(solver, places)) == CRKSPH_OK) {
        status = read_into_rows(solver, field, values, places);
    }
    free(places);
    return status;
}
