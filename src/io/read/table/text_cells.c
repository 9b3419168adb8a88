#include "io/read/table/text_cells.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MINUS_SIGN = 0x2212, NO_BREAK_SPACE = 0xa0, BYTE_ORDER_MARK = 0xfeff, END_OF_DOS_FILE = 0x1a };

static const char digits[] = "0123456789";

crksph_status crk_open_text(crk_text_file *text, const char *path)
{
    CRK_TRY(crk_open_binary(&text->in, path));
    unsigned char start[2] = {0, 0};
    text->is_utf16 =
        fread(start, 1, sizeof start, text->in.file) == sizeof start && start[0] + start[1] == 0xfe + 0xff;
    text->in.big_endian = start[0] == 0xfe;
    text->number = 0;
    text->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (text->plain == (locale_t)0 || fseek(text->in.file, 0, SEEK_SET) != 0) {
        return crk_close_text(text, CRK_OUT_OF_MEMORY(path));
    }
    return CRKSPH_OK;
}

crksph_status crk_close_text(crk_text_file *text, crksph_status status)
{
    if (text->plain != (locale_t)0) {
        freelocale(text->plain);
    }
    return crk_close_binary(&text->in, status);
}

/* Text in other encodings gives some character beyond ASCII, which is all that matters. */
static int next_character(const crk_text_file *text)
{
    FILE *file = text->in.file;
    int code = getc_unlocked(file);
    if (text->is_utf16) {
        const int second = getc_unlocked(file);
        return second == EOF ? EOF : text->in.big_endian ? code << 8 | second : second << 8 | code;
    }
    const int tail = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : code >= 0xc2;
    const int lead = code;
    code &= tail > 0 ? 0x3f >> tail : ~0;
    for (int k = 0; k < tail; ++k) {
        const int next = getc_unlocked(file);
        if (next < 0x80 || next >= 0xc0) {
            (void)ungetc(next, file);
            return lead;
        }
        code = code << 6 | (next & 0x3f);
    }
    return code;
}

/* Takes the line feed that may follow a carriage return. */
static void finish_ending(const crk_text_file *text)
{
    const off_t before = ftello(text->in.file);
    if (next_character(text) != '\n') {
        (void)fseeko(text->in.file, before, SEEK_SET);
    }
}

crksph_status crk_next_line(crk_text_file *text, bool *found)
{
    size_t length = 0;
    int code = next_character(text);
    *found = code != EOF;
    ++text->number;
    for (; code != EOF && code != '\n' && code != '\r'; code = next_character(text)) {
        if (code == '\0' || length + 1 == sizeof text->line) {
            return CRK_REFUSE(&text->in, "line %" PRId64 " %s", text->number,
                              code == '\0' ? "has a null character, so the file is damaged or is no text"
                                           : "is too long for a table with a row for each particle");
        }
        if (code != BYTE_ORDER_MARK && code != END_OF_DOS_FILE) {
            text->line[length++] = (char)(code == MINUS_SIGN       ? '-'
                                          : code == NO_BREAK_SPACE ? ' '
                                          : code < 0x80            ? code
                                                                   : '?');
        }
    }
    text->line[length] = '\0';
    text->was_ended = code != EOF;
    if (code == '\r') {
        finish_ending(text);
    }
    return ferror(text->in.file) ? CRK_REFUSE(&text->in, "%s", strerror(errno)) : CRKSPH_OK;
}

/* Such as #DIV/0!, #NAME? and #N/A, or the row of # that stands for a number too wide for its cell. */
static bool starts_with_error_cell(const char *line)
{
    const size_t hashes = strspn(line, "#");
    const size_t letters = strspn(line + hashes, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const char *rest = line + hashes + letters;
    const bool is_marked = letters > 2 && (*rest == '!' || *rest == '?');
    const bool is_missing = strncmp(line, "#N/A", 4) == 0 || strncmp(line, "#NV", 3) == 0;
    const bool is_error = hashes == 1 ? is_marked || is_missing : hashes > 3 && letters == 0 && *rest != ' ';
    rest += is_marked;
    const size_t gap = strspn(rest, ",; \t\"");
    return is_error && gap > 0 && strpbrk(rest, digits) != NULL;
}

const char *crk_comment_in(const char *line)
{
    line += strspn(line, " \t\"");
    const bool is_comment = (*line != '\0' && strchr("#%!", *line) != NULL) || strncmp(line, "//", 2) == 0;
    return is_comment && !starts_with_error_cell(line) ? line + strspn(line, "#%!/") : NULL;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f';
}

/* Copies it to `*room`, and returns where it ends in the line. */
static const char *copy_cell(char **room, const char *at, char delimiter)
{
    char *end = *room;
    char *kept = end;
    for (bool quoted = false; *at != '\0'; ++at) {
        if (!quoted && (*at == delimiter || (is_blank(*at) && (delimiter == ' ' || at[1] == '#')))) {
            break;
        }
        quoted ^= *at == '"';
        if (*at != '"' && (end > *room || !is_blank(*at))) {
            *end++ = *at;
            kept = is_blank(*at) ? kept : end;
        }
    }
    *kept = '\0';
    *room = kept + 1;
    return at;
}

void crk_split_cells(crk_cells *cells, const char *line, char delimiter)
{
    char *room = cells->room;
    cells->count = 0;
    for (int k = 0; k <= CRK_MOST_COLUMNS; ++k) {
        while (delimiter == ' ' && is_blank(*line) && line[1] != '#') {
            ++line;
        }
        cells->cell[k] = room;
        line = copy_cell(&room, line, delimiter);
        cells->count = cells->cell[k][0] != '\0' ? k + 1 : cells->count;
        if (*line == '\0' || (is_blank(*line) && line[1] == '#')) {
            break;
        }
        ++line;
    }
}

static crk_decimal_mark mark_of(const char *cell)
{
    const char *first = cell + (*cell == '-' || *cell == '+');
    const size_t before = strspn(first, digits);
    if (first[before] != ',') {
        return first[before] == '.' ? CRK_POINT : CRK_NO_MARK;
    }
    const bool could_group = before >= 1 && before <= 3 && *first != '0' &&
                             strspn(first + before + 1, digits) == 3 && first[before + 4] == '\0';
    return could_group ? CRK_DOUBTFUL_COMMA : CRK_COMMA;
}

crk_decimal_mark crk_read_cell(const crk_text_file *text, const char *cell, double *value)
{
    char plain[128];
    const size_t length = strspn(cell, "0123456789.,+-eEdDqQ");
    if (cell[length] != '\0' || 2 * length >= sizeof plain) {
        return CRK_NO_NUMBER;
    }
    const crk_decimal_mark mark = mark_of(cell);
    char *end = plain;
    for (const char *at = cell; *at != '\0'; ++at) {
        /* Fortran leaves the letter out before an exponent of three digits. */
        if ((*at == '+' || *at == '-') && at > cell && at[-1] <= '9' && mark != CRK_NO_MARK &&
            strlen(at) == 4) {
            *end++ = 'e';
        }
        *end++ = (char)(*at == ',' ? '.' : *at > '9' ? 'e' : *at);
    }
    *end = '\0';
    *value = strtod_l(plain, &end, text->plain);
    return end != plain && *end == '\0' && isfinite(*value) ? mark : CRK_NO_NUMBER;
}

int crk_read_numbers(const crk_text_file *text, const crk_cells *cells, double *values)
{
    int numbers = 0;
    for (int k = 0; k < cells->count; ++k) {
        const bool is_number = crk_read_cell(text, cells->cell[k], &values[k]) != CRK_NO_NUMBER;
        values[k] = is_number ? values[k] : NAN;
        numbers += is_number;
    }
    return numbers;
}
