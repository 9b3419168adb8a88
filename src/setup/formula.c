#include "setup/formula.h"

#include "base/text.h"
#include "setup/spelling.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

double *crk_scope_add(crk_scope *scope, const char *name, double value)
{
    scope->name[scope->count] = name;
    scope->value[scope->count] = value;
    scope->visible = scope->count + 1;
    return &scope->value[scope->count++];
}

void crk_scope_hide(crk_scope *scope, const double *first, const double *last, bool hidden)
{
    for (const double *value = first; value <= last; ++value) {
        scope->hidden[value - scope->value] = hidden;
    }
}

void crk_scope_free(crk_scope *scope)
{
    while (scope->parser_count > 0) {
        mupRelease(scope->parsers[--scope->parser_count]);
    }
    free(scope->parsers);
    scope->parsers = NULL;
}

static double floored_remainder(double value, double period)
{
    return value - period * floor(value / period);
}

static void define_names(muParserHandle_t parser, crk_scope *scope)
{
    mupDefineConst(parser, "pi", M_PI);
    /* muparser's own _pi has only 13 digits. */
    mupDefineConst(parser, "_pi", M_PI);
    mupDefineFun1(parser, "log", log, true);
    mupDefineFun1(parser, "floor", floor, true);
    mupDefineFun1(parser, "ceil", ceil, true);
    mupDefineFun1(parser, "erf", erf, true);
    mupDefineFun2(parser, "pow", pow, true);
    mupDefineFun2(parser, "mod", floored_remainder, true);
    /* The loop runs backward, so that a constant wins over a variable of the same name. */
    for (int k = scope->visible - 1; k >= 0; --k) {
        if (!scope->hidden[k]) {
            mupDefineVar(parser, scope->name[k], &scope->value[k]);
        }
    }
}

/* Whether the name exists, but has no value where the formula is used. */
static bool is_withheld(const crk_scope *scope, const char *name)
{
    for (int k = 0; k < scope->visible; ++k) {
        if (scope->hidden[k] && strcmp(scope->name[k], name) == 0) {
            return true;
        }
    }
    return false;
}

static crksph_status explain(muParserHandle_t parser, const char *text, const crk_scope *scope)
{
    enum { UNKNOWN_TOKEN = 1, UNEXPECTED_VALUE = 5, UNEXPECTED_VARIABLE, UNEXPECTED_BRACKET };
    const int code = mupGetErrorCode(parser);
    char name[64] = "";
    if (code == UNKNOWN_TOKEN) {
        crk_append(name, sizeof name, "%s", mupGetErrorToken(parser));
    }
    const char *advice = crk_spelling_advice(text, name);
    if (isalpha((unsigned char)name[0])) {
        return crk_fail(CRKSPH_BAD_INPUT, "'%s' is not a number or formula: the name '%s' is unknown here%s",
                        text, name,
                        advice[0] != '\0' || is_withheld(scope, name)
                            ? advice
                            : crk_suggest(name, scope->name, scope->visible).text);
    }
    const bool lacks_operator = code >= UNEXPECTED_VALUE && code <= UNEXPECTED_BRACKET;
    return crk_fail(CRKSPH_BAD_INPUT, "'%s' is not a number or formula: %s%s", text, mupGetErrorMsg(parser),
                    advice[0] == '\0' && lacks_operator ? "; if this is a product, write '*'" : advice);
}

static crksph_status parse_alone(crk_formula *formula, const char *text, crk_scope *scope)
{
    char plain[CRK_LONGEST_SPELLING];
    *formula = (crk_formula){NULL, NAN};
    CRK_TRY(crk_respell(plain, text, scope));
    /* Most values are plain numbers, and a parser is slow to make. */
    double number = 0;
    if (crk_read_decimal(plain, &number)) {
        formula->number = number;
        return CRKSPH_OK;
    }
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    if (formula->parser == NULL) {
        return CRK_OUT_OF_MEMORY("a formula");
    }
    define_names(formula->parser, scope);
    mupSetExpr(formula->parser, plain);
    int results = 0;
    const double *values = mupEvalMulti(formula->parser, &results);
    crksph_status status = CRKSPH_OK;
    if (mupError(formula->parser) || values == NULL) {
        status = explain(formula->parser, text, scope);
    } else if (results != 1) {
        status = crk_fail(CRKSPH_BAD_INPUT,
                          "'%s' has a comma; write decimals with a point, and lists in brackets", text);
    } else {
        formula->number = values[0];
    }
    if (status != CRKSPH_OK || mupGetExprVarNum(formula->parser) == 0) {
        mupRelease(formula->parser);
        formula->parser = NULL;
    }
    return status;
}

/* muparser's C interface keeps messages in one buffer for the whole process. */
static crksph_status parse(crk_formula *formula, const char *text, crk_scope *scope)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    (void)pthread_mutex_lock(&turn);
    const crksph_status status = parse_alone(formula, text, scope);
    (void)pthread_mutex_unlock(&turn);
    return status;
}

crksph_status crk_formula_compile(crk_formula *formula, const char *text, crk_scope *scope)
{
    *formula = (crk_formula){NULL, NAN};
    void **parsers = realloc(scope->parsers, (scope->parser_count + 1) * sizeof *parsers);
    if (parsers == NULL) {
        return CRK_OUT_OF_MEMORY("a formula");
    }
    scope->parsers = parsers;
    CRK_TRY(parse(formula, text, scope));
    if (formula->parser != NULL) {
        parsers[scope->parser_count++] = formula->parser;
    }
    return CRKSPH_OK;
}

crksph_status crk_formula_evaluate(double *value, const char *text, crk_scope *scope)
{
    crk_formula formula;
    CRK_TRY(parse(&formula, text, scope));
    *value = formula.number;
    if (formula.parser != NULL) {
        mupRelease(formula.parser);
    }
    return CRKSPH_OK;
}

double crk_formula_value(const crk_formula *formula)
{
    return formula->parser != NULL ? mupEval(formula->parser) : formula->number;
}
