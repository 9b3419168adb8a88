/* Keeping the next step from carrying gas across a vacuum into other gas; see particles/approach.h. */
#pragma once

#include "solver/state.h"

/* After an evaluation has set the limits: notes whether any particle is fast enough to need it. */
void crk_note_fast_particles(crk_solver *solver);

/* If that is due, lets the fast particles look ahead, and shortens allowed_dt and their own steps. */
crksph_status crk_look_ahead(crk_solver *solver);
