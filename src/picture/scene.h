/* One field of one snapshot, ready to be drawn. */
#pragma once

#include "base/particle_set.h"

typedef struct {
    double time;
    /* The field's full name. */
    const char *label;
    /* The problem's domain. */
    double lower[3], upper[3];
    /* The samples point into the rest. */
    crksph_samples samples;
    crk_particle_set particles;
    double *values;
} crk_scene;

/* It must be freed even after a failure. */
crksph_status crk_load_scene(crk_scene *scene, const char *path, const char *field);

void crk_free_scene(crk_scene *scene);
