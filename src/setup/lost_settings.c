/* A run that starts from one of our snapshots inherits its box and its materials, and no other physics. */
#include "setup/setup.h"

#include <string.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_physics(const char *key)
{
    return starts_with(key, "gravity.") || starts_with(key, "frozen") || starts_with(key, "prescribed.") ||
           (starts_with(key, "hydro.") && strcmp(key, "hydro.initial_h") != 0);
}

typedef struct {
    const crk_node *then;
    bool kept;
} comparison;

/* In one dimension, a vector may be given with its brackets or without. */
static bool is_same_key(const char *key, const char *other)
{
    const size_t shared = strlen(key) < strlen(other) ? strlen(key) : strlen(other);
    return strncmp(key, other, shared) == 0 &&
           (key[shared] == other[shared] || strcmp(key + shared, ".0") == 0 ||
            strcmp(other + shared, ".0") == 0);
}

/* A setting is kept if it has the same value, or if the user has chosen another. */
static crksph_status compare(void *context, const char *key, const char *text, const crk_node *node)
{
    comparison *c = context;
    c->kept |= is_same_key(key, c->then->key) &&
               (node->line != CRK_LINE_DEFAULT || strcmp(text, c->then->text) == 0);
    return CRKSPH_OK;
}

void crk_note_lost_settings(crk_setup *setup)
{
    char lost[2048] = "";
    const crk_node *parameters = setup->initial.parameters;
    for (const crk_node *then = parameters != NULL ? parameters->first : NULL; then != NULL;
         then = then->next) {
        comparison c = {then, !is_physics(then->key)};
        if (!c.kept && crk_visit_settings(setup->used, compare, &c) == CRKSPH_OK && !c.kept) {
            crk_append(lost, sizeof lost, "%s%s = %s", lost[0] != '\0' ? ", " : "", then->key, then->text);
        }
    }
    if (lost[0] != '\0') {
        CRK_NOTE(
            setup,
            "%s comes from a run with settings that this problem lacks; give them again to keep them: %s",
            setup->initial_file.path.text, lost);
    }
}
