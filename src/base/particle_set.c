#include "base/particle_set.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

int crk_find_tracer(const crk_tracer_names *names, const char *name)
{
    for (int k = 0; k < names->count; ++k) {
        if (strcmp(names->name[k], name) == 0) {
            return k;
        }
    }
    return -1;
}

int crk_add_tracer(crk_tracer_names *names, const char *name)
{
    if (crk_find_tracer(names, name) < 0 && names->count < CRK_MOST_TRACERS &&
        strlen(name) < CRK_TRACER_NAME_BYTES) {
        memcpy(names->name[names->count++], name, strlen(name) + 1);
    }
    return crk_find_tracer(names, name);
}

static bool resize_array(void *pointer, size_t item_bytes, int64_t old_count, int64_t count)
{
    char *array = NULL;
    memcpy(&array, pointer, sizeof array);
    array = realloc(array, item_bytes * (size_t)(count > 0 ? count : 1));
    if (array == NULL) {
        return false;
    }
    if (count > old_count) {
        memset(array + item_bytes * (size_t)old_count, 0, item_bytes * (size_t)(count - old_count));
    }
    memcpy(pointer, &array, sizeof array);
    return true;
}

crksph_status crk_particle_set_resize(crk_particle_set *set, int64_t count)
{
    if (count > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_BAD_INPUT, "%" PRId64 " particles are more than the limit of %d", count,
                        CRK_MOST_PARTICLES);
    }
    const size_t vector = sizeof(double) * (size_t)set->dimensions;
    const int64_t old = set->count;
    if (!resize_array(&set->position, vector, old, count) ||
        !resize_array(&set->velocity, vector, old, count) ||
        !resize_array(&set->mass, sizeof(double), old, count) ||
        !resize_array(&set->energy, sizeof(double), old, count) ||
        !resize_array(&set->h, sizeof(double), old, count) ||
        !resize_array(&set->density, sizeof(double), old, count) ||
        !resize_array(&set->role, sizeof(int32_t), old, count) ||
        !resize_array(&set->material, sizeof(int32_t), old, count) ||
        (set->tracer_count > 0 &&
         !resize_array(&set->tracers, sizeof(double) * (size_t)set->tracer_count, old, count)) ||
        !resize_array(&set->id, sizeof(uint64_t), old, count)) {
        return crk_fail(CRKSPH_OUT_OF_MEMORY, "out of host memory for %" PRId64 " particles", count);
    }
    for (int64_t i = old; i < count; ++i) {
        set->id[i] = (uint64_t)(set->first + i) + 1;
    }
    set->count = count;
    return CRKSPH_OK;
}

void crk_copy_particle(crk_particle_set *target, int64_t to, const crk_particle_set *source, int64_t from)
{
    for (int axis = 0; axis < source->dimensions; ++axis) {
        target->position[source->dimensions * to + axis] = source->position[source->dimensions * from + axis];
        target->velocity[source->dimensions * to + axis] = source->velocity[source->dimensions * from + axis];
    }
    for (int k = 0; k < source->tracer_count; ++k) {
        target->tracers[source->tracer_count * to + k] = source->tracers[source->tracer_count * from + k];
    }
    target->mass[to] = source->mass[from];
    target->energy[to] = source->energy[from];
    target->h[to] = source->h[from];
    target->density[to] = source->density[from];
    target->material[to] = source->material[from];
    target->role[to] = source->role[from];
}

static void copy_if_given(void *target, const void *source, size_t bytes)
{
    if (source != NULL) {
        memcpy(target, source, bytes);
    }
}

crksph_status crk_particle_set_copy(crk_particle_set *set, const crksph_particles *source)
{
    crk_particle_set_free(set);
    set->dimensions = source->dimensions;
    CRK_TRY(crk_particle_set_resize(set, source->count));
    const size_t count = (size_t)source->count;
    copy_if_given(set->position, source->positions, count * sizeof(double) * (size_t)set->dimensions);
    copy_if_given(set->velocity, source->velocities, count * sizeof(double) * (size_t)set->dimensions);
    copy_if_given(set->mass, source->masses, count * sizeof(double));
    copy_if_given(set->energy, source->internal_energies, count * sizeof(double));
    copy_if_given(set->h, source->smoothing_lengths, count * sizeof(double));
    copy_if_given(set->material, source->materials, count * sizeof(int32_t));
    copy_if_given(set->id, source->ids, count * sizeof(uint64_t));
    return CRKSPH_OK;
}

crksph_particles crk_particle_set_arrays(const crk_particle_set *set)
{
    return (crksph_particles){set->count,  set->dimensions, set->position, set->velocity, set->mass,
                              set->energy, set->h,          set->material, set->id};
}

void crk_particle_set_free(crk_particle_set *set)
{
    free(set->position);
    free(set->velocity);
    free(set->mass);
    free(set->energy);
    free(set->ambient_energy);
    free(set->softening);
    free(set->h);
    free(set->density);
    free(set->material);
    free(set->role);
    free(set->id);
    free(set->tracers);
    *set = (crk_particle_set){.tracer_count = set->tracer_count};
}
