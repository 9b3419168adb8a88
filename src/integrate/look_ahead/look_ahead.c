#include "integrate/look_ahead/look_ahead.h"

#include "integrate/plans.h"

#include <float.h>
#include <math.h>

void crk_note_fast_particles(crk_solver *solver)
{
    const double sweep = sqrt(-solver->reductions.of[CRK_REDUCE_RATES].value[CRK_SWEEP]);
    const double step = solver->view.bins.on ? CRK_LONGEST_SLEEP * solver->settings.cfl
                                             : solver->allowed_dt / crk_time_unit(&solver->frame.units);
    if (sweep > 0 && sweep * step > CRK_FAST_SHARE * CRK_KERNEL_SUPPORT &&
        solver->ticks.looking_ahead == CRK_NONE_LOOK) {
        solver->ticks.looking_ahead = CRK_ACTIVE_LOOK;
    }
}

static crksph_status bound_flights(crk_solver *solver)
{
    crk_approach_view *approach = &solver->view.approach;
    approach->heeds_sleepers = solver->ticks.looking_ahead == CRK_ALL_LOOK;
    approach->step = solver->allowed_dt / crk_time_unit(&solver->frame.units);
    const int below_root =
        crk_tree_levels(approach->level_start, crk_groups_in(solver->view.count), CRK_FLIGHT_BRANCHES);
    approach->level_start[below_root + 1] = approach->level_start[below_root] + 1;
    approach->levels = below_root + 1;
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(solver->integrator->synchronize(solver));
    CRK_TRY(solver->view.bins.on ? crk_review_groups(solver) : CRKSPH_OK);
    const int64_t groups = crk_groups_in(solver->view.count);
    CRK_TRY(groups > 0 ? crk_run_task(solver, CRK_TASK_BOUND_GROUP_FLIGHT, groups)
                       : crk_run_task(solver, CRK_TASK_CLEAR_COUNTERS, 1));
    return crk_run_levels(solver, CRK_TASK_BOUND_FLIGHT, groups, 0, below_root, CRK_FLIGHT_BRANCHES);
}

static crksph_status find_doubts(crk_solver *solver, bool *any)
{
    unsigned long long doubts = 0;
    CRK_TRY(crk_run_task(solver, CRK_TASK_DOUBT_GROUP, crk_groups_in(solver->view.count)));
    if (solver->ranks != NULL) {
        return crk_ask_about_groups(solver, any);
    }
    CRK_TRY(crk_download(solver, &doubts, &solver->view.reductions->unsettled, sizeof doubts));
    *any = doubts > 0;
    return CRKSPH_OK;
}

static crksph_status shorten_steps(crk_solver *solver)
{
    const bool binned = solver->view.bins.on;
    double step = 0;
    CRK_TRY(crk_run_task(solver, CRK_TASK_LOOK_AHEAD, solver->view.count));
    CRK_TRY(solver->ranks != NULL ? crk_ask_about_particles(solver) : CRKSPH_OK);
    CRK_TRY(crk_reduce(solver, CRK_REDUCE_SAFE_STEP));
    CRK_TRY(crk_download(solver, &step, &solver->view.reductions->of[CRK_REDUCE_SAFE_STEP], sizeof step));
    CRK_TRY(crk_allreduce(solver->ranks, &step, 0, 1));
    CRK_TRY(binned ? crk_run_task(solver, CRK_TASK_KEEP_SAFE_STEPS, crk_groups_in(solver->view.count))
                   : CRKSPH_OK);
    if (step < DBL_MAX) {
        step *= crk_time_unit(&solver->frame.units) / (binned ? CRK_LONGEST_SLEEP : 1);
        solver->allowed_dt = fmin(solver->allowed_dt, step);
    }
    return CRKSPH_OK;
}

crksph_status crk_look_ahead(crk_solver *solver)
{
    if (solver->ticks.looking_ahead == CRK_NONE_LOOK) {
        return CRKSPH_OK;
    }
    bool any_doubt = false;
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_SEARCH));
    CRK_TRY(bound_flights(solver));
    CRK_TRY(find_doubts(solver, &any_doubt));
    CRK_TRY(any_doubt ? shorten_steps(solver) : CRKSPH_OK);
    solver->ticks.looking_ahead = CRK_NONE_LOOK;
    return CRKSPH_OK;
}
