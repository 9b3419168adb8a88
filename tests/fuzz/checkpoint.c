/* Any bytes as the checkpoint of the run in the directory `out`. They get a right checksum, so that they
   reach what lies behind it. */
#include "crksph.h"

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint32_t checksum = (uint32_t)crc32_z(0, data, size);
    FILE *file = fopen("out/checkpoint.crk", "wb");
    crksph_problem *problem = NULL;
    if (file == NULL || fwrite(data, 1, size, file) != size ||
        fwrite(&checksum, sizeof checksum, 1, file) != 1 || fclose(file) != 0 ||
        crksph_problem_reopen("out", &problem) != CRKSPH_OK) {
        abort();
    }
    crksph_simulation *simulation = NULL;
    if (crksph_resume(problem, &simulation) == CRKSPH_OK) {
        double values[1024];
        (void)crksph_step(simulation, 1);
        (void)crksph_read(simulation, CRKSPH_PRESSURE, values, sizeof values / sizeof values[0]);
    }
    crksph_free(simulation);
    crksph_problem_free(problem);
    return 0;
}
