/* The solution that a problem names, at any place and time. */
#pragma once

#include "analysis/riemann.h"
#include "analysis/sedov.h"
#include "setup/setup.h"

typedef struct {
    const crk_setup *setup;
    crk_riemann riemann;
    crk_sedov sedov;
} crk_exact;

typedef struct {
    crk_gas gas;
    double pressure;
} crk_exact_state;

void crk_prepare_exact(crk_exact *exact, const crk_setup *setup);

/* At the place and time of the setup's site. Riemann problems and blasts start at t = 0. `eos` relates the
   pressure and the energy of a solution in formulas. */
crksph_status crk_exact_at(const crk_exact *exact, const crk_eos *eos, crk_exact_state *state);
