/* The solver: the order of the passes and the time step, on any backend. Its interface is in the user's
   units; inside, everything is scaled to near one. Particles come in and go out as each rank's share of the
   caller's order, whichever rank evolves them. */
#pragma once

#include "base/particle_set.h"
#include "comm/ranks.h"
#include "core/fields.h"
#include "hydro/eos/eos.h"

typedef enum { CRK_RECOMPUTE, CRK_STORE, CRK_FUSED } crk_pair_work;
typedef enum { CRK_SOLVE_H, CRK_KEEP_H } crk_initial_h;

enum { CRK_MOST_MATERIALS = 256 };

enum { CRK_MOST_POINT_MASSES = 10000 };

typedef struct {
    crksph_point_mass body;
    /* What the gas gives it: the impulse in advance (under global steps, the force), and sum G m / r^3. */
    double opening[3], tidal_rate2;
} crk_point_mass;

static inline double crk_mass_of_points(const crk_point_mass *points, int count)
{
    double mass = 0;
    for (int k = 0; k < count; ++k) {
        mass += points[k].body.mass;
    }
    return mass;
}

typedef struct {
    /* Newton's constant, G. */
    double constant;
    bool self;
    /* If the particles bring softenings that differ, `softening` is the least. */
    double softening, accuracy;
    bool softenings_differ;
    /* The point masses as the run begins or resumes. The solver takes a copy. */
    crk_point_mass *points;
    int point_count;
    /* Whether the initial conditions are to add more. */
    bool imports_points;
    /* No sinks form if the density is 0. */
    struct {
        double density, accretion_radius;
    } formation;
    /* Gas that is farther than this from the middle of the domain is dropped, unless it is 0. */
    double escape_radius;
} crk_gravity_settings;

/* The gas that enters. */
typedef struct {
    double density, energy, velocity[3], tracers[CRK_MOST_TRACERS];
    int material;
    /* The particles' spacing along each axis. Unless `spacing_is_given`, only its proportions count, and the
     * mass is that of the gas at the side. */
    double spacing[3];
    bool spacing_is_given;
} crk_inflow;

typedef struct {
    /* NULL for a process on its own. */
    crk_ranks *ranks;
    crk_backend_request backend;
    crk_domain domain;
    /* The inflow and outflow sides, which `domain` lists as open. At most one is an inflow. */
    crk_open_boundary open_boundary[3][2];
    crk_inflow inflow;
    crk_tracer_names tracers;
    /* The values are for the kernel's own h, as in the paper. An h_max of 0 stands for the extent of the
     * particles or the domain. */
    crk_physics physics;
    crk_external_field external;
    crk_gravity_settings gravity;
    crk_cooling cooling;
    crk_driving driving;
    /* Whether any particle may be frozen, prescribed or in a buffer zone. */
    bool holds_particles;
    /* Whether gravity holds gas beside a vacuum. */
    bool has_bodies;
    /* Whether the problem has the key `bodies`. Their debris may spread far beyond the domain. */
    bool builds_bodies;
    crk_pair_work pair_work;
    crk_initial_h initial_h;
    /* Whether the given h, if any, may be far from what the rule for h will make it. */
    bool h_is_rough;
    double cfl;
    /* Whether quiet particles go straight to long individual steps. */
    bool leaps_at_start;
    double start_time;
    int materials;
    crk_eos eos[CRK_MOST_MATERIALS];
    /* What snapshots call each material. */
    int material_ids[CRK_MOST_MATERIALS];
} crk_solver_settings;

static inline bool crk_cools(const crk_solver_settings *settings)
{
    return settings->cooling.time > 0 || settings->cooling.orbits > 0;
}

static inline bool crk_forms_sinks(const crk_solver_settings *settings)
{
    return settings->gravity.formation.density > 0;
}

/* The point masses that a run must have room for. */
static inline int crk_point_mass_room(const crk_solver_settings *settings)
{
    return crk_forms_sinks(settings) ? CRK_MOST_POINT_MASSES : settings->gravity.point_count;
}

/* Whether gas may be swallowed or dropped, other than through a side. */
static inline bool crk_loses_gas(const crk_solver_settings *settings)
{
    return crk_point_mass_room(settings) > 0 || settings->gravity.escape_radius > 0;
}

static inline bool crk_has_gravity(const crk_solver_settings *settings)
{
    return settings->gravity.self || settings->gravity.point_count > 0;
}

/* Returns the first side of this kind, as twice its axis plus one for the upper side, or else -1. */
static inline int crk_side_with(const crk_solver_settings *settings, crk_open_boundary kind)
{
    for (int side = 0; side < 6; ++side) {
        if (settings->open_boundary[side / 2][side % 2] == kind) {
            return side;
        }
    }
    return -1;
}

static inline bool crk_has_buffer_zones(const crk_solver_settings *settings)
{
    return crk_side_with(settings, CRK_INFLOW) >= 0 || crk_side_with(settings, CRK_OUTFLOW) >= 0;
}

static inline bool crk_removes_particles(const crk_solver_settings *settings)
{
    return crk_loses_gas(settings) || crk_has_buffer_zones(settings);
}

static inline bool crk_has_other_gases(const crk_solver_settings *settings)
{
    bool found = false;
    for (int k = 0; k < settings->materials; ++k) {
        found |= settings->eos[k].kind != CRK_EOS_ideal;
    }
    return found;
}

static inline bool crk_has_condensed_matter(const crk_solver_settings *settings)
{
    bool found = false;
    for (int k = 0; k < settings->materials; ++k) {
        found |= crk_is_condensed(&settings->eos[k]);
    }
    return found;
}

static inline bool crk_has_temperatures(const crk_solver_settings *settings)
{
    bool found = false;
    for (int k = 0; k < settings->materials; ++k) {
        found |= crk_has_temperature(&settings->eos[k]);
    }
    return found;
}

static inline bool crk_has_eos(const crk_solver_settings *settings, int kind)
{
    bool found = false;
    for (int k = 0; k < settings->materials; ++k) {
        found |= settings->eos[k].kind == kind;
    }
    return found;
}

static inline int crk_barotropic_materials(const crk_solver_settings *settings)
{
    int count = 0;
    for (int k = 0; k < settings->materials; ++k) {
        count += crk_is_barotropic(&settings->eos[k]);
    }
    return count;
}

static inline bool crk_needs_energies(const crk_solver_settings *settings)
{
    return crk_barotropic_materials(settings) < settings->materials;
}

/* The source of the prescribed particles' states. */
typedef struct {
    int64_t count;
    /* Gives the position, velocity, internal energy and density of one of them, in that order. */
    crksph_status (*state_at)(void *context, int64_t number, double time, double *state);
    void *context;
} crk_prescription;

enum { CRK_WARNING_BYTES = 3584 };

/* What the energy budget keeps beside the statistics, in the user's units. */
typedef struct {
    double initial_energy;
    /* The most kinetic plus thermal energy so far. In a closed box, that is what the run began with. */
    double energy_in_play;
    /* Under gravity: the change of energy that nothing explains, as of when all particles were last
     * active. */
    double unexplained;
    /* The angular momentum that the run should keep, and the most that its energy could give it. The scale is
     * 0 until both have been found. */
    double spin[3], spin_scale;
    int64_t warned_of_heat, warned_of_error, warned_of_entropy, warned_of_spin, warned_of_h_max;
    int64_t warned_of_table, warned_of_jeans_mass, warned_of_driving;
    char warnings[CRK_WARNING_BYTES];
} crk_budget;

/* Which particles must look ahead across a vacuum before the next step, if they are fast. */
typedef enum { CRK_NONE_LOOK, CRK_ACTIVE_LOOK, CRK_ALL_LOOK } crk_lookers;

/* What the steps count beside the statistics. */
typedef struct {
    /* The ticks since all particles were last active together. */
    int64_t since_output;
    /* The statistics' step and particle updates at the last sort. */
    int64_t sorted_step, sorted_updates;
    /* The step at which the state last jumped, at the start or by a write. The run eases out of it. */
    int64_t jump_step;
    /* The crk_lookers of the next step. */
    int64_t looking_ahead;
    /* The ID that the newest sink took. */
    int64_t last_id;
    /* The time that driven gas takes to cross a driven wave, in the user's units; 0 until it is known. */
    double turnover;
} crk_tick_counts;

/* What a run with inflow or outflow sides keeps of their buffer zones. */
typedef struct {
    /* Over all ranks: the particles in any buffer zone, and the fixed number of those in the inflow's. */
    int64_t particles, of_inflow;
    /* The ID of the next particle that is added to an outflow's buffer zone. */
    int64_t next_id;
    /* In the user's units. */
    double depth[3][2];
    crk_far_gas far[3][2];
} crk_buffer_zones;

/* Opens a backend and checks that this many particles fit on it. Fills in the plan's backend, hardware and
   needed bytes. */
crksph_status crk_solver_open(const crk_solver_settings *settings, int64_t particles, crksph_plan *plan,
                              crk_solver **solver);

/* Takes the particles to the backend, solves for h and evaluates the forces. `ids` must outlive the solver,
 * which keeps them up to date until it needs more room. The buffer zones' particles are added to the set. */
crksph_status crk_solver_start(crk_solver *solver, crk_particle_set *particles, uint64_t *ids,
                               crk_prescription prescription);

/* Finds the densities alone, on a solver of its own, and leaves them and the solved h in the set. */
crksph_status crk_find_densities(crk_solver_settings settings, crk_particle_set *particles);

crksph_status crk_solver_step(crk_solver *solver, double until);

/* A field is a crksph_field, or counts on from CRK_FIRST_TRACER. The values are this rank's share, on the
 * host or in the backend's memory. */
int crk_field_width(int field, int dimensions);
crksph_status crk_solver_read(crk_solver *solver, int field, double *values);
crksph_status crk_solver_write(crk_solver *solver, int field, const double *values);

/* Sets the caller's values to NaN, whether they are on the host or in the backend's memory. */
crksph_status crk_solver_blank(crk_solver *solver, double *values, size_t count);

/* Both give the IDs of this rank's share. After the second, every step keeps them up to date. */
const uint64_t *crk_solver_ids(crk_solver *solver);
const uint64_t *crk_watch_ids(crk_solver *solver);

const crksph_statistics *crk_solver_statistics(const crk_solver *solver);

/* Whether the present state would give no cause for a warning. */
bool crk_solver_is_sound(const crk_solver *solver);

const char *crk_solver_warnings(const crk_solver *solver);

/* The gas particles of all ranks. */
int64_t crk_solver_total(const crk_solver *solver);
const crk_point_mass *crk_solver_point_masses(const crk_solver *solver);
/* Sinks that form take the IDs after this one. */
void crk_number_sinks_after(crk_solver *solver, uint64_t last_id);
int crk_solver_point_count(const crk_solver *solver);
const crksph_share *crk_solver_share(const crk_solver *solver);

double crk_solver_phase_seconds(const crk_solver *solver, crksph_phase phase);

crk_backend *crk_solver_backend(const crk_solver *solver);

/* Must be called before the caller's own code runs again. The solver may be NULL. */
void crk_solver_yield(crk_solver *solver);

void crk_solver_free(crk_solver *solver);

void crk_describe_backends(char *text, size_t size);
