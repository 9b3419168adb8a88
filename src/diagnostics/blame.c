/* Finds the particle behind a failed step or a warning. */
#include "base/text.h"
#include "core/global_indices.h"
#include "diagnostics/bad_field.h"
#include "diagnostics/diagnostics.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static const char *const field_names[CRK_ALL_FINITE] = {[CRK_BAD_POSITION] = "position",
                                                        [CRK_BAD_VELOCITY] = "velocity",
                                                        [CRK_BAD_ENERGY] = "internal energy",
                                                        [CRK_BAD_H] = "smoothing length",
                                                        [CRK_BAD_VOLUME] = "volume",
                                                        [CRK_BAD_DENSITY] = "density",
                                                        [CRK_BAD_PRESSURE] = "pressure",
                                                        [CRK_BAD_DIVERGENCE] = "velocity divergence",
                                                        [CRK_BAD_ACCELERATION] = "acceleration",
                                                        [CRK_BAD_HEATING] = "heating",
                                                        [CRK_BAD_SIGNAL] = "signal speed"};

/* A bad value spreads to the neighbours' later fields, so the earliest field marks its source. */
static bool is_worse(double trouble, double than)
{
    return trouble < 0 || than < 0 ? trouble < than : trouble > than;
}

typedef struct {
    /* `trouble` is the value that the exporting task gave. */
    double trouble, position[3];
    /* It is -1 for a rank that has no particles. */
    int64_t global_index;
} culprit;

static crksph_status find_own_worst(crk_solver *solver, crk_task export, double *troubles, culprit *worst)
{
    const crk_view *view = &solver->view;
    const int dimensions = solver->settings.backend.dimensions;
    if (view->count == 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_run_task(solver, export, view->count));
    CRK_TRY(crk_download(solver, troubles, view->exported, (size_t)view->count * sizeof *troubles));
    int64_t found = 0;
    for (int64_t i = 1; i < view->count; ++i) {
        found = is_worse(troubles[i], troubles[found]) ? i : found;
    }
    uint32_t global_index = 0;
    CRK_TRY(crk_download(solver, &global_index, view->global_index + found, sizeof global_index));
    *worst = (culprit){.trouble = troubles[found], .global_index = global_index};
    return crk_download(solver, worst->position, view->position + dimensions * found,
                        (size_t)dimensions * sizeof(double));
}

static crksph_status find_worst(crk_solver *solver, crk_task export, culprit *worst)
{
    culprit own = {.global_index = -1};
    culprit *all = NULL;
    CRK_TRY(crk_renumber(solver));
    double *troubles = malloc((size_t)(solver->view.count + 1) * sizeof *troubles);
    crksph_status status = troubles != NULL ? find_own_worst(solver, export, troubles, &own)
                                            : CRK_OUT_OF_MEMORY("the report of a failed step");
    status = status == CRKSPH_OK ? crk_allgather(solver->ranks, &own, sizeof own, &all) : status;
    *worst = (culprit){.global_index = -1};
    for (int rank = 0; status == CRKSPH_OK && rank < solver->share.ranks; ++rank) {
        if (all[rank].global_index >= 0 &&
            (worst->global_index < 0 || is_worse(all[rank].trouble, worst->trouble))) {
            *worst = all[rank];
        }
    }
    free(troubles);
    free(all);
    return status;
}

static crksph_status name_culprit(crk_solver *solver, const culprit *worst, crk_particle_name *name)
{
    const int holder = crk_holder_of(solver, worst->global_index);
    const bool is_gas = crk_is_index((uint32_t)worst->global_index);
    uint64_t id =
        is_gas && holder == solver->share.rank ? solver->ids[worst->global_index - solver->share.first] : 0;
    CRK_TRY(crk_broadcast(solver->ranks, &id, sizeof id, holder));
    *name = (crk_particle_name){""};
    if (is_gas) {
        crk_append(name->text, sizeof name->text, "particle %" PRIu64 ", position (", id);
    } else {
        crk_append(name->text, sizeof name->text, "a particle beyond an inflow or outflow side, position (");
    }
    for (int axis = 0; axis < solver->settings.backend.dimensions; ++axis) {
        crk_append(name->text, sizeof name->text, "%s%.9g", axis > 0 ? ", " : "",
                   worst->position[axis] * solver->frame.units.length);
    }
    crk_append(name->text, sizeof name->text, ")");
    return CRKSPH_OK;
}

crksph_status crk_name_worst(crk_solver *solver, crk_task export, crk_particle_name *name)
{
    culprit worst;
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(find_worst(solver, export, &worst));
    return name_culprit(solver, &worst, name);
}

static const char *const criteria[] = {"the signal speed (sound, closing and viscosity) over the spacing",
                                       "the velocity divergence", "the acceleration",
                                       "the orbit about gravity.plummer.centre"};

crksph_status crk_blame_particle(crk_solver *solver, crk_task export, const char *trouble)
{
    culprit worst;
    crk_particle_name name;
    CRK_TRY(find_worst(solver, export, &worst));
    CRK_TRY(name_culprit(solver, &worst, &name));
    const crk_bad_field field = (crk_bad_field)(CRK_ALL_FINITE + (int)fmin(worst.trouble, 0));
    char cause[192] = "";
    if (field != CRK_ALL_FINITE) {
        crk_append(cause, sizeof cause, "its %s is the first field to fail, and ", field_names[field]);
    }
    if (solver->allowed_dt > 0) {
        crk_append(cause, sizeof cause, "the time step is limited to %.3g by %s", solver->allowed_dt,
                   solver->criterion == CRK_ORBIT_LIMIT - CRK_SIGNAL_LIMIT &&
                           crk_has_gravity(&solver->settings)
                       ? "an orbit under gravity; try a larger softening or accretion_radius"
                       : criteria[solver->criterion]);
    } else {
        crk_append(cause, sizeof cause, "no time step is possible");
    }
    return crk_fail(CRKSPH_RUN_FAILED, "%s after step %" PRId64 ", t = %.9g, at %s; %s", trouble,
                    solver->statistics.step, solver->statistics.time, name.text, cause);
}

crksph_status crk_check_finite(crk_solver *solver)
{
    return solver->reductions.of[CRK_REDUCE_RATES].value[CRK_NONFINITE] > 0
               ? crk_blame_particle(solver, CRK_TASK_EXPORT_LIMITS, "a value is not finite")
               : CRKSPH_OK;
}
