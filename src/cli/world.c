/* The processes that a launcher has started. */
#include "cli/commands.h"

static crksph_world world = {.ranks = 1};

crksph_status join_world(void)
{
    return crksph_join_world(&world);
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

bool holds_on_all_ranks(bool holds)
{
    return crksph_agree(&world, holds ? CRKSPH_OK : CRKSPH_RUN_FAILED) == CRKSPH_OK;
}
