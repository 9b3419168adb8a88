/* A table over density and temperature. It is interpolated linearly in both, which is exact for an ideal gas.
   The floats are the densities, the temperatures, and then each of four quantities with the temperature
   varying fastest. Along the temperature, u never falls. */
#pragma once

#include "hydro/eos/parameters.h"

#include <stddef.h>

enum { TABLE_ENERGY, TABLE_PRESSURE, TABLE_SOUND_SPEED, TABLE_ENTROPY, TABLE_QUANTITIES };

/* A place between an entry and the next. */
typedef struct {
    int below;
    float share;
} table_place;

CRK_HOST_INLINE float between(float first, float second, float share)
{
    return (1 - share) * first + share * second;
}

/* Finds a value in the row that lies `share` of the way from one rising row to another. Beyond the row's
   ends, the place is the nearer end. */
CRK_HOST_INLINE table_place place_in_rows(const float *row, const float *next_row, float share, int count,
                                          float value)
{
    int low = 0;
    for (int span = count - 1; span > 1; span -= span / 2) {
        low += between(row[low + span / 2], next_row[low + span / 2], share) <= value ? span / 2 : 0;
    }
    const float first = between(row[low], next_row[low], share);
    const float second = between(row[low + 1], next_row[low + 1], share);
    const table_place place = {low, value <= first    ? 0
                                    : value >= second ? 1
                                                      : (value - first) / (second - first)};
    return place;
}

CRK_HOST_INLINE table_place place_of_density(const crk_eos *eos, double density)
{
    return place_in_rows(eos->table, eos->table, 0, eos->densities, (float)density);
}

CRK_HOST_INLINE const float *table_row(const crk_eos *eos, int quantity, int density)
{
    return eos->table + eos->densities +
           (ptrdiff_t)eos->temperatures * (1 + quantity * eos->densities + density);
}

CRK_HOST_INLINE double table_value(const crk_eos *eos, int quantity, table_place density,
                                   table_place temperature)
{
    const float *thinner = table_row(eos, quantity, density.below) + temperature.below;
    const float *denser = thinner + eos->temperatures;
    return (double)between(between(thinner[0], denser[0], density.share),
                           between(thinner[1], denser[1], density.share), temperature.share);
}

/* The least and the greatest u at this density. */
CRK_HOST_INLINE double energy_at_edge(const crk_eos *eos, table_place density, bool is_hot)
{
    const table_place edge = {is_hot ? eos->temperatures - 2 : 0, is_hot ? 1.0F : 0.0F};
    return table_value(eos, TABLE_ENERGY, density, edge);
}

/* Beyond the table's edges, matter scales as an ideal gas would. Below its least u, it is cold. */
CRK_HOST_INLINE crk_thermodynamics table_state(const crk_eos *eos, double density, double energy)
{
    const table_place across = place_of_density(eos, density);
    const float *energies = table_row(eos, TABLE_ENERGY, across.below);
    const table_place along =
        place_in_rows(energies, energies + eos->temperatures, across.share, eos->temperatures, (float)energy);
    const double hotter = fmax(energy / energy_at_edge(eos, across, true), 1.0);
    const double denser =
        density / fmin(fmax(density, (double)eos->table[0]), (double)eos->table[eos->densities - 1]);
    const double pressure = table_value(eos, TABLE_PRESSURE, across, along) * hotter * denser;
    const double speed = table_value(eos, TABLE_SOUND_SPEED, across, along);
    const float *temperature = eos->table + eos->densities + along.below;
    const crk_thermodynamics state = {eos->cavitates ? fmax(pressure, 0.0) : pressure,
                                      fmax(speed * speed * hotter, pressure / density),
                                      (double)between(temperature[0], temperature[1], along.share) * hotter,
                                      table_value(eos, TABLE_ENTROPY, across, along)};
    return state;
}

/* Cold matter lies on the table's edge, so the scheme's own error in u does not count. */
CRK_HOST_INLINE bool is_off_table(const crk_eos *eos, double density, double energy)
{
    const table_place across = place_of_density(eos, density);
    const table_place coldest = {0, 0};
    const double speed = table_value(eos, TABLE_SOUND_SPEED, across, coldest);
    return density < (double)eos->table[0] || density > (double)eos->table[eos->densities - 1] ||
           energy > energy_at_edge(eos, across, true) ||
           energy < energy_at_edge(eos, across, false) - 0.01 * speed * speed;
}

CRK_HOST_INLINE double table_heat(const crk_eos *eos, double density, double temperature)
{
    const float *all = eos->table + eos->densities;
    return table_value(eos, TABLE_ENERGY, place_of_density(eos, density),
                       place_in_rows(all, all, 0, eos->temperatures, (float)temperature));
}

/* Gives the coldest state that has this pressure, since the pressure need not rise with the temperature. */
CRK_HOST_INLINE double table_energy(const crk_eos *eos, double density, double pressure)
{
    const table_place across = place_of_density(eos, density);
    double colder = 0;
    for (int k = 0; k < eos->temperatures; ++k) {
        table_place along = {k > 0 ? k - 1 : 0, k > 0 ? 1.0F : 0.0F};
        const double found = table_value(eos, TABLE_PRESSURE, across, along);
        if (found >= pressure) {
            along.share = k > 0 ? (float)((pressure - colder) / (found - colder)) : 0;
            return table_value(eos, TABLE_ENERGY, across, along);
        }
        colder = found;
    }
    return energy_at_edge(eos, across, true) * pressure / colder;
}
