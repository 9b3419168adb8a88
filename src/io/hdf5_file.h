/* Short forms of the HDF5 calls that the readers and writers need. */
#pragma once

#include "io/document.h"

#include <hdf5.h>
#include <stdbool.h>

enum { CRK_FIELD_PATH_BYTES = 128 };

/* HDF5 prints its errors unless told not to. The caller's choice is put back afterwards. Most builds of it
   are not safe for threads, so only one of ours at a time is between these two calls. */
void crk_h5_silence(void);
void crk_h5_restore(void);

/* Between those two: why the first call failed since crk_h5_forget_reason, or since a file was opened. */
const char *crk_h5_reason(void);
void crk_h5_forget_reason(void);

/* H5Fopen without locks, which many network file systems refuse. Our files get their names once they are
 * whole. */
hid_t crk_h5_open(const char *path, unsigned mode);

/* Reads up to `most` numbers of any type. Returns how many the attribute has: 0 if there is none. */
int crk_h5_numbers(hid_t file, const char *object, const char *name, double *values, int most);

/* False if there is no such attribute of fixed-length text. */
bool crk_h5_text(hid_t file, const char *object, const char *name, char *text, size_t size);

/* Remembers whether any write has failed, so that a file is checked once, at its end. One whose file is
   negative does nothing. */
typedef struct {
    hid_t file;
    bool failed;
} crk_h5_writer;

/* HDF5 cannot close a file after a write has failed, and then crashes as the program ends. So the room is
   taken on the disk first; what is not used goes back on closing. After a failure the file is negative. */
crk_h5_writer crk_h5_create(const char *path, size_t most_bytes);

void crk_h5_group(crk_h5_writer *writer, const char *path);

void crk_h5_attribute(crk_h5_writer *writer, const char *object, const char *name, hid_t type,
                      const void *values, hsize_t count);

void crk_h5_text_attribute(crk_h5_writer *writer, const char *object, const char *name, const char *text);

/* A new group with a text attribute for each setting, of which there may be many thousands. The file must be
   open. */
void crk_h5_settings(crk_h5_writer *writer, const char *path, const crk_node *settings);

/* One column makes a one-dimensional dataset. HDF5 converts from `given` to `stored`. */
void crk_h5_dataset(crk_h5_writer *writer, const char *path, hid_t stored, hid_t given, const void *values,
                    hsize_t rows, hsize_t columns);

/* The same in pieces: an empty dataset, and some of its rows. */
void crk_h5_empty_dataset(crk_h5_writer *writer, const char *path, hid_t stored, hsize_t rows,
                          hsize_t columns);
void crk_h5_rows(crk_h5_writer *writer, const char *path, hid_t given, const void *values, hsize_t first,
                 hsize_t rows);

/* A second name for a dataset that exists. It is a hard link, since ParaView follows no soft one. */
void crk_h5_link(crk_h5_writer *writer, const char *path, const char *target);
