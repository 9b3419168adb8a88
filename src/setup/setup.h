/* From a problem to its settings and its particles. */
#pragma once

#include "io/files.h"
#include "io/initial_conditions.h"
#include "setup/reader.h"

struct crksph_problem {
    crk_node *document;
    /* For messages, and for the paths in the file. */
    crk_path name, directory;
    crk_particle_set particles;
};

typedef struct {
    const crk_node *node;
    int material;
    double lattice[3], lower[3], upper[3];
    double jitter, seed;
    crk_formula where, density, thermal, velocity[3];
    bool thermal_is_pressure;
} crk_region;

typedef struct {
    double at[3], energy;
} crk_spike;

/* What the formulas of a region may use; these point into the scope. */
typedef struct {
    double *position, *spacing, *radius, *density;
} crk_site;

typedef struct {
    double end_time;
    int64_t max_steps;
    /* Ascending. */
    double *times;
    int time_count;
    /* 0 for none. */
    double interval;
    crk_path directory;
    bool overwrite;
} crk_schedule;

typedef struct {
    /* The problem's document, with every default filled in. */
    crk_node *used;
    crk_path name;
    crk_solver_settings solver;
    crk_schedule schedule;
    const char *material_names[CRK_MOST_MATERIALS];

    crk_scope scope;
    crk_site site;
    crk_region *regions;
    int region_count;
    crk_spike *spikes;
    int spike_count;

    /* The path is empty if there is no such file. */
    crk_path initial_path;
    crk_initial_header initial;
    bool dimensions_given;
} crk_setup;

/* Checks every setting. The setup must be freed even after a failure, and must not move. */
crksph_status crk_read_setup(crk_setup *setup, const crksph_problem *problem);

void crk_setup_free(crk_setup *setup);

/* The parts of crk_read_setup. */
void crk_read_domain(crk_section *root, crk_setup *setup, int array_dimensions);
void crk_read_regions(crk_section *root, crk_setup *setup);
void crk_read_schedule(crk_section *root, crk_setup *setup, const char *directory);
/* Resolves a path against the problem's directory, and records it as an absolute one. */
void crk_as_path(crk_reader *reader, crk_node *node, const char *directory, crk_path *path);

/* Places the regions' particles. A region of more than `most_sites` lattice sites is only sampled, and then
   the plan's count and mass are estimates. */
crksph_status crk_place_regions(crk_setup *setup, int64_t most_sites, crk_particle_set *particles,
                                crksph_plan *plan);

void crk_add_spikes(const crk_setup *setup, crk_particle_set *particles);

/* Wraps particles into a periodic domain, and refuses those that cannot be run. `source` is for messages. */
crksph_status crk_check_particles(const crk_setup *setup, const char *source, crk_particle_set *particles);
