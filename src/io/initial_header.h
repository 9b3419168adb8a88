/* What a file of initial conditions says of itself, in any format. */
#pragma once

#include "base/particle_set.h"
#include "io/snapshot.h"

#include <math.h>

enum { CRK_PARTICLE_TYPES = 8 };

typedef enum { CRK_HDF5, CRK_GADGET, CRK_TIPSY, CRK_TEXT_TABLE } crk_file_format;

typedef struct {
    crk_file_format format;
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
    /* The further values that each particle has. Only those of an HDF5 file are known to be tracers. */
    crk_tracer_names tracers;
    /* What the user should know of how the file was read, one thing to a line. */
    char notes[1024];
    /* Our own snapshots have them, but for those of release 0.1. */
    bool has_vertices;
    /* From our own snapshots: their dimensions, domain and materials, as in a problem file. Else NULL. */
    crk_node *settings;
    /* And all their settings, each under its dotted key. */
    crk_node *parameters;
} crk_initial_header;

static inline bool crk_is_own_snapshot(const crk_initial_header *header)
{
    return header->settings != NULL;
}

static inline void crk_free_initial_header(crk_initial_header *header)
{
    crk_node_free(header->settings);
    crk_node_free(header->parameters);
}

/* GADGET's initial conditions have no flag: their Time is the scale factor. */
static inline bool crk_looks_cosmological(double redshift, double scale, double omega)
{
    return redshift > 0 && (omega > 0 || fabs(scale * (1 + redshift) - 1) < 1e-3);
}
