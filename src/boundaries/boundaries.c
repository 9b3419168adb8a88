#include "boundaries/boundaries.h"

static bool walls_bear_weight(const crk_solver_settings *settings)
{
    const crk_external_field *external = &settings->external;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        if (crk_has_wall(&settings->domain, axis) &&
            (external->uniform[axis] != 0 || external->gm > 0 || settings->gravity.point_count > 0)) {
            return true;
        }
    }
    return false;
}

/* Checks a checkpoint's roles. A particle lacks a global index exactly if it is in a buffer zone. */
static crksph_status check_roles(crk_solver *solver, void *saved)
{
    const int32_t *roles = saved;
    const crk_view *view = &solver->view;
    const int least = view->buffer_zones.ids != NULL ? CRK_LEAST_ROLE : CRK_FREE;
    uint32_t indices[1024];
    for (int64_t i = 0; i < view->count; ++i) {
        const int64_t k = i % CRK_LENGTH(indices);
        const int64_t rows = view->count - i < CRK_LENGTH(indices) ? view->count - i : CRK_LENGTH(indices);
        CRK_TRY(k == 0 ? crk_download(solver, indices, view->global_index + i, (size_t)rows * sizeof *indices)
                       : CRKSPH_OK);
        if (roles[i] < least || roles[i] >= CRK_FIRST_PRESCRIBED + solver->prescription.count ||
            (indices[k] != CRK_VACANT && (roles[i] < CRK_FREE) != (indices[k] == CRK_NO_INDEX))) {
            return crk_refuse_array("role");
        }
    }
    return CRKSPH_OK;
}

void crk_declare_boundaries(crk_fields *all, const crk_solver_settings *settings)
{
    const size_t axes = (size_t)all->dimensions;
    const crk_field fields[] = {
        {CRK_AT(wall_force), walls_bear_weight(settings) ? (axes + 1) * all->real_bytes : 0,
         CRK_PER(particles)},
        {CRK_AT(role), settings->holds_particles ? sizeof(int32_t) : 0, .name_on_disk = "role",
         CRK_FROM(role), .check = check_roles},
        {CRK_AT(prescribed), 2 * (2 * axes + 2) * sizeof(double), CRK_PER(prescribed)},
        {CRK_AT(buffer_zones.ids), crk_has_buffer_zones(settings) ? sizeof(uint64_t) : 0,
         .name_on_disk = "margins.ids", CRK_FROM(id)},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
}

void crk_plan_wall_forces(crk_stages *stages)
{
    if (stages->view->wall_force != NULL) {
        crk_for_particles(stages, CRK_TASK_WALL_FORCE);
    }
}

void crk_plan_buffer_zones(crk_stages *stages)
{
    if (crk_has_buffer_zones(stages->settings)) {
        crk_update_particles(stages, CRK_TASK_STEER_BUFFER_ZONE);
    }
}
