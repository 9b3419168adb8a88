#include "neighbours/neighbours.h"

#include "comm/comm.h"

static int64_t sorted_rows(const crk_capacity *capacity)
{
    return crk_padded_rows(capacity) > capacity->ghosts ? crk_padded_rows(capacity) : capacity->ghosts;
}

void crk_declare_neighbours(crk_fields *all)
{
    const crk_field fields[] = {
        {CRK_AT(keys), sizeof(uint64_t), .rows = sorted_rows, .is_scanned = true},
        {CRK_AT(spare_keys), sizeof(uint64_t), .rows = sorted_rows},
        {CRK_AT(values), sizeof(uint32_t), .rows = sorted_rows},
        {CRK_AT(spare_values), sizeof(uint32_t), .rows = sorted_rows},
        {CRK_AT(cells), CRK_CELL_FIELDS * all->real_bytes, .rows = crk_cell_rows},
        {CRK_AT(first_chunk), sizeof(uint32_t), .rows = crk_group_rows},
        {CRK_AT(chunks), sizeof(crk_chunk), CRK_PER(chunks)},
        {CRK_AT(next_chunk), sizeof(uint32_t), CRK_PER(chunks)},
        {CRK_AT(stray_threshold), all->real_bytes, .rows = crk_group_rows},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
}

crksph_status crk_bound_coarser_cells(crk_solver *solver, crk_task task, int64_t finest)
{
    crk_view *view = &solver->view;
    view->levels = crk_tree_levels(view->level_start, finest, CRK_GROUP);
    return crk_run_levels(solver, task, crk_groups_in(finest), 1, view->levels - 1, CRK_GROUP);
}

static crksph_status search(crk_solver *solver)
{
    crk_view *view = &solver->view;
    if (view->count == 0) {
        return CRKSPH_OK;
    }
    const int64_t finest = crk_groups_in(view->count + view->ghosts);
    CRK_TRY(crk_bound_coarser_cells(solver, CRK_TASK_BOUND_COARSER_CELL, finest));
    return solver->backend->calls->search(solver->backend, view);
}

void crk_plan_neighbours(crk_stages *stages)
{
    crk_call(stages, crk_import_halo);
    crk_call(stages, crk_add_images);
    stages->phase = CRKSPH_PHASE_SEARCH;
    crk_call(stages, search);
    if (stages->settings->ranks != NULL) {
        crk_for_groups(stages, CRK_TASK_FIND_PART);
    }
    if (stages->view->physics.detaches_strays) {
        crk_for_groups(stages, CRK_TASK_FIND_STRAYS);
    }
}
