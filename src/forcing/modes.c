/* The waves that drive turbulence, and the memory of cooling and driving. */
#include "forcing/forcing.h"

static double longest_side(const crk_solver_settings *settings)
{
    double longest = 0;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        longest = fmax(longest, settings->domain.upper[axis] - settings->domain.lower[axis]);
    }
    return longest;
}

double crk_wavenumber(const crk_solver_settings *settings, int axis, int waves)
{
    return waves == 0 ? 0
                      : waves * longest_side(settings) /
                            (settings->domain.upper[axis] - settings->domain.lower[axis]);
}

double crk_driving_scale(const crk_solver_settings *settings)
{
    return 2 * longest_side(settings) / (settings->driving.wavenumbers[0] + settings->driving.wavenumbers[1]);
}

void crk_find_mode_reach(const crk_solver_settings *settings, int reach[3])
{
    for (int axis = 0; axis < 3; ++axis) {
        reach[axis] = axis < settings->backend.dimensions
                          ? (int)(settings->driving.wavenumbers[1] / crk_wavenumber(settings, axis, 1) + 1e-9)
                          : 0;
    }
}

bool crk_is_driven_mode(const crk_solver_settings *settings, const int wave[3])
{
    const double size =
        hypot(hypot(crk_wavenumber(settings, 0, wave[0]), crk_wavenumber(settings, 1, wave[1])),
              crk_wavenumber(settings, 2, wave[2]));
    const int first = wave[0] != 0 ? wave[0] : wave[1] != 0 ? wave[1] : wave[2];
    return first > 0 && size > settings->driving.wavenumbers[0] - 1e-9 &&
           size < settings->driving.wavenumbers[1] + 1e-9;
}

void crk_declare_forcing(crk_fields *all, const crk_solver_settings *settings)
{
    int reach[3] = {0, 0, 0};
    const bool drives = settings->driving.mach > 0;
    if (drives) {
        crk_find_mode_reach(settings, reach);
    }
    const crk_field fields[] = {
        {CRK_AT(forcing.heat_lost), crk_cools(settings) ? sizeof(double) : 0, CRK_PER(particles)},
        {CRK_AT(forcing.modes), drives ? (size_t)crk_mode_count(reach) * sizeof(crk_mode) : 0,
         .rows = crk_one_row},
        {CRK_AT(forcing.kicks), drives ? (size_t)all->dimensions * sizeof(double) : 0, CRK_PER(particles)},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
}
