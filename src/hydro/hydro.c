#include "hydro/hydro.h"

#include "core/global_indices.h"
#include "forcing/forcing.h"

#include <float.h>

static crksph_status check_doubles(const crk_solver *solver, const char *name, const double *rows, int width,
                                   double least)
{
    return crk_all_at_least(rows, (size_t)(width * solver->view.count) * sizeof *rows, least)
               ? CRKSPH_OK
               : crk_refuse_array(name);
}

/* Positions must be finite here. Velocities and energies that are not are caught by the next step. */
static crksph_status check_positions(crk_solver *solver, void *rows)
{
    return check_doubles(solver, "position", rows, solver->fields.dimensions, -DBL_MAX);
}

static crksph_status check_h(crk_solver *solver, void *rows)
{
    return check_doubles(solver, "h", rows, 1, DBL_MIN);
}

static crksph_status check_masses(crk_solver *solver, void *rows)
{
    return check_doubles(solver, "mass", rows, 1, DBL_MIN);
}

static crksph_status check_materials(crk_solver *solver, void *rows)
{
    for (int64_t i = 0; i < solver->view.count; ++i) {
        if (((const uint32_t *)rows)[i] >= (uint32_t)solver->settings.materials) {
            return crk_refuse_array("material");
        }
    }
    return CRKSPH_OK;
}

static void declare_state(crk_fields *all, const crk_solver_settings *settings)
{
    const size_t real = all->real_bytes;
    const size_t axes = (size_t)all->dimensions;
    const bool carries_density = settings->holds_particles || crk_carries_density(&settings->physics);
    const crk_field fields[] = {
        {CRK_AT(position), axes * sizeof(double), .name_on_disk = "position", CRK_FROM(position),
         .unit = CRK_LENGTH_UNIT, .check = check_positions},
        {CRK_AT(velocity), axes * sizeof(double), .name_on_disk = "velocity", CRK_FROM(velocity),
         .unit = CRK_SPEED_UNIT},
        {CRK_AT(energy), sizeof(double), .name_on_disk = "energy", CRK_FROM(energy),
         .unit = CRK_SPECIFIC_ENERGY_UNIT},
        {CRK_AT(h), sizeof(double), .name_on_disk = "h", CRK_FROM(h), .unit = CRK_H_UNIT, .check = check_h},
        {CRK_AT(mass), sizeof(double), .name_on_disk = "mass", CRK_FROM(mass), .unit = CRK_MASS_UNIT,
         .check = check_masses},
        {CRK_AT(material), sizeof(int32_t), .name_on_disk = "material", CRK_FROM(material),
         .check = check_materials},
        {CRK_AT(global_index), sizeof(uint32_t), .name_on_disk = "place", .check = crk_check_indices},
        {CRK_AT(rates), (axes + CRK_EXTRA_RATES) * real, .name_on_disk = "rates"},
        {CRK_AT(density), carries_density ? sizeof(double) : 0, .name_on_disk = "density", CRK_FROM(density),
         .unit = CRK_DENSITY_UNIT},
        {CRK_AT(shock_alpha), settings->physics.cullen_dehnen.on ? 2 * real : 0,
         .name_on_disk = "shock_alpha"},
        {CRK_AT(tracers), (size_t)settings->tracers.count * sizeof(double), .name_on_disk = "tracers",
         CRK_FROM(tracers)},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
}

void crk_declare_hydro(crk_fields *all, const crk_solver_settings *settings)
{
    declare_state(all, settings);
    const size_t real = all->real_bytes;
    const size_t materials = (size_t)settings->materials;
    const bool is_sph = settings->physics.scheme != CRK_CRKSPH;
    const bool has_other_gases = crk_has_other_gases(settings);
    size_t table_size = 0;
    for (size_t k = 0; k < materials; ++k) {
        table_size += (size_t)settings->eos[k].table_size;
    }
    const int fluid_reals = CRK_FLUID_FIELDS_PER_AXIS * all->dimensions;
    const crk_field fields[] = {
        {CRK_AT(motion), CRK_MOTION_FIELDS * real, .ghosts = CRK_NEEDS_MOTION, .parity = CRK_MOTION_RECORD},
        {CRK_AT(fluid), (size_t)fluid_reals * real, .rows = crk_record_rows, .cache = CRK_CACHED_DENSITIES},
        {CRK_AT(blend), settings->physics.blends ? real : 0, .ghosts = CRK_NEEDS_FLUID},
        {CRK_AT(accumulators), CRK_ACCUMULATOR_FIELDS * real, .rows = crk_padded_rows},
        {CRK_AT(diagnostics), CRK_DIAGNOSTIC_FIELDS * real, .rows = crk_padded_rows},
        {CRK_AT(stored), real, CRK_PER(stored)},
        {CRK_AT(first_stored), sizeof(int64_t), .rows = crk_group_rows},
        {CRK_AT(gammas), materials * sizeof(double), .rows = crk_one_row},
        {CRK_AT(hydro.eos), has_other_gases ? materials * sizeof(crk_eos) : 0, .rows = crk_one_row},
        {CRK_AT(hydro.tables), table_size * sizeof(float), .rows = crk_one_row},
        {CRK_AT(lattice_sums), CRK_LATTICE_ENTRIES * real, .rows = crk_one_row},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));

    /* A stray's h changes after the search, so ghosts get h with the volume. The comparison schemes have no
       pass that needs only those two, and send them with the fluid record. */
    const crk_ghost_need with_volume = is_sph ? CRK_NEEDS_FLUID : CRK_NEEDS_VOLUME;
    const crk_field_part parts[] = {
        {CRK_AT(motion), with_volume, CRK_AT_VOLUME, 1, CRK_SCALARS},
        {CRK_AT(motion), with_volume, CRK_AT_INVERSE_H, 1, CRK_SCALARS},
        {CRK_AT(motion), CRK_NEEDS_FLUID, CRK_AT_ENTROPY, 1, CRK_SCALARS},
        {CRK_AT(motion), CRK_NEEDS_FLUID, CRK_AT_SOUND_SPEED, has_other_gases ? 1 : 0, CRK_SCALARS},
        {CRK_AT(fluid), CRK_NEEDS_FLUID, 0, is_sph ? CRK_SPH_FLUID_FIELDS : fluid_reals,
         is_sph ? CRK_SCALARS : CRK_FLUID_RECORD},
        {CRK_AT(motion), CRK_NEEDS_HALF_VELOCITY, CRK_AT_HALF_VELOCITY, all->dimensions, CRK_VECTOR},
    };
    crk_declare_parts(all, parts, CRK_LENGTH(parts));
}

void crk_plan_volumes(crk_stages *stages)
{
    stages->phase = CRKSPH_PHASE_VOLUME;
    crk_for_pairs(stages, stages->view->physics.scheme == CRK_CRKSPH ? CRK_PASS_VOLUME : CRK_PASS_SPH_DENSITY,
                  CRK_NEEDS_NOTHING);
}

void crk_plan_densities(crk_stages *stages)
{
    const crk_physics *physics = &stages->view->physics;
    const bool keeps_volumes = physics->gathers_once && stages->view->is_step;
    if (!keeps_volumes) {
        crk_plan_volumes(stages);
    }
    if (physics->density == CRK_DENSITY_EVOLVED) {
        crk_for_particles(stages, CRK_TASK_TAKE_EVOLVED_VOLUME);
    }
    stages->phase = CRKSPH_PHASE_CORRECTIONS;
    if (physics->scheme == CRK_CRKSPH) {
        crk_for_pairs(stages, physics->gathers_once ? CRK_PASS_COMBINED : CRK_PASS_CORRECTIONS_AND_DENSITY,
                      keeps_volumes && !physics->detaches_strays ? CRK_NEEDS_NOTHING : CRK_NEEDS_VOLUME);
    }
}

void crk_plan_pressures(crk_stages *stages)
{
    const crk_view *view = stages->view;
    if (view->physics.density == CRK_DENSITY_EVOLVED) {
        crk_for_particles(stages, CRK_TASK_STEER_DENSITY);
    }
    if (view->hydro.eos != NULL) {
        crk_for_particles(stages, CRK_TASK_APPLY_EOS);
    }
    if (view->physics.density == CRK_DENSITY_EVOLVED) {
        crk_for_particles(stages, CRK_TASK_OFFER_ENERGY);
    }
    if (view->physics.cullen_dehnen.on) {
        crk_for_pairs(stages, CRK_PASS_SHOCK_DETECTOR, CRK_NEEDS_FLUID);
        crk_for_particles(stages, CRK_TASK_SWITCH_VISCOSITY);
    }
}

void crk_plan_hydro_updates(crk_stages *stages)
{
    if (crk_barotropic_materials(stages->settings) > 0) {
        crk_update_particles(stages, CRK_TASK_SHED_HEAT);
    }
    crk_plan_cooling(stages);
}
