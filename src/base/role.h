/* What moves a particle. The prescribed ones count on from CRK_FIRST_PRESCRIBED. The negative ones fill the
 * margins beyond inflow and outflow sides, and the caller never sees them. */
#pragma once

enum { CRK_OUTFLOW_MARGIN = -2, CRK_INFLOW_MARGIN, CRK_FREE, CRK_FROZEN, CRK_FIRST_PRESCRIBED };
