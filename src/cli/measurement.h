/* One timed case of `crksph bench`, as a line of its table and an entry of its report. */
#pragma once

#include "crksph.h"

#include <jansson.h>

enum { MOST_REPEATS = 100 };

typedef struct {
    const char *workload, *pair_work, *precision;
    /* With no steps, the timing is of the whole run. */
    int steps, repeats;
} bench_case;

/* One step toward the end, or CRKSPH_STOPPED once any rank has caught a signal. */
crksph_status step_unless_stopped(crksph_simulation *simulation);

void print_table_header(const crksph_plan *plan);

/* Warms up, times the steps, prints the line and appends the entry to `results`. */
crksph_status measure_case(crksph_simulation *simulation, const bench_case *what, json_t *results);
