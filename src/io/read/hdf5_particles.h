/* Particles in the HDF5 layout of GADGET, SWIFT, GIZMO and AREPO, which is also that of our own snapshots. A
 * path may be any one of name.0.hdf5, name.1.hdf5, ...; the whole set is read. */
#pragma once

#include "io/read/initial_header.h"

crksph_status crk_read_hdf5_header(const char *path, crk_initial_header *header);

/* Makes the set, whose dimensions are given, of the files' particles in `share`. Those of its `tracers` that
 * the file lacks stay zero; it may be NULL for a set without any. */
crksph_status crk_read_hdf5_particles(const char *path, crk_share share, double kernel_reach,
                                      const crk_tracer_names *tracers, crk_particle_set *particles);

typedef struct {
    crk_share share;
    double kernel_reach;
    const crk_tracer_names *tracers;
    /* Whether the file's IDs are passed over. */
    bool renumbers, needs_densities;
} crk_hdf5_request;

/* The same, for initial conditions. */
crksph_status crk_read_hdf5_gas(const char *path, const crk_hdf5_request *request,
                                crk_particle_set *particles);

/* `count` is that of the type in the header. */
crksph_status crk_read_hdf5_point_masses(const char *path, int type, int dimensions, bool renumbers,
                                         crk_point_mass *points, int count);

/* Widens the box until it holds the particles. */
crksph_status crk_read_hdf5_bounds(const char *path, int dimensions, double lower[3], double upper[3]);

crksph_status crk_read_snapshot_field(const char *path, const char *name, double *values, int64_t count);
