/* The structure of a star: a polytrope, or a table of radius and density. Either takes the pressure that
   holds it up, and the heat that its material needs for that. */
#include "setup/setup.h"

#include <stdlib.h>

/* A profile's pressures may be off by this share on average. */
static const double most_imbalance = 0.05;

static void heat_star(crk_section *section, const crk_setup *setup, crk_body *body)
{
    const crk_eos *eos = &setup->solver.eos[body->layers[0].material];
    crk_structure *structure = &body->structure;
    crk_rescale_structure(structure, body->mass, body->radius);
    crk_balance_structure(structure, setup->solver.gravity.constant);
    for (crk_level *level = structure->levels; level < structure->levels + structure->count; ++level) {
        level->energy = level->density > 0 ? crk_eos_energy(eos, level->density, level->pressure) : 0;
    }
    for (int k = 0; k < 4; ++k) {
        const crk_level level = crk_level_at(structure, body->mass * k / 4);
        const double pressure = crk_eos_pressure(eos, level.density, level.energy);
        if (fabs(pressure / level.pressure - 1) > most_imbalance) {
            crk_complain(section->reader, section->node,
                         "its material cannot hold it in balance: at r = %.4g it has a pressure of %.4g, and "
                         "needs %.4g",
                         level.radius, pressure, level.pressure);
            return;
        }
    }
}

void crk_build_polytrope(crk_section *section, const crk_setup *setup, crk_body *body, double index)
{
    if (!crk_accept(section->reader, section->node, crk_solve_lane_emden(&body->structure, index))) {
        return;
    }
    heat_star(section, setup, body);
    const crk_eos *eos = &setup->solver.eos[body->layers[0].material];
    if (eos->kind == CRK_EOS_ideal && (eos->gamma - 1) * index < 0.999) {
        crk_append_line(
            section->reader->notes, CRK_NOTE_BYTES,
            "%s: a polytrope of index %g is unstable to convection in gas with gamma = %.4g; it is stable "
            "from gamma = 1 + 1 / index on",
            section->reader->file, index, eos->gamma);
    }
}

/* The greatest share of its central pressure that a profile may have at its surface. */
static const double most_at_surface = 0.002;

/* One of a table's units, in the problem's. */
typedef struct {
    double length, mass, time;
} table_units;

typedef struct {
    /* The profile's pressure over that which holds it up, and the mean departure from that ratio. */
    double ratio, scatter;
    /* Its last pressure over its first. */
    double left_at_surface;
} balance;

static double pressure_in(const crk_profile_row *row, const crk_stellar_profile *profile, const crk_eos *eos,
                          table_units unit)
{
    const double density = unit.mass / pow(unit.length, 3);
    const double energy = pow(unit.length / unit.time, 2);
    return profile->has_pressures ? row->thermal * density * energy
           : row->density > 0     ? crk_eos_pressure(eos, row->density * density, row->thermal * energy)
                                  : 0;
}

/* `structure` is balanced, in the problem's units. Its last levels are the profile's rows. */
static balance balance_of(const crk_structure *structure, const crk_stellar_profile *profile,
                          const crk_eos *eos, table_units unit)
{
    const crk_level *levels = structure->levels + structure->count - profile->count;
    const double mass = crk_surface_of(structure)->mass;
    const double at_surface = pressure_in(&profile->rows[profile->count - 1], profile, eos, unit);
    balance found = {0, 0, at_surface / pressure_in(profile->rows, profile, eos, unit)};
    for (int round = 0; round < 2; ++round) {
        double sum = 0;
        double weights = 0;
        /* The outermost mass has so little pressure that any table's rounding shows there. */
        for (int k = 0; k < profile->count - 1 && (k == 0 || levels[k].mass < 0.95 * mass); ++k) {
            const double ratio =
                (pressure_in(&profile->rows[k], profile, eos, unit) - at_surface) / levels[k].pressure;
            const double weight = levels[k + 1].mass - levels[k].mass;
            sum += weight * (round == 0 ? ratio : fabs(ratio / found.ratio - 1));
            weights += weight;
        }
        *(round == 0 ? &found.ratio : &found.scatter) = sum / weights;
    }
    return found;
}

/* A table does not say what its units are, but it is in balance in only the right ones. */
static bool find_units(crk_section *section, crk_setup *setup, crk_body *body,
                       const crk_stellar_profile *profile, const char *path)
{
    const double *own = setup->initial.units;
    /* These are the problem's own, cgs and SI. */
    const table_units choices[] = {
        {1, 1, 1}, {1 / own[0], 1 / own[1], 1 / own[2]}, {100 / own[0], 1000 / own[1], 1 / own[2]}};
    const crk_level surface = *crk_surface_of(&body->structure);
    const bool is_rescaled = body->mass > 0 && body->radius > 0;
    balance nearest = {INFINITY, INFINITY, 0};
    for (const table_units *unit = choices + profile->is_cgs; unit < choices + (profile->is_cgs ? 2 : 3);
         ++unit) {
        crk_rescale_structure(&body->structure, surface.mass * unit->mass, surface.radius * unit->length);
        crk_balance_structure(&body->structure, setup->solver.gravity.constant);
        const balance found =
            balance_of(&body->structure, profile, &setup->solver.eos[body->layers[0].material], *unit);
        if (found.scatter < most_imbalance && (is_rescaled || fabs(found.ratio - 1) < most_imbalance)) {
            if (found.left_at_surface > most_at_surface) {
                crk_complain(
                    section->reader, crk_optional(section, "profile"),
                    "%s stops short of the surface: its last pressure is still %.2g%% of the central one",
                    path, 100 * found.left_at_surface);
            }
            return found.left_at_surface <= most_at_surface;
        }
        nearest = fabs(log(fabs(found.ratio))) < fabs(log(fabs(nearest.ratio))) || isinf(nearest.ratio)
                      ? found
                      : nearest;
    }
    crk_complain(
        section->reader, crk_optional(section, "profile"),
        "%s is not in hydrostatic balance: its pressure is %.3g times the weight of its layers, give or "
        "take %.0f%%%s",
        path, nearest.ratio, 100 * nearest.scatter,
        nearest.scatter < most_imbalance
            ? "; if its units are to blame, give `units`, or give the body a mass and a radius to scale it to"
            : "");
    return false;
}

void crk_build_profile(crk_section *section, crk_setup *setup, crk_body *body, const char *path,
                       const char *const columns[])
{
    crk_stellar_profile profile = {0};
    crksph_status status = crk_read_stellar_profile(path, columns, &profile);
    status = status == CRKSPH_OK ? crk_weigh_profile(&body->structure, &profile) : status;
    if (crk_accept(section->reader, crk_optional(section, "profile"), status) &&
        find_units(section, setup, body, &profile, path)) {
        body->mass = body->mass > 0 ? body->mass : crk_surface_of(&body->structure)->mass;
        body->radius = body->radius > 0 ? body->radius : crk_surface_of(&body->structure)->radius;
        heat_star(section, setup, body);
    }
    free(profile.rows);
}
