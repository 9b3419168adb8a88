/* Makes each body's particles at rest, relaxes them, and sets them in motion. */
#include "setup/setup.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static crksph_status describe(const crk_setup *setup, int number, crk_listener listener)
{
    const crk_body *body = &setup->bodies[number];
    char line[512] = "";
    crk_append(line, sizeof line,
               "bodies.%d: mass %.6g, radius %.6g, dynamical time %.4g; %" PRId64
               " particles, with a resolution of %.3g "
               "at the centre (%.1f to the radius) and a softening of %.3g",
               number, body->mass, body->radius, crk_dynamical_time(body, setup->solver.gravity.constant),
               body->particles, body->spacing, body->radius / body->spacing, body->softening);
    return crk_tell(listener, setup->solver.ranks, line);
}

/* A material in one of our snapshots is found by its name, and one in another file by its ID. */
static int material_in_file(const crk_setup *setup, const crk_body *body, int id)
{
    const crk_node *list = crk_node_find(body->header.settings, "materials");
    int place = 0;
    for (const crk_node *item = list != NULL ? list->first : NULL; item != NULL; item = item->next, ++place) {
        const crk_node *own_id = crk_node_find(item, "id");
        const crk_node *name = crk_node_find(item, "name");
        if ((own_id != NULL ? strtol(own_id->text, NULL, 10) : place) == id) {
            for (int k = 0; k < setup->solver.materials && name != NULL; ++k) {
                if (strcmp(setup->material_names[k], name->text) == 0) {
                    return k;
                }
            }
        }
    }
    return list != NULL ? -1 : crk_material_with_id(setup, id);
}

static crksph_status import_body(const crk_setup *setup, const crk_body *body, crk_share share,
                                 crk_particle_set *particles)
{
    CRK_TRY(crk_read_initial_particles(&body->file, &body->header, &setup->solver, share, particles));
    for (int64_t i = 0; i < particles->count; ++i) {
        /* A run may leave a particle in a slight debt of heat, which counted as none. */
        if (crk_is_own_snapshot(&body->header) && particles->energy[i] < 0) {
            particles->energy[i] = 0;
        }
        const int id = particles->material[i];
        particles->material[i] =
            body->layer_count > 0 ? body->layers[0].material : material_in_file(setup, body, id);
        if (particles->material[i] < 0) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: its material %d is not in `materials`",
                            body->file.path.text, id);
        }
    }
    return CRKSPH_OK;
}

/* Puts the centre of mass at rest at the origin. */
static crksph_status centre(crk_ranks *ranks, const crk_body *body, crk_particle_set *particles)
{
    double mean[6] = {0};
    for (int64_t k = 0; k < 3 * particles->count; ++k) {
        mean[k % 3] += particles->mass[k / 3] / body->mass * particles->position[k];
        mean[3 + k % 3] += particles->mass[k / 3] / body->mass * particles->velocity[k];
    }
    CRK_TRY(crk_add_up(ranks, mean, CRK_LENGTH(mean)));
    for (int64_t k = 0; k < 3 * particles->count; ++k) {
        particles->position[k] -= mean[k % 3];
        particles->velocity[k] -= mean[3 + k % 3];
    }
    return CRKSPH_OK;
}

static void add_spin(const crk_body *body, crk_particle_set *particles)
{
    for (int64_t k = 0; k < 3 * particles->count; ++k) {
        particles->velocity[k] += crk_spin_velocity(body, particles->position + k / 3 * 3, (int)(k % 3));
    }
}

static crksph_status make_body(crk_setup *setup, int number, crk_share share, bool relaxes,
                               crk_listener listener, crk_particle_set *particles)
{
    const crk_body *body = &setup->bodies[number];
    crk_ranks *ranks = setup->solver.ranks;
    CRK_TRY(body->is_imported ? import_body(setup, body, share, particles)
                              : crk_place_shells(body, share, particles));
    CRK_TRY(centre(ranks, body, particles));
    add_spin(body, particles);
    if (!relaxes) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_relax_body(setup, number, listener, particles));
    memset(particles->velocity, 0, 3 * (size_t)particles->count * sizeof *particles->velocity);
    CRK_TRY(centre(ranks, body, particles));
    add_spin(body, particles);
    return CRKSPH_OK;
}

static void launch(const crk_body *body, const crk_particle_set *own, crk_particle_set *all, int64_t first)
{
    for (int64_t i = first; i < first + own->count; ++i) {
        crk_copy_particle(all, i, own, i - first);
        for (int axis = 0; axis < 3; ++axis) {
            all->position[3 * i + axis] += body->position[axis];
            all->velocity[3 * i + axis] += body->velocity[axis];
        }
        if (all->softening != NULL) {
            all->softening[i] = body->softening;
        }
    }
}

static int64_t clamped(int64_t value, int64_t most)
{
    return value < 0 ? 0 : value < most ? value : most;
}

crksph_status crk_place_bodies(crk_setup *setup, bool may_relax, crk_listener listener,
                               crk_particle_set *particles)
{
    const crk_share share = crk_even_share(setup->solver.ranks, setup->body_particles);
    particles->dimensions = 3;
    particles->first = share.first;
    CRK_TRY(crk_particle_set_resize(particles, share.count));
    if (setup->solver.gravity.softenings_differ &&
        (particles->softening = calloc((size_t)share.count + 1, sizeof(double))) == NULL) {
        return CRK_OUT_OF_MEMORY("the softenings");
    }
    for (int k = 0; k < setup->body_count; ++k) {
        CRK_TRY(describe(setup, k, listener));
    }
    int64_t before = 0;
    for (int k = 0; k < setup->body_count; before += setup->bodies[k++].particles) {
        const crk_body *body = &setup->bodies[k];
        const int64_t first = clamped(share.first - before, body->particles);
        const crk_share part = {first, clamped(share.first + share.count - before, body->particles) - first,
                                body->particles};
        crk_particle_set own = {.dimensions = 3, .tracer_count = particles->tracer_count};
        const crksph_status status = make_body(setup, k, part, may_relax && body->relaxes, listener, &own);
        if (status == CRKSPH_OK) {
            launch(body, &own, particles, before + first - share.first);
        }
        crk_particle_set_free(&own);
        CRK_TRY(status);
    }
    return CRKSPH_OK;
}
