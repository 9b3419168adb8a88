#include "setup/reader.h"

#include "base/text.h"
#include "setup/spelling.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_REPORTED = 20 };

const char *const crk_axis_names[3] = {"x", "y", "z"};
const double crk_zeros[3] = {0, 0, 0};

void crk_complain(crk_reader *reader, const crk_node *node, const char *format, ...)
{
    /* A section that was missing or malformed has no node, and has had its complaint. */
    static const crk_node nowhere;
    if ((node == NULL && reader->mistakes > 0) || ++reader->mistakes > MOST_REPORTED) {
        return;
    }
    node = node != NULL ? node : &nowhere;
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    char path[128] = "";
    char line[32] = "";
    crk_node_path(node, path, sizeof path);
    if (node->line > 0 && node->parent != NULL) {
        crk_append(line, sizeof line, ":%d", node->line);
    }
    crk_append(reader->report, sizeof reader->report, "%s%s%s: %s%s%s%s", reader->mistakes > 1 ? "\n" : "",
               reader->file, line, path, node->line == CRK_LINE_OVERRIDE ? " (overridden)" : "",
               path[0] != '\0' ? ": " : "", cause);
}

crksph_status crk_reader_status(const crk_reader *reader)
{
    if (reader->out_of_memory) {
        return CRK_OUT_OF_MEMORY("the problem's settings");
    }
    if (reader->mistakes > MOST_REPORTED) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s\nand %d more", reader->report,
                        reader->mistakes - MOST_REPORTED);
    }
    return reader->mistakes > 0 ? crk_fail(CRKSPH_BAD_INPUT, "%s", reader->report) : CRKSPH_OK;
}

crk_node *crk_add_default(crk_reader *reader, crk_node *parent, crk_node_kind kind, const char *key,
                          const char *text)
{
    crk_node *node = parent != NULL ? crk_node_add(parent, kind, key, text, CRK_LINE_DEFAULT) : NULL;
    reader->out_of_memory |= parent != NULL && node == NULL;
    return node;
}

crk_node *crk_default_child(crk_reader *reader, crk_node *map, crk_node_kind kind, const char *key,
                            const char *text)
{
    if (map != NULL && crk_node_is_empty(map)) {
        crk_node_reset(map, CRK_MAP);
    }
    if (map == NULL || map->kind != CRK_MAP) {
        return NULL;
    }
    crk_node *child = crk_node_find(map, key);
    return child != NULL ? child : crk_add_default(reader, map, kind, key, text);
}

static void note_empty_section(crk_reader *reader, const crk_node *node)
{
    char path[128] = "";
    crk_node_path(node, path, sizeof path);
    if (node->parent != NULL && reader->notes != NULL) {
        crk_append_line(
            reader->notes, CRK_NOTE_BYTES, "%s: %s is empty, so it takes its defaults%s", reader->file, path,
            strcmp(path, "domain.boundaries") == 0 ? ": periodic sides, or those of the initial conditions; "
                                                     "give periodic, reflecting or open"
                                                   : "");
    }
}

crk_section crk_section_of(crk_reader *reader, crk_node *node)
{
    if (node != NULL && crk_node_is_empty(node)) {
        note_empty_section(reader, node);
        crk_node_reset(node, CRK_MAP);
    }
    if (node != NULL && node->kind != CRK_MAP) {
        crk_complain(reader, node, "expected keys and values, as in 'key: value'");
        node = NULL;
    }
    return (crk_section){.reader = reader, .node = node};
}

crk_section crk_open_section(crk_section *parent, const char *key)
{
    crk_node *node = crk_optional(parent, key);
    return crk_section_of(parent->reader,
                          node != NULL ? node
                                       : crk_add_default(parent->reader, parent->node, CRK_MAP, key, NULL));
}

static bool was_asked(const crk_section *section, const char *key)
{
    return crk_find_name(key, section->keys, section->asked) >= 0;
}

static const crk_node *find_below(const crk_node *node, const crk_node *lost) // NOLINT(misc-no-recursion)
{
    for (const crk_node *child = node->first; child != NULL; child = child->next) {
        const crk_node *found = child == lost ? NULL
                                : child->key != NULL && strcmp(child->key, lost->key) == 0
                                    ? child
                                    : find_below(child, lost);
        if (found != NULL) {
            return found;
        }
    }
    return NULL;
}

/* Suggests the same key further down, or else a synonym in this section, or else a near spelling. */
static crk_suggestion suggest_key(const crk_section *section, const crk_node *unknown)
{
    static const char *const synonyms[][2] = {
        {"center", "centre"}, {"center", "at"},       {"centre", "at"},   {"position", "at"},
        {"at", "centre"},     {"position", "centre"}, {"rho", "density"}, {"u", "internal_energy"},
        {"p", "pressure"},    {"v", "velocity"}};
    crk_suggestion suggestion = {""};
    const crk_node *constant = crk_node_find(crk_node_find(section->node, "constants"), unknown->key);
    const crk_node *below = constant != NULL ? constant : find_below(section->node, unknown);
    if (below != NULL) {
        char path[64] = "";
        crk_node_path(below, path, sizeof path);
        crk_append(suggestion.text, sizeof suggestion.text, "; did you mean '%s'?", path);
        return suggestion;
    }
    for (int k = 0; k < CRK_LENGTH(synonyms); ++k) {
        if (strcasecmp(unknown->key, synonyms[k][0]) == 0 && was_asked(section, synonyms[k][1])) {
            return crk_suggest(synonyms[k][1], &synonyms[k][1], 1);
        }
    }
    if (strcmp(unknown->key, "<<") == 0) {
        return (crk_suggestion){"; YAML's merge keys are not read, so write the keys out"};
    }
    if (strncmp(unknown->key, "cent", strlen("cent")) == 0 && was_asked(section, "lower")) {
        return (crk_suggestion){"; a box is placed by 'lower' and 'upper'"};
    }
    return crk_suggest(unknown->key, section->keys, section->asked);
}

void crk_close_section(const crk_section *section)
{
    for (const crk_node *child = section->node != NULL ? section->node->first : NULL; child != NULL;
         child = child->next) {
        if (!was_asked(section, child->key)) {
            /* Name the whole of a dotted key that was set. */
            const crk_node *named = child;
            while (named->added && named->first != NULL && named->first->added) {
                named = named->first;
            }
            crk_complain(section->reader, named, "unknown key '%s'%s", child->key,
                         isdigit((unsigned char)child->key[0])
                             ? "; if this follows a decimal comma, write a point"
                             : suggest_key(section, child).text);
        } else if (crk_node_find(section->node, child->key) != child) {
            crk_complain(section->reader, child, "this key is given twice");
        }
    }
}

crk_node *crk_optional(crk_section *section, const char *key)
{
    if (!was_asked(section, key) && section->asked < CRK_MOST_KEYS) {
        section->keys[section->asked++] = key;
    }
    return crk_node_find(section->node, key);
}

crk_node *crk_value(crk_section *section, const char *key, const char *fallback)
{
    crk_node *node = crk_optional(section, key);
    if (node != NULL && node->text != NULL && fallback != CRK_REQUIRED) {
        node->is_usual = strcmp(node->text, fallback) == 0;
    }
    if (node != NULL || section->node == NULL) {
        return node;
    }
    if (fallback == CRK_REQUIRED) {
        char path[128] = "";
        crk_node_path(section->node, path, sizeof path);
        crk_complain(section->reader, section->node, "%s%s%s is missing", path, path[0] != '\0' ? "." : "",
                     key);
        return NULL;
    }
    return crk_add_default(section->reader, section->node, CRK_SCALAR, key, fallback);
}

const char *crk_as_text(crk_reader *reader, const crk_node *node)
{
    if (node != NULL && (node->kind != CRK_SCALAR || crk_node_is_empty(node))) {
        crk_complain(reader, node,
                     node->kind == CRK_SCALAR ? "the value is missing (a '#' after a space starts a comment)"
                                              : "expected a single value; put quotes around a formula that "
                                                "holds ': ', or that starts with a bracket or a brace");
        return "";
    }
    return node != NULL ? node->text : "";
}

bool crk_accept(crk_reader *reader, const crk_node *node, crksph_status status)
{
    reader->out_of_memory |= status == CRKSPH_OUT_OF_MEMORY;
    if (status != CRKSPH_OK) {
        crk_complain(reader, node, "%s", crksph_error_message());
    }
    return status == CRKSPH_OK;
}

void crk_as_path(crk_reader *reader, crk_node *node, const char *directory, crk_path *path)
{
    const char *text = crk_as_text(reader, node);
    const char *base = node != NULL && node->line > 0 ? directory : "";
    crk_path absolute;
    if (text[0] == '\0') {
        return;
    }
    if (!crk_accept(reader, node, crk_join_path(path, base, text)) ||
        !crk_accept(reader, node, crk_absolute_path(&absolute, base, text))) {
        path->text[0] = '\0';
        return;
    }
    if (!crk_is_utf8(absolute.text)) {
        crk_complain(reader, node, "the path is not UTF-8, so problem.yml could not record it; rename it");
    }
    reader->out_of_memory |= !crk_node_set_text(node, absolute.text);
}

crk_formula crk_as_formula(crk_reader *reader, const crk_node *node, const double *last_name)
{
    crk_formula formula = {NULL, NAN};
    const char *text = crk_as_text(reader, node);
    if (text[0] != '\0') {
        const int constants = reader->scope->visible;
        reader->scope->visible = (int)(last_name - reader->scope->value) + 1;
        (void)crk_accept(reader, node, crk_formula_compile(&formula, text, reader->scope));
        reader->scope->visible = constants;
    }
    return formula;
}

static void complain_of_range(crk_reader *reader, const crk_node *node, double value, crk_range range)
{
    char rule[128] = "";
    crk_append(rule, sizeof rule, "%s", range.whole ? "a whole number" : "a finite number");
    if (range.least > CRK_ANY_NUMBER.least) {
        crk_append(rule, sizeof rule, " %s %s", range.above_least ? "above" : "from",
                   crk_number(range.least).text);
    }
    if (range.most < CRK_ANY_NUMBER.most) {
        crk_append(rule, sizeof rule, " up to %s", crk_number(range.most).text);
    }
    const crk_number_text number = crk_number(value);
    const bool plain = strcmp(number.text, node->text) == 0;
    crk_complain(reader, node, "must be %s, not %s%s%s", rule, node->text, plain ? "" : " = ",
                 plain ? "" : number.text);
}

double crk_as_number(crk_reader *reader, crk_node *node, crk_range range)
{
    const char *text = crk_as_text(reader, node);
    double value = NAN;
    if (text[0] == '\0' || !crk_accept(reader, node, crk_formula_evaluate(&value, text, reader->scope))) {
        return NAN;
    }
    if (range.whole && fabs(value - round(value)) <= 1e-12 * fabs(value)) {
        value = round(value);
    }
    if (!(value >= range.least && value <= range.most) || (range.above_least && value == range.least) ||
        (range.whole && value != round(value))) {
        complain_of_range(reader, node, value, range);
        return NAN;
    }
    node->evaluated = true;
    node->value = value;
    return value;
}

int crk_as_choice(crk_reader *reader, const crk_node *node, const char *const *choices, int count)
{
    const char *text = crk_as_text(reader, node);
    const int exact = crk_find_name(text, choices, count);
    if (exact >= 0) {
        return exact;
    }
    char listed[160] = "";
    for (int k = 0; k < count; ++k) {
        if (strcasecmp(text, choices[k]) == 0) {
            return k;
        }
        crk_append(listed, sizeof listed, "%s%s", k > 0 ? ", " : "", choices[k]);
    }
    if (text[0] != '\0') {
        crk_complain(reader, node, "'%s' is not one of: %s%s", text, listed,
                     crk_suggest(text, choices, count).text);
    }
    return 0;
}

crk_node *crk_as_list(crk_reader *reader, crk_node *node, int length)
{
    if (node == NULL) {
        return NULL;
    }
    const int found = crk_node_length(node);
    if (node->kind != CRK_LIST || found == 0) {
        crk_complain(reader, node, "expected a list, in brackets or with dashes");
    } else if (length > 0 && found != length) {
        crk_complain(reader, node, "expected %d value%s, and found %d%s", length, length == 1 ? "" : "s",
                     found,
                     found > length ? " (write decimals with a point, and quote a formula that has a comma)"
                                    : " (a decimal comma in domain.upper would add a dimension)");
    } else {
        return node->first;
    }
    return NULL;
}

double crk_read_number(crk_section *section, const char *key, const char *fallback, crk_range range)
{
    return crk_as_number(section->reader, crk_value(section, key, fallback), range);
}

void crk_record_number(crk_reader *reader, crk_node *map, const char *key, double value)
{
    (void)crk_as_number(reader, crk_default_child(reader, map, CRK_SCALAR, key, crk_number(value).text),
                        CRK_ANY_NUMBER);
}

double crk_read_optional(crk_section *section, const char *key, double otherwise, crk_range range)
{
    return crk_optional(section, key) != NULL ? crk_read_number(section, key, CRK_REQUIRED, range)
                                              : otherwise;
}

bool crk_read_flag(crk_section *section, const char *key, bool fallback)
{
    static const char *const names[] = {"false", "true", "no", "yes", "off", "on"};
    crk_node *node = crk_value(section, key, names[fallback]);
    const int choice = crk_as_choice(section->reader, node, names, CRK_LENGTH(names));
    /* Record one spelling, so that a resumed run sees the same setting. */
    section->reader->out_of_memory |= choice > 1 && !crk_node_set_text(node, names[choice % 2]);
    return choice % 2 == 1;
}

void crk_refuse_key(crk_section *section, const char *key, const char *reason)
{
    const crk_node *node = crk_optional(section, key);
    if (node != NULL && reason != NULL) {
        crk_complain(section->reader, node, "%s", reason);
    }
}

crk_node *crk_read_items(crk_reader *reader, crk_node *list, size_t size, void *items)
{
    crk_node *first = crk_as_list(reader, list, 0);
    void *room = first != NULL ? calloc((size_t)crk_node_length(list), size) : NULL;
    memcpy(items, &room, sizeof room);
    reader->out_of_memory |= first != NULL && room == NULL;
    return room != NULL ? first : NULL;
}

int crk_read_choice(crk_section *section, const char *key, int usual, const char *const *choices, int count)
{
    return crk_as_choice(section->reader, crk_value(section, key, choices[usual]), choices, count);
}

static crk_node *axis_list(crk_section *section, const char *key, int dimensions, const double *fallback)
{
    if (crk_optional(section, key) == NULL && fallback != CRK_REQUIRED) {
        crk_node *list = crk_add_default(section->reader, section->node, CRK_LIST, key, NULL);
        for (int axis = 0; axis < dimensions; ++axis) {
            crk_add_default(section->reader, list, CRK_SCALAR, NULL,
                            crk_number(isfinite(fallback[axis]) ? fallback[axis] : 0).text);
        }
    }
    crk_node *node = crk_value(section, key, CRK_REQUIRED);
    return dimensions == 1 && node != NULL && node->kind == CRK_SCALAR
               ? node
               : crk_as_list(section->reader, node, dimensions);
}

void crk_read_vector(crk_section *section, const char *key, int dimensions, const double *fallback,
                     crk_range range, double vector[3])
{
    const bool defaulted = crk_optional(section, key) == NULL && fallback != CRK_REQUIRED;
    crk_node *item = axis_list(section, key, dimensions, fallback);
    for (int axis = 0; axis < dimensions; ++axis) {
        vector[axis] = crk_as_number(section->reader, item, range);
        /* A fallback that was itself a mistake stays one. */
        vector[axis] = defaulted ? fallback[axis] : vector[axis];
        item = item != NULL ? item->next : NULL;
    }
}

void crk_read_formulas(crk_section *section, const char *key, int dimensions, const double *fallback,
                       const double *last_name, crk_formula formulas[3])
{
    const crk_node *item = axis_list(section, key, dimensions, fallback);
    for (int axis = 0; axis < dimensions && item != NULL; ++axis, item = item->next) {
        formulas[axis] = crk_as_formula(section->reader, item, last_name);
    }
}
