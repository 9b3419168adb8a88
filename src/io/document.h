/* A YAML document as a tree that remembers its lines. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

typedef enum { CRK_SCALAR, CRK_LIST, CRK_MAP } crk_node_kind;

/* Lines count from 1. */
enum { CRK_LINE_DEFAULT = 0, CRK_LINE_OVERRIDE = -1 };

typedef struct crk_node crk_node;
struct crk_node {
    crk_node_kind kind;
    int line;
    /* `key` is NULL in a list, and `text` in all but scalars. */
    char *key, *text;
    crk_node *parent, *first, *last, *next;
    /* Set where an override made a key that the file does not have. */
    bool added;
    /* Set once a scalar has been found to spell out its key's default. */
    bool is_usual;
    /* Set once a scalar has been read as a number. */
    bool evaluated;
    double value;
};

/* Appends a child to `parent`, which may be NULL. Copies the strings; returns NULL if memory runs out. */
crk_node *crk_node_add(crk_node *parent, crk_node_kind kind, const char *key, const char *text, int line);

crk_node *crk_node_copy(crk_node *parent, const char *key, const crk_node *source);

crk_node *crk_node_find(const crk_node *map, const char *key);

int crk_node_length(const crk_node *node);

/* Whether the node is a key with nothing after it. */
bool crk_node_is_empty(const crk_node *node);

/* Drops the node's children and text, and makes it an empty one of this kind. */
void crk_node_reset(crk_node *node, crk_node_kind kind);

bool crk_node_set_text(crk_node *node, const char *text);

/* Appends the dotted path, such as "regions.0.density". */
void crk_node_path(const crk_node *node, char *path, size_t size);

/* `text` is the value as used: a number's is the result of its formula. */
typedef crksph_status (*crk_setting_visitor)(void *context, const char *key, const char *text,
                                             const crk_node *node);

/* Visits each scalar under its dotted key, until one fails. */
crksph_status crk_visit_settings(const crk_node *node, crk_setting_visitor visit, void *context);

/* Puts a copy of `value` at a dotted path, making the maps on the way. */
crksph_status crk_node_override(crk_node *root, const char *path, const crk_node *value);

void crk_node_free(crk_node *root);
