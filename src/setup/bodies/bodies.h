/* Stars and planets: the keys `bodies` and `orbit`, and the particles that they make. */
#pragma once

#include "io/read/initial_conditions.h"
#include "setup/bodies/structure.h"
#include "setup/reader.h"

typedef struct crk_setup crk_setup;

enum { CRK_MOST_BODIES = 64 };

/* What a body's file holds. The spacing is the least between its particles. */
typedef struct {
    double mass, radius, spacing;
} crk_file_survey;

typedef struct {
    crk_node *node;
    double mass, radius, position[3], velocity[3], spin[3];
    int64_t particles;
    /* The spacing of the particles at its centre. */
    double spacing, softening;
    bool relaxes;
    uint64_t seed;
    /* A star is a single layer. */
    crk_layer layers[CRK_MOST_LAYERS];
    int layer_count;
    crk_structure structure;
    /* A body that comes from a file has no structure. Its one layer, if it has any, replaces its materials.
     */
    bool is_imported;
    crk_initial_file file;
    crk_initial_header header;
} crk_body;

/* Where lines of progress go. `tell` may be NULL. */
typedef struct {
    crksph_listener tell;
    void *context;
} crk_listener;

/* Passes a line on, unless it is empty. Fails on all ranks if the listener of any asks to stop. */
static inline crksph_status crk_tell(crk_listener listener, crk_ranks *ranks, const char *line)
{
    double stops = listener.tell != NULL && line[0] != '\0' && listener.tell(line, listener.context) != 0;
    CRK_TRY(crk_add_up(ranks, &stops, 1));
    return stops == 0 ? CRKSPH_OK : crk_fail(CRKSPH_STOPPED, "stopped, as asked, before the run had begun");
}

/* Before the other keys: adds the defaults that bodies bring to them. Returns false if a file cannot be read.
 */
bool crk_open_bodies(crk_section *root, crk_setup *setup, const crksph_problem *problem);

/* Makes open boundaries and self-gravity the defaults. */
void crk_default_to_space(crk_section *root);

/* After the materials and the gravity: finds each body's structure, and then its softening and the domain. */
void crk_read_bodies(crk_section *root, crk_setup *setup, const crksph_problem *problem);

/* These fill in a body's structure, or complain. A mass or a radius of 0 is left to the profile. */
void crk_build_polytrope(crk_section *section, const crk_setup *setup, crk_body *body, double index);
void crk_build_profile(crk_section *section, crk_setup *setup, crk_body *body, const char *path,
                       const char *const columns[]);

/* Moves the two partners onto their orbit. */
void crk_read_orbit(crk_section *root, crk_setup *setup);

crksph_status crk_survey_file(const crk_initial_file *file, const crk_initial_header *header,
                              const crk_solver_settings *settings, crk_file_survey *survey);

/* Sets out the particles in `share` of a body that is at rest at the origin. */
crksph_status crk_place_shells(const crk_body *body, crk_share share, crk_particle_set *particles);

/* Relaxes such particles, which already spin, on a solver of their own. */
crksph_status crk_relax_body(crk_setup *setup, int number, crk_listener listener,
                             crk_particle_set *particles);

/* Makes this rank's share of all the bodies' particles. */
crksph_status crk_place_bodies(crk_setup *setup, bool may_relax, crk_listener listener,
                               crk_particle_set *particles);

void crk_free_bodies(crk_setup *setup);

static inline double crk_dynamical_time(const crk_body *body, double gravity_constant)
{
    return body->radius * sqrt(body->radius / (gravity_constant * body->mass));
}

/* This smooths the graininess, and weakens a star's gravity by little. A planet's surface has the full
   density, and its pressure is smoothed over a kernel there; its gravity must be smoothed alike, or it would
   ring. */
static inline double crk_softening_for(const crk_solver_settings *settings, double spacing)
{
    return (crk_has_condensed_matter(settings) ? 1.3 : 0.5) * spacing;
}

/* The velocity of a body's spin at an offset from its centre. */
static inline double crk_spin_velocity(const crk_body *body, const double x[3], int axis)
{
    return body->spin[(axis + 1) % 3] * x[(axis + 2) % 3] - body->spin[(axis + 2) % 3] * x[(axis + 1) % 3];
}
