/* Files that are read a particle at a time: GADGET's binary formats, Tipsy and text tables. */
#pragma once

#include "io/binary_file.h"
#include "io/initial_header.h"

enum { CRK_MOST_COLUMNS = 256 };

/* What the problem says of how to read its file. */
typedef struct {
    /* Of a text table, if the problem names them. */
    const char *columns[CRK_MOST_COLUMNS];
    int column_count;
    /* For Tipsy; 0 if it is not given. */
    double energy_per_temperature;
} crk_import;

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
    /* In GADGET's numbers, where gas is 0. The rows count among those of that type. */
    int type;
    int64_t first, end;
    const crk_tracer_names *tracers;
    void (*take)(void *context, const crk_row *row);
    void *context;
} crk_row_request;

/* These look at the file's first 28 bytes, and set its byte order if they are of that format. */
bool crk_starts_as_gadget(crk_binary_file *in, const unsigned char *start);
bool crk_starts_as_tipsy(crk_binary_file *in, const unsigned char *start);

/* Each header is checked against all that the file holds, and allocates nothing by its counts. */
crksph_status crk_read_gadget_header(const char *path, const crk_import *import, crk_initial_header *header);
crksph_status crk_read_tipsy_header(const char *path, const crk_import *import, crk_initial_header *header);
crksph_status crk_read_table_header(const char *path, const crk_import *import, crk_initial_header *header);

crksph_status crk_read_gadget_rows(const char *path, const crk_row_request *request);
crksph_status crk_read_tipsy_rows(const char *path, const crk_row_request *request);
crksph_status crk_read_table_rows(const char *path, const crk_row_request *request);
