/* Other ranks' particles in an evaluation. For a process on its own, each of these does nothing. */
#pragma once

#include "solver/state.h"

/* Agrees with the peers on who needs which particles, and brings in their motion. `refreshes` further
   messages will follow. */
crksph_status crk_import_halo(crk_solver *solver, int refreshes);

/* After a growth of the buffers has lost the imports' motion. */
crksph_status crk_unpack_motion_again(crk_solver *solver);

crksph_status crk_start_refresh(crk_solver *solver, crk_halo_fields fields);

crksph_status crk_finish_refresh(crk_solver *solver, crk_halo_fields fields);

/* After a failure, so that no peer waits for a message. */
void crk_abandon_halo(crk_solver *solver);
