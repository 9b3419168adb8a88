#include "exact.h"

#include <math.h>

static const double gas_gamma = 5.0 / 3;

flow sod_solution(double x, double time)
{
    const double g = gas_gamma;
    const double thin_density = 0.25;
    const double thin_pressure = 0.1795;
    const double sound = sqrt(g);
    const double ratio = (g - 1) / (g + 1);
    /* Bisect for the pressure at which the rarefaction and the shock give the gas the same speed. */
    double low = thin_pressure;
    double high = 1;
    double speed = 0;
    for (int round = 0; round < 60; ++round) {
        const double pressure = (low + high) / 2;
        speed = 2 * sound / (g - 1) * (1 - pow(pressure, (g - 1) / (2 * g)));
        const double shocked = (pressure - thin_pressure) *
                               sqrt(2 / ((g + 1) * thin_density * (pressure + ratio * thin_pressure)));
        *(speed > shocked ? &low : &high) = pressure;
    }
    const double shocked_density =
        thin_density * (low + ratio * thin_pressure) / (ratio * low + thin_pressure);
    const double ray = x / time;
    if (ray > speed) {
        const double shock_speed = speed * shocked_density / (shocked_density - thin_density);
        return ray < shock_speed ? (flow){shocked_density, speed} : (flow){thin_density, 0};
    }
    const double velocity = fmin(fmax(2 / (g + 1) * (sound + ray), 0), speed);
    return (flow){pow(1 - (g - 1) / 2 * velocity / sound, 2 / (g - 1)), velocity};
}

/* The self-similar Euler equations for velocity, log density and log pressure, in the shock's units. */
static void sedov_slopes(double slope[3], int dimensions, double xi, const double state[3])
{
    const double deceleration = -dimensions / 2.0;
    const double relative = state[0] - xi;
    const double temperature = exp(state[2] - state[1]);
    const double spreading = (dimensions - 1) * state[0] / xi;
    slope[0] =
        (temperature * (gas_gamma * spreading + 2 * deceleration) - deceleration * state[0] * relative) /
        (relative * relative - gas_gamma * temperature);
    slope[1] = -(slope[0] + spreading) / relative;
    slope[2] = gas_gamma * slope[1] - 2 * deceleration / relative;
}

double sedov_density(int dimensions, double radius_over_shock_radius)
{
    enum { STEPS = 200 };
    if (radius_over_shock_radius > 1) {
        return 1;
    }
    /* Near the centre the equations are unstable inward, and the density is a power of the radius. */
    const double inner = fmax(radius_over_shock_radius, 0.1);
    const double step = (inner - 1) / STEPS;
    double state[3] = {2 / (gas_gamma + 1), log((gas_gamma + 1) / (gas_gamma - 1)), log(2 / (gas_gamma + 1))};
    for (int k = 0; k < STEPS; ++k) {
        static const double stage_at[4] = {0, 0.5, 0.5, 1};
        static const double weight[4] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
        double slope[3] = {0, 0, 0};
        double mean[3] = {0, 0, 0};
        for (int stage = 0; stage < 4; ++stage) {
            double trial[3];
            for (int v = 0; v < 3; ++v) {
                trial[v] = state[v] + stage_at[stage] * step * slope[v];
            }
            sedov_slopes(slope, dimensions, 1 + (k + stage_at[stage]) * step, trial);
            for (int v = 0; v < 3; ++v) {
                mean[v] += weight[stage] * slope[v];
            }
        }
        for (int v = 0; v < 3; ++v) {
            state[v] += step * mean[v];
        }
    }
    return exp(state[1]) * pow(radius_over_shock_radius / inner, dimensions / (gas_gamma - 1));
}

double noh_density(int dimensions, double radius, double time)
{
    return radius < time / 3 ? pow(4, dimensions) : pow(1 + time / radius, dimensions - 1);
}

double gresho_speed(double radius)
{
    return fmax(0, fmin(5 * radius, 2 - 5 * radius));
}
