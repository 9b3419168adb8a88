/* From a problem to its settings and its particles. */
#pragma once

#include "base/text.h"
#include "io/read/initial_conditions.h"
#include "setup/bodies/bodies.h"
#include "setup/regions/glass.h"
#include "setup/site.h"
#include "setup/solution.h"

struct crksph_problem {
    crk_node *document;
    /* For messages, and for the paths in the file. */
    crk_path name, directory;
    /* `particles.dimensions` is 0 unless arrays were given. */
    crk_particle_set particles;
    bool ids_given, lacks_energies;
    crk_tracer_names tracers;
    double *tracer_values[CRK_MOST_TRACERS];
    bool has_communicator;
    int communicator;
    crk_listener listener;
    /* For the problem.yml of a run that has started: the source of its particles no longer matters. */
    bool is_record;
    crk_path run_directory;
};

/* As an axis: the distance from the middle of a lattice's box. */
enum { CRK_RADIAL = 3 };

typedef struct {
    /* NULL where none is given. */
    const crk_node *node;
    crk_formula formula;
} crk_tracer_formula;

typedef struct {
    int material;
    /* Either a lattice... */
    double lattice[3], lower[3], upper[3], stagger;
    /* The axis along which the spacing follows the density, or -1. */
    int equal_mass_axis;
    /* For a glass in the lattice's box. Its tile is made when it is first needed. */
    bool is_glass;
    crk_glass glass;
    /* ...or, if there are any, rings. */
    double rings, radius, centre[3];
    double jitter, seed;
    crk_formula where;
    crk_gas_formulas gas;
    crk_tracer_formula tracers[CRK_MOST_TRACERS];
} crk_region;

static inline double crk_even_spacing(const crk_region *region, int axis)
{
    return (region->upper[axis] - region->lower[axis]) / region->lattice[axis];
}

typedef struct {
    double at[3], energy, radius;
} crk_spike;

/* One entry of `prescribed`: the particles that it picks, and their state as formulas of time. */
typedef struct {
    crk_formula where, position[3];
    crk_gas_formulas gas;
} crk_course;

/* What the formulas need to know of one prescribed particle. */
typedef struct {
    double position[3];
    int32_t course, material;
} crk_course_start;

typedef struct {
    crk_formula frozen;
    crk_course *courses;
    int course_count;
    crk_course_start *starts;
    int64_t prescribed;
} crk_held;

typedef struct {
    double end_time;
    int64_t max_steps;
    /* The output times ascend. */
    double *times;
    int time_count;
    /* The time between snapshots, or 0 for none. */
    double interval;
    crk_path directory;
    bool overwrite;
    /* In seconds by the wall clock; 0 for none. */
    double checkpoint_interval, wall_limit;
} crk_schedule;

/* What the problem says of the file's point masses. A length that it leaves to the file is negative. */
typedef struct {
    bool wanted;
    double softening, accretion_radius;
    crk_type_set types;
} crk_imported_points;

struct crk_setup {
    /* The problem's document, with every default filled in. */
    crk_node *used;
    crk_path name;
    crk_solver_settings solver;
    crk_schedule schedule;
    const char *material_names[CRK_MOST_MATERIALS];

    /* The ID by which files know each material: its own, or else SWIFT's for that substance, or else -1. */
    int material_aliases[CRK_MOST_MATERIALS];
    crk_scope scope;
    crk_site site;
    crk_region *regions;
    int region_count;
    crk_body *bodies;
    int body_count;
    int64_t body_particles;
    /* The highest ID of any particle or point mass, in a run that forms sinks. */
    uint64_t last_id;
    crk_spike *spikes;
    int spike_count;
    /* These formulas serve all particles but those of a region that has its own. */
    crk_tracer_formula tracers[CRK_MOST_TRACERS];
    crk_held held;
    crk_solution solution;
    crk_measure *measures;
    int measure_count;

    /* The path is empty if there is no such file. */
    crk_initial_file initial_file;
    crk_initial_header initial;
    crk_imported_points imported_points;
    bool dimensions_given, masses_are_densities, energies_named;

    /* What is allowed, but may not be what the user meant. */
    char notes[CRK_NOTE_BYTES];
};

#define CRK_NOTE(setup, ...) crk_append_line((setup)->notes, sizeof(setup)->notes, __VA_ARGS__)

/* Checks every setting. The setup must be freed even after a failure, and must not move. */
crksph_status crk_read_setup(crk_setup *setup, const crksph_problem *problem, crk_ranks *ranks);

void crk_setup_free(crk_setup *setup);

/* The parts of crk_read_setup. */
void crk_read_constants(crk_section *root, crk_scope *scope);
/* Returns false if the file that the other settings depend on cannot be read. */
bool crk_read_source(crk_section *root, crk_setup *setup, const crksph_problem *problem);
void crk_read_domain(crk_section *root, crk_setup *setup, int array_dimensions);
/* Once the dimensions are known: whether the file's particles lie along the axes that the run takes. */
void crk_check_axes(crk_section *root, crk_setup *setup);
void crk_read_units(crk_section *root, crk_setup *setup);
/* Adds the key `units`, from their sizes in cgs. */
void crk_add_units(crk_section *root, const double units[3]);
/* Adds the units of the initial conditions to the settings, for what a resumed run must work out from them.
 */
void crk_record_units(crk_section *root, const crk_setup *setup);
void crk_read_materials(crk_section *root, crk_setup *setup, const char *directory);
/* Lists the materials that a file's IDs stand for, if they are SWIFT's planetary ones. */
void crk_add_planetary_materials(crk_section *root, const crk_initial_header *header, const crk_node *file);
/* The place in the list of the material that a file gives this ID, or -1. */
int crk_material_with_id(const crk_setup *setup, int id);
/* These read the keys of one material. They return SWIFT's ID for its substance, or -1. */
int crk_read_tillotson(crk_section *material, const crk_setup *setup, const char *const *keys, crk_eos *eos);
int crk_read_table(crk_section *material, const crk_setup *setup, const char *directory, crk_eos *eos);
/* P / (rho T) of an ideal gas, in the problem's units. */
double crk_gas_constant(const crk_setup *setup, double molecular_weight);
/* Complains, and returns false, if the problem has no units for the physical constants that `user` needs. */
bool crk_require_units(crk_reader *reader, const crk_node *user, const crk_setup *setup);
extern const char *const crk_kernel_names[CRK_KERNEL_COUNT];
/* Returns whether the preset is the fast one. */
bool crk_read_hydro(crk_section *root, crk_solver_settings *solver);
void crk_read_time_steps(crk_section *time, crk_solver_settings *solver, bool is_fast);
void crk_read_gravity(crk_section *root, crk_setup *setup);
/* Why gas has no orbital frequency in this problem, or NULL if it has one. */
const char *crk_why_no_orbits(const crk_solver_settings *solver);
/* The keys `sink_formation` and `ejecta`, which follow those of `hydro`. */
void crk_read_removal(crk_section *root, crk_setup *setup);
void crk_read_forcing(crk_section *root, crk_setup *setup);
/* Writes a softening that was left to the particles into the settings. */
void crk_record_softening(crk_section *root, const crk_setup *setup);
/* Finds the names of all tracers, wherever they are given. */
void crk_read_tracers(crk_section *root, crk_setup *setup, const crksph_problem *problem);
void crk_read_tracer_formulas(crk_section *region, const crk_setup *setup, crk_tracer_formula *formulas);
void crk_read_tracer_values(crk_section *inflow, const crk_setup *setup, double *values);
/* This must follow crk_read_regions, since the inflow takes the shape of a region's lattice. */
void crk_read_inflow(crk_section *root, crk_setup *setup);
void crk_read_regions(crk_section *root, crk_setup *setup);
void crk_read_held(crk_section *root, crk_setup *setup);
void crk_read_solution(crk_section *root, crk_setup *setup);
void crk_read_measures(crk_section *root, crk_setup *setup);
/* The number of the material that the section names. */
int crk_read_material(crk_section *section, const crk_setup *setup);
void crk_read_schedule(crk_section *root, crk_setup *setup, const char *directory, bool is_fast);
bool crk_is_free_name(const crk_scope *scope, const char *name);

/* Complains of the file's particles that are neither gas nor point masses. */
void crk_refuse_other_types(crk_reader *reader, const crk_node *file, const crk_setup *setup);

/* Notes which of the file's other types were left out, and which became point masses. */
void crk_note_other_types(crk_setup *setup);

/* Notes what the user should know of a file's gas, and refuses gas that is flat by mistake. */
crksph_status crk_review_imported(crk_setup *setup, const crk_particle_set *particles);

static inline crk_place crk_place_in(const crk_setup *setup)
{
    return (crk_place){setup->name.text, &setup->site, setup->solver.backend.dimensions};
}

/* Places this rank's share of the regions' particles. A region of more than `most_sites` lattice sites is
   only sampled, and then the plan's count and mass are estimates. */
crksph_status crk_place_regions(crk_setup *setup, int64_t most_sites, crk_particle_set *particles,
                                crksph_plan *plan, bool *sampled);

/* After a region's formula has given a value that cannot be used: adds the other such formulas to the
 * message. */
crksph_status crk_report_all_regions(crk_setup *setup, int64_t most_sites);

crksph_status crk_note_overlaps(crk_setup *setup);

/* Notes the settings that one of our snapshots was made with, and that this problem leaves out. */
void crk_note_lost_settings(crk_setup *setup);

/* Gives the centre of the exact Sedov blast, or else of the only spike, or else the origin. */
void crk_find_centre(const crk_setup *setup, double centre[3]);

crksph_status crk_check_point_masses(const crk_gravity_settings *gravity, const char *source);
/* Adds the point masses of the initial conditions to the problem's, and checks them all. */
crksph_status crk_gather_point_masses(crk_setup *setup);
/* Point masses without an ID get the next ones after all the IDs in use. */
crksph_status crk_number_point_masses(crk_setup *setup, const crk_particle_set *particles);

/* These energies are a first guess, which the solver replaces once it has the densities. */
void crk_set_barotropic_energies(const crk_setup *setup, double mean_density, crk_particle_set *particles);
crksph_status crk_add_spikes(const crk_setup *setup, crk_particle_set *particles);

/* Sets particle `i`'s tracers from the formulas, at the setup's site. Those without one are kept. */
crksph_status crk_trace_site(const crk_setup *setup, const crk_tracer_formula *formulas,
                             crk_particle_set *particles, int64_t i);

/* Applies the problem's tracer formulas to all the particles of a file or of arrays. */
crksph_status crk_trace_particles(const crk_setup *setup, crk_particle_set *particles);

/* Gives each particle its role, and the prescribed ones their state at the start. */
crksph_status crk_hold_particles(crk_setup *setup, crk_particle_set *particles);

crk_prescription crk_prescription_of(crk_setup *setup);

/* Turns the densities or entropies that a file may hold into masses and energies. That takes a neighbour
   search; a `rough` conversion has none, and only estimates the masses. */
crksph_status crk_convert_imported(const crk_setup *setup, bool rough, crk_particle_set *particles);

/* Wraps particles into a periodic domain, and refuses those that cannot be run. `source` is for messages. */
crksph_status crk_check_particles(crk_setup *setup, const char *source, crk_particle_set *particles);
