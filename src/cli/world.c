#include "cli/world.h"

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
