/* What the ranks must agree on in a step. */
#pragma once

#include "solver/state.h"

/* Before a task changes the state. The task itself holds back after trouble on this rank; `go_ahead` is false
   after trouble on any. `checks_rates` says whether the evaluation has found the rates. */
crksph_status crk_agree_to_change(crk_solver *solver, bool checks_rates, bool *go_ahead);

/* Makes the host's board that of all ranks, but for the use of the pools. Its TOTALS are then the ones that
 * hold. */
crksph_status crk_merge_boards(crk_solver *solver, bool *any_overflowed);

/* Sets the share's figures of balance and traffic. */
crksph_status crk_take_loads(crk_solver *solver);
