/* Initial conditions in the HDF5 layout of GADGET, SWIFT, GIZMO and AREPO, and our own snapshots. */
#pragma once

#include "base/particle_set.h"
#include "io/point_mass_fields.h"
#include "io/snapshot.h"

enum { CRK_PARTICLE_TYPES = 8 };

typedef struct {
    /* Of the gas, and by type of the rest, over all files of the set. */
    int64_t count, other_counts[CRK_PARTICLE_TYPES];
    bool cosmological, holds_entropies, lacks_energies;
    /* As the header states them, and as the columns or the box suggest; 0 where they do not. */
    int dimensions, suggested_dimensions;
    /* BoxSize, with 0 where it is missing. */
    double box[3];
    double time;
    /* 0 where the file does not say. */
    double gamma;
    double units[CRK_UNIT_COUNT];
    bool has_units;
    /* From our own snapshots: their dimensions, domain and materials, as in a problem file. Else NULL. */
    crk_node *settings;
    /* And all their settings, each under its dotted key. */
    crk_node *parameters;
} crk_initial_header;

static inline bool crk_is_own_snapshot(const crk_initial_header *header)
{
    return header->settings != NULL;
}

void crk_free_initial_header(crk_initial_header *header);

/* `path` may be any one of name.0.hdf5, name.1.hdf5, ...; the whole set is read. */
crksph_status crk_read_initial_header(const char *path, crk_initial_header *header);

/* Makes the set, whose dimensions are given, of the files' particles in `share`. */
crksph_status crk_read_initial_particles(const char *path, crk_share share, double kernel_reach,
                                         crk_particle_set *particles);

/* `count` is that of the header. */
crksph_status crk_read_initial_point_masses(const char *path, int dimensions, crk_point_mass *points,
                                            int count);

/* The box around the particles, for a file that gives none. */
crksph_status crk_read_initial_bounds(const char *path, int dimensions, double lower[3], double upper[3]);

crksph_status crk_read_snapshot_pressures(const char *path, double *pressures, int64_t count);
