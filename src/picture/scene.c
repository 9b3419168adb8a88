#include "picture/scene.h"

#include "base/text.h"
#include "io/read/hdf5_particles.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    DENSITY,
    PRESSURE,
    ENERGY,
    SPEED,
    VELOCITY_X,
    VELOCITY_Y,
    VELOCITY_Z,
    MASS,
    SMOOTHING_LENGTH,
    SUPPORT,
    MATERIAL,
    ID,
    POSITION_X,
    POSITION_Y,
    POSITION_Z,
    RADIUS,
    FIELDS,
    TRACER = FIELDS
} field;

/* Each field's name, and the one that measures use if that is another. */
static const char *const field_names[FIELDS][2] = {{"density", "rho"},
                                                   {"pressure", "P"},
                                                   {"internal_energy", "u"},
                                                   {"speed"},
                                                   {"velocity_x", "vx"},
                                                   {"velocity_y", "vy"},
                                                   {"velocity_z", "vz"},
                                                   {"mass", "m"},
                                                   {"smoothing_length", "h"},
                                                   {"support"},
                                                   {"material"},
                                                   {"id"},
                                                   {"x"},
                                                   {"y"},
                                                   {"z"},
                                                   {"r"}};

static crksph_status find_field(const char *name, const crk_tracer_names *tracers, field *found)
{
    char known[2048] = "";
    for (*found = 0; *found < FIELDS; ++*found) {
        const char *const *names = field_names[*found];
        if (strcmp(name, names[0]) == 0 || (names[1] != NULL && strcmp(name, names[1]) == 0)) {
            return CRKSPH_OK;
        }
        crk_append(known, sizeof known, "%s%s", *found > 0 ? ", " : "", names[0]);
        if (names[1] != NULL) {
            crk_append(known, sizeof known, " or %s", names[1]);
        }
    }
    for (int k = 0; k < tracers->count; ++k) {
        crk_append(known, sizeof known, ", %s", tracers->name[k]);
    }
    return crk_find_tracer(tracers, name) >= 0
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "there is no field '%s'; choose from %s", name, known);
}

/* The particles' h is their support, which is `reach` smoothing lengths. */
static double value_of(const crk_particle_set *particles, field wanted, double reach, int64_t i)
{
    double x[3] = {0, 0, 0};
    double v[3] = {0, 0, 0};
    memcpy(x, particles->position + particles->dimensions * i, (size_t)particles->dimensions * sizeof *x);
    memcpy(v, particles->velocity + particles->dimensions * i, (size_t)particles->dimensions * sizeof *v);
    switch (wanted) {
    case DENSITY: return particles->density[i];
    case ENERGY: return particles->energy[i];
    case SPEED: return hypot(v[0], hypot(v[1], v[2]));
    case MASS: return particles->mass[i];
    case SMOOTHING_LENGTH: return particles->h[i] / reach;
    case SUPPORT: return particles->h[i];
    case MATERIAL: return particles->material[i];
    case ID: return (double)particles->id[i];
    case POSITION_X:
    case POSITION_Y:
    case POSITION_Z: return x[wanted - POSITION_X];
    case RADIUS: return hypot(x[0], hypot(x[1], x[2]));
    case TRACER: return particles->tracers[i];
    default: return v[wanted - VELOCITY_X];
    }
}

/* NaN if the snapshot names no kernel that we know. */
static double reach_of(const crk_node *parameters)
{
    const crk_node *name = crk_node_find(parameters, "hydro.kernel");
    for (crk_kernel kernel = 0; name != NULL && kernel < CRK_KERNEL_COUNT; ++kernel) {
        if (strcmp(name->text, crk_kernel_names[kernel]) == 0) {
            return crk_kernel_reach(kernel);
        }
    }
    return NAN;
}

static bool read_number(const crk_node *node, double *value)
{
    return node != NULL && node->kind == CRK_SCALAR && crk_read_decimal(node->text, value);
}

static bool read_corner(const crk_node *node, int dimensions, double corner[3])
{
    node = node != NULL && node->kind == CRK_LIST ? node->first : node;
    for (int axis = 0; axis < dimensions; ++axis, node = node->next) {
        if (!read_number(node, &corner[axis])) {
            return false;
        }
    }
    return true;
}

static crksph_status read_domain(crk_scene *scene, const char *path, const crk_node *settings)
{
    const crk_node *domain = crk_node_find(settings, "domain");
    double dimensions = 0;
    if (!read_number(crk_node_find(settings, "dimensions"), &dimensions) || dimensions < 1 ||
        dimensions > 3 || !read_corner(crk_node_find(domain, "lower"), (int)dimensions, scene->lower) ||
        !read_corner(crk_node_find(domain, "upper"), (int)dimensions, scene->upper)) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s is not a snapshot of crksph; to draw initial conditions, run them with --set "
                        "time.max_steps=0",
                        path);
    }
    scene->particles.dimensions = (int)dimensions;
    return CRKSPH_OK;
}

crksph_status crk_load_scene(crk_scene *scene, const char *path, const char *name)
{
    *scene = (crk_scene){0};
    field wanted = DENSITY;
    crk_initial_header header = {0};
    crksph_status status = crk_read_hdf5_header(path, &header);
    status = status == CRKSPH_OK ? read_domain(scene, path, header.settings) : status;
    const double reach = reach_of(header.parameters);
    crk_free_initial_header(&header);
    CRK_TRY(status);
    CRK_TRY(find_field(name, &header.tracers, &wanted));
    scene->label = wanted == TRACER ? name : field_names[wanted][0];
    crk_particle_set *particles = &scene->particles;
    crk_tracer_names tracer = {0};
    particles->tracer_count = wanted == TRACER ? 1 + crk_add_tracer(&tracer, name) : 0;
    /* With a reach of 1, h is the support. */
    CRK_TRY(crk_read_hdf5_particles(path, crk_all_of(header.count), 1, &tracer, particles));
    scene->time = header.time;
    scene->values = malloc((size_t)(header.count + 1) * sizeof *scene->values);
    if (scene->values == NULL) {
        return CRK_OUT_OF_MEMORY(path);
    }
    CRK_TRY(wanted == PRESSURE ? crk_read_snapshot_field(path, "Pressures", scene->values, header.count)
                               : CRKSPH_OK);
    double *volumes = particles->mass;
    for (int64_t i = 0; i < header.count; ++i) {
        scene->values[i] = wanted == PRESSURE ? scene->values[i] : value_of(particles, wanted, reach, i);
        volumes[i] = particles->mass[i] / particles->density[i];
    }
    scene->samples = (crksph_samples){header.count, particles->dimensions, particles->position, particles->h,
                                      volumes,      scene->values};
    return CRKSPH_OK;
}

void crk_free_scene(crk_scene *scene)
{
    crk_particle_set_free(&scene->particles);
    free(scene->values);
    scene->values = NULL;
}
