/* Formulas, through muparser. */
#pragma once

#include "crksph.h"

#include <stdbool.h>
#include <string.h>

enum { CRK_MOST_CONSTANTS = 500, CRK_MOST_NAMES = 672, CRK_LONGEST_FORMULA = 4096 };

/* Returns the name's first place among the names, or -1. */
static inline int crk_find_name(const char *name, const char *const *names, int count)
{
    for (int k = 0; k < count; ++k) {
        if (strcmp(names[k], name) == 0) {
            return k;
        }
    }
    return -1;
}

/* The names that formulas may use. A formula reads their values when it is evaluated, and lasts until the
   scope is freed. */
typedef struct {
    int count;
    const char *name[CRK_MOST_NAMES];
    double value[CRK_MOST_NAMES];
    /* A formula may use this many names, but not those that are hidden. */
    int visible;
    bool hidden[CRK_MOST_NAMES];
    void **parsers;
    size_t parser_count;
} crk_scope;

/* Makes all names visible, and returns where this one's value is kept. */
double *crk_scope_add(crk_scope *scope, const char *name, double value);

static inline bool crk_scope_has(const crk_scope *scope, const char *name)
{
    return crk_find_name(name, scope->name, scope->count) >= 0;
}

/* Hides or shows the names from the one whose value is `first` to that of `last`. */
void crk_scope_hide(crk_scope *scope, const double *first, const double *last, bool hidden);

void crk_scope_free(crk_scope *scope);

typedef struct {
    /* NULL for a plain number. */
    void *parser;
    double number;
} crk_formula;

/* On failure the message gives the cause alone; the caller knows the key. */
crksph_status crk_formula_compile(crk_formula *formula, const char *text, crk_scope *scope);

/* Parses and evaluates a formula that is needed only once. */
crksph_status crk_formula_evaluate(double *value, const char *text, crk_scope *scope);

double crk_formula_value(const crk_formula *formula);
