/* Collects, checks and numbers a new run's point masses: the problem's, then the initial conditions'. */
#include "gravity/softening.h"
#include "setup/setup.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static bool is_usable(const crksph_point_mass *body)
{
    double sum = body->mass + body->softening + body->accretion_radius;
    for (int axis = 0; axis < 3; ++axis) {
        sum += body->position[axis] + body->velocity[axis] + body->spin[axis];
    }
    return isfinite(sum) && body->mass > 0 && body->softening >= 0 && body->accretion_radius >= 0;
}

crksph_status crk_check_point_masses(const crk_gravity_settings *gravity, const char *source)
{
    for (int k = 0; k < gravity->point_count; ++k) {
        const crksph_point_mass *body = &gravity->points[k].body;
        if (!is_usable(body)) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: point mass %d has a value that is not finite, or no mass",
                            source, k);
        }
        for (int j = 0; j < k; ++j) {
            const crksph_point_mass *other = &gravity->points[j].body;
            if (body->softening + other->softening == 0 && body->position[0] == other->position[0] &&
                body->position[1] == other->position[1] && body->position[2] == other->position[2]) {
                return crk_fail(CRKSPH_BAD_INPUT,
                                "%s: point masses %d and %d lie in one place, and have no softening", source,
                                j, k);
            }
        }
    }
    return CRKSPH_OK;
}

static crksph_status import(crk_setup *setup, int type)
{
    const int count = (int)setup->initial.other_counts[type];
    crk_gravity_settings *gravity = &setup->solver.gravity;
    const crk_imported_points *given = &setup->imported_points;
    crk_point_mass *points =
        realloc(gravity->points, (size_t)(gravity->point_count + count) * sizeof *points);
    if (points == NULL) {
        return CRK_OUT_OF_MEMORY("the point masses");
    }
    gravity->points = points;
    points += gravity->point_count;
    CRK_TRY(crk_read_initial_point_masses(&setup->initial_file, &setup->initial, type,
                                          setup->solver.backend.dimensions, points));
    gravity->point_count += count;
    for (int k = 0; k < count; ++k) {
        crksph_point_mass *body = &points[k].body;
        body->accretion_radius =
            given->accretion_radius >= 0 ? given->accretion_radius : body->accretion_radius;
        body->softening = given->softening >= 0 ? given->softening
                          : crk_is_own_snapshot(&setup->initial)
                              ? body->softening
                              : crk_usual_softening(body->accretion_radius);
    }
    return CRKSPH_OK;
}

static bool is_imported(const crk_setup *setup, int type)
{
    return crk_has_type(setup->imported_points.types, type) && setup->initial.other_counts[type] > 0;
}

crksph_status crk_gather_point_masses(crk_setup *setup)
{
    int64_t imported = 0;
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        imported += is_imported(setup, type) ? setup->initial.other_counts[type] : 0;
    }
    const int64_t count = setup->solver.gravity.point_count + imported;
    if (count > CRK_MOST_POINT_MASSES) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: %" PRId64 " point masses are more than the limit of %d",
                        setup->name.text, count, CRK_MOST_POINT_MASSES);
    }
    if (count == 0 && setup->solver.external.gm == 0 &&
        (setup->solver.physics.disc_alpha > 0 || setup->solver.cooling.orbits > 0)) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: it has no point mass for the orbits to go round",
                        setup->initial_file.path.text);
    }
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        CRK_TRY(is_imported(setup, type) ? import(setup, type) : CRKSPH_OK);
    }
    return crk_check_point_masses(&setup->solver.gravity,
                                  imported > 0 ? setup->initial_file.path.text : setup->name.text);
}

crksph_status crk_number_point_masses(crk_setup *setup, const crk_particle_set *particles)
{
    crk_gravity_settings *gravity = &setup->solver.gravity;
    if (crk_point_mass_room(&setup->solver) == 0) {
        return CRKSPH_OK;
    }
    uint64_t highest = 0;
    for (int64_t i = 0; i < particles->count; ++i) {
        highest = particles->id[i] > highest ? particles->id[i] : highest;
    }
    for (int k = 0; k < gravity->point_count; ++k) {
        highest = gravity->points[k].body.id > highest ? gravity->points[k].body.id : highest;
    }
    uint64_t *each = NULL;
    const crksph_status status = crk_allgather(setup->solver.ranks, &highest, sizeof highest, &each);
    for (int rank = 0; status == CRKSPH_OK && rank < crk_size_of(setup->solver.ranks); ++rank) {
        highest = each[rank] > highest ? each[rank] : highest;
    }
    free(each);
    for (int k = 0; k < gravity->point_count; ++k) {
        gravity->points[k].body.id = gravity->points[k].body.id != 0 ? gravity->points[k].body.id : ++highest;
    }
    setup->last_id = crk_forms_sinks(&setup->solver) ? highest : 0;
    if (status == CRKSPH_OK && setup->last_id > INT64_MAX / 2) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: the IDs leave no room for those of new sinks; set import.ids: renumber",
                        setup->name.text);
    }
    return status;
}
