#include "resuming.h"

#include <stdio.h>

void stop_every(const crksph_simulation *simulation, const char *snapshot, void *context)
{
    (void)snapshot;
    int *steps_left = context;
    if ((*steps_left)-- == 0) {
        crksph_ask((crksph_simulation *)simulation, CRKSPH_REQUEST_STOP);
    }
}

crksph_status run_for(crksph_simulation *simulation, int steps)
{
    const crksph_status status = crksph_run(simulation, stop_every, &steps);
    crksph_free(simulation);
    return status;
}

crksph_status try_resume(const char *const *settings, crksph_simulation **simulation)
{
    crksph_problem *problem = NULL;
    assert_ok(crksph_problem_reopen("out", &problem));
    apply_settings(problem, settings);
    const crksph_status status = crksph_resume(problem, simulation);
    crksph_problem_free(problem);
    return status;
}

crksph_simulation *resume(const char *const *settings)
{
    crksph_simulation *simulation = NULL;
    assert_ok(try_resume(settings, &simulation));
    return simulation;
}

contents contents_of(const char *path)
{
    contents c;
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    c.size = fread(c.bytes, 1, sizeof c.bytes, file);
    assert_true(fclose(file) == 0 && c.size < sizeof c.bytes);
    return c;
}
