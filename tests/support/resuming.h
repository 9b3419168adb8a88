/* Stopping and resuming the run in `out`, and reading its checkpoints. */
#pragma once

#include "support.h"

/* A progress function. Its context is an int, which counts the steps that are left before it asks to stop. */
void stop_every(const crksph_simulation *simulation, const char *snapshot, void *context);

/* Frees the simulation. A negative number of steps runs to the end. */
crksph_status run_for(crksph_simulation *simulation, int steps);

crksph_status try_resume(const char *const *settings, crksph_simulation **simulation);

crksph_simulation *resume(const char *const *settings);

typedef struct {
    unsigned char bytes[1 << 15];
    size_t size;
} contents;

contents contents_of(const char *path);
