/* Any bytes as initial conditions, alone and as both files of a set: reading and planning them must end in a
 * status. */
#include "crksph.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void plan(const char *text)
{
    crksph_problem *problem = NULL;
    crksph_plan plan;
    if (crksph_problem_parse(text, &problem) != CRKSPH_OK) {
        abort();
    }
    (void)crksph_problem_plan(problem, &plan);
    crksph_problem_free(problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* That library is not ours to fuzz. */
    if (size > 0 && memmem(data, size, "HDF", 3) != NULL) {
        return 0;
    }
    for (int k = 0; k < 2; ++k) {
        FILE *file = fopen(k == 0 ? "particles.0" : "particles.1", "wb");
        if (file == NULL || fwrite(data, 1, size, file) != size || fclose(file) != 0) {
            abort();
        }
    }
#define COMMON "initial_conditions: particles\ncompute: {backend: cpu}\ntime: {end: 1e30}\n"
    plan(COMMON "import: {other_types: drop, point_masses: true}\ngravity: {constant: 1}\n");
    plan(COMMON "import: {columns: [x, vx, m, u, dye]}\ntracers: {dye: given}\n");
    return 0;
}
