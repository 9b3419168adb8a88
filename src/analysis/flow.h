/* The exact state at one point of a flow along a line or a radius. */
#pragma once

typedef struct {
    double density, pressure, velocity, energy;
} crk_flow;

/* A vacuum counts as cold. */
static inline crk_flow crk_flow_of(double density, double pressure, double velocity, double gamma)
{
    return (crk_flow){density, pressure, velocity, density > 0 ? pressure / ((gamma - 1) * density) : 0};
}
