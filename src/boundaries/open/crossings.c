#include "boundaries/open/open.h"

#include "core/global_indices.h"
#include "core/listing.h"
#include "diagnostics/diagnostics.h"

#include <stdlib.h>

/* Every rank's list is padded with CRK_NO_CROSSING rows to the length of the longest. */
typedef struct {
    crk_crossing *own, *all;
    int64_t own_count, rows_per_rank;
    /* The rows that are real crossings, sorted by ID. */
    crk_crossing **sorted;
    int64_t count;
    bool rounds_edge;
} crossings;

static int by_row(const void *left, const void *right)
{
    const uint32_t a = ((const crk_crossing *)left)->index;
    const uint32_t b = ((const crk_crossing *)right)->index;
    return (a > b) - (a < b);
}

static crksph_status list_own(crk_solver *solver, crossings *c)
{
    /* The step has counted them before it changed their h, and so may have missed a few. */
    const crk_listing listing = {CRK_TASK_LIST_CROSSINGS, crk_groups_in(solver->view.count),
                                 .row_bytes = sizeof *c->own,
                                 .expected = solver->own_crossings + solver->own_crossings / 16 + 1};
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_COUNT));
    CRK_TRY(crk_fetch_listed(solver, listing, &c->own, &c->own_count));
    qsort(c->own, (size_t)c->own_count, sizeof *c->own, by_row);
    crk_capacity capacity = solver->fields.capacity;
    if (!crk_make_room(&capacity.particles, solver->view.count + c->own_count)) {
        return CRKSPH_OK;
    }
    /* A growth that fails may stop short of the cached fields. */
    solver->fields.valid_caches = 0;
    return crk_reserve(solver, capacity);
}

/* A user's IDs may repeat, so ties keep the order of the list. */
static int by_id(const void *left, const void *right)
{
    const crk_crossing *a = *(crk_crossing *const *)left;
    const crk_crossing *b = *(crk_crossing *const *)right;
    return a->id != b->id ? (a->id > b->id) - (a->id < b->id) : (a > b) - (a < b);
}

static crksph_status list_all(crk_solver *solver, crossings *c)
{
    CRK_TRY(list_own(solver, c));
    CRK_TRY(crk_share_listed(solver, c->own, c->own_count, sizeof *c->own, &c->all, &c->rows_per_rank));
    c->sorted = malloc((size_t)(c->rows_per_rank * solver->share.ranks + 1) * sizeof(crk_crossing *));
    if (c->sorted == NULL) {
        return CRK_OUT_OF_MEMORY("the particles that cross a side");
    }
    int64_t joining = 0;
    for (int64_t k = 0; k < c->rows_per_rank * solver->share.ranks; ++k) {
        c->sorted[c->count] = &c->all[k];
        c->count += c->all[k].kind != CRK_NO_CROSSING;
        joining += crk_joins_gas(c->all[k].kind);
    }
    qsort(c->sorted, (size_t)c->count, sizeof(crk_crossing *), by_id);
    if (solver->total + solver->buffer_zones.particles + solver->vacancies + c->count > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_RUN_FAILED, "the gas that has flowed in passes the limit of %d particles",
                        CRK_MOST_PARTICLES);
    }
    CRK_TRY(crk_reserve_indices(solver, joining, c->count - joining));
    return crk_meet(solver->ranks);
}

static void book(crk_solver *solver, const crk_crossing *row)
{
    crksph_statistics *now = &solver->statistics;
    const double mass = row->mass * solver->frame.units.mass;
    const double energy = row->energy * crk_energy_unit(&solver->frame.units);
    if (row->kind == CRK_ENTERS) {
        now->inflow_mass += mass;
        now->inflow_energy += energy;
        now->external_work += energy;
    } else if (row->kind != CRK_PASSES_BY && row->kind != CRK_ROUNDS_EDGE) {
        const double sign = row->kind == CRK_LEAVES ? 1 : -1;
        now->outflow_mass += sign * mass;
        now->outflow_energy += sign * energy;
        now->external_work -= sign * energy;
    }
}

/* An inflowing particle's ID follows from its site in the endless lattice, whenever and on whichever rank it
 * is made. */
static void answer(crk_solver *solver, crk_crossing *row)
{
    crk_buffer_zones *buffer_zones = &solver->buffer_zones;
    const bool joins = crk_joins_gas(row->kind);
    if (row->kind == CRK_LEAVES) {
        crk_remove_index(solver, row->global_index);
    }
    row->global_index = joins ? crk_append_index(solver, row->id) : CRK_NO_INDEX;
    row->copy_id = crk_refills_outflow(row->kind) ? (uint64_t)buffer_zones->next_id++
                                                  : row->id + (uint64_t)buffer_zones->of_inflow;
    buffer_zones->particles += (row->kind == CRK_LEAVES) + crk_leaves_copy(row->kind) - joins;
    book(solver, row);
}

static crksph_status cross_own(crk_solver *solver, crk_crossing *own, int64_t count)
{
    crk_view *view = &solver->view;
    int64_t end = view->count;
    for (int64_t k = 0; k < count; ++k) {
        own[k].copy_index = (uint32_t)end;
        end += crk_leaves_copy(own[k].kind);
    }
    crk_state_array arrays[CRK_MOST_FIELDS];
    crk_field_rows table[CRK_MOST_FIELDS] = {{0}};
    const int array_count = crk_state_arrays(&solver->fields, view, arrays);
    for (int k = 0; k < array_count; ++k) {
        table[k].memory = arrays[k].memory;
        table[k].stride = (int)(arrays[k].item_bytes / sizeof(uint32_t));
    }
    CRK_TRY(crk_post(solver, view->workspace, table, (size_t)array_count * sizeof *table));
    CRK_TRY(crk_post(solver, view->crossings, own, (size_t)count * sizeof *own));
    CRK_TRY(crk_run_task_with(solver, CRK_TASK_CROSS, count, (crk_task_argument){.count = array_count}));
    solver->has_changed_rows |= count > 0;
    view->count = end;
    return CRKSPH_OK;
}

static crksph_status cross_all(crk_solver *solver, crossings *c)
{
    CRK_TRY(list_all(solver, c));
    for (int64_t k = 0; k < c->count; ++k) {
        answer(solver, c->sorted[k]);
        c->rounds_edge |= c->sorted[k]->kind == CRK_ROUNDS_EDGE;
    }
    CRK_TRY(cross_own(solver, c->all + c->rows_per_rank * solver->share.rank, c->own_count));
    return crk_reduce_totals(solver);
}

static crksph_status cross_once(crk_solver *solver, bool *rounds_edge)
{
    crossings c = {0};
    const crksph_status status = cross_all(solver, &c);
    *rounds_edge = c.rounds_edge;
    free(c.own);
    free(c.all);
    free(c.sorted);
    return status;
}

/* A particle that comes in over an edge takes a round for each side that meets there. */
crksph_status crk_cross_sides(crk_solver *solver)
{
    bool rounds_edge = true;
    for (int round = 0; round < solver->settings.backend.dimensions && rounds_edge; ++round) {
        CRK_TRY(cross_once(solver, &rounds_edge));
    }
    return CRKSPH_OK;
}
