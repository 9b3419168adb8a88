/* Finds the particle behind a failed step. */
#include "base/text.h"
#include "solver/state.h"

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

static crksph_status find_worst(crk_solver *solver, int64_t *worst, crk_bad_field *field)
{
    const int64_t count = solver->view.count;
    CRK_TRY(crk_run_task(solver, CRK_TASK_EXPORT_LIMITS, count));
    double *troubles = malloc((size_t)count * sizeof *troubles);
    if (troubles == NULL) {
        return CRK_OUT_OF_MEMORY("the report of a failed step");
    }
    const crksph_status status =
        crk_download(solver, troubles, solver->view.first_ghost, (size_t)count * sizeof *troubles);
    for (int64_t i = 0; status == CRKSPH_OK && i < count; ++i) {
        if (i == 0 || is_worse(troubles[i], troubles[*worst])) {
            *worst = i;
            *field = (crk_bad_field)(CRK_ALL_FINITE + (int)fmin(troubles[i], 0));
        }
    }
    free(troubles);
    return status;
}

static const char *const criteria[] = {"the signal speed (sound, closing and viscosity) over the spacing",
                                       "the velocity divergence", "the acceleration"};

crksph_status crk_blame_particle(crk_solver *solver, const char *trouble)
{
    const int dimensions = solver->settings.backend.dimensions;
    int64_t i = 0;
    uint32_t place = 0;
    double position[3];
    crk_bad_field field = CRK_ALL_FINITE;
    CRK_TRY(find_worst(solver, &i, &field));
    CRK_TRY(crk_download(solver, &place, solver->view.place + i, sizeof place));
    CRK_TRY(crk_download(solver, position, solver->view.position + dimensions * i,
                         (size_t)dimensions * sizeof(double)));
    char where[128] = "";
    for (int axis = 0; axis < dimensions; ++axis) {
        crk_append(where, sizeof where, "%s%.9g", axis > 0 ? ", " : "",
                   position[axis] * solver->frame.units.length);
    }
    char cause[192] = "";
    if (field != CRK_ALL_FINITE) {
        crk_append(cause, sizeof cause, "its %s is the first field to fail, and ", field_names[field]);
    }
    if (solver->allowed_dt > 0) {
        crk_append(cause, sizeof cause, "the time step is limited to %.3g by %s", solver->allowed_dt,
                   criteria[solver->criterion]);
    } else {
        crk_append(cause, sizeof cause, "no time step is possible");
    }
    return crk_fail(
        CRKSPH_RUN_FAILED, "%s after step %" PRId64 ", t = %.9g, at particle %" PRIu64 ", position (%s); %s",
        trouble, solver->statistics.step, solver->statistics.time, solver->ids[place], where, cause);
}
