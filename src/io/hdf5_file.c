#include "io/hdf5_file.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

/* These belong to the thread whose turn it is. */
static char reason[256];
static H5E_auto2_t callers_handler;
static void *callers_data;

/* The deepest entry is the cause. Below a missing filter there is only the search for a plug-in. */
static herr_t take_reason(unsigned depth, const H5E_error2_t *entry, void *unused)
{
    (void)depth;
    (void)unused;
    if (reason[0] != '\0' || entry->maj_num == H5E_PLUGIN || entry->desc == NULL) {
        return 0;
    }
    /* The system's own words stand in the middle of a list of addresses and sizes. */
    static const char marker[] = "error message = '";
    const char *quote = strstr(entry->desc, marker);
    crk_append(reason, sizeof reason, "%.*s", (int)strcspn(entry->desc, quote != NULL ? ",:" : "\n"),
               entry->desc);
    if (quote != NULL) {
        quote += strlen(marker);
        crk_append(reason, sizeof reason, ": %.*s", (int)strcspn(quote, "'"), quote);
    }
    return 0;
}

static herr_t keep_first_reason(hid_t stack, void *unused)
{
    return H5Ewalk2(stack, H5E_WALK_UPWARD, take_reason, unused);
}

void crk_h5_forget_reason(void)
{
    reason[0] = '\0';
}

const char *crk_h5_reason(void)
{
    return reason[0] != '\0' ? reason : "HDF5 gives no reason";
}

void crk_h5_silence(void)
{
    (void)pthread_mutex_lock(&turn);
    callers_handler = NULL;
    H5Eget_auto2(H5E_DEFAULT, &callers_handler, &callers_data);
    H5Eset_auto2(H5E_DEFAULT, keep_first_reason, NULL);
}

void crk_h5_restore(void)
{
    H5Eset_auto2(H5E_DEFAULT, callers_handler, callers_data);
    (void)pthread_mutex_unlock(&turn);
}

hid_t crk_h5_open(const char *path, unsigned mode)
{
    crk_h5_forget_reason();
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
    H5Pset_file_locking(access, false, true);
#endif
    const hid_t file = H5Fopen(path, mode, access);
    H5Pclose(access);
    /* A file that this program has open already can be opened again only with the same locking. */
    return file >= 0 || strstr(reason, "locking") == NULL ? file : H5Fopen(path, mode, H5P_DEFAULT);
}

/* Returns how many values it has read: 0 if there is no such attribute, or if it has more than `room`. */
static int read_attribute(hid_t file, const char *object, const char *name, hid_t type, void *values,
                          int room)
{
    const hid_t attribute = H5Aopen_by_name(file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    if (attribute < 0) {
        return 0;
    }
    const hid_t space = H5Aget_space(attribute);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool read = count > 0 && count <= room && H5Aread(attribute, type, values) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return read ? (int)count : 0;
}

int crk_h5_numbers(hid_t file, const char *object, const char *name, double *values, int most)
{
    double all[64];
    const int count = read_attribute(file, object, name, H5T_NATIVE_DOUBLE, all, CRK_LENGTH(all));
    memcpy(values, all, sizeof(double) * (size_t)(count < most ? count : most));
    return count;
}

static hid_t text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    return type;
}

bool crk_h5_text(hid_t file, const char *object, const char *name, char *text, size_t size)
{
    const hid_t type = text_type(size);
    const bool read = read_attribute(file, object, name, type, text, 1) == 1;
    H5Tclose(type);
    return read;
}

/* Without time stamps, equal runs give equal files. */
static hid_t untimed(hid_t list_class)
{
    const hid_t list = H5Pcreate(list_class);
    H5Pset_obj_track_times(list, false);
    return list;
}

/* Returns its size, or a negative number. */
static ssize_t empty_file_image(void *image, size_t room)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, room, false);
    const hid_t root_group = untimed(H5P_FILE_CREATE);
    /* The file is in memory alone, but HDF5 would read one that had its name. */
    const hid_t file = H5Fcreate("/dev/null/empty", H5F_ACC_TRUNC, root_group, access);
    const ssize_t size = H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 ? H5Fget_file_image(file, image, room) : -1;
    H5Fclose(file);
    H5Pclose(root_group);
    H5Pclose(access);
    return size;
}

static bool reserve_file(const char *path, size_t bytes)
{
    char image[4096];
    const ssize_t size = empty_file_image(image, sizeof image);
    const int descriptor = size > 0 ? open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666) : -1;
    if (descriptor < 0) {
        return false;
    }
    const bool begun = write(descriptor, image, (size_t)size) >= 0;
    const int error = begun ? posix_fallocate(descriptor, 0, (off_t)bytes) : errno;
    const bool closed = close(descriptor) == 0;
    /* A file system that cannot reserve room must do without. */
    const bool reserved = error == 0 || (begun && (error == EOPNOTSUPP || error == EINVAL));
    errno = reserved ? errno : error;
    return reserved && closed;
}

crk_h5_writer crk_h5_create(const char *path, size_t most_bytes)
{
    crk_h5_forget_reason();
    if (!reserve_file(path, most_bytes)) {
        crk_append(reason, sizeof reason, "%s", reason[0] == '\0' ? strerror(errno) : "");
        return (crk_h5_writer){-1, true};
    }
    const hid_t file = crk_h5_open(path, H5F_ACC_RDWR);
    return (crk_h5_writer){file, file < 0};
}

void crk_h5_group(crk_h5_writer *writer, const char *path)
{
    if (writer->file < 0) {
        return;
    }
    const hid_t list = untimed(H5P_GROUP_CREATE);
    writer->failed |= H5Gclose(H5Gcreate2(writer->file, path, H5P_DEFAULT, list, H5P_DEFAULT)) < 0;
    H5Pclose(list);
}

static void write_attribute(crk_h5_writer *writer, const char *object, const char *name, hid_t type,
                            hid_t space, const void *values)
{
    const hid_t attribute =
        H5Acreate_by_name(writer->file, object, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    writer->failed |= H5Awrite(attribute, type, values) < 0;
    writer->failed |= H5Aclose(attribute) < 0;
    H5Sclose(space);
}

void crk_h5_attribute(crk_h5_writer *writer, const char *object, const char *name, hid_t type,
                      const void *values, hsize_t count)
{
    if (writer->file < 0) {
        return;
    }
    write_attribute(writer, object, name, type, H5Screate_simple(1, &count, NULL), values);
}

void crk_h5_text_attribute(crk_h5_writer *writer, const char *object, const char *name, const char *text)
{
    if (writer->file < 0) {
        return;
    }
    const hid_t type = text_type(strlen(text) + 1);
    write_attribute(writer, object, name, type, H5Screate(H5S_SCALAR), text);
    H5Tclose(type);
}

typedef struct {
    crk_h5_writer *writer;
    hid_t group, type, space;
} text_table;

static crksph_status add_setting(void *context, const char *key, const char *text, const crk_node *node)
{
    (void)node;
    const text_table *table = context;
    table->writer->failed |= H5Tset_size(table->type, strlen(text) + 1) < 0;
    const hid_t attribute =
        H5Acreate2(table->group, key, table->type, table->space, H5P_DEFAULT, H5P_DEFAULT);
    table->writer->failed |= H5Awrite(attribute, table->type, text) < 0;
    table->writer->failed |= H5Aclose(attribute) < 0;
    return CRKSPH_OK;
}

/* In HDF5's earliest format each new attribute is compared with all before it. That of 1.8 keeps an index of
   them. Tracking their order would bring the index too, but allows only 65,535. */
void crk_h5_settings(crk_h5_writer *writer, const char *path, const crk_node *settings)
{
    writer->failed |= H5Fset_libver_bounds(writer->file, H5F_LIBVER_V18, H5F_LIBVER_LATEST) < 0;
    crk_h5_group(writer, path);
    text_table table = {writer, H5Gopen2(writer->file, path, H5P_DEFAULT), text_type(1),
                        H5Screate(H5S_SCALAR)};
    (void)crk_visit_settings(settings, add_setting, &table);
    H5Sclose(table.space);
    H5Tclose(table.type);
    writer->failed |= H5Gclose(table.group) < 0;
    writer->failed |= H5Fset_libver_bounds(writer->file, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST) < 0;
}

void crk_h5_empty_dataset(crk_h5_writer *writer, const char *path, hid_t stored, hsize_t rows,
                          hsize_t columns)
{
    if (writer->file < 0) {
        return;
    }
    const hsize_t shape[2] = {rows, columns};
    const hid_t space = H5Screate_simple(columns > 1 ? 2 : 1, shape, NULL);
    const hid_t list = untimed(H5P_DATASET_CREATE);
    writer->failed |=
        H5Dclose(H5Dcreate2(writer->file, path, stored, space, H5P_DEFAULT, list, H5P_DEFAULT)) < 0;
    H5Pclose(list);
    H5Sclose(space);
}

void crk_h5_rows(crk_h5_writer *writer, const char *path, hid_t given, const void *values, hsize_t first,
                 hsize_t rows)
{
    if (writer->file < 0 || rows == 0) {
        return;
    }
    const hid_t dataset = H5Dopen2(writer->file, path, H5P_DEFAULT);
    const hid_t target = H5Dget_space(dataset);
    const hsize_t start[2] = {first, 0};
    hsize_t shape[2] = {0, 1};
    const int rank = H5Sget_simple_extent_dims(target, shape, NULL);
    shape[0] = rows;
    const hid_t source = H5Screate_simple(rank, shape, NULL);
    writer->failed |= H5Sselect_hyperslab(target, H5S_SELECT_SET, start, NULL, shape, NULL) < 0 ||
                      H5Dwrite(dataset, given, source, target, H5P_DEFAULT, values) < 0;
    writer->failed |= H5Dclose(dataset) < 0;
    H5Sclose(source);
    H5Sclose(target);
}

void crk_h5_dataset(crk_h5_writer *writer, const char *path, hid_t stored, hid_t given, const void *values,
                    hsize_t rows, hsize_t columns)
{
    crk_h5_empty_dataset(writer, path, stored, rows, columns);
    crk_h5_rows(writer, path, given, values, 0, rows);
}

void crk_h5_link(crk_h5_writer *writer, const char *path, const char *target)
{
    writer->failed |= writer->file >= 0 &&
                      H5Lcreate_hard(writer->file, target, writer->file, path, H5P_DEFAULT, H5P_DEFAULT) < 0;
}
