/* Text as people save it: its lines, their cells, and the numbers in those. */
#pragma once

#include "io/read/particle_rows.h"

#include <locale.h>

enum { CRK_LONGEST_LINE = 16384 };

/* In the order in which they are tried. */
#define CRK_DELIMITERS ";|\t, "

typedef struct {
    crk_binary_file in;
    bool is_utf16;
    locale_t plain;
    /* The present line, without its ending. It counts from 1. */
    int64_t number;
    bool was_ended;
    char line[CRK_LONGEST_LINE];
} crk_text_file;

crksph_status crk_open_text(crk_text_file *text, const char *path);

/* Returns `status`. */
crksph_status crk_close_text(crk_text_file *text, crksph_status status);

crksph_status crk_next_line(crk_text_file *text, bool *found);

/* What follows the sign of a comment; NULL if the line is none. */
const char *crk_comment_in(const char *line);

typedef struct {
    /* Without empty ones at the end. One more than the most if there are too many. */
    int count;
    const char *cell[CRK_MOST_COLUMNS + 1];
    char room[2 * CRK_LONGEST_LINE];
} crk_cells;

/* A space as the delimiter stands for any run of spaces and tabs. Cells lose their quotes and the spaces
 * around them, and a '#' after a space ends the line. */
void crk_split_cells(crk_cells *cells, const char *line, char delimiter);

/* How a number marks its decimals. A comma before three digits could also part thousands. */
typedef enum { CRK_NO_NUMBER, CRK_NO_MARK, CRK_POINT, CRK_COMMA, CRK_DOUBTFUL_COMMA } crk_decimal_mark;

/* A finite one, which may have a decimal comma or one of Fortran's exponents. */
crk_decimal_mark crk_read_cell(const crk_text_file *text, const char *cell, double *value);

/* Gives a value for each cell, which is NaN unless the cell is a number. Returns how many are. */
int crk_read_numbers(const crk_text_file *text, const crk_cells *cells, double *values);
