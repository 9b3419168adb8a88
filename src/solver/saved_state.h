/* All that a solver needs to go on exactly as it would have: some numbers, and its arrays in its own order
   and units. They are the same on every backend. */
#pragma once

#include "core/units.h"

typedef struct {
    int64_t particles, vacancies, criterion;
    crk_frame frame;
    double reference_density;
    double allowed_dt, longest_dt;
    crk_budget budget;
    crk_tick_counts ticks;
    crk_buffer_zones buffer_zones;
    crksph_statistics statistics;
    double phase_seconds[CRKSPH_PHASE_COUNT];
    /* The format of the checkpoint that these numbers came from. */
    int format;
} crk_saved_numbers;

crk_saved_numbers crk_solver_numbers(const crk_solver *solver);

/* Takes or gives this rank's rows of one array. */
typedef crksph_status (*crk_array_visitor)(void *context, const char *name, void *data, size_t row_bytes,
                                           crk_share rows);

/* The particles that this rank evolves. */
int64_t crk_solver_own_count(const crk_solver *solver);

crksph_status crk_solver_save(crk_solver *solver, crk_array_visitor write, void *context);

/* Replaces crk_solver_start for a resumed run, and refuses values that no run could have saved. `ids` are
 * those of an even share. `own_count` is what this rank had, or -1 if the number of ranks has changed. */
crksph_status crk_solver_restore(crk_solver *solver, const crk_saved_numbers *numbers, int64_t own_count,
                                 uint64_t *ids, crk_prescription prescription, crk_array_visitor read,
                                 void *context);
