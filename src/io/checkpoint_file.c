#include "io/checkpoint_file.h"

#include "base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "checkpoints hold their numbers as they are in memory");

/* The file starts with a label, whose number is the version. Every block has one, whose number is its size.
 */
typedef struct {
    char name[24];
    uint64_t number;
} label;

static const char file_name[] = "crksph checkpoint";

static label label_of(const char *name, uint64_t number)
{
    label made = {.number = number};
    crk_append(made.name, sizeof made.name, "%s", name);
    return made;
}

static crksph_status put_bytes(crk_checkpoint_file *file, const void *data, size_t bytes)
{
    file->checksum = bytes > 0 ? crc32_z(file->checksum, data, bytes) : file->checksum;
    return bytes == 0 || fwrite(data, 1, bytes, file->file) == bytes ? CRKSPH_OK
                                                                     : crk_cannot_write(file->path);
}

crksph_status crk_put_array(void *file, const char *name, void *data, size_t bytes)
{
    const label start = label_of(name, bytes);
    CRK_TRY(put_bytes(file, &start, sizeof start));
    return put_bytes(file, data, bytes);
}

static crksph_status put_header(crk_checkpoint_file *file, const json_t *header)
{
    const label start = label_of(file_name, CRK_CHECKPOINT_VERSION);
    CRK_TRY(put_bytes(file, &start, sizeof start));
    /* Into a buffer of our own, because json_dumps can drop a key without a word if memory runs out. */
    const size_t bytes = json_dumpb(header, NULL, 0, JSON_INDENT(1));
    char *text = bytes > 0 ? malloc(bytes) : NULL;
    const crksph_status status = text != NULL && json_dumpb(header, text, bytes, JSON_INDENT(1)) == bytes
                                     ? crk_put_array(file, "header", text, bytes)
                                     : CRK_OUT_OF_MEMORY("a checkpoint");
    free(text);
    return status;
}

crksph_status crk_write_checkpoint_file(const char *path, const char *previous, const json_t *header,
                                        crksph_status (*write_arrays)(crk_checkpoint_file *file,
                                                                      void *context),
                                        void *context)
{
    crk_path partial;
    CRK_TRY(crk_partial_path(&partial, path));
    crk_checkpoint_file file = {.path = path, .file = fopen(partial.text, "wbe")};
    if (file.file == NULL) {
        return crk_cannot_write(path);
    }
    crksph_status status = put_header(&file, header);
    status = status == CRKSPH_OK ? write_arrays(&file, context) : status;
    const uint32_t checksum = (uint32_t)file.checksum;
    status = status == CRKSPH_OK ? put_bytes(&file, &checksum, sizeof checksum) : status;
    if (fclose(file.file) != 0 && status == CRKSPH_OK) {
        status = crk_cannot_write(path);
    }
    return crk_publish(&partial, path, previous, status);
}

static crksph_status get_bytes(crk_checkpoint_file *file, void *data, size_t bytes)
{
    if (bytes > file->left || (bytes > 0 && fread(data, 1, bytes, file->file) != bytes)) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s", ferror(file->file) ? strerror(errno) : "it is cut short");
    }
    file->left -= bytes;
    return CRKSPH_OK;
}

static crksph_status check_sum(crk_checkpoint_file *file, uint64_t size)
{
    unsigned char block[1 << 16];
    uint32_t stored = 0;
    for (file->left = size; file->left > sizeof stored;) {
        const size_t bytes =
            file->left - sizeof stored < sizeof block ? file->left - sizeof stored : sizeof block;
        CRK_TRY(get_bytes(file, block, bytes));
        file->checksum = crc32_z(file->checksum, block, bytes);
    }
    CRK_TRY(get_bytes(file, &stored, sizeof stored));
    if (stored != file->checksum) {
        return crk_fail(CRKSPH_BAD_INPUT, "its checksum is wrong, so it is cut short or damaged");
    }
    file->left = size - sizeof stored;
    return fseek(file->file, 0, SEEK_SET) == 0 ? CRKSPH_OK
                                               : crk_fail(CRKSPH_BAD_INPUT, "%s", strerror(errno));
}

static crksph_status get_label(crk_checkpoint_file *file, const char *name, uint64_t *number)
{
    label found;
    CRK_TRY(get_bytes(file, &found, sizeof found));
    *number = found.number;
    return strncmp(found.name, name, sizeof found.name) == 0
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "it lacks '%s'", name);
}

crksph_status crk_open_checkpoint_file(crk_checkpoint_file *file, const char *path)
{
    *file = (crk_checkpoint_file){.path = path, .file = fopen(path, "rbe")};
    struct stat about;
    if (file->file == NULL || fstat(fileno(file->file), &about) != 0) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s", strerror(errno));
    }
    CRK_TRY(check_sum(file, (uint64_t)about.st_size));
    uint64_t version = 0;
    CRK_TRY(get_label(file, file_name, &version));
    file->version = version < INT_MAX ? (int)version : INT_MAX;
    return CRKSPH_OK;
}

/* The parser drops characters without a word if an allocation fails, so two readings must agree. */
static crksph_status parse_header(const char *text, size_t bytes, json_t **header)
{
    json_error_t error;
    *header = json_loadb(text, bytes, 0, &error);
    json_t *again = json_loadb(text, bytes, 0, NULL);
    const bool unreadable = *header == NULL && again == NULL;
    const bool agree = json_equal(*header, again);
    json_decref(again);
    return unreadable ? crk_fail(CRKSPH_BAD_INPUT, "its header cannot be read: %s", error.text)
           : agree    ? CRKSPH_OK
                      : CRK_OUT_OF_MEMORY("a checkpoint");
}

crksph_status crk_get_header(crk_checkpoint_file *file, json_t **header)
{
    if (file->version != CRK_CHECKPOINT_VERSION) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "it has format version %d, and this crksph reads version %d; upgrade to resume it",
                        file->version, CRK_CHECKPOINT_VERSION);
    }
    uint64_t bytes = 0;
    CRK_TRY(get_label(file, "header", &bytes));
    char *text = malloc((bytes < file->left ? bytes : file->left) + 1);
    if (text == NULL) {
        return CRK_OUT_OF_MEMORY("a checkpoint");
    }
    crksph_status status = get_bytes(file, text, bytes);
    status = status == CRKSPH_OK ? parse_header(text, bytes, header) : status;
    free(text);
    return status;
}

crksph_status crk_get_array(void *file, const char *name, void *data, size_t bytes)
{
    uint64_t stored = 0;
    CRK_TRY(get_label(file, name, &stored));
    return stored == bytes ? get_bytes(file, data, bytes)
                           : crk_fail(CRKSPH_BAD_INPUT, "its array '%s' has the wrong size", name);
}

void crk_close_checkpoint_file(crk_checkpoint_file *file)
{
    if (file->file != NULL) {
        (void)fclose(file->file);
        file->file = NULL;
    }
}
