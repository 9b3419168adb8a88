/* How much room a run needs. */
#pragma once

#include "solver/buffers.h"
#include "solver/solver.h"

/* For particles that fill the domain evenly. */
crk_capacity crk_expected_capacity(const crk_solver_settings *settings, const crk_backend *backend,
                                   int64_t particles);

/* `needed`, and enough more that a steady run does not grow again. */
int64_t crk_with_spare(int64_t needed);

/* Refuses a run that the backend cannot hold, and says what would fit. */
crksph_status crk_check_fit(const crk_solver_settings *settings, crk_backend *backend, int64_t particles);
