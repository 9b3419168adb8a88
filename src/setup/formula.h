/* Formulas, through muparser. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

enum { CRK_MOST_NAMES = 512, CRK_LONGEST_FORMULA = 4096 };

/* The names that a formula may use. It reads their values when it is evaluated. */
typedef struct {
    int count;
    const char *name[CRK_MOST_NAMES];
    double value[CRK_MOST_NAMES];
} crk_scope;

/* Returns where the name's value is kept. */
double *crk_scope_add(crk_scope *scope, const char *name, double value);

bool crk_scope_has(const crk_scope *scope, const char *name);

typedef struct {
    /* NULL for a plain number. */
    void *parser;
    double number;
} crk_formula;

/* On failure the message gives the cause alone; the caller knows the key. */
crksph_status crk_formula_compile(crk_formula *formula, const char *text, crk_scope *scope);

double crk_formula_value(const crk_formula *formula);

void crk_formula_free(crk_formula *formula);
