/* Files that are read a particle at a time: GADGET's binary formats, Tipsy and text tables. */
#pragma once

#include "io/read/binary_file.h"
#include "io/read/initial_header.h"

enum { CRK_MOST_COLUMNS = 256 };

/* Which vector of a Tipsy file is in double precision, where only one is. */
typedef enum { CRK_DOUBLES_UNKNOWN, CRK_DOUBLE_POSITIONS, CRK_DOUBLE_VELOCITIES } crk_tipsy_doubles;

/* What the problem says of how to read its file. */
typedef struct {
    /* Of a text table, if the problem names them. */
    const char *columns[CRK_MOST_COLUMNS];
    int column_count;
    const char *gas_types[CRK_PARTICLE_TYPES];
    int gas_type_count;
    /* For Tipsy; 0 if they are not given. */
    double energy_per_temperature;
    crk_tipsy_doubles doubles;
    /* The file's axes that become the run's x, y and z, if the problem names them. */
    int axes[3], axis_count;
    bool renumbers;
} crk_import;

/* The file's axis that becomes this one of the run. */
static inline int crk_file_axis(const crk_import *import, int axis)
{
    return axis < import->axis_count ? import->axes[axis] : axis;
}

/* What the file lacks is zero. */
typedef struct {
    double position[3], velocity[3], mass, energy, h;
    double tracers[CRK_MOST_TRACERS];
    int32_t material;
    bool has_id;
    uint64_t id;
} crk_row;

typedef struct {
    const crk_import *import;
    const crk_initial_header *header;
    /* Gas is 0. The rows count among those of that type. */
    int type;
    int64_t first, end;
    const crk_tracer_names *tracers;
    void (*take)(void *context, const crk_row *row);
    void *context;
} crk_row_request;

/* Fails for any file that cannot be read, with a way to convert it where the format is known. */
crksph_status crk_find_format(const char *path, crk_file_format *format);

/* These are given the file's first 28 bytes, and set its byte order if they are of that format. */
bool crk_starts_as_gadget(crk_binary_file *in, const unsigned char *start);
bool crk_starts_as_tipsy(crk_binary_file *in, const unsigned char *start);

/* Each header is checked against all that the file holds, and allocates nothing by its counts. */
crksph_status crk_read_gadget_header(const char *path, const crk_import *import, crk_initial_header *header);
crksph_status crk_read_tipsy_header(const char *path, const crk_import *import, crk_initial_header *header);
crksph_status crk_read_table_header(const char *path, const crk_import *import, crk_initial_header *header);

crksph_status crk_read_gadget_rows(const char *path, const crk_row_request *request);
crksph_status crk_read_tipsy_rows(const char *path, const crk_row_request *request);
crksph_status crk_read_table_rows(const char *path, const crk_row_request *request);
