/* The keys `frozen` and `prescribed`, and the particles that they pick. */
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void crk_read_held(crk_section *root, crk_setup *setup)
{
    crk_reader *reader = root->reader;
    const crk_site *site = &setup->site;
    const int dimensions = setup->solver.backend.dimensions;
    crk_held *held = &setup->held;
    const crk_node *frozen = crk_optional(root, "frozen");
    crk_node *prescribed = crk_optional(root, "prescribed");
    setup->solver.holds_particles =
        frozen != NULL || prescribed != NULL || crk_has_buffer_zones(&setup->solver);
    if (frozen != NULL) {
        held->frozen = crk_as_formula(reader, frozen, site->radius);
    }
    if (prescribed != NULL) {
        crk_check_hidden_names(reader, prescribed, site, site->time);
    }
    crk_node *node = crk_read_items(reader, prescribed, sizeof(crk_course), &held->courses);
    for (; node != NULL; node = node->next) {
        crk_course *course = &held->courses[held->course_count++];
        crk_section section = crk_section_of(reader, node);
        course->where = crk_read_formula(&section, "where", CRK_REQUIRED, site, site->radius);
        crk_scope_hide(&setup->scope, site->density, site->density, true);
        crk_read_formulas(&section, "position", dimensions, CRK_REQUIRED, site->time, course->position);
        crk_scope_hide(&setup->scope, site->density, site->density, false);
        crk_read_gas(&section, dimensions, NULL, site, site->time, &course->gas);
        crk_close_section(&section);
    }
}

static crksph_status state_at(void *context, int64_t number, double time, double *state)
{
    const crk_setup *setup = context;
    const crk_place place = crk_place_in(setup);
    const crk_course_start *start = &setup->held.starts[number];
    const crk_course *course = &setup->held.courses[start->course];
    crk_move_site(place.site, start->position, place.dimensions);
    *place.site->time = time;
    crk_gas gas;
    CRK_TRY(crk_gas_at(place, &course->gas, &setup->solver.eos[start->material], &gas));
    for (int axis = 0; axis < place.dimensions; ++axis) {
        state[axis] = crk_formula_value(&course->position[axis]);
        state[place.dimensions + axis] = gas.velocity[axis];
        if (!isfinite(state[axis])) {
            return crk_refuse_value(place, course->gas.node, "position", state[axis], "finite");
        }
    }
    state[2 * place.dimensions] = gas.energy;
    state[2 * place.dimensions + 1] = gas.density;
    return CRKSPH_OK;
}

crk_prescription crk_prescription_of(crk_setup *setup)
{
    return (crk_prescription){setup->held.prescribed, state_at, setup};
}

static crksph_status prescribe(crk_setup *setup, int course, crk_particle_set *particles, int64_t i)
{
    crk_held *held = &setup->held;
    const int dimensions = particles->dimensions;
    const int64_t number = held->prescribed;
    /* The room doubles whenever the count is a power of two. */
    if ((number & (number - 1)) == 0) {
        crk_course_start *starts = realloc(held->starts, (size_t)(2 * number + 1) * sizeof *starts);
        if (starts == NULL) {
            return CRK_OUT_OF_MEMORY("the prescribed particles");
        }
        held->starts = starts;
    }
    const double *x = setup->site.position;
    held->starts[held->prescribed++] = (crk_course_start){{x[0], x[1], x[2]}, course, particles->material[i]};
    double state[8];
    CRK_TRY(state_at(setup, number, setup->solver.start_time, state));
    for (int axis = 0; axis < dimensions; ++axis) {
        particles->position[dimensions * i + axis] = state[axis];
        particles->velocity[dimensions * i + axis] = state[dimensions + axis];
    }
    particles->energy[i] = state[2 * dimensions];
    particles->density[i] = state[2 * dimensions + 1];
    particles->role[i] = (int32_t)(CRK_FIRST_PRESCRIBED + number);
    return CRKSPH_OK;
}

/* A particle may move to any rank, so every rank keeps the starts of all prescribed particles. */
static crksph_status pool_starts(crk_setup *setup, crk_particle_set *particles)
{
    crk_held *held = &setup->held;
    crk_ranks *ranks = setup->solver.ranks;
    crk_share own;
    CRK_TRY(crk_line_up(ranks, held->prescribed, &own));
    crk_course_start *starts = realloc(held->starts, (size_t)(own.total + 1) * sizeof *starts);
    if (starts == NULL) {
        return CRK_OUT_OF_MEMORY("the prescribed particles");
    }
    memmove(starts + own.first, starts, (size_t)own.count * sizeof *starts);
    held->starts = starts;
    held->prescribed = own.total;
    for (int64_t i = 0; i < particles->count; ++i) {
        particles->role[i] += particles->role[i] >= CRK_FIRST_PRESCRIBED ? (int32_t)own.first : 0;
    }
    for (int rank = 0; rank < ranks->size; ++rank) {
        crk_share theirs = own;
        CRK_TRY(crk_broadcast(ranks, &theirs, sizeof theirs, rank));
        CRK_TRY(crk_broadcast(ranks, starts + theirs.first, (size_t)theirs.count * sizeof *starts, rank));
    }
    return CRKSPH_OK;
}

crksph_status crk_hold_particles(crk_setup *setup, crk_particle_set *particles)
{
    const crk_place place = crk_place_in(setup);
    const crk_held *held = &setup->held;
    for (int64_t i = 0; setup->solver.holds_particles && i < particles->count; ++i) {
        crk_move_site(place.site, particles->position + place.dimensions * i, place.dimensions);
        bool picked = false;
        CRK_TRY(crk_test_site(place, setup->used, "frozen", &held->frozen, &picked));
        particles->role[i] = picked ? CRK_FROZEN : CRK_FREE;
        for (int k = 0; k < held->course_count && !picked; ++k) {
            CRK_TRY(
                crk_test_site(place, held->courses[k].gas.node, "where", &held->courses[k].where, &picked));
            if (picked) {
                CRK_TRY(prescribe(setup, k, particles, i));
            }
        }
    }
    return setup->solver.ranks != NULL && held->course_count > 0 ? pool_starts(setup, particles) : CRKSPH_OK;
}
