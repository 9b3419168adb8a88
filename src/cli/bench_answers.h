/* What a benchmark is run to learn: how the strategies compare, and the GPU with the CPU. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Gives each result its ratios to the others, or null where there is none to compare it with. */
void add_ratios(json_t *results);

/* A sentence for each ratio, after `bullet`. */
void write_answers(FILE *file, const json_t *results, const char *bullet);
