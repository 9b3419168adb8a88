/* Reads one kernel out of a module's PTX. */
#include "decode.h"
#include "tokens.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_NAMES = 1024 };

/* A register, `count` numbered ones such as %r<12>, or a symbol, whose address is a constant. */
typedef struct {
    token name;
    int count;
    operand first;
} binding;

typedef struct {
    token name;
    int place;
} label;

typedef struct {
    program *kernel;
    const char *module, *cursor;
    /* Registers, innermost scope last. */
    binding names[MOST_NAMES];
    int name_count;
    binding symbols[MOST_NAMES];
    int symbol_count;
    label *labels;
    int label_count;
} parser;

/* Makes room for one more item in an array that doubles. */
static void *grown(void *items, int count, size_t size)
{
    if (count > 0 && (count & (count - 1)) != 0) {
        return items;
    }
    void *larger = allocate(2 * (size_t)count + 1, size);
    if (count > 0) {
        memcpy(larger, items, (size_t)count * size);
    }
    free(items);
    return larger;
}

static operand constant(program *kernel, uint64_t value)
{
    for (int k = 0; k < kernel->constant_count; ++k) {
        if (kernel->constants[k][0] == value) {
            return -1 - k;
        }
    }
    kernel->constants = grown(kernel->constants, kernel->constant_count, sizeof(row));
    for (int lane = 0; lane < WARP; ++lane) {
        kernel->constants[kernel->constant_count][lane] = value;
    }
    return -1 - kernel->constant_count++;
}

static void bind(binding *table, int *count, binding entry)
{
    if (*count == MOST_NAMES) {
        fault("PTX not implemented: more than %d names in one scope", MOST_NAMES);
    }
    table[(*count)++] = entry;
}

/* Reads what follows .param or .shared, puts it at the end of that space, and returns its offset. */
static size_t place_variable(parser *p, const char **cursor, size_t *space_bytes)
{
    size_t alignment = 0;
    size_t bytes = 0;
    bool pointer = false;
    token t = next_token(cursor);
    for (; t.text[0] == '.'; t = next_token(cursor)) {
        pointer |= token_is(t, ".ptr");
        if (token_is(t, ".align")) {
            /* After .ptr it is the alignment of what the pointer points to. */
            const size_t given = next_number(cursor);
            alignment = pointer ? alignment : given;
        } else if (isdigit((unsigned char)t.text[2])) {
            bytes = strtoul(t.text + 2, NULL, 10) / 8;
        }
    }
    alignment = alignment > 0 ? alignment : bytes > 0 ? bytes : 1;
    if (accept(cursor, "[")) {
        bytes *= next_number(cursor);
        expect(cursor, "]");
    }
    const size_t offset = (*space_bytes + alignment - 1) / alignment * alignment;
    *space_bytes = offset + bytes;
    bind(p->symbols, &p->symbol_count, (binding){t, 0, constant(p->kernel, offset)});
    return offset;
}

/* A shared variable gets its place on first use, since the module declares those of every kernel. */
static bool place_shared_variable(parser *p, token name)
{
    for (const char *at = p->module; (at = strstr(at, ".shared ")) != NULL; ++at) {
        const char *found = memmem(at, strcspn(at, ";"), name.text, name.length);
        if (found != NULL && isspace((unsigned char)found[-1]) && strchr("[;", found[name.length]) != NULL) {
            place_variable(p, &at, &p->kernel->shared_bytes);
            return true;
        }
    }
    return false;
}

static bool matches(const binding *entry, token name, operand *found)
{
    if (entry->count == 0 || name.length <= entry->name.length) {
        *found = entry->first;
        return entry->count == 0 && same_token(entry->name, name);
    }
    char *end = NULL;
    const long number = strtol(name.text + entry->name.length, &end, 10);
    *found = entry->first + (operand)number;
    return memcmp(name.text, entry->name.text, entry->name.length) == 0 && end == name.text + name.length &&
           number < entry->count;
}

static operand look_up(parser *p, token name)
{
    static const char *const special[SPECIAL_REGISTERS] = {
        "",          "%tid.x",   "%tid.y",       "%tid.z",       "%ntid.x",      "%ntid.y",
        "%ntid.z",   "%ctaid.x", "%ctaid.y",     "%ctaid.z",     "%nctaid.x",    "%nctaid.y",
        "%nctaid.z", "%laneid",  "%lanemask_lt", "%lanemask_le", "%lanemask_gt", "%lanemask_ge"};
    operand found = SINK;
    for (int k = p->name_count - 1; k >= 0; --k) {
        if (matches(&p->names[k], name, &found)) {
            return found;
        }
    }
    for (int k = 0; k < SPECIAL_REGISTERS; ++k) {
        if (token_is(name, special[k])) {
            return k;
        }
    }
    for (int k = 0; k < p->symbol_count; ++k) {
        if (matches(&p->symbols[k], name, &found)) {
            return found;
        }
    }
    if (token_is(name, "_")) {
        return p->kernel->registers++;
    }
    if (!place_shared_variable(p, name)) {
        fault("PTX not implemented: the name %.*s", (int)name.length, name.text);
    }
    return p->symbols[p->symbol_count - 1].first;
}

static void read_value(parser *p, instruction *in)
{
    if (in->operand_count == MOST_OPERANDS) {
        fault("PTX not implemented: so many operands in: %.60s", in->text);
    }
    in->negated |= (unsigned)accept(&p->cursor, "!") << in->operand_count;
    const char *after = p->cursor;
    const token t = next_token(&after);
    const bool number = isdigit((unsigned char)t.text[0]) || t.text[0] == '-';
    in->operands[in->operand_count++] =
        number ? constant(p->kernel, next_number(&p->cursor)) : look_up(p, next_token(&p->cursor));
}

static void read_operand(parser *p, instruction *in)
{
    if (accept(&p->cursor, "{")) {
        in->vector = in->operand_count;
        do {
            read_value(p, in);
        } while (accept(&p->cursor, ","));
        expect(&p->cursor, "}");
    } else if (accept(&p->cursor, "[")) {
        read_value(p, in);
        in->offset = accept(&p->cursor, "+") ? (int64_t)next_number(&p->cursor) : 0;
        expect(&p->cursor, "]");
    } else {
        read_value(p, in);
        in->second_result = accept(&p->cursor, "|") ? look_up(p, next_token(&p->cursor)) : in->second_result;
    }
}

static void read_instruction(parser *p, token first)
{
    instruction in = {.text = first.text};
    if (token_is(first, "@")) {
        in.guard_negated = accept(&p->cursor, "!");
        in.guard = look_up(p, next_token(&p->cursor));
        first = next_token(&p->cursor);
    }
    if (token_is(first, "bra") || token_is(first, "bra.uni")) {
        /* Where the label's name is, until all labels are known. */
        in.offset = next_token(&p->cursor).text - p->module;
        expect(&p->cursor, ";");
    } else if (!accept(&p->cursor, ";")) {
        do {
            read_operand(p, &in);
        } while (accept(&p->cursor, ","));
        expect(&p->cursor, ";");
    }
    if (!decode(&in, first.text, first.length)) {
        fault("PTX not implemented: %.*s", (int)strcspn(in.text, ";"), in.text);
    }
    program *kernel = p->kernel;
    const size_t bytes = (size_t)in.type.bits / 8 * (size_t)in.vector;
    if (in.space == SHARED && first.text[0] != 'l' && bytes < kernel->shared_grain) {
        kernel->shared_grain = bytes;
    }
    kernel->code = grown(kernel->code, kernel->length, sizeof in);
    kernel->code[kernel->length++] = in;
}

static void declare_registers(parser *p)
{
    next_token(&p->cursor);
    do {
        binding entry = {next_token(&p->cursor), 0, p->kernel->registers};
        if (accept(&p->cursor, "<")) {
            entry.count = (int)next_number(&p->cursor);
            expect(&p->cursor, ">");
        }
        p->kernel->registers += entry.count > 0 ? entry.count : 1;
        bind(p->names, &p->name_count, entry);
    } while (accept(&p->cursor, ","));
    expect(&p->cursor, ";");
}

static void read_scope(parser *p) // NOLINT(misc-no-recursion)
{
    const int outer_names = p->name_count;
    for (token t = next_token(&p->cursor); !token_is(t, "}"); t = next_token(&p->cursor)) {
        if (token_is(t, "{")) {
            read_scope(p);
        } else if (token_is(t, ".reg")) {
            declare_registers(p);
        } else if (token_is(t, ".pragma") || token_is(t, ".shared")) {
            p->cursor += strcspn(p->cursor, ";") + 1;
        } else if (token_is(t, ".loc")) {
            p->cursor += strcspn(p->cursor, "\n");
        } else if (accept(&p->cursor, ":")) {
            p->labels = grown(p->labels, p->label_count, sizeof(label));
            p->labels[p->label_count++] = (label){t, p->kernel->length};
        } else {
            read_instruction(p, t);
        }
    }
    p->name_count = outer_names;
}

static void read_signature(parser *p)
{
    program *kernel = p->kernel;
    while (accept(&p->cursor, ".param") && kernel->parameter_count < MOST_PARAMETERS) {
        const size_t offset = place_variable(p, &p->cursor, &kernel->parameter_bytes);
        kernel->parameters[kernel->parameter_count].offset = offset;
        kernel->parameters[kernel->parameter_count++].bytes = kernel->parameter_bytes - offset;
        accept(&p->cursor, ",");
    }
    expect(&p->cursor, ")");
    if (accept(&p->cursor, ".maxntid")) {
        kernel->most_threads = 1;
        do {
            kernel->most_threads *= (unsigned)next_number(&p->cursor);
        } while (accept(&p->cursor, ","));
    }
    if (accept(&p->cursor, ".minnctapersm")) {
        next_number(&p->cursor);
    }
    expect(&p->cursor, "{");
}

static int find_label(const parser *p, const char *cursor)
{
    const token name = next_token(&cursor);
    for (int k = 0; k < p->label_count; ++k) {
        if (same_token(p->labels[k].name, name)) {
            return p->labels[k].place;
        }
    }
    fault("PTX not implemented: a branch to %.*s", (int)name.length, name.text);
}

void parse_program(program *kernel, const char *ptx, const char *name)
{
    static parser p;
    char entry[4096];
    (void)snprintf(entry, sizeof entry, ".entry %s(", name);
    const char *start = strstr(ptx, entry);
    if (start == NULL) {
        fault("the PTX has no kernel %s", name);
    }
    *kernel = (program){.registers = SPECIAL_REGISTERS, .shared_grain = 16};
    free(p.labels);
    p = (parser){.kernel = kernel, .module = ptx, .cursor = start + strlen(entry)};
    read_signature(&p);
    read_scope(&p);
    /* A kernel may run off its end. */
    p.cursor = "; ";
    read_instruction(&p, (token){"ret;", 3});
    for (instruction *in = kernel->code; in < kernel->code + kernel->length; ++in) {
        in->offset = in->flow == BRANCH ? find_label(&p, ptx + in->offset) : in->offset;
    }
}
