/* Signals become requests to the running simulation. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

/* From now on, SIGTERM, SIGINT and SIGUSR1 ask for a stop, and SIGUSR2 for a checkpoint. */
void catch_signals(void);

bool stop_was_asked(void);

/* Also passes on the signals caught so far. NULL before the simulation is freed. */
void send_signals_to(crksph_simulation *simulation);
