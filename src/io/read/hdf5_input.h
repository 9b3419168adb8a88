/* Reading one HDF5 file of particles, whatever its names, shapes and types. */
#pragma once

#include "base/share.h"
#include "io/files.h"
#include "io/hdf5_file.h"
#include "io/read/initial_header.h"

typedef struct {
    const char *path;
    hid_t file;
    bool is_ours;
} crk_input;

crksph_status crk_open_input(crk_input *in, const char *path);

/* Returns `status`. */
crksph_status crk_close_input(crk_input *in, crksph_status status);

double crk_number_or(const crk_input *in, const char *object, const char *name, double fallback);

/* A dataset of the gas, unless the name is a whole path. It may bear either name. */
typedef struct {
    const char *name, *other_name;
} crk_names;

/* A shape that is no table has no columns. Fails for a field that is there, but damaged or a link to nothing.
   `found` may be NULL. */
crksph_status crk_field_shape(const crk_input *in, crk_names field, hsize_t shape[2], bool *found);

/* Reads some rows of the first `columns` columns. Without `found`, the field is required. */
crksph_status crk_read_field(const crk_input *in, crk_names field, hid_t type, void *values, crk_share rows,
                             int columns, bool *found);

/* Units that the file lacks are 1. It also reads the constant of gravity, where that is stated. */
void crk_read_hdf5_units(const crk_input *in, crk_initial_header *header);

/* The `settings` and `parameters` of one of our snapshots. The caller frees them, even after a failure. */
crksph_status crk_read_own_settings(const crk_input *in, crk_initial_header *header);
