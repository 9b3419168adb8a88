/* snapshots.xdmf: the snapshots as a time series, for ParaView. It holds no text of the user's. */
#pragma once

#include <stdint.h>
#include <stdio.h>

/* Each of these leaves a whole file, and its position where the next snapshot goes. */
void crk_start_series(FILE *series);
void crk_extend_series(FILE *series, const char *snapshot, double time, int64_t count);
