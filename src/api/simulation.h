/* The inside of a simulation, shared by the files of the public API. */
#pragma once

#include "setup/setup.h"

struct crksph_simulation {
    crk_setup setup;
    crksph_plan plan;
    crk_solver *solver;
    uint64_t *ids;
};

crk_snapshot_source crk_snapshot_source_of(crksph_simulation *simulation);

/* The problem.yml of a run's directory. */
crksph_status crk_load_record(const char *directory, crksph_problem **problem);
