/* Finds the particle behind a failed step. */
#include "base/text.h"
#include "solver/state.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static crksph_status find_worst(crk_solver *solver, int64_t *worst)
{
    const int64_t count = solver->view.count;
    CRK_TRY(crk_run_task(solver, CRK_TASK_EXPORT_LIMITS, count));
    double *limits = malloc((size_t)count * sizeof *limits);
    if (limits == NULL) {
        return CRK_OUT_OF_MEMORY("the report of a failed step");
    }
    const crksph_status status =
        crk_download(solver, limits, solver->view.first_ghost, (size_t)count * sizeof *limits);
    *worst = 0;
    for (int64_t i = 1; status == CRKSPH_OK && i < count && !isnan(limits[*worst]); ++i) {
        if (!(limits[i] <= limits[*worst])) {
            *worst = i;
        }
    }
    free(limits);
    return status;
}

static const char *limiting_criterion(const crk_board *board)
{
    const double *rates = board->tally[CRK_TALLY_RATES].value;
    if (rates[CRK_SIGNAL_LIMIT] <= fmin(rates[CRK_DIVERGENCE_LIMIT], rates[CRK_ACCELERATION_LIMIT])) {
        return "the signal speed";
    }
    return rates[CRK_DIVERGENCE_LIMIT] <= rates[CRK_ACCELERATION_LIMIT] ? "the velocity divergence"
                                                                        : "the acceleration";
}

crksph_status crk_blame_particle(crk_solver *solver, const char *trouble)
{
    const int dimensions = solver->settings.backend.dimensions;
    int64_t i = 0;
    uint32_t place = 0;
    double position[3];
    CRK_TRY(find_worst(solver, &i));
    CRK_TRY(crk_download(solver, &place, solver->view.place + i, sizeof place));
    CRK_TRY(crk_download(solver, position, solver->view.position + dimensions * i,
                         (size_t)dimensions * sizeof(double)));
    char where[128] = "";
    for (int axis = 0; axis < dimensions; ++axis) {
        crk_append(where, sizeof where, "%s%.9g", axis > 0 ? ", " : "",
                   position[axis] * solver->units.length);
    }
    return crk_fail(CRKSPH_RUN_FAILED,
                    "%s after step %" PRId64 ", t = %.9g, at particle %" PRIu64
                    ", position (%s); the time step "
                    "is limited to %.3g by %s",
                    trouble, solver->statistics.step, solver->statistics.time, solver->ids[place], where,
                    solver->allowed_dt, limiting_criterion(&solver->board));
}
