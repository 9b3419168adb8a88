/* When a run writes a checkpoint, and when it stops early. */
#pragma once

#include "api/simulation.h"

/* Times are by the wall clock. */
typedef struct {
    crksph_simulation *simulation;
    crk_path stop_file;
    double last_look, last_checkpoint;
    /* A turn is a step with its outputs. */
    double turn_started, longest_turn, longest_checkpoint;
} crk_pacer;

crksph_status crk_start_pacer(crk_pacer *pacer, crksph_simulation *simulation);

/* Before each step. Returns why the run should stop, or NULL. */
const char *crk_reason_to_stop(crk_pacer *pacer);

bool crk_checkpoint_is_due(crk_pacer *pacer);

void crk_note_checkpoint(crk_pacer *pacer, double started);
