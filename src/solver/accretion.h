#pragma once

#include "solver/state.h"

/* After a step: the sinks swallow the particles that it has marked, and the energy that this takes is booked.
 */
crksph_status crk_accrete(crk_solver *solver);
