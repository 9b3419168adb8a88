#include "setup/spelling.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST = 200 };

typedef struct {
    const char *text, *at;
    const crk_scope *scope;
    char *plain;
    size_t length;
    int depth;
} speller;

static crksph_status refuse(const speller *s, const char *cause)
{
    return crk_fail(CRKSPH_BAD_INPUT, "'%s' %s", s->text, cause);
}

static crksph_status put(speller *s, const char *part, size_t length)
{
    if (s->length + length >= CRK_LONGEST_SPELLING) {
        return crk_fail(CRKSPH_BAD_INPUT, "the formula is too long once its conditions are written out");
    }
    memcpy(s->plain + s->length, part, length);
    s->length += length;
    s->plain[s->length] = '\0';
    return CRKSPH_OK;
}

static crksph_status put_text(speller *s, const char *part)
{
    return put(s, part, strlen(part));
}

static crksph_status copy(speller *s, size_t length)
{
    s->at += length;
    return put(s, s->at - length, length);
}

static size_t spaces_at(const char *text)
{
    return strspn(text, " \t\r\n");
}

static size_t word_at(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_') {
        ++length;
    }
    return length;
}

/* Keywords match in any letter case, but a constant of the same name wins. */
static bool is_at_keyword(const speller *s, const char *keyword)
{
    char word[8] = "";
    if (word_at(s->at) != strlen(keyword) || strncasecmp(s->at, keyword, strlen(keyword)) != 0) {
        return false;
    }
    memcpy(word, s->at, strlen(keyword));
    return !crk_scope_has(s->scope, word);
}

/* These two give the length of the operator that is next, or 0. */
static size_t logic_at(const speller *s)
{
    return *s->at == '&' || *s->at == '|'                      ? 1 + (s->at[1] == s->at[0])
           : is_at_keyword(s, "and") || is_at_keyword(s, "or") ? word_at(s->at)
                                                               : 0;
}

static size_t comparison_at(const char *at)
{
    return *at == '<' || *at == '>' ? 1 + (at[1] == '=') : (*at == '=' || *at == '!') && at[1] == '=' ? 2 : 0;
}

static bool ends_condition(const speller *s)
{
    return strchr("?:,)", *s->at) != NULL || logic_at(s) > 0;
}

/* Accepts Fortran's exponent too, as in 1.0d-3. */
static crksph_status copy_number(speller *s)
{
    CRK_TRY(copy(s, strspn(s->at, "0123456789.")));
    if (*s->at == '\0' || strchr("dDeE", *s->at) == NULL ||
        !isdigit((unsigned char)s->at[1 + (s->at[1] == '-' || s->at[1] == '+')])) {
        return CRKSPH_OK;
    }
    ++s->at;
    return put_text(s, "e");
}

/* muparser takes a name for a function only if the bracket follows at once. */
static crksph_status copy_name(speller *s)
{
    CRK_TRY(copy(s, word_at(s->at)));
    s->at += s->at[spaces_at(s->at)] == '(' ? spaces_at(s->at) : 0;
    return CRKSPH_OK;
}

// NOLINTBEGIN(misc-no-recursion): limited to DEEPEST
static crksph_status copy_expression(speller *s);

static crksph_status copy_brackets(speller *s)
{
    if (++s->depth > DEEPEST) {
        return crk_fail(CRKSPH_BAD_INPUT, "the formula has more than %d levels of brackets", DEEPEST);
    }
    CRK_TRY(copy(s, 1));
    CRK_TRY(copy_expression(s));
    --s->depth;
    return *s->at == ')'
               ? copy(s, 1)
               : refuse(s, "lacks a ')'; inside YAML's brackets or braces, put quotes around a formula "
                           "that has a comma");
}

static const char bad_negation[] =
    "has a negation that could be read in two ways; write 'not (a < b)' at the "
    "start of a condition, or '!=' for unequal";

static crksph_status copy_arithmetic(speller *s)
{
    while (!ends_condition(s) && comparison_at(s->at) == 0) {
        if (*s->at == '=') {
            /* muparser would take this for an assignment. */
            return refuse(s, "has a single '='; compare with '==', '!=', '<=' or '>='");
        }
        if (*s->at == '!' || *s->at == '~' || is_at_keyword(s, "not")) {
            return refuse(s, bad_negation);
        }
        if (s->at[0] == '*' && s->at[1] == '*') {
            s->at += 2;
            CRK_TRY(put_text(s, "^"));
        } else {
            CRK_TRY(*s->at == '('                    ? copy_brackets(s)
                    : isdigit((unsigned char)*s->at) ? copy_number(s)
                    : word_at(s->at) > 0             ? copy_name(s)
                                                     : copy(s, 1));
        }
    }
    return CRKSPH_OK;
}

/* Whether all that is left of the condition is `== 0` or the like, which tests what came before it. */
static bool tests_truth(const speller *s)
{
    if (*s->at != '=' && *s->at != '!') {
        return false;
    }
    speller rest = *s;
    rest.at += 2 + spaces_at(s->at + 2);
    if (*rest.at != '0' && *rest.at != '1') {
        return false;
    }
    rest.at += 1 + spaces_at(rest.at + 1);
    return ends_condition(&rest);
}

/* muparser would read a < b < c as (a < b) < c. */
static crksph_status copy_comparisons(speller *s, bool *compares)
{
    CRK_TRY(copy_arithmetic(s));
    const char direction = *s->at;
    size_t middle = 0;
    for (*compares = false; comparison_at(s->at) > 0; *compares = true) {
        if (*compares && (direction == '=' || direction == '!' || !tests_truth(s))) {
            if (*s->at != direction || direction == '!') {
                return refuse(s,
                              "chains comparisons that do not run one way; write 'a < b and b > c', or put "
                              "each in brackets, and '!=' for unequal");
            }
            const size_t length = s->length - middle;
            CRK_TRY(put_text(s, "&&"));
            CRK_TRY(put(s, s->plain + middle, length));
        }
        CRK_TRY(copy(s, comparison_at(s->at)));
        middle = s->length;
        CRK_TRY(copy_arithmetic(s));
    }
    return CRKSPH_OK;
}

/* `not` covers a whole comparison, as in Python. C's `!` would cover less, so it must stand before one name
   or one pair of brackets. */
static crksph_status copy_condition(speller *s, bool *compares)
{
    CRK_TRY(copy(s, spaces_at(s->at)));
    const bool by_word = is_at_keyword(s, "not");
    if (!by_word && ((*s->at != '!' && *s->at != '~') || s->at[1] == '=')) {
        return copy_comparisons(s, compares);
    }
    s->at += by_word ? word_at(s->at) : 1;
    s->at += spaces_at(s->at);
    CRK_TRY(ends_condition(s) ? refuse(s, "has nothing to negate") : put_text(s, "("));
    CRK_TRY(by_word ? copy_comparisons(s, compares) : *s->at == '(' ? copy_brackets(s) : copy_name(s));
    s->at += spaces_at(s->at);
    *compares = true;
    return ends_condition(s) ? put_text(s, ")==0") : refuse(s, bad_negation);
}

static crksph_status copy_expression(speller *s)
{
    for (size_t before = 0;;) {
        const size_t start = s->length;
        bool compares = false;
        CRK_TRY(copy_condition(s, &compares));
        const size_t after = logic_at(s);
        if ((before == 1 || after == 1) && strpbrk(s->plain + start, "<>=") == NULL) {
            return refuse(s,
                          "has '&' or '|' beside something that is no comparison; write abs(a) for |a|, and "
                          "'and' or 'or' between conditions");
        }
        /* Between plain numbers, muparser takes 0.5 for false. */
        CRK_TRY(before + after > 0 && !compares ? put_text(s, "!=0") : CRKSPH_OK);
        if (*s->at == '\0' || *s->at == ')') {
            return CRKSPH_OK;
        }
        CRK_TRY(after == 0 ? copy(s, 1) : put_text(s, strchr("&aA", *s->at) != NULL ? "&&" : "||"));
        s->at += after;
        before = after;
    }
}
// NOLINTEND(misc-no-recursion)

crksph_status crk_respell(char plain[CRK_LONGEST_SPELLING], const char *text, const crk_scope *scope)
{
    if (strlen(text) >= CRK_LONGEST_FORMULA) {
        return crk_fail(CRKSPH_BAD_INPUT, "the formula is longer than %d characters",
                        CRK_LONGEST_FORMULA - 1);
    }
    speller s = {.text = text, .at = text, .scope = scope, .plain = plain};
    for (const char *at = text; *at != '\0'; ++at) {
        if ((unsigned char)*at >= 0x80) {
            return refuse(&s,
                          "has a character that is not ASCII, perhaps a no-break space or a typeset minus; "
                          "type it again");
        }
    }
    plain[0] = '\0';
    CRK_TRY(copy_expression(&s));
    return *s.at == '\0' ? CRKSPH_OK : refuse(&s, "has a ')' that nothing opens");
}

static bool is_one_of(const char *name, const char *words)
{
    char padded[80] = "";
    crk_append(padded, sizeof padded, " %s ", name);
    return strcasestr(words, padded) != NULL;
}

const char *crk_spelling_advice(const char *text, const char *unknown_name)
{
    static const char *const by_name[][2] = {
        {" true yes on false no off ", "; write 1 for true and 0 for false"},
        {" if then else where ", "; write 'condition ? a : b', in quotes"},
        {" e ", "; write exp(1) for Euler's number"},
        {" np numpy math ", "; write the function's name alone"},
    };
    static const char *const by_part[][2] = {
        {".and.", "; write 'and'"},
        {".or.", "; write 'or'"},
        {".lt.", "; write '<'"},
        {".gt.", "; write '>'"},
        {"%", "; write mod(a, b) for a remainder"},
        {"//", "; write floor(a / b) to divide and round down"},
        {"#", "; put a space before the '#' that starts a comment"},
        {"[", "; group with round brackets"},
    };
    for (int k = 0; k < CRK_LENGTH(by_name); ++k) {
        if (is_one_of(unknown_name, by_name[k][0])) {
            return by_name[k][1];
        }
    }
    for (int k = 0; k < CRK_LENGTH(by_part); ++k) {
        if (strcasestr(text, by_part[k][0]) != NULL) {
            return by_part[k][1];
        }
    }
    return "";
}
