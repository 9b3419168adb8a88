/* Initial conditions in the HDF5 layout of GADGET, SWIFT, GIZMO and AREPO, and our own snapshots. */
#pragma once

#include "base/particle_set.h"
#include "io/snapshot.h"

typedef struct {
    int64_t count;
    /* 0 where the file does not say. */
    int dimensions;
    double box[3];
    double time;
    double units[CRK_UNIT_COUNT];
    /* From our own snapshots: their dimensions, domain and materials, as in a problem file. Else NULL. */
    crk_node *settings;
} crk_initial_header;

crksph_status crk_read_initial_header(const char *path, crk_initial_header *header);

/* `dimensions_given` says whether the set's dimensions came from the user or the file, or are only assumed.
 */
crksph_status crk_read_initial_particles(const char *path, bool dimensions_given, double kernel_reach,
                                         crk_particle_set *particles);

crksph_status crk_read_snapshot_pressures(const char *path, double *pressures, int64_t count);
