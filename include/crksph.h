/* crksph: conservative reproducing-kernel SPH for compressible flow.
 *
 * Describe a problem, create a simulation from it, then step it and read its fields. The library never prints
 * or exits: every call that can fail returns a status, and crksph_error_message() says why. One simulation
 * must be used by one thread at a time; separate simulations are independent. */
#ifndef CRKSPH_H
#define CRKSPH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CRKSPH_API __attribute__((visibility("default")))

typedef enum {
    CRKSPH_OK = 0,
    CRKSPH_BAD_INPUT,     /* a file, key, value or particle cannot be used */
    CRKSPH_RUN_FAILED,    /* a value is not finite, the time step collapsed, or negative u ran away */
    CRKSPH_OUT_OF_MEMORY, /* on the host or on the device */
    CRKSPH_IO_ERROR,      /* an output could not be written */
    CRKSPH_NO_DEVICE,     /* the CUDA backend was asked for, and no GPU can run it */
    CRKSPH_DEVICE_ERROR,  /* a CUDA call failed */
    CRKSPH_STOPPED        /* crksph_run stopped early, as asked, and left a checkpoint */
} crksph_status;

/* Describes this thread's latest failure, one mistake to a line. Valid until its next call. */
CRKSPH_API const char *crksph_error_message(void);

CRKSPH_API const char *crksph_version(void);

/* Writes lines of text on the devices, built architectures and vector instructions; cut to fit `size`. */
CRKSPH_API void crksph_describe_machine(char *text, size_t size);

/* ---- Problems: the settings of a problem file, and optionally particles from arrays ---- */

typedef struct crksph_problem crksph_problem;

/* The problems that come with crksph, in alphabetical order from 0; NULL after the last. */
CRKSPH_API const char *crksph_problem_name(int number);

/* The text of one of them, or NULL. */
CRKSPH_API const char *crksph_problem_text(const char *name);

/* From a file; or, where there is no file at `path`, the problem of that name. */
CRKSPH_API crksph_status crksph_problem_load(const char *path, crksph_problem **problem);

/* From the text of a problem file. Its paths are relative to the working directory. */
CRKSPH_API crksph_status crksph_problem_parse(const char *text, crksph_problem **problem);

/* `key` is a dotted path such as "hydro.pair_work" or "regions.0.density", and `value` is YAML. Both are
   checked when the problem is used. A path given here is relative to the working directory. */
CRKSPH_API crksph_status crksph_problem_set(crksph_problem *problem, const char *key, const char *value);

/* The same for a value that is plain text, such as a path, whatever characters it holds. */
CRKSPH_API crksph_status crksph_problem_set_text(crksph_problem *problem, const char *key, const char *text);

typedef struct {
    int64_t count;
    int dimensions;
    const double *positions, *velocities; /* count x dimensions */
    const double *masses;
    const double *internal_energies; /* or NULL if all materials are isothermal or polytropic */
    const double *smoothing_lengths; /* or NULL; a guess, unless hydro.initial_h is "keep" */
    const int32_t *materials;        /* or NULL for material 0 */
    const uint64_t *ids;             /* or NULL for 1, 2, 3, ... */
} crksph_particles;

/* Copies the arrays. The problem must then have no `regions` or `initial_conditions`. */
CRKSPH_API crksph_status crksph_problem_set_particles(crksph_problem *problem,
                                                      const crksph_particles *particles);

/* After crksph_problem_set_particles: gives those particles a tracer, with one value each. Copies them. */
CRKSPH_API crksph_status crksph_problem_set_tracer(crksph_problem *problem, const char *name,
                                                   const double *values, size_t count);

/* After crksph_problem_set_particles: the densities that `hydro.density: evolved` starts from. Copies them.
 */
CRKSPH_API crksph_status crksph_problem_set_densities(crksph_problem *problem, const double *densities,
                                                      size_t count);

/* Gets a line that describes each of the problem's `bodies`, and lines of progress while crksph_create
   relaxes them. If it returns anything but 0, that call ends with CRKSPH_STOPPED. */
typedef int (*crksph_listener)(const char *line, void *context);
CRKSPH_API void crksph_problem_set_listener(crksph_problem *problem, crksph_listener listener, void *context);

CRKSPH_API void crksph_problem_free(crksph_problem *problem);

typedef struct {
    int64_t particles;
    int dimensions;
    double start_time, end_time;
    int64_t max_steps;
    double total_mass;
    double mean_density;  /* the total mass over the domain's volume */
    int64_t needed_bytes; /* an estimate of the backend's memory */
    char backend[8];      /* "cpu" or "cuda" */
    char hardware[512];   /* what that backend runs on, and why it was taken */
} crksph_plan;

/* Checks a problem and sizes its run, without starting it or writing anything. */
CRKSPH_API crksph_status crksph_problem_plan(const crksph_problem *problem, crksph_plan *plan);

/* The same, and writes what crksph_notes would say; cut to fit `size`. */
CRKSPH_API crksph_status crksph_problem_review(const crksph_problem *problem, crksph_plan *plan, char *notes,
                                               size_t size);

/* ---- Simulations ---- */

typedef struct crksph_simulation crksph_simulation;

/* Places the particles, solves for their smoothing lengths and evaluates the forces. The problem may be
   freed afterwards. */
CRKSPH_API crksph_status crksph_create(const crksph_problem *problem, crksph_simulation **simulation);

CRKSPH_API void crksph_free(crksph_simulation *simulation);

CRKSPH_API const crksph_plan *crksph_plan_of(const crksph_simulation *simulation);

/* The text of a setting in effect, given or default, under a dotted key such as "hydro.kernel". NULL if this
   simulation has no such setting, or if the key names a list or a map. It lasts as long as the simulation. */
CRKSPH_API const char *crksph_setting(const crksph_simulation *simulation, const char *key);

/* The number that such a setting stands for, even if its text is a formula; NaN if it is not a number. */
CRKSPH_API double crksph_setting_value(const crksph_simulation *simulation, const char *key);

/* What the user should know of how the simulation began, such as particles that were left out or a checkpoint
   that was passed over. One note to a line, or empty. */
CRKSPH_API const char *crksph_notes(const crksph_simulation *simulation);

/* The signs so far that the answer may be wrong. One to a line, or empty; later ones are added at the end. */
CRKSPH_API const char *crksph_warnings(const crksph_simulation *simulation);

/* Takes one step toward the time `until`, and lands on it exactly if it is near. Under individual time steps,
 * a step is one tick, and every particle is active in the one that lands. */
CRKSPH_API crksph_status crksph_step(crksph_simulation *simulation, double until);

/* Steps until the time is `until`. */
CRKSPH_API crksph_status crksph_advance(crksph_simulation *simulation, double until);

typedef enum {
    CRKSPH_POSITION,     /* count x dimensions */
    CRKSPH_VELOCITY,     /* count x dimensions */
    CRKSPH_ACCELERATION, /* count x dimensions; at the last step's midpoint, or at the start, or at its last
                            activation */
    CRKSPH_MASS,
    CRKSPH_INTERNAL_ENERGY,
    CRKSPH_SMOOTHING_LENGTH, /* h; the default kernel reaches 4 h */
    CRKSPH_DENSITY,
    CRKSPH_PRESSURE,
    CRKSPH_MATERIAL,    /* its place in the list of materials */
    CRKSPH_POTENTIAL,   /* of self-gravity, for a unit of mass; at its last activation */
    CRKSPH_TEMPERATURE, /* in kelvins; NaN for a material that has none */
    CRKSPH_ENTROPY      /* for a unit of mass; NaN but for a table */
} crksph_field;

/* Fills `values`, which has room for `capacity` numbers. Particles keep the order in which they were given.
   Reading does not change the run. Sinks and outflow sides remove particles, new ones come last, and the
   count in crksph_plan_of follows; values from there up to the count at the start are then NaN, as far as
   there is room. */
CRKSPH_API crksph_status crksph_read(crksph_simulation *simulation, crksph_field field, double *values,
                                     size_t capacity);

/* The mirror of crksph_read, for velocity, internal energy and mass. `count` is the number of values, which
   must be just the present particles'. The run goes on at its present time step, shortened only as the change
   needs, and the energy and mass that it adds are booked. If any value is refused, none is taken. A progress
   function may call it, on the simulation that it has from its context.

   On the CUDA backend, the arrays of these four calls may also be in the memory of the simulation's GPU. The
   call then first waits for all work on that GPU, and has finished with the array when it returns. */
CRKSPH_API crksph_status crksph_write(crksph_simulation *simulation, crksph_field field, const double *values,
                                      size_t count);
CRKSPH_API crksph_status crksph_read_tracer(crksph_simulation *simulation, const char *name, double *values,
                                            size_t capacity);
CRKSPH_API crksph_status crksph_write_tracer(crksph_simulation *simulation, const char *name,
                                             const double *values, size_t count);

/* The tracers, from 0; NULL after the last. */
CRKSPH_API const char *crksph_tracer_name(const crksph_simulation *simulation, int number);

/* The support radius of the simulation's kernel, over h. */
CRKSPH_API double crksph_kernel_reach(const crksph_simulation *simulation);

/* The particles' IDs, in the same order, and 0 where the values are NaN. Valid until the simulation is freed;
 * but where gas flows in they may move, and leave zeros behind, so ask again after a step. */
CRKSPH_API const uint64_t *crksph_ids(const crksph_simulation *simulation);

typedef struct {
    int64_t step;
    double time, dt;
    double mass, kinetic_energy, thermal_energy, potential_energy, total_energy;
    double momentum[3], angular_momentum[3];
    double energy_drift; /* since the start, relative */
    double mean_neighbours;
    int64_t zeroth_order_particles;
    double step_seconds;       /* all stepping so far */
    int64_t peak_bytes;        /* of the backend's memory */
    int64_t guarded_particles; /* whose summed density gave way to m / V */
    /* The energy that has come from outside, less what has left: the work of held particles and of gravity
       across periodic sides, and the flows below. */
    double external_work;
    /* The change of the total energy that this does not explain, over the most kinetic plus thermal energy
       that the run has held. */
    double energy_error;
    double negative_thermal_energy; /* the sum of m u where u is negative */
    /* The particles that the last step evaluated, and their sum over all steps. Under global steps that is
       every particle. The neighbours and the other two counts of particles are of the active ones. */
    int64_t active_particles, particle_updates;
    /* The heat that isothermal and polytropic gas has given off. */
    double radiated_energy;
    /* What sinks have swallowed: its mass, and the energy that the run has lost by that. The mass, the
       energies and the momenta above count the point masses with the gas. */
    double accreted_mass, accreted_energy;
    int64_t particles; /* of gas */
    /* What crksph_write has added. */
    double written_mass, written_energy;
    /* What particles have carried in through the inflow side, and out through any side less what came back.
     * The work of the pressure on those sides is only in external_work. */
    double inflow_mass, inflow_energy, outflow_mass, outflow_energy;
} crksph_statistics;

/* Kept up to date by every step. Valid until the simulation is freed. */
CRKSPH_API const crksph_statistics *crksph_statistics_of(const crksph_simulation *simulation);

typedef struct {
    uint64_t id;
    double mass, position[3], velocity[3];
    double spin[3]; /* the angular momentum, about itself, of the gas that it has swallowed */
    double softening, accretion_radius;
    int64_t fixed;
} crksph_point_mass;

/* In the order of the problem, from 0; NULL after the last. Every rank has them all. Kept up to date by every
   step, and valid until the simulation is freed. */
CRKSPH_API const crksph_point_mass *crksph_point_mass_of(const crksph_simulation *simulation, int number);

CRKSPH_API crksph_status crksph_write_snapshot(crksph_simulation *simulation, const char *path);

/* ---- Whole runs ---- */

/* Called at the start and after every step. `snapshot` is the path just written, or NULL. */
typedef void (*crksph_progress)(const crksph_simulation *simulation, const char *snapshot, void *context);

/* Runs to the problem's end, writing its output directory and checkpoints. `progress` may be NULL. After
   crksph_resume, or after a call that returned CRKSPH_STOPPED, it carries that directory on. */
CRKSPH_API crksph_status crksph_run(crksph_simulation *simulation, crksph_progress progress, void *context);

typedef enum { CRKSPH_REQUEST_CHECKPOINT = 1, CRKSPH_REQUEST_STOP = 2 } crksph_request;

/* crksph_run acts on it after its present step. Safe in a signal handler, and from another thread. */
CRKSPH_API void crksph_ask(crksph_simulation *simulation, crksph_request request);

/* The problem of the run in an output directory. Settings that leave its physics alone may then be changed.
 */
CRKSPH_API crksph_status crksph_problem_reopen(const char *directory, crksph_problem **problem);

/* Like crksph_create, for a reopened problem: takes up the newest checkpoint that is whole. No other run can
   use the directory until the simulation is freed, or crksph_run returns other than CRKSPH_STOPPED. */
CRKSPH_API crksph_status crksph_resume(const crksph_problem *problem, crksph_simulation **simulation);

/* Refuses, as crksph_run would, an output directory that holds another run; call it to fail early. */
CRKSPH_API crksph_status crksph_problem_check_output(const crksph_problem *problem);

/* ---- Errors against the problem's `solution`, and its `measures` ---- */

/* Over the particles compared: the mean, the root of the mean square, and the largest. */
typedef struct {
    double l1, l2, linf;
} crksph_norms;

typedef struct {
    const char *name;
    double value;
} crksph_measure;

typedef struct {
    double time;
    int64_t particles;
    int has_solution;
    /* The particles that pass the solution's `where`. If none does, the norms are NaN. */
    int64_t compared;
    /* The velocity's error is the length of the difference. */
    crksph_norms density, velocity, pressure, internal_energy;
    int measure_count;
    const crksph_measure *measures;
} crksph_findings;

/* The findings are valid during the call only. */
typedef void (*crksph_report)(const crksph_findings *findings, void *context);

/* Reports on each snapshot in a run's output directory, in order. */
CRKSPH_API crksph_status crksph_verify(const char *directory, crksph_report report, void *context);

/* Reports once, on the present state. */
CRKSPH_API crksph_status crksph_examine(crksph_simulation *simulation, crksph_report report, void *context);

typedef struct {
    int64_t count;
    int dimensions;
    const double *positions; /* count x dimensions */
    const int32_t
        *materials; /* or NULL for material 0; a solution in formulas needs their equation of state */
    /* The results, of which any may be NULL. They are NaN outside the solution's `where`. */
    double *densities, *velocities, *pressures, *internal_energies;
} crksph_probes;

/* The problem's `solution` at these places. It makes no particles, and needs no other rank. */
CRKSPH_API crksph_status crksph_problem_solution(const crksph_problem *problem, double time,
                                                 const crksph_probes *probes);

/* The point to take radii from: that of the `solution`'s blast, or else of the only spike, or else the
 * origin. */
CRKSPH_API crksph_status crksph_problem_centre(const crksph_problem *problem, double centre[3]);

CRKSPH_API void crksph_centre_of(const crksph_simulation *simulation, double centre[3]);

/* ---- The bound bodies in a snapshot ---- */

typedef struct {
    /* The ID of the point mass that it is, or 0 for a body of gas. */
    uint64_t point_mass;
    /* The number of the heavier body to which it is bound, or -1. */
    int host;
    /* These leave the disc out. The spin is the angular momentum about the centre. */
    int64_t particles;
    double mass, radius, position[3], velocity[3], spin[3];
    /* The bound gas whose circular orbit would clear the body. All gas that a point mass binds is its disc.
     */
    double disc_mass, disc_angular_momentum[3];
    /* A mass for each material. */
    double *material_masses, *disc_material_masses;
} crksph_body;

/* Debris of one specific orbital energy. If it is not bound, its time is infinite and its rate is 0. */
typedef struct {
    double energy, mass_per_energy, return_time, fallback_rate;
} crksph_debris_bin;

enum { CRKSPH_DEBRIS_BINS = 64 };

typedef struct {
    double time;
    /* The snapshot's units of length, mass and time in cgs, or zeros if it has none. */
    double units[3];
    int materials;
    char **material_names;
    /* The heaviest comes first. */
    int body_count;
    crksph_body *bodies;
    double unbound_mass, *unbound_material_masses;
    /* For each particle: the number of its body, or -1; and whether it is in that body's disc. */
    int64_t particles;
    int32_t *body_of;
    int8_t *in_disc;
    /* The gas that no body of gas holds, by its energy about the heaviest point mass. There may be no bins.
     */
    int debris_bins;
    crksph_debris_bin debris[CRKSPH_DEBRIS_BINS];
} crksph_census;

/* `source` is a snapshot of a run in 3D with self-gravity or point masses, or its directory for the last one.
 */
CRKSPH_API crksph_status crksph_find_bodies(const char *source, crksph_census **census);
CRKSPH_API void crksph_census_free(crksph_census *census);

/* ---- Pictures ---- */

/* Gives the units of length, mass and time in cgs. Returns 0, and gives ones, if the problem has none. */
CRKSPH_API int crksph_units_of(const crksph_simulation *simulation, double units[3]);

/* A field on particles, in two or three dimensions. */
typedef struct {
    int64_t count;
    int dimensions;
    const double *positions; /* count x dimensions */
    const double *supports;  /* the radii of their kernels */
    const double *volumes, *values;
} crksph_samples;

/* Pixels over a box, seen along one axis. The columns run along the first of the other two. */
typedef struct {
    int axis; /* 2 in 2D */
    /* Where the two are equal along `axis`, it is a slice. Otherwise the field is integrated between them. */
    double lower[3], upper[3];
    int columns, rows;
} crksph_grid;

/* A slice is by reproducing kernels, so that a linear field comes back exactly between the particles. A
   projection keeps the sum of the volumes times the values. `pixels` takes
   rows x columns values, from the lower corner on; they are NaN where there is no gas. */
CRKSPH_API crksph_status crksph_interpolate(const crksph_samples *samples, const crksph_grid *grid,
                                            double *pixels);

/* All zeros give a slice of the density through the middle of the domain. */
typedef struct {
    const char *field;  /* as for `crksph plot --field` */
    const char *output; /* the picture's path, or for a run a directory; NULL for beside the snapshots */
    char axis;          /* 'x', 'y' or 'z': the line of sight in 3D */
    const double *at;   /* where the slice cuts that axis */
    int projection, logarithmic;
    const double *range; /* the two ends of the scale */
    const double *box;   /* left, right, bottom and top */
    int size;            /* pixels along the longer side of the field */
} crksph_plot_options;

typedef void (*crksph_plotted)(const char *picture, void *context);

/* Writes a PNG of a snapshot, or of each one in a run's directory on one scale. `plotted` may be NULL. */
CRKSPH_API crksph_status crksph_plot(const char *source, const crksph_plot_options *options,
                                     crksph_plotted plotted, void *context);

/* ---- Several processes, with MPI ---- */

/* Shares the problem among the ranks of a communicator, given as MPI_Comm_c2f(communicator) so that this
   header needs no MPI. All ranks must then give the problem the same settings, and make every call on it and
   on its simulation that returns a status, crksph_free too; each gets the same status and message. Particles
   given as arrays are each rank's own, and may be none; set the communicator first. All ranks must see the
   same files. */
CRKSPH_API void crksph_problem_set_communicator(crksph_problem *problem, int communicator);

typedef struct {
    int rank, ranks;
    /* The particles that crksph_read and crksph_ids give on this rank, wherever they have moved: `count` from
       number `first` on. The plan and the statistics are of all, but for the memory, which is one rank's. */
    int64_t first, count;
    /* The busiest rank's over the mean: pairs in the last step, and time at work in all this process's steps.
     */
    double pair_imbalance, time_imbalance;
    /* The most that any rank sends, as a mean over those steps. */
    double bytes_per_step, messages_per_step, collectives_per_step;
} crksph_share;

/* Valid until the simulation is freed. Without a communicator, the share is everything. */
CRKSPH_API const crksph_share *crksph_share_of(const crksph_simulation *simulation);

/* For a program that does not call MPI itself. The communicator is for `ranks` above 1. */
typedef struct {
    int rank, ranks, communicator;
} crksph_world;

/* Starts MPI if a launcher has started several processes. */
CRKSPH_API crksph_status crksph_join_world(crksph_world *world);

/* Gives every rank the status and message of the first that has failed. */
CRKSPH_API crksph_status crksph_agree(const crksph_world *world, crksph_status status);

/* Ends MPI if crksph_join_world started it. */
CRKSPH_API void crksph_leave_world(void);

/* ---- Measuring speed ---- */

typedef enum {
    CRKSPH_PHASE_SORT,
    CRKSPH_PHASE_GHOSTS, /* with the prediction of the midpoint */
    CRKSPH_PHASE_SEARCH,
    CRKSPH_PHASE_VOLUME,
    CRKSPH_PHASE_CORRECTIONS, /* with the density and the velocity gradient */
    CRKSPH_PHASE_FORCE,
    CRKSPH_PHASE_ENERGY,
    CRKSPH_PHASE_ADVANCE,
    CRKSPH_PHASE_COUNT
} crksph_phase;

CRKSPH_API const char *crksph_phase_name(crksph_phase phase);

/* The time that all steps so far spent in one phase; from CUDA events on a GPU. */
CRKSPH_API double crksph_phase_seconds(const crksph_simulation *simulation, crksph_phase phase);

/* Measures the most floating-point operations a second that the simulation's backend can do, in the
   precision of its pair arithmetic. */
CRKSPH_API crksph_status crksph_measure_peak(crksph_simulation *simulation, double *flops);

#ifdef __cplusplus
}
#endif

#endif
