/* Any bytes as a problem file: reading and planning it must end in a status. */
#include "crksph.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    crksph_problem *problem = NULL;
    if (text != NULL && crksph_problem_parse(text, &problem) == CRKSPH_OK) {
        crksph_plan plan;
        (void)crksph_problem_set(problem, "compute.backend", "cpu");
        (void)crksph_problem_plan(problem, &plan);
    }
    crksph_problem_free(problem);
    free(text);
    return 0;
}
