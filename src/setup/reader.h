/* Reads typed values from a document. It collects every mistake with its line, knows which keys were never
   asked for, and writes each default into the document, which so becomes the record of the settings used. */
#pragma once

#include "base/error.h"
#include "io/document.h"
#include "io/files.h"
#include "setup/formula.h"

enum { CRK_NOTE_BYTES = 4096 };

typedef struct {
    const char *file;
    /* The notes may be NULL. */
    char *notes;
    crk_scope *scope;
    int mistakes;
    bool out_of_memory;
    char report[7000];
} crk_reader;

enum { CRK_MOST_KEYS = 40 };

/* A map. Its node is NULL if it is not one, and then nothing more is reported of it. */
typedef struct {
    crk_reader *reader;
    crk_node *node;
    int asked;
    const char *keys[CRK_MOST_KEYS];
} crk_section;

typedef struct {
    double least, most;
    bool whole, above_least;
} crk_range;

#define CRK_ANY_NUMBER ((crk_range){-1e300, 1e300, false, false})
#define CRK_ABOVE(least) ((crk_range){least, 1e300, false, true})
#define CRK_BETWEEN(least, most) ((crk_range){least, most, false, false})
#define CRK_NOT_NEGATIVE CRK_BETWEEN(0, 1e300)
#define CRK_WHOLE(least, most) ((crk_range){least, most, true, false})

extern const char *const crk_axis_names[3];
extern const double crk_zeros[3];

/* As a fallback: the key must be given. */
#define CRK_REQUIRED NULL

void crk_complain(crk_reader *reader, const crk_node *node, const char *format, ...) CRK_PRINTF(3);

crksph_status crk_reader_status(const crk_reader *reader);

/* Adds a default to the document. Returns NULL if `parent` is NULL, or if memory runs out. */
crk_node *crk_add_default(crk_reader *reader, crk_node *parent, crk_node_kind kind, const char *key,
                          const char *text);

/* Finds the child of a map, which gets that default if it lacks the key. */
crk_node *crk_default_child(crk_reader *reader, crk_node *map, crk_node_kind kind, const char *key,
                            const char *text);

/* Gives a map this number as a default, unless it has the key. */
void crk_record_number(crk_reader *reader, crk_node *map, const char *key, double value);

/* Returns whether the status is good, and else complains of `node` with its message. */
bool crk_accept(crk_reader *reader, const crk_node *node, crksph_status status);

crk_section crk_section_of(crk_reader *reader, crk_node *node);

crk_section crk_open_section(crk_section *parent, const char *key);

/* Reports unknown and repeated keys. */
void crk_close_section(const crk_section *section);

/* NULL if the key is not there. */
crk_node *crk_optional(crk_section *section, const char *key);

/* NULL if the key is required and missing. */
crk_node *crk_value(crk_section *section, const char *key, const char *fallback);

/* Each of these takes NULL for a value already reported as missing, and returns something harmless after a
   mistake: NaN for a number, 0 for a choice, "" for text. */
const char *crk_as_text(crk_reader *reader, const crk_node *node);
double crk_as_number(crk_reader *reader, crk_node *node, crk_range range);
int crk_as_choice(crk_reader *reader, const crk_node *node, const char *const *choices, int count);
/* A number may use only the constants; a formula also the scope's names up to `last_name`. */
crk_formula crk_as_formula(crk_reader *reader, const crk_node *node, const double *last_name);
/* The first item of a list of `length` items, or of any number if that is 0. NULL after a mistake. */
crk_node *crk_as_list(crk_reader *reader, crk_node *node, int length);

/* Resolves a path against the problem's directory, and records it as an absolute one. */
void crk_as_path(crk_reader *reader, crk_node *node, const char *directory, crk_path *path);

double crk_read_number(crk_section *section, const char *key, const char *fallback, crk_range range);

/* Gives `otherwise` for a key that is not there, and does not record it. */
double crk_read_optional(crk_section *section, const char *key, double otherwise, crk_range range);

bool crk_read_flag(crk_section *section, const char *key, bool fallback);

/* Reports the key as a mistake if it is there, since the other settings leave no use for it. A
 * reason of NULL lets it pass. */
void crk_refuse_key(crk_section *section, const char *key, const char *reason);

/* Points `*items` at zeroed room for a list's items, and returns the first. NULL if `list` is. */
crk_node *crk_read_items(crk_reader *reader, crk_node *list, size_t size, void *items);

/* `usual` is the place of the default among the choices. Without it, the first is the default. */
int crk_read_choice(crk_section *section, const char *key, int usual, const char *const *choices, int count);
#define CRK_READ_CHOICE_OR(section, key, usual, ...)                                                         \
    crk_read_choice(section, key, usual, (const char *const[]){__VA_ARGS__},                                 \
                    CRK_LENGTH(((const char *const[]){__VA_ARGS__})))
#define CRK_READ_CHOICE(section, key, ...) CRK_READ_CHOICE_OR(section, key, 0, __VA_ARGS__)

/* A list with a value per axis, which in 1D needs no brackets. Without a fallback it is required. */
void crk_read_vector(crk_section *section, const char *key, int dimensions, const double *fallback,
                     crk_range range, double vector[3]);

void crk_read_formulas(crk_section *section, const char *key, int dimensions, const double *fallback,
                       const double *last_name, crk_formula formulas[3]);
