/* The bound bodies in one of our snapshots. */
#include "analysis/census.h"

#include "base/text.h"
#include "io/point_mass_fields.h"
#include "io/read/hdf5_particles.h"
#include "io/run_directory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static crksph_status find_snapshot(const char *source, crk_path *path)
{
    struct stat about;
    if (stat(source, &about) != 0 || !S_ISDIR(about.st_mode)) {
        return crk_join_path(path, "", source);
    }
    int *numbers = NULL;
    int count = 0;
    crksph_status status = crk_list_snapshots(source, &numbers, &count);
    if (status == CRKSPH_OK) {
        status = count > 0 ? crk_snapshot_path(path, source, numbers[count - 1])
                           : crk_fail(CRKSPH_BAD_INPUT, "%s holds no snapshot", source);
    }
    free(numbers);
    return status;
}

/* Names the materials, and turns the particles' IDs for them into places in that list. */
static crksph_status read_materials(const char *path, const crk_node *list, crk_particle_set *gas,
                                    crksph_census *census)
{
    double ids[CRK_MOST_MATERIALS];
    census->material_names = calloc(CRK_MOST_MATERIALS + 1, sizeof *census->material_names);
    int count = 0;
    for (const crk_node *item = list->first; item != NULL && count < CRK_MOST_MATERIALS;
         item = item->next, ++count) {
        const crk_node *name = crk_node_find(item, "name");
        const crk_node *id = crk_node_find(item, "id");
        if (census->material_names == NULL ||
            (census->material_names[count] = strdup(name != NULL ? name->text : "")) == NULL) {
            return CRK_OUT_OF_MEMORY(path);
        }
        ids[count] = id != NULL ? (double)strtol(id->text, NULL, 10) : count;
    }
    census->materials = count;
    for (int64_t i = 0; i < gas->count; ++i) {
        int place = 0;
        while (place < count && ids[place] != gas->material[i]) {
            ++place;
        }
        gas->material[i] = place;
        double sum = gas->mass[i] + gas->h[i] + gas->density[i];
        for (int axis = 0; axis < 3; ++axis) {
            sum += gas->position[3 * i + axis] + gas->velocity[3 * i + axis];
        }
        if (place == count || !(isfinite(sum) && gas->mass[i] > 0 && gas->h[i] > 0 && gas->density[i] > 0)) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: particle number %lld has impossible values", path,
                            (long long)i);
        }
    }
    return CRKSPH_OK;
}

static crksph_status count_in(const char *path, crk_initial_header *header, crk_particle_set *gas,
                              crk_point_mass **points, crksph_census *census)
{
    CRK_TRY(crk_read_hdf5_header(path, header));
    const crk_node *constant = crk_node_find(header->parameters, "gravity.constant");
    const crk_node *dimensions = crk_node_find(header->parameters, "dimensions");
    crk_census_input input = {
        .gas = gas, .has_self_gravity = crk_node_find(header->parameters, "gravity.self.softening") != NULL};
    if (constant == NULL || !crk_read_decimal(constant->text, &input.gravity_constant) ||
        dimensions == NULL || strcmp(dimensions->text, "3") != 0 ||
        header->other_counts[CRK_POINT_MASS_TYPE] > CRK_MOST_POINT_MASSES) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s is no snapshot of a crksph run in 3D with self-gravity or point masses", path);
    }
    census->time = header->time;
    memcpy(census->units, header->units, header->has_units ? sizeof census->units : 0);
    CRK_TRY(crk_read_hdf5_particles(path, crk_all_of(header->count), 1, &(crk_tracer_names){0}, gas));
    CRK_TRY(read_materials(path, crk_node_find(header->settings, "materials"), gas, census));
    input.materials = census->materials;
    input.point_count = (int)header->other_counts[CRK_POINT_MASS_TYPE];
    input.points = *points = calloc((size_t)input.point_count + 1, sizeof **points);
    CRK_TRY(*points == NULL          ? CRK_OUT_OF_MEMORY(path)
            : input.point_count == 0 ? CRKSPH_OK
                                     : crk_read_hdf5_point_masses(path, CRK_POINT_MASS_TYPE, 3, false,
                                                                  *points, input.point_count));
    return crk_count_bodies(&input, census);
}

crksph_status crksph_find_bodies(const char *source, crksph_census **census)
{
    *census = NULL;
    crk_path path;
    CRK_TRY(find_snapshot(source, &path));
    crksph_census *found = calloc(1, sizeof *found);
    crk_initial_header header = {0};
    crk_particle_set gas = {.dimensions = 3};
    crk_point_mass *points = NULL;
    const crksph_status status =
        found != NULL ? count_in(path.text, &header, &gas, &points, found) : CRK_OUT_OF_MEMORY(source);
    crk_free_initial_header(&header);
    crk_particle_set_free(&gas);
    free(points);
    if (status == CRKSPH_OK) {
        *census = found;
    } else {
        crksph_census_free(found);
    }
    return status;
}

void crksph_census_free(crksph_census *census)
{
    if (census == NULL) {
        return;
    }
    for (char **name = census->material_names; name != NULL && *name != NULL; ++name) {
        free(*name);
    }
    free(census->material_names);
    free(census->bodies);
    free(census->unbound_material_masses);
    free(census->body_of);
    free(census->in_disc);
    free(census);
}
