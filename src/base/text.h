/* Text that reads and prints the same in every locale. */
#pragma once

#include "base/error.h"

/* A new string, or NULL if memory runs out. */
char *crk_format(const char *format, ...) CRK_PRINTF(1);

/* Appends to the string in `text`, cutting what does not fit. */
void crk_append(char *text, size_t size, const char *format, ...) CRK_PRINTF(3);

typedef struct {
    char text[32];
} crk_number_text;

/* The shortest of 15, 16 or 17 digits that reads back exactly, with a decimal point. */
crk_number_text crk_number(double value);
