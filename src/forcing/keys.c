/* The keys `cooling` and `driving`. */
#include "forcing/forcing.h"
#include "setup/setup.h"

/* The temperature may be given in kelvins, as the isothermal sound speed, or as u. */
static void read_target(crk_section *section, const crk_setup *setup, crk_cooling *cooling)
{
    const crk_node *temperature = crk_optional(section, "temperature");
    const bool is_energy = crk_optional(section, "internal_energy") != NULL;
    if ((temperature != NULL) + is_energy + (crk_optional(section, "sound_speed") != NULL) != 1) {
        crk_complain(section->reader, section->node,
                     "give one of temperature, sound_speed and internal_energy");
    }
    cooling->is_sound_speed2 = !is_energy;
    cooling->heat = crk_read_optional(section, "internal_energy", 0, CRK_NOT_NEGATIVE) +
                    pow(crk_read_optional(section, "sound_speed", 0, CRK_NOT_NEGATIVE), 2);
    crk_refuse_key(section, "molecular_weight", temperature == NULL ? "this is for a temperature" : NULL);
    if (temperature != NULL && crk_require_units(section->reader, temperature, setup)) {
        cooling->heat =
            crk_read_number(section, "temperature", CRK_REQUIRED, CRK_NOT_NEGATIVE) *
            crk_gas_constant(setup, crk_read_number(section, "molecular_weight", CRK_REQUIRED, CRK_ABOVE(0)));
    }
    cooling->index = crk_read_number(section, "index", "0", CRK_BETWEEN(-2, 2));
    cooling->radius = crk_read_number(section, "radius", "1", CRK_ABOVE(0));
}

static void read_cooling(crk_section *root, crk_setup *setup)
{
    crk_solver_settings *solver = &setup->solver;
    crk_section section = crk_open_section(root, "cooling");
    if (section.node == NULL) {
        return;
    }
    if ((crk_optional(&section, "time") != NULL) == (crk_optional(&section, "orbits") != NULL)) {
        crk_complain(root->reader, section.node, "give one of time and orbits");
    }
    solver->cooling.time = crk_read_optional(&section, "time", 0, CRK_ABOVE(0));
    solver->cooling.orbits = crk_read_optional(&section, "orbits", 0, CRK_ABOVE(0));
    crk_refuse_key(&section, "orbits", crk_why_no_orbits(solver));
    read_target(&section, setup, &solver->cooling);
    if (crk_optional(&section, "temperature") != NULL) {
        crk_record_units(root, setup);
    }
    crk_close_section(&section);
    crk_refuse_key(root, "cooling",
                   crk_has_eos(solver, CRK_EOS_ideal) ? NULL
                                                      : "only ideal gas cools, and no material is one");
}

static const char *why_not_driven(const crk_section *root, const crk_solver_settings *solver)
{
    for (int axis = 0; axis < solver->backend.dimensions; ++axis) {
        if (solver->domain.boundary[axis][0] != CRK_PERIODIC) {
            return "the driving is made of waves, and needs a box that is periodic along every axis";
        }
    }
    return crk_node_find(root->node, "frozen") != NULL || crk_node_find(root->node, "prescribed") != NULL
               ? "the driving would move particles that are frozen or prescribed"
               : NULL;
}

static void read_driving(crk_section *root, crk_solver_settings *solver)
{
    crk_driving *driving = &solver->driving;
    const bool is_line = solver->backend.dimensions == 1;
    crk_section section = crk_open_section(root, "driving");
    driving->mach = crk_read_number(&section, "mach", CRK_REQUIRED, CRK_ABOVE(0));
    crk_read_vector(&section, "wavenumbers", 2, (const double[3]){1, 2}, (crk_range){0, 16, false, true},
                    driving->wavenumbers);
    driving->solenoidal = crk_read_number(&section, "solenoidal", is_line ? "0" : "1", CRK_BETWEEN(0, 1));
    driving->seed = crk_read_number(&section, "seed", "1", CRK_WHOLE(0, 4294967295.0));
    crk_refuse_key(&section, "solenoidal",
                   is_line && driving->solenoidal > 0 ? "a flow in one dimension cannot turn" : NULL);
    crk_refuse_key(root, "driving", why_not_driven(root, solver));
    crk_close_section(&section);
    if (root->reader->mistakes > 0) {
        return;
    }
    int reach[3];
    crk_find_mode_reach(solver, reach);
    bool has_modes = false;
    for (int k = 0; k < crk_mode_count(reach); ++k) {
        int wave[3];
        crk_find_wave(reach, k, wave);
        has_modes |= crk_is_driven_mode(solver, wave);
    }
    crk_refuse_key(&section, "wavenumbers",
                   has_modes ? NULL
                             : "no wave that fits the box lies between these two; give the lower first");
}

void crk_read_forcing(crk_section *root, crk_setup *setup)
{
    if (crk_optional(root, "cooling") != NULL) {
        read_cooling(root, setup);
    }
    if (crk_optional(root, "driving") != NULL) {
        read_driving(root, &setup->solver);
    }
}
