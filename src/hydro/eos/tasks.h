/* Tasks for gases that are not ideal. The density pass treats them as ideal, and apply_eos corrects that. */
#pragma once

#include "integrate/either_step.h"

CRK_INLINE const crk_eos *eos_of(const crk_view *view, int64_t i)
{
    return view->hydro.eos + view->material[i];
}

CRK_INLINE double distance2_from_centre(const crk_view *view, const double x[CRK_DIM])
{
    double distance2 = 0;
    FOR_AXIS (a) {
        const double offset = x[a] - view->origin[a] - view->physics.centre[a];
        distance2 += offset * offset;
    }
    return distance2;
}

/* Gives (r / radius)^(-2 index), the factor on a temperature at `x`. The radius is in the user's units. */
CRK_INLINE double radial_factor(const crk_view *view, const double x[CRK_DIM], double radius, double index)
{
    /* The power law stops short of the centre, where it has no value. */
    const double least_share2 = 1e-12;
    const double distance2 = distance2_from_centre(view, x);
    const double scale = view->hydro.length_unit / radius;
    return index == 0
               ? 1
               : (double)lane_pow((real)greater(distance2 * scale * scale, least_share2), (real)-index);
}

/* Gives the u that a barotropic material has at this density and place. */
CRK_INLINE double imposed_energy(const crk_view *view, int64_t i, double density, const double x[CRK_DIM])
{
    const crk_eos *eos = eos_of(view, i);
    const double energy =
        crk_imposed_energy(eos, density * view->hydro.density_unit) / view->hydro.energy_unit;
    return eos->kind == CRK_EOS_locally_isothermal
               ? energy * radial_factor(view, x, eos->constant[LOCAL_RADIUS], eos->constant[LOCAL_INDEX])
               : energy;
}

/* The arguments are in the solver's units, and the result is in the user's. */
CRK_INLINE crk_thermodynamics thermodynamics_of(const crk_view *view, int64_t i, double density,
                                                double energy)
{
    return crk_eos_state(eos_of(view, i), density * view->hydro.density_unit,
                         energy * view->hydro.energy_unit);
}

/* All is in the solver's units. */
CRK_INLINE double sound_speed2_of(const crk_view *view, int64_t i, double density, double energy)
{
    const double gamma = view->gammas[view->material[i]];
    return is_ideal(view, i)
               ? gamma * (gamma - 1) * energy
               : thermodynamics_of(view, i, density, energy).sound_speed2 / view->hydro.energy_unit;
}

CRK_INLINE double energy_for_pressure(const crk_view *view, int64_t i)
{
    const crk_eos *eos = eos_of(view, i);
    if (eos->kind != CRK_EOS_locally_isothermal) {
        return evaluated_energy(view, i);
    }
    double x[CRK_DIM];
    FOR_AXIS (a) {
        x[a] = crk_wrapped(&view->domain, a, position_in(RECORD(view, motion, i), a) + view->origin[a]);
    }
    return imposed_energy(view, i, 1, x);
}

CRK_INLINE void apply_eos(const crk_view *view, int64_t i)
{
    const crk_eos *eos = eos_of(view, i);
    if (eos->kind == CRK_EOS_ideal) {
        return;
    }
    const crk_hydro_view *units = &view->hydro;
    const real density = density_at(view, i);
    const crk_thermodynamics state =
        thermodynamics_of(view, i, (double)density, energy_for_pressure(view, i));
    const real pressure = (real)(state.pressure / (units->density_unit * units->energy_unit));
    motion *record = RECORD(view, motion, i);
    record->sound_speed = (real)sqrt(state.sound_speed2 / units->energy_unit);
    /* The entropy is that of an ideal gas with this gamma and sound speed. */
    record->entropy = gas_entropy(gas_pressure(density, record->sound_speed, (real)eos->gamma),
                                  density * (real)(1 / view->physics.reference_density), (real)eos->gamma);
    if (is_sph(view)) {
        sph_fluid *own = sph_record(view, i);
        own->load *= own->pressure > 0 ? pressure / own->pressure : 0;
        own->pressure = pressure;
    } else {
        RECORD(view, fluid, i)->pressure = pressure;
    }
}

/* Returns the heat that the step will leave beyond imposed_energy, or that cooling takes. Call it before the
 * state changes. */
CRK_INLINE double heat_to_shed(const crk_view *view, int64_t i)
{
    if (!is_barotropic(view, i) || is_held(view, i)) {
        return view->forcing.heat_lost != NULL ? view->mass[i] * view->forcing.heat_lost[i] : 0;
    }
    gas_state end = state_after_step(view, i);
    return_to_domain(view, &end);
    return view->mass[i] * (end.energy - imposed_energy(view, i, density_after_step(view, i), end.x));
}

CRK_INLINE void shed_heat(const crk_view *view, int64_t i)
{
    const crk_eos *eos = eos_of(view, i);
    if (crk_is_barotropic(eos) && (!view->is_step ? !is_in_buffer_zone(view, i) : !is_held(view, i))) {
        view->energy[i] = imposed_energy(view, i, density_after_step(view, i), view->position + CRK_DIM * i);
        RECORD(view, rates, i)->heating = (real)((1 - eos->gamma) * view->energy[i]) * divergence_at(view, i);
    }
}
