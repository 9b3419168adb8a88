/* What a file of initial conditions says of itself, in any format. */
#pragma once

#include "base/particle_set.h"
#include "base/text.h"
#include "io/write/outputs.h"

#include <math.h>
#include <strings.h>

/* A type's number is GADGET's, where gas is 0. A table's types are numbered from 1 as they turn up. */
enum { CRK_PARTICLE_TYPES = 32, CRK_TYPE_NAME_BYTES = 32, CRK_MOST_LISTED_IDS = 32 };

/* It has a bit for each type. */
typedef uint32_t crk_type_set;

static inline crk_type_set crk_type_alone(int type)
{
    return type >= 0 ? (crk_type_set)1 << type : 0;
}

static inline bool crk_has_type(crk_type_set set, int type)
{
    return (set & crk_type_alone(type)) != 0;
}

/* Which rows of a table hold gas, and which hold no particle any more. */
typedef struct {
    /* The name of the column of types, if there is one. */
    char column[CRK_TRACER_NAME_BYTES];
    crk_type_set gas;
    bool negative_h_is_dead, gas_without_h_is_dead;
    int64_t dead;
} crk_table_types;

typedef enum { CRK_HDF5, CRK_GADGET, CRK_TIPSY, CRK_TEXT_TABLE } crk_file_format;

typedef struct {
    crk_file_format format;
    /* Of the gas, and by type of the rest, over all files of the set. */
    int64_t count, other_counts[CRK_PARTICLE_TYPES];
    /* Each type as the file writes it, and what it stands for if that is known. */
    char type_names[CRK_PARTICLE_TYPES][CRK_TYPE_NAME_BYTES];
    char type_meanings[CRK_PARTICLE_TYPES][CRK_TYPE_NAME_BYTES];
    /* The types that become point masses if the problem asks for those and names no type. */
    crk_type_set sink_types;
    crk_table_types table;
    /* How many of x, y and z its positions run to. */
    int position_columns;
    bool cosmological, holds_entropies, lacks_energies;
    /* As the header states them, and as the columns or the box suggest; 0 where they do not. */
    int dimensions, suggested_dimensions;
    /* BoxSize, with 0 where it is missing. */
    double box[3];
    double time;
    /* 0 where the file does not say. */
    double gamma, gravity_constant;
    double units[CRK_UNIT_COUNT];
    bool has_units;
    /* The different MaterialIDs in another code's file, as far as there is room. */
    int material_ids[CRK_MOST_LISTED_IDS], material_count;
    /* Whether it says that it is not periodic. */
    bool is_isolated;
    /* The further values that each particle has. Only those of an HDF5 file are known to be tracers. */
    crk_tracer_names tracers;
    /* What the user should know of how the file was read, one thing to a line. */
    char notes[2048];
    /* Our own snapshots have them, but for those of release 0.1. */
    bool has_vertices;
    /* From our own snapshots: their dimensions, domain and materials, as in a problem file. Else NULL. */
    crk_node *settings;
    /* And all their settings, each under its dotted key. */
    crk_node *parameters;
} crk_initial_header;

#define CRK_NOTE_OF_FILE(header, ...) crk_append_line((header)->notes, sizeof(header)->notes, __VA_ARGS__)

/* The type of that name in any letter case, or -1. */
static inline int crk_type_named(const crk_initial_header *header, const char *name)
{
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        if (strcasecmp(header->type_names[type], name) == 0) {
            return type;
        }
    }
    return -1;
}

static inline bool crk_is_own_snapshot(const crk_initial_header *header)
{
    return header->settings != NULL;
}

/* SWIFT numbers its planetary materials from 100 on. A list that is full is of plain numbers. */
static inline bool crk_has_planetary_ids(const crk_initial_header *header)
{
    bool found = false;
    for (int k = 0; k < header->material_count; ++k) {
        found |= header->material_ids[k] >= 100;
    }
    return found && header->material_count < CRK_MOST_LISTED_IDS;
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
