/* The processes that a launcher has started. Only the first prints. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

crksph_status join_world(void);

const crksph_world *the_world(void);

static inline bool speaks(void)
{
    return the_world()->rank == 0;
}

/* After the making of a problem, with its status: all ranks learn of a failure, or else share the problem. */
crksph_status share_problem(crksph_problem *problem, crksph_status status);
