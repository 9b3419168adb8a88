/* Turbulent driving. Each wave's amplitude is an Ornstein-Uhlenbeck process (Eswaran & Pope 1988). All
   particles are kicked together, 25 times in each turnover, by as much of that field as brings the Mach
   number back to its target. The field at a time follows from the seed alone, so a checkpoint need not keep
   it. */
#include "forcing/forcing.h"

#include "base/clock.h"
#include "base/random.h"
#include "base/text.h"
#include "core/global_indices.h"
#include "integrate/integrator.h"
#include "user_fields/user_arrays.h"

#include <inttypes.h>
#include <stdlib.h>

enum { KICKS_IN_A_TURNOVER = 25, NUMBERS = 6 };

/* A kick gives at most this many times the target speed in a turnover, so that gas at rest starts gently. */
static const double strongest = 3;

static double gaussian(uint64_t seed, uint64_t index)
{
    return sqrt(-2 * log(1 - crk_random_uniform(seed, 2 * index))) *
           cos(2 * M_PI * crk_random_uniform(seed, 2 * index + 1));
}

/* Carries each mode's six numbers on to this kick. They keep their memory for half a turnover. */
static crksph_status advance_modes(crk_solver *solver, int count, int64_t kick)
{
    crk_random_modes *modes = &solver->modes;
    const size_t numbers = (size_t)count * NUMBERS;
    if (modes->amplitudes == NULL && (modes->amplitudes = calloc(numbers, sizeof(double))) == NULL) {
        return CRK_OUT_OF_MEMORY("the driving");
    }
    for (; modes->kicks < kick; ++modes->kicks) {
        const double kept = modes->kicks > 0 ? exp(-2.0 / KICKS_IN_A_TURNOVER) : 0;
        const uint64_t seed =
            crk_random_bits((uint64_t)solver->settings.driving.seed, (uint64_t)modes->kicks);
        for (size_t k = 0; k < numbers; ++k) {
            modes->amplitudes[k] = kept * modes->amplitudes[k] + sqrt(1 - kept * kept) * gaussian(seed, k);
        }
    }
    return CRKSPH_OK;
}

/* Weighs the parts across and along the wave so that the first has the chosen share of the power. */
static void project(const crk_solver_settings *settings, const int wave[3], const double *random,
                    float amplitude[3])
{
    const int dimensions = settings->backend.dimensions;
    double k[3];
    double size2 = 0;
    double along = 0;
    for (int axis = 0; axis < 3; ++axis) {
        k[axis] = crk_wavenumber(settings, axis, wave[axis]);
        size2 += k[axis] * k[axis];
        along += k[axis] * random[axis];
    }
    const double across = dimensions > 1 ? sqrt(settings->driving.solenoidal / (dimensions - 1)) : 0;
    for (int axis = 0; axis < dimensions && axis < 3; ++axis) {
        const double parallel = k[axis] * along / size2;
        /* The power of a shell of wavenumbers then falls as k^-2. */
        amplitude[axis] =
            (float)((across * (random[axis] - parallel) + sqrt(1 - settings->driving.solenoidal) * parallel) *
                    pow(size2, -(dimensions + 1) / 4.0));
    }
}

static crksph_status upload_modes(crk_solver *solver, int64_t kick)
{
    crk_forcing_view *forcing = &solver->view.forcing;
    crk_find_mode_reach(&solver->settings, forcing->reach);
    const int count = crk_mode_count(forcing->reach);
    CRK_TRY(advance_modes(solver, count, kick));
    crk_mode *modes = calloc((size_t)count, sizeof *modes);
    for (int k = 0; k < count && modes != NULL; ++k) {
        int wave[3];
        crk_find_wave(forcing->reach, k, wave);
        if (crk_is_driven_mode(&solver->settings, wave)) {
            project(&solver->settings, wave, solver->modes.amplitudes + (ptrdiff_t)NUMBERS * k,
                    modes[k].cosine);
            project(&solver->settings, wave, solver->modes.amplitudes + (ptrdiff_t)NUMBERS * k + 3,
                    modes[k].sine);
        }
    }
    const crksph_status status =
        modes != NULL ? crk_upload(solver, forcing->modes, modes, (size_t)count * sizeof *modes)
                      : CRK_OUT_OF_MEMORY("the driving");
    free(modes);
    return status;
}

/* Gives means over the mass, about the mean field and the mean velocity. */
static crksph_status find_means(crk_solver *solver, double mean[CRK_STIRRING_SUMS])
{
    solver->view.forcing.by_global_index = solver->ranks == NULL;
    CRK_TRY(crk_run_task(solver, CRK_TASK_FIND_STIRRING, solver->view.count));
    CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_STIRRING, mean, CRK_STIRRING_SUMS, CRK_STIRRING_SUMS));
    for (int k = CRK_STIRRED_MASS + 1; k < CRK_STIRRING_SUMS; ++k) {
        mean[k] /= mean[CRK_STIRRED_MASS];
    }
    for (int axis = 0; axis < 3; ++axis) {
        const double field = solver->view.forcing.mean[axis] = mean[CRK_MEAN_FIELD + axis];
        const double velocity = mean[CRK_MEAN_VELOCITY + axis];
        mean[CRK_FIELD2] -= field * field;
        mean[CRK_FIELD_POWER] -= field * velocity;
        mean[CRK_SPEED2] -= velocity * velocity;
    }
    return CRKSPH_OK;
}

/* Gas at rest needs about a turnover to reach its speed. */
static void check_mach_number(crk_solver *solver, int64_t kick, const double mean[CRK_STIRRING_SUMS])
{
    const double wanted = solver->settings.driving.mach;
    const double mach =
        mean[CRK_SOUND_SPEED2] > 0 ? sqrt(fmax(mean[CRK_SPEED2], 0) / mean[CRK_SOUND_SPEED2]) : 0;
    const bool is_due = kick > (int64_t)2 * KICKS_IN_A_TURNOVER || !(mean[CRK_SOUND_SPEED2] > 0);
    if (is_due && fabs(mach / wanted - 1) > 0.25 && solver->budget.warned_of_driving == 0) {
        crk_append_line(
            solver->budget.warnings, CRK_WARNING_BYTES,
            "after step %" PRId64 ", t = %.9g, the Mach number is %.3g, and not the %.3g of driving.mach; %s",
            solver->statistics.step, solver->statistics.time, mach, wanted,
            mach > wanted                ? "the driving never brakes the gas"
            : mean[CRK_SOUND_SPEED2] > 0 ? "if the gas is heating up, make it isothermal or give it cooling"
                                         : "the gas has no pressure");
        solver->budget.warned_of_driving = 1;
    }
}

static crksph_status kick(crk_solver *solver, int64_t number, int64_t kicks_due)
{
    double mean[CRK_STIRRING_SUMS];
    CRK_TRY(solver->integrator->synchronize(solver));
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(crk_renumber(solver));
    CRK_TRY(upload_modes(solver, number));
    CRK_TRY(find_means(solver, mean));
    check_mach_number(solver, number, mean);
    const double target2 = pow(solver->settings.driving.mach, 2) * mean[CRK_SOUND_SPEED2];
    if (solver->ticks.turnover == 0 && target2 > 0) {
        solver->ticks.turnover =
            crk_driving_scale(&solver->settings) / (sqrt(target2) * solver->frame.units.speed);
    }
    const double lack = target2 - mean[CRK_SPEED2];
    if (!(lack > 0 && mean[CRK_FIELD2] > 0)) {
        return CRKSPH_OK;
    }
    const double needed =
        (sqrt(pow(mean[CRK_FIELD_POWER], 2) + mean[CRK_FIELD2] * lack) - mean[CRK_FIELD_POWER]) /
        mean[CRK_FIELD2];
    solver->view.forcing.gain =
        fmin(needed, strongest * (double)kicks_due / KICKS_IN_A_TURNOVER * sqrt(target2 / mean[CRK_FIELD2]));
    solver->view.change.unit = solver->frame.units.speed;
    CRK_TRY(crk_run_task(solver, CRK_TASK_STIR, solver->view.count));
    return crk_write_own_rows(solver, CRKSPH_VELOCITY, solver->view.forcing.kicks);
}

static int64_t kicks_until(const crk_solver *solver, double time)
{
    return 1 + (int64_t)(KICKS_IN_A_TURNOVER * (time - solver->settings.start_time) / solver->ticks.turnover);
}

crksph_status crk_drive(crk_solver *solver, double before)
{
    if (solver->settings.driving.mach == 0) {
        return CRKSPH_OK;
    }
    /* The first kick finds the sound speed, and with it the time of a turnover. */
    const bool is_first = solver->ticks.turnover == 0;
    const int64_t number = is_first ? 1 : kicks_until(solver, solver->statistics.time);
    const int64_t due = is_first ? 1 : number - kicks_until(solver, before);
    const double start = crk_wall_seconds();
    CRK_TRY(due > 0 ? kick(solver, number, due) : CRKSPH_OK);
    solver->statistics.step_seconds += crk_wall_seconds() - start;
    return CRKSPH_OK;
}
