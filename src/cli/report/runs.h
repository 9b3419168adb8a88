/* The jobs of the report that no other command does. Each returns an exit status. */
#pragma once

#include "cli/commands.h"

/* Runs "blast", "evrard", "disc" or "wind" twice on the GPU, compares the two bit for bit, and writes JSON.
 */
int run_twice(const char *name, bool quick, const compute_settings *compute, const char *output);

/* Puts a profiler's range around one full "step", or one sparse "tick". */
int mark_for_profiler(const char *what, bool quick, const compute_settings *compute);
