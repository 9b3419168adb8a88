#include "core/removal.h"

#include "core/global_indices.h"
#include "core/listing.h"
#include "neighbours/neighbours.h"

#include <stdlib.h>

_Static_assert(CRK_FIRST_SINK + CRK_MOST_POINT_MASSES < CRK_ESCAPED, "the flags must differ");

void crk_declare_removal(crk_fields *all, const crk_solver_settings *settings)
{
    const crk_field flags = {CRK_AT(removal_flags), sizeof(uint32_t), CRK_PER(particles)};
    crk_declare_fields(all, &flags, crk_removes_particles(settings) ? 1 : 0);
}

void crk_plan_removal_flags(crk_stages *stages)
{
    if (stages->view->removal_flags != NULL) {
        crk_for_particles(stages, CRK_TASK_FLAG_FOR_REMOVAL);
    }
}

static crksph_status vacate(crk_solver *solver, crk_task task, int64_t own, int64_t all)
{
    CRK_TRY(crk_run_task(solver, task, own > 0 ? solver->view.count : 0));
    solver->view.vacancies += own;
    solver->vacancies += all;
    solver->has_changed_rows |= own > 0;
    return CRKSPH_OK;
}

/* A stable sort by one bit keeps the order of the particles that stay. */
crksph_status crk_close_gaps(crk_solver *solver)
{
    crk_view *view = &solver->view;
    if (view->bins.vacant != NULL) {
        return CRKSPH_OK;
    }
    solver->vacancies = 0;
    if (view->vacancies == 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_run_task(solver, CRK_TASK_KEY_BY_VACANCY, view->count));
    CRK_TRY(solver->backend->calls->sort(solver->backend, view, view->count, 1));
    return crk_reorder_state(solver);
}

crksph_status crk_drop_buffer_zones(crk_solver *solver)
{
    const int64_t drops = (int64_t)solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_DROPS];
    solver->buffer_zones.particles -= drops;
    return vacate(solver, CRK_TASK_VACATE_DROPPED, solver->own_drops, drops);
}

/* If the rows may not all fit, the task takes only as many particles at a time as do. */
static crksph_status list_own(crk_solver *solver, crk_departures *own)
{
    const int64_t count = solver->own_departures > 0 ? solver->view.count : 0;
    const int64_t room = crk_room_to_list(solver, sizeof *own->list);
    const int64_t batch = solver->own_departures <= room ? count : room;
    for (int64_t first = 0; first < count; first += batch) {
        const crk_listing listing = {CRK_TASK_LIST_DEPARTURE,
                                     count,
                                     {.range = {first, first + batch}},
                                     sizeof *own->list,
                                     solver->own_departures - own->count};
        CRK_TRY(crk_fetch_listed(solver, listing, &own->list, &own->count));
    }
    return CRKSPH_OK;
}

/* The rows that only fill up a rank's list go last. */
static int by_global_index(const void *left, const void *right)
{
    const crk_departure *a = left;
    const crk_departure *b = right;
    return a->removal_flag == CRK_STAYS || b->removal_flag == CRK_STAYS
               ? (a->removal_flag == CRK_STAYS) - (b->removal_flag == CRK_STAYS)
               : (a->global_index > b->global_index) - (a->global_index < b->global_index);
}

static void to_user_units(crk_departure *gas, const crk_units *units)
{
    const double speed2 = units->speed * units->speed;
    gas->mass *= units->mass;
    gas->energy *= speed2;
    gas->potential *= speed2;
    gas->potential_of_points *= speed2;
    gas->softening *= units->length;
    for (int axis = 0; axis < 3; ++axis) {
        gas->position[axis] *= units->length;
        gas->velocity[axis] *= units->speed;
        gas->acceleration[axis] *= speed2 / units->length;
    }
}

static crksph_status remove_listed(crk_solver *solver, crk_departures *own, crk_departures *gone)
{
    int64_t rows_per_rank = 0;
    CRK_TRY(crk_reserve_indices(solver, 0, gone->count));
    CRK_TRY(list_own(solver, own));
    CRK_TRY(crk_share_listed(solver, own->list, own->count, sizeof *own->list, &gone->list, &rows_per_rank));
    qsort(gone->list, (size_t)(rows_per_rank * solver->share.ranks), sizeof *gone->list, by_global_index);
    for (crk_departure *gas = gone->list; gas < gone->list + gone->count; ++gas) {
        to_user_units(gas, &solver->frame.units);
        crk_remove_index(solver, gas->global_index);
    }
    return vacate(solver, CRK_TASK_VACATE_DEPARTED, own->count, gone->count);
}

crksph_status crk_remove_departures(crk_solver *solver, crk_departures *gone)
{
    *gone = (crk_departures){NULL, (int64_t)solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_DEPARTURES]};
    crk_departures own = {0};
    const crksph_status status = remove_listed(solver, &own, gone);
    free(own.list);
    return status;
}
