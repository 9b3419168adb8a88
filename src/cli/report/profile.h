/* What Nsight Compute is asked for, and the reading of its answer. */
#pragma once

#include <jansson.h>

/* The NVTX range whose kernels are profiled. */
#define PROFILED_RANGE "profiled"

#define PROFILE_METRICS                                                                                      \
    "gpu__time_duration.sum,launch__grid_size,launch__registers_per_thread,smsp__inst_executed.sum,"         \
    "smsp__thread_inst_executed_per_inst_executed.ratio,sm__warps_active.avg.pct_of_peak_sustained_active,"  \
    "sm__throughput.avg.pct_of_peak_sustained_elapsed,l1tex__throughput.avg.pct_of_peak_sustained_active,"   \
    "gpu__dram_throughput.avg.pct_of_peak_sustained_elapsed,dram__bytes.sum"

/* A list with an object for each launch, which has its "kernel" and its metrics. The log's other lines are
   added to `remarks`. */
json_t *read_profile(const char *path, char *remarks, size_t size);
