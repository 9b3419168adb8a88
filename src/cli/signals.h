/* Signals become requests to the running simulation. */
#pragma once

#include "crksph.h"

/* From now on, SIGTERM, SIGINT and SIGUSR1 ask for a stop, and SIGUSR2 for a checkpoint. */
void catch_signals(void);

/* Also passes on the signals caught so far. NULL before the simulation is freed. */
void send_signals_to(crksph_simulation *simulation);
