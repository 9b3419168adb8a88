/* The least cycles that one multiprocessor needs for what was counted. */
#include "gpusim.h"

enum { INSTRUCTIONS_A_CYCLE = 4, HALF_RATE_A_CYCLE = 2 };

/* An assumption: NVIDIA publishes no such figure for the whole cache under load. */
enum { L2_BYTES_A_CYCLE = 16 };

static gpusim_bound greater(gpusim_bound bound, double cycles, const char *limit)
{
    return cycles > bound.cycles ? (gpusim_bound){cycles, limit} : bound;
}

gpusim_bound gpusim_bound_of(const gpusim_kernel_counts *counts, int architecture)
{
    gpusim_bound bound = {(double)counts->instructions / INSTRUCTIONS_A_CYCLE, "instructions"};
    if (architecture < 86) {
        bound = greater(bound, (double)counts->float_instructions / HALF_RATE_A_CYCLE, "FP32");
    }
    bound = greater(bound, (double)(counts->global_wavefronts + counts->shared_wavefronts), "wavefronts");
    return greater(bound, (double)counts->l2_bytes / L2_BYTES_A_CYCLE, "L2");
}
