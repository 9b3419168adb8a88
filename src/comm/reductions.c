#include "comm/comm.h"

#include <math.h>
#include <string.h>

crksph_status crk_agree_to_change(crk_solver *solver, bool checks_rates, bool *go_ahead)
{
    double troubles = 0;
    if (solver->ranks != NULL) {
        CRK_TRY(crk_fetch_reductions(solver));
        troubles = crk_has_overflowed(&solver->view, &solver->reductions) ||
                   (checks_rates && solver->reductions.of[CRK_REDUCE_RATES].value[CRK_NONFINITE] > 0);
        CRK_TRY(crk_add_up(solver->ranks, &troubles, 1));
    }
    *go_ahead = troubles == 0;
    return CRKSPH_OK;
}

crksph_status crk_merge_reductions(crk_solver *solver, bool *any_overflowed)
{
    enum {
        OVERFLOWED,
        UNSETTLED,
        FLOWS,
        TOTALS = FLOWS + CRK_FLOW_SUMS,
        RATES = TOTALS + CRK_TOTAL_SUMS,
        TIGHTEST = RATES + CRK_RATE_VALUES,
        COUNT
    };
    _Static_assert((int)COUNT <= (int)CRK_MOST_REDUCED, "one meeting takes them all");
    double *totals =
        solver->reductions.of[solver->view.bins.number != 0 ? CRK_REDUCE_GROUPS : CRK_REDUCE_TOTALS].value;
    double *tightest = solver->reductions.of[CRK_REDUCE_GROUPS].value + CRK_TIGHTEST_LIMIT;
    double *rates = solver->reductions.of[CRK_REDUCE_RATES].value;
    double values[COUNT] = {crk_has_overflowed(&solver->view, &solver->reductions),
                            (double)solver->reductions.unsettled};
    double *flows = solver->reductions.of[CRK_REDUCE_FLOWS].value;
    memcpy(values + FLOWS, flows, CRK_FLOW_SUMS * sizeof *values);
    solver->own_departures = (int64_t)flows[CRK_DEPARTURES];
    solver->own_drops = (int64_t)flows[CRK_DROPS];
    solver->own_crossings = (int64_t)flows[CRK_CROSSINGS];
    solver->own_pairs = rates[CRK_PAIRS];
    memcpy(values + TOTALS, totals, CRK_TOTAL_SUMS * sizeof *values);
    memcpy(values + RATES, rates, CRK_RATE_VALUES * sizeof *values);
    values[TIGHTEST] = *tightest;
    CRK_TRY(crk_allreduce(solver->ranks, values, RATES + CRK_RATE_SUMS, COUNT));
    *tightest = values[TIGHTEST];
    memcpy(flows, values + FLOWS, CRK_FLOW_SUMS * sizeof *values);
    memcpy(solver->reductions.of[CRK_REDUCE_TOTALS].value, values + TOTALS, CRK_TOTAL_SUMS * sizeof *values);
    memcpy(rates, values + RATES, CRK_RATE_VALUES * sizeof *values);
    solver->reductions.unsettled = (unsigned long long)values[UNSETTLED];
    *any_overflowed = values[OVERFLOWED] > 0;
    return CRKSPH_OK;
}

/* crk_allreduce has no maximum, so each is found as the minimum of the negatives. */
crksph_status crk_take_balance(crk_solver *solver)
{
    const crk_traffic *own = &solver->traffic;
    const double working = solver->seconds_taken - own->waiting_seconds;
    const double steps = fmax(solver->steps_taken, 1);
    double values[] = {working,     -working,       -solver->own_pairs, -(double)solver->fields.peak_bytes,
                       -own->bytes, -own->messages, -own->collectives};
    CRK_TRY(crk_allreduce(solver->ranks, values, 1, CRK_LENGTH(values)));
    crksph_share *share = &solver->share;
    const double pairs = solver->reductions.of[CRK_REDUCE_RATES].value[CRK_PAIRS];
    share->time_imbalance = values[0] > 0 ? -values[1] * share->ranks / values[0] : 1;
    share->pair_imbalance = pairs > 0 ? -values[2] * share->ranks / pairs : 1;
    solver->statistics.peak_bytes = (int64_t)-values[3];
    share->bytes_per_step = -values[4] / steps;
    share->messages_per_step = -values[5] / steps;
    share->collectives_per_step = -values[6] / steps;
    return CRKSPH_OK;
}
