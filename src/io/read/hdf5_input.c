#include "io/read/hdf5_input.h"

#include "base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

crksph_status crk_open_input(crk_input *in, const char *path)
{
    FILE *probe = fopen(path, "rb");
    if (probe == NULL) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: %s", path, strerror(errno));
    }
    (void)fclose(probe);
    crk_h5_silence();
    *in = (crk_input){.path = path, .file = crk_h5_open(path, H5F_ACC_RDONLY)};
    if (in->file >= 0) {
        char producer[64] = "";
        in->is_ours = crk_h5_text(in->file, "/Header", "Producer", producer, sizeof producer) &&
                      strncmp(producer, "crksph ", 7) == 0;
        return CRKSPH_OK;
    }
    const char *reason = crk_h5_reason();
    const crksph_status status = CRK_REFUSE(
        in, "%s (%s)%s",
        strstr(reason, "signature") != NULL ? "not an HDF5 file, or a damaged one" : "HDF5 cannot open it",
        reason, strstr(reason, "unable to lock") != NULL ? "; set HDF5_USE_FILE_LOCKING=FALSE" : "");
    crk_h5_restore();
    return status;
}

crksph_status crk_close_input(crk_input *in, crksph_status status)
{
    H5Fclose(in->file);
    crk_h5_restore();
    return status;
}

double crk_number_or(const crk_input *in, const char *object, const char *name, double fallback)
{
    (void)crk_h5_numbers(in->file, object, name, &fallback, 1);
    return fallback;
}

static const char *group_of(crk_names field)
{
    return field.name[0] == '/' ? "" : "/PartType0/";
}

/* `dataset` is negative unless it is open. */
static crksph_status open_field(const crk_input *in, crk_names field, hsize_t shape[2], hid_t *dataset)
{
    *dataset = -1;
    shape[0] = shape[1] = 0;
    for (int k = 0; k < 2 && *dataset < 0; ++k) {
        char path[CRK_FIELD_PATH_BYTES] = "";
        crk_append(path, sizeof path, "%s%s", group_of(field), k == 0 ? field.name : field.other_name);
        if (H5Lexists(in->file, path, H5P_DEFAULT) > 0) {
            crk_h5_forget_reason();
            *dataset = H5Dopen2(in->file, path, H5P_DEFAULT);
            if (*dataset < 0) {
                return CRK_REFUSE(in, "%s%s cannot be opened (%s)", group_of(field), field.name,
                                  crk_h5_reason());
            }
        }
    }
    if (*dataset >= 0) {
        const hid_t space = H5Dget_space(*dataset);
        const int rank = H5Sget_simple_extent_ndims(space);
        if (rank == 1 || rank == 2) {
            shape[1] = 1;
            H5Sget_simple_extent_dims(space, shape, NULL);
        }
        H5Sclose(space);
    }
    return CRKSPH_OK;
}

crksph_status crk_field_shape(const crk_input *in, crk_names field, hsize_t shape[2], bool *found)
{
    hid_t dataset;
    CRK_TRY(open_field(in, field, shape, &dataset));
    if (found != NULL) {
        *found = dataset >= 0;
    }
    if (dataset >= 0) {
        H5Dclose(dataset);
    }
    return CRKSPH_OK;
}

static crksph_status read_rows(const crk_input *in, crk_names field, hid_t dataset, hid_t type, void *values,
                               crk_share rows, int columns)
{
    const hsize_t start[2] = {(hsize_t)rows.first, 0};
    const hsize_t wanted[2] = {(hsize_t)rows.count, (hsize_t)columns};
    const hid_t source = H5Dget_space(dataset);
    const hid_t target = H5Screate_simple(H5Sget_simple_extent_ndims(source), wanted, NULL);
    crksph_status status = CRKSPH_OK;
    if (H5Sselect_hyperslab(source, H5S_SELECT_SET, start, NULL, wanted, NULL) < 0 ||
        H5Dread(dataset, type, target, source, H5P_DEFAULT, values) < 0) {
        status = CRK_REFUSE(in, "%s%s cannot be read as numbers (%s)", group_of(field), field.name,
                            crk_h5_reason());
    }
    H5Sclose(target);
    H5Sclose(source);
    return status;
}

/* HDF5 clamps or rounds a number that does not fit a whole type, so that many become one. A double is near
 * enough to any of them to show whether it fits. */
static crksph_status check_whole(const crk_input *in, crk_names field, hid_t dataset, hid_t type,
                                 crk_share rows, int columns)
{
    const hid_t stored = H5Dget_type(dataset);
    const bool is_unsigned = H5Tget_sign(type) == H5T_SGN_NONE;
    const bool always_fits = H5Tget_class(stored) == H5T_INTEGER &&
                             H5Tget_sign(stored) == H5Tget_sign(type) &&
                             H5Tget_size(stored) <= H5Tget_size(type);
    H5Tclose(stored);
    if (always_fits) {
        return CRKSPH_OK;
    }
    double *values = calloc((size_t)(rows.count * columns), sizeof *values);
    crksph_status status = values != NULL
                               ? read_rows(in, field, dataset, H5T_NATIVE_DOUBLE, values, rows, columns)
                               : CRK_OUT_OF_MEMORY(in->path);
    const double end = ldexp(1, 8 * (int)H5Tget_size(type) - !is_unsigned);
    for (int64_t k = 0; status == CRKSPH_OK && k < rows.count * columns; ++k) {
        if (!(values[k] >= (is_unsigned ? 0 : -end) && values[k] < end && values[k] == floor(values[k]))) {
            status = CRK_REFUSE(
                in, "%s%s has the value %s, and must have whole numbers of 0 or more that fit in %d bits%s",
                group_of(field), field.name, crk_number(values[k]).text, 8 * (int)H5Tget_size(type),
                is_unsigned ? "; to number the particles in order instead, set import.ids: renumber" : "");
        }
    }
    free(values);
    return status;
}

crksph_status crk_read_field(const crk_input *in, crk_names field, hid_t type, void *values, crk_share rows,
                             int columns, bool *found)
{
    hsize_t shape[2];
    hid_t dataset;
    CRK_TRY(open_field(in, field, shape, &dataset));
    if (found != NULL) {
        *found = dataset >= 0;
    }
    if (dataset < 0) {
        return found != NULL ? CRKSPH_OK : CRK_REFUSE(in, "%s%s is missing", group_of(field), field.name);
    }
    crksph_status status = CRKSPH_OK;
    if (shape[0] != (hsize_t)rows.total || shape[1] < (hsize_t)columns || shape[1] > 3) {
        status = CRK_REFUSE(in, "%s%s has the shape %llu x %llu, and should have %" PRId64 " x %d",
                            group_of(field), field.name, (unsigned long long)shape[0],
                            (unsigned long long)shape[1], rows.total, columns);
    } else if (rows.count > 0) {
        status =
            H5Tget_class(type) == H5T_INTEGER ? check_whole(in, field, dataset, type, rows, columns) : status;
        status = status == CRKSPH_OK ? read_rows(in, field, dataset, type, values, rows, columns) : status;
    }
    H5Dclose(dataset);
    return status;
}
