#include "analysis/riemann.h"

#include <float.h>
#include <math.h>

static double sound_speed(const crk_riemann_side *side)
{
    return sqrt(side->gamma * side->pressure / side->density);
}

/* The mass that crosses a unit of the shock in a unit of time. */
static double shock_flux(const crk_riemann_side *side, double pressure)
{
    return sqrt(side->density * ((side->gamma + 1) * pressure + (side->gamma - 1) * side->pressure) / 2);
}

/* The speed, away from the contact, that the side's wave gives its gas in bringing it to this pressure. */
static double push_of(const crk_riemann_side *side, double pressure)
{
    const double gamma = side->gamma;
    if (pressure >= side->pressure) {
        return pressure > 0 ? (pressure - side->pressure) / shock_flux(side, pressure) : 0;
    }
    return 2 * sound_speed(side) / (gamma - 1) *
           (pow(pressure / side->pressure, (gamma - 1) / (2 * gamma)) - 1);
}

crk_riemann crk_solve_riemann(crk_riemann_side left, crk_riemann_side right)
{
    const double closing = left.velocity - right.velocity;
    double pressure = 0;
    if (push_of(&left, 0) + push_of(&right, 0) < closing) {
        /* Halving the range of the logarithm needs no first guess, in any units. */
        double low = sqrt(DBL_MIN);
        double high = sqrt(DBL_MAX);
        for (int round = 0; round < 80; ++round) {
            pressure = sqrt(low) * sqrt(high);
            *(push_of(&left, pressure) + push_of(&right, pressure) < closing ? &low : &high) = pressure;
        }
    }
    return (crk_riemann){left, right, pressure, left.velocity - push_of(&left, pressure),
                         right.velocity + push_of(&right, pressure)};
}

/* For a side that lies on the right; the left one is mirrored to it. */
static crk_flow right_flow(const crk_riemann_side *side, double pressure, double velocity, double ray)
{
    const double gamma = side->gamma;
    const crk_flow untouched = crk_flow_of(side->density, side->pressure, side->velocity, gamma);
    if (pressure > side->pressure) {
        const double shock_speed = side->velocity + shock_flux(side, pressure) / side->density;
        return ray > shock_speed ? untouched
                                 : crk_flow_of(shock_flux(side, pressure) / (shock_speed - velocity),
                                               pressure, velocity, gamma);
    }
    const double sound = sound_speed(side);
    if (ray >= side->velocity + sound || sound == 0) {
        return untouched;
    }
    const double speed = fmax(velocity, (2 * (ray - sound) + (gamma - 1) * side->velocity) / (gamma + 1));
    const double cooling = fmax(0, 1 + (gamma - 1) / 2 * (speed - side->velocity) / sound);
    return crk_flow_of(side->density * pow(cooling, 2 / (gamma - 1)),
                       side->pressure * pow(cooling, 2 * gamma / (gamma - 1)), speed, gamma);
}

crk_flow crk_riemann_flow(const crk_riemann *riemann, double ray)
{
    if (ray >= riemann->right_velocity) {
        return right_flow(&riemann->right, riemann->pressure, riemann->right_velocity, ray);
    }
    if (riemann->pressure == 0 && ray > riemann->left_velocity) {
        return (crk_flow){0, 0, ray, 0};
    }
    crk_riemann_side mirrored = riemann->left;
    mirrored.velocity = -mirrored.velocity;
    crk_flow flow = right_flow(&mirrored, riemann->pressure, -riemann->left_velocity, -ray);
    flow.velocity = -flow.velocity;
    return flow;
}
