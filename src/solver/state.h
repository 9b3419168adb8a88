/* The inside of the solver, shared by its files. */
#pragma once

#include "base/error.h"
#include "solver/buffers.h"
#include "solver/solver.h"
#include "solver/units.h"

struct crk_solver {
    crk_solver_settings settings;
    crk_backend *backend;
    crk_view view;
    crk_buffers buffers;
    crk_frame frame;
    const uint64_t *ids;
    crk_prescription prescription;
    /* The host's copy of view.prescribed. */
    double *prescribed;

    /* As of the last evaluation. */
    crk_board board;
    /* Whether the backend still holds the densities of the present state. */
    bool density_known;

    /* In the user's units. */
    double allowed_dt, longest_dt;
    /* Which of the three limits set allowed_dt, counted from CRK_SIGNAL_LIMIT. */
    int criterion;
    double initial_energy;
    crksph_statistics statistics;
    double phase_seconds[CRKSPH_PHASE_COUNT];
};

/* How far an evaluation goes, and what it does with the result. */
typedef enum { CRK_RELAX_H, CRK_FIND_DENSITY, CRK_KEEP_RATES, CRK_ADVANCE } crk_goal;

/* Scales the settings, and allocates the buffers. */
crksph_status crk_set_up_solver(crk_solver *solver, const crk_frame *frame, int64_t count,
                                const uint64_t *ids, crk_prescription prescription);

/* Where that is left open: times both on this problem, since the faster depends on the card's caches. */
crksph_status crk_choose_gpu_loop(crk_solver *solver, crk_goal goal);

crksph_status crk_sort_particles(crk_solver *solver);

/* Evaluates at the midpoint of a step of `dt`, in solver units, and fetches the board. */
crksph_status crk_evaluate(crk_solver *solver, double dt, crk_goal goal);

crksph_status crk_upload_particles(crk_solver *solver, const crk_particle_set *particles);

/* For a step of view.dt from the present time. */
crksph_status crk_upload_prescribed(crk_solver *solver);

/* Sets allowed_dt and the statistics from the board. */
void crk_take_results(crk_solver *solver);

crksph_status crk_check_finite(crk_solver *solver);

/* Fails with a message that names the particle which is not finite, or else that limits the time step. */
crksph_status crk_blame_particle(crk_solver *solver, const char *trouble);

static inline crksph_status crk_run_task(crk_solver *solver, crk_task task, int64_t count)
{
    return count > 0 ? solver->backend->calls->task(solver->backend, &solver->view, task, count) : CRKSPH_OK;
}

static inline crksph_status crk_download(crk_solver *solver, void *host, const void *source, size_t bytes)
{
    return solver->backend->calls->download(solver->backend, host, source, bytes);
}
