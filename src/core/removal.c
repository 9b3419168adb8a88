#include "core/removal.h"

#include "core/global_indices.h"
#include "diagnostics/diagnostics.h"
#include "neighbours/neighbours.h"

#include <stdlib.h>

enum { FLAG_BITS = 16, WIDEST_ROW = 3 + CRK_EXTRA_GRAVITY };

_Static_assert(CRK_FIRST_SINK + CRK_MOST_POINT_MASSES < CRK_ESCAPED && CRK_DROPPED < 1 << FLAG_BITS,
               "the sort must tell the flags apart");

void crk_declare_removal(crk_fields *all, const crk_solver_settings *settings)
{
    const crk_field flags = {CRK_AT(removal_flags), sizeof(uint32_t), CRK_PER(particles)};
    crk_declare_fields(all, &flags, crk_loses_gas(settings) || crk_has_buffer_zones(settings) ? 1 : 0);
}

void crk_plan_removal_flags(crk_stages *stages)
{
    if (stages->view->removal_flags != NULL) {
        crk_for_particles(stages, CRK_TASK_FLAG_FOR_REMOVAL);
    }
}

/* Some columns of an array of doubles, and where they go in a departure. */
typedef struct {
    const double *array;
    int stride, first, count;
    size_t offset;
    double unit;
} columns;

/* The particles that leave are the last `count`. `room` has WIDEST_ROW doubles for each. */
static crksph_status fetch_own(crk_solver *solver, crk_departure *own, int64_t count, double *room)
{
    const crk_view *view = &solver->view;
    const crk_units *units = &solver->frame.units;
    const int d = solver->settings.backend.dimensions;
    const int64_t first = view->count - count;
    const double speed2 = units->speed * units->speed;
    const columns all[] = {
        {view->mass, 1, 0, 1, offsetof(crk_departure, mass), units->mass},
        {view->energy, 1, 0, 1, offsetof(crk_departure, energy), speed2},
        {view->position, d, 0, d, offsetof(crk_departure, position), units->length},
        {view->velocity, d, 0, d, offsetof(crk_departure, velocity), units->speed},
        {view->gravity.kept, d + CRK_EXTRA_GRAVITY, 0, d, offsetof(crk_departure, acceleration),
         speed2 / units->length},
        {view->gravity.kept, d + CRK_EXTRA_GRAVITY, d, 1, offsetof(crk_departure, potential), speed2},
        {view->gravity.tree.softenings, 1, 0, 1, offsetof(crk_departure, softening), units->length},
    };
    for (const columns *c = all; c < all + CRK_LENGTH(all) && c->array != NULL; ++c) {
        CRK_TRY(crk_download(solver, room, c->array + c->stride * first,
                             (size_t)(c->stride * count) * sizeof *room));
        for (int64_t k = 0; k < count * c->count; ++k) {
            ((double *)((char *)&own[k / c->count] + c->offset))[k % c->count] =
                c->unit * room[k / c->count * c->stride + c->first + k % c->count];
        }
    }
    CRK_TRY(crk_download(solver, room, view->keys + first, (size_t)count * sizeof *view->keys));
    for (int64_t k = 0; k < count; ++k) {
        own[k].removal_flag = ((const uint64_t *)room)[k];
    }
    CRK_TRY(
        crk_download(solver, room, view->global_index + first, (size_t)count * sizeof *view->global_index));
    for (int64_t k = 0; k < count; ++k) {
        own[k].global_index = ((const uint32_t *)room)[k];
    }
    return CRKSPH_OK;
}

static crksph_status sort_removed_last(crk_solver *solver)
{
    crk_view *view = &solver->view;
    CRK_TRY(crk_run_task(solver, CRK_TASK_KEY_BY_REMOVAL, view->count));
    CRK_TRY(solver->backend->calls->sort(solver->backend, view, view->count, FLAG_BITS));
    return crk_reorder_state(solver);
}

static int by_global_index(const void *left, const void *right)
{
    const int64_t difference =
        ((const crk_departure *)left)->global_index - ((const crk_departure *)right)->global_index;
    return (difference > 0) - (difference < 0);
}

/* Each rank sends as many rows as the one with the most, and the unused ones sort to the end. */
static crksph_status gather(crk_solver *solver, int64_t own_count, crk_departures *gone)
{
    double minus_most = -(double)own_count;
    CRK_TRY(crk_allreduce(solver->ranks, &minus_most, 0, 1));
    const size_t rows = (size_t)-minus_most;
    crk_departure *own = calloc(rows, sizeof *own);
    double *room = malloc(rows * WIDEST_ROW * sizeof *room);
    crksph_status status =
        own != NULL && room != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("the particles that leave");
    for (size_t k = 0; status == CRKSPH_OK && k < rows; ++k) {
        own[k].global_index = CRK_MOST_PARTICLES;
    }
    status =
        status == CRKSPH_OK && own_count > 0 && solver->own_drops == 0 ? sort_removed_last(solver) : status;
    status = status == CRKSPH_OK ? fetch_own(solver, own, own_count, room) : status;
    status =
        status == CRKSPH_OK ? crk_allgather(solver->ranks, own, rows * sizeof *own, &gone->list) : status;
    if (status == CRKSPH_OK) {
        qsort(gone->list, rows * (size_t)solver->share.ranks, sizeof *own, by_global_index);
    }
    free(own);
    free(room);
    return status;
}

crksph_status crk_drop_buffer_zones(crk_solver *solver)
{
    CRK_TRY(solver->own_drops > 0 ? sort_removed_last(solver) : CRKSPH_OK);
    solver->view.count -= solver->own_drops;
    solver->buffer_zones.particles -= (int64_t)solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_DROPS];
    return CRKSPH_OK;
}

static crksph_status remove_listed(crk_solver *solver, crk_departures *gone, uint32_t *indices)
{
    const int64_t own_count = solver->own_departures;
    CRK_TRY(gather(solver, own_count, gone));
    solver->view.count -= own_count;
    for (int64_t k = 0; k < gone->count; ++k) {
        indices[k] = (uint32_t)gone->list[k].global_index;
    }
    CRK_TRY(crk_remove_indices(solver, indices, gone->count));
    return crk_reduce_totals(solver);
}

crksph_status crk_remove_departures(crk_solver *solver, crk_departures *gone)
{
    *gone = (crk_departures){NULL, (int64_t)solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_DEPARTURES]};
    uint32_t *indices = malloc((size_t)gone->count * sizeof *indices);
    const crksph_status status = indices != NULL ? remove_listed(solver, gone, indices)
                                                 : CRK_OUT_OF_MEMORY("the particles that leave");
    free(indices);
    return status;
}
