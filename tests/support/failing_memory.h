/* Lets one chosen allocation of the library fail, and counts those that are alive. The program must be linked
   with --wrap for each allocating function. */
#pragma once

#include <stdbool.h>

/* The allocation with this number, counted from now and from 0, will fail; none if it is negative. */
void fail_allocation(long number);

/* Takes in the many of the JSON library too. */
void watch_json_allocations(void);

bool allocation_has_failed(void);

int living_allocations(void);
