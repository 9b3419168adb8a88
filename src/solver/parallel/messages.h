/* Trades from one backend's outbox to another's inbox, along the solver's routes. */
#pragma once

#include "solver/state.h"

/* Makes room for items of this size in both boxes, and for whatever else `capacity` asks. */
crksph_status crk_reserve_messages(crk_solver *solver, crk_capacity capacity, size_t item_bytes);

/* With `meets`, all ranks first learn of any failure. */
crksph_status crk_start_messages(crk_solver *solver, size_t item_bytes, bool meets);

crksph_status crk_finish_messages(crk_solver *solver);

/* After a failure: goes through the trades that the peers still expect, with nothing to send. */
void crk_abandon_messages(crk_solver *solver, size_t widest_item_bytes);

void crk_free_messages(crk_solver *solver);
