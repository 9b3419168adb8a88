/* Other ranks' particles in an evaluation. All but the last are only for a solver that has ranks. */
#pragma once

#include "solver/state.h"

/* After the prediction: agrees with the peers on who needs which particles, and sets the routes. */
crksph_status crk_choose_exports(crk_solver *solver);

/* Then brings in the imports' motion. `later_parcels` more will follow. */
crksph_status crk_import_particles(crk_solver *solver, int later_parcels);

crksph_status crk_send_parcel(crk_solver *solver, crk_parcel parcel);

crksph_status crk_receive_parcel(crk_solver *solver);

/* After a failure, so that no peer waits for a parcel. */
void crk_abandon_parcels(crk_solver *solver);
