/* The errors and measures of one state. */
#pragma once

#include "analysis/exact.h"

typedef struct {
    double time;
    /* With their densities. */
    crk_particle_set particles;
    double *pressure;
    /* These are NULL unless a measure uses them. */
    double *further[CRK_FURTHER_FIELDS];
} crk_state;

/* `measures` has room for all of the setup's, and the findings will point to it. */
crksph_status crk_examine(const crk_exact *exact, const crk_state *state, crksph_findings *findings,
                          crksph_measure *measures);
