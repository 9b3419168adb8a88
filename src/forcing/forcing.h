/* Cooling and turbulent driving on the host. */
#pragma once

#include "core/stages.h"

void crk_declare_forcing(crk_fields *all, const crk_solver_settings *settings);

/* The first finds the heat that the running step will lose, and the second takes it away. */
static inline void crk_plan_cooling_losses(crk_stages *stages)
{
    if (crk_cools(stages->settings)) {
        crk_for_particles(stages, CRK_TASK_FIND_COOLING);
    }
}

static inline void crk_plan_cooling(crk_stages *stages)
{
    if (crk_cools(stages->settings)) {
        crk_update_particles(stages, CRK_TASK_COOL);
    }
}

/* Stirs the gas, if that is due in the step that has just been taken from the time `before`. */
crksph_status crk_drive(crk_solver *solver, double before);

/* The wavenumber of so many waves along an axis, in waves across the box's longest side. */
double crk_wavenumber(const crk_solver_settings *settings, int axis, int waves);

/* The wavelength in the middle of the band. */
double crk_driving_scale(const crk_solver_settings *settings);

/* The highest wave, along each axis, that fits the driving's band. */
void crk_find_mode_reach(const crk_solver_settings *settings, int reach[3]);

/* Whether this wave is in the band. Of a wave and its opposite, only one counts. */
bool crk_is_driven_mode(const crk_solver_settings *settings, const int wave[3]);

static inline int crk_mode_count(const int reach[3])
{
    return (reach[0] + 1) * (2 * reach[1] + 1) * (2 * reach[2] + 1);
}

static inline void crk_find_wave(const int reach[3], int mode, int wave[3])
{
    wave[2] = mode % (2 * reach[2] + 1) - reach[2];
    wave[1] = mode / (2 * reach[2] + 1) % (2 * reach[1] + 1) - reach[1];
    wave[0] = mode / (2 * reach[2] + 1) / (2 * reach[1] + 1);
}
