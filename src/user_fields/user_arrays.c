#include "user_fields/user_arrays.h"

#include "core/global_indices.h"

#include <stdlib.h>
#include <string.h>

int crk_field_width(int field, int dimensions)
{
    return crk_is_vector(field) ? dimensions : 1;
}

double crk_unit_of(const crk_solver *solver, int field)
{
    const crk_units *units = &solver->frame.units;
    const double density = crk_density_unit(units, solver->settings.backend.dimensions);
    switch (field) {
    case CRKSPH_POSITION: return units->length;
    case CRKSPH_VELOCITY: return units->speed;
    case CRKSPH_ACCELERATION: return units->speed / crk_time_unit(units);
    case CRKSPH_MASS: return units->mass;
    case CRKSPH_POTENTIAL:
    case CRKSPH_INTERNAL_ENERGY: return units->speed * units->speed;
    case CRKSPH_SMOOTHING_LENGTH: return units->h;
    case CRKSPH_DENSITY: return density;
    case CRKSPH_PRESSURE: return density * (units->speed * units->speed);
    default: return 1;
    }
}

/* A gas particle's global index, and its row on the rank that evolves it. */
typedef struct {
    uint32_t global_index, row;
    int32_t rank;
} address;

/* The caller frees the list, even after a failure. */
static crksph_status list_addresses(crk_solver *solver, address **list, int64_t *count)
{
    const size_t rows = (size_t)solver->view.count;
    uint32_t *indices = malloc((rows + 1) * sizeof *indices);
    *list = malloc((rows + 1) * sizeof **list);
    const crksph_status status =
        indices != NULL && *list != NULL
            ? crk_download(solver, indices, solver->view.global_index, rows * sizeof *indices)
            : CRK_OUT_OF_MEMORY("a field's indices");
    *count = 0;
    for (size_t i = 0; status == CRKSPH_OK && i < rows; ++i) {
        (*list)[*count] = (address){indices[i], (uint32_t)i, solver->share.rank};
        *count += crk_is_index(indices[i]);
    }
    free(indices);
    return status;
}

typedef struct {
    int64_t row;
    double value;
} addressed_value;

/* One component of an array, for the particles at these addresses. */
typedef struct {
    const crk_solver *solver;
    const address *addresses;
    const double *values;
    int64_t count, width;
    bool to_shares;
} column;

static int address_value(const void *context, int64_t k, void *item)
{
    const column *c = context;
    const address *to = &c->addresses[k];
    const int holder = crk_holder_of(c->solver, to->global_index);
    const int64_t in_share = to->global_index - c->solver->share_starts[holder];
    const addressed_value value = {c->to_shares ? in_share : to->row,
                                   c->values[c->width * (c->to_shares ? to->row : in_share)]};
    memcpy(item, &value, sizeof value);
    return c->to_shares ? holder : to->rank;
}

/* Sends one component at a time, which halves the memory that the messages take. */
static crksph_status send_columns(column c, double *target)
{
    crksph_status status = CRKSPH_OK;
    for (int64_t axis = 0; axis < c.width && status == CRKSPH_OK; ++axis) {
        column component = c;
        component.values = c.count > 0 ? c.values + axis : NULL;
        addressed_value *received = NULL;
        int64_t count = 0;
        status = crk_alltoallv(c.solver->ranks,
                               (crk_alltoallv_items){c.count, sizeof *received, address_value, &component},
                               &received, &count);
        for (int64_t k = 0; k < count; ++k) {
            target[c.width * received[k].row + axis] = received[k].value;
        }
        free(received);
    }
    return status;
}

crksph_status crk_send_to_shares(crk_solver *solver, int width, const double *rows, double *share)
{
    address *own = NULL;
    int64_t count = 0;
    crksph_status status = list_addresses(solver, &own, &count);
    status =
        status == CRKSPH_OK ? send_columns((column){solver, own, rows, count, width, true}, share) : status;
    free(own);
    return status;
}

static int address_request(const void *context, int64_t k, void *item)
{
    const column *c = context;
    memcpy(item, &c->addresses[k], sizeof(address));
    return crk_holder_of(c->solver, c->addresses[k].global_index);
}

crksph_status crk_fetch_from_shares(crk_solver *solver, int width, const double *share, double *rows)
{
    address *own = NULL;
    address *asked = NULL;
    int64_t count = 0;
    crksph_status status = list_addresses(solver, &own, &count);
    const crk_alltoallv_items requests = {count, sizeof *own, address_request,
                                          &(column){.solver = solver, .addresses = own}};
    status = status == CRKSPH_OK ? crk_alltoallv(solver->ranks, requests, &asked, &count) : status;
    status = status == CRKSPH_OK ? send_columns((column){solver, asked, share, count, width, false}, rows)
                                 : status;
    free(own);
    free(asked);
    return status;
}
