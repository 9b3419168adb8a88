#include "cli/world.h"

#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>

static crksph_world world = {.ranks = 1};

int join_world(void)
{
    if (crksph_join_world(&world) != CRKSPH_OK) {
        return report_failure(EXIT_BAD_INPUT);
    }
    return speaks() || freopen("/dev/null", "w", stdout) != NULL ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}

const crksph_world *the_world(void)
{
    return &world;
}

crksph_status share_problem(crksph_problem *problem, crksph_status status)
{
    status = crksph_agree(&world, status);
    if (status == CRKSPH_OK && world.ranks > 1) {
        crksph_problem_set_communicator(problem, world.communicator);
    }
    return status;
}
