/* The container of a checkpoint: a JSON header, named arrays, and a checksum. docs/formats.md describes it.
 */
#pragma once

#include "comm/ranks.h"
#include "io/files.h"

#include <jansson.h>

enum { CRK_CHECKPOINT_VERSION = 4 };

typedef struct {
    const char *path;
    crk_ranks *ranks;
    FILE *file;
    unsigned long checksum;
    /* In reading: the format's version, and the bytes that are left before the checksum. */
    int version;
    uint64_t left;
    /* Whether it failed to open because it is absent or its checksum is wrong. After any other failure the
       file may still be good. Only the first rank knows. */
    bool is_lost;
} crk_checkpoint_file;

/* Writes the header, then lets `write_arrays` call crk_put_array. The file at `path` is kept as `previous`.
   The first rank writes what all send it. */
crksph_status
crk_write_checkpoint_file(crk_ranks *ranks, const char *path, const char *previous, const json_t *header,
                          crksph_status (*write_arrays)(crk_checkpoint_file *file, void *context),
                          void *context);

/* `file` is a crk_checkpoint_file, here and in crk_get_array. */
crksph_status crk_put_array(void *file, const char *name, void *data, size_t row_bytes, crk_share rows);

/* Fails if the file is not whole. The messages of reading do not name the file. It must be closed either way.
 */
crksph_status crk_open_checkpoint_file(crk_checkpoint_file *file, const char *path, crk_ranks *ranks);

/* The caller owns the header. */
crksph_status crk_get_header(crk_checkpoint_file *file, json_t **header);

/* Reads some rows of the next array, which must have this name and size. */
crksph_status crk_get_array(void *file, const char *name, void *data, size_t row_bytes, crk_share rows);

void crk_close_checkpoint_file(crk_checkpoint_file *file);
