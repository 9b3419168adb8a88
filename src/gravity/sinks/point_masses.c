#include "gravity/gravity.h"

#include "gravity/sinks/orbits.h"
#include "gravity/softening.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t count_of(const crk_solver *solver)
{
    return (size_t)solver->settings.gravity.point_count;
}

crksph_status crk_copy_point_masses(crk_solver *solver)
{
    const size_t count = (size_t)crk_point_mass_room(&solver->settings);
    if (count == 0) {
        return CRKSPH_OK;
    }
    solver->points = calloc(count, sizeof *solver->points);
    solver->moved_points = calloc(count, sizeof *solver->moved_points);
    solver->point_gains = calloc(count, sizeof *solver->point_gains);
    solver->point_records = calloc(2 * count, sizeof *solver->point_records);
    solver->with_reactions = calloc(1, crk_bytes_with_reactions((int)count));
    if (solver->points == NULL || solver->moved_points == NULL || solver->point_gains == NULL ||
        solver->point_records == NULL || solver->with_reactions == NULL) {
        return CRK_OUT_OF_MEMORY("the point masses");
    }
    for (size_t k = 0; k < count_of(solver); ++k) {
        solver->points[k] = solver->settings.gravity.points[k];
    }
    return CRKSPH_OK;
}

void crk_free_point_masses(crk_solver *solver)
{
    free(solver->points);
    free(solver->moved_points);
    free(solver->point_gains);
    free(solver->point_records);
    free(solver->with_reactions);
}

const crk_point_mass *crk_solver_point_masses(const crk_solver *solver)
{
    return solver->points;
}

void crk_number_sinks_after(crk_solver *solver, uint64_t last_id)
{
    solver->ticks.last_id = (int64_t)last_id;
}

int crk_solver_point_count(const crk_solver *solver)
{
    return solver->settings.gravity.point_count;
}

static void give_impulse(crksph_point_mass *body, const double impulse[3], double factor)
{
    for (int axis = 0; axis < 3 && !body->fixed; ++axis) {
        body->velocity[axis] += factor * impulse[axis] / body->mass;
    }
}

static crk_point record_of(const crk_solver *solver, const crk_point_mass *point, double gain)
{
    const crk_units *units = &solver->frame.units;
    const crksph_point_mass *body = &point->body;
    crk_point record = {
        .gm = solver->view.gravity.constant * (body->mass / units->mass),
        .pulling_gm = solver->view.gravity.constant * ((body->mass + gain / 2) / units->mass),
        .support = CRK_SOFTENING_SUPPORT * body->softening / units->length,
        .accretion_radius = body->accretion_radius / units->length,
        .tidal_rate2 = body->fixed ? 0 : point->tidal_rate2 * crk_time_unit(units) * crk_time_unit(units)};
    for (int axis = 0; axis < 3; ++axis) {
        record.position[axis] = body->position[axis] / units->length;
        record.velocity[axis] = body->velocity[axis] / units->speed;
    }
    return record;
}

static void start_move(crk_solver *solver, double dt)
{
    crk_point_mass *moved = solver->moved_points;
    for (size_t k = 0; k < count_of(solver); ++k) {
        moved[k] = solver->points[k];
        give_impulse(&moved[k].body, moved[k].opening, solver->view.bins.on ? dt > 0 : dt / 2);
    }
}

static crksph_status upload_move(crk_solver *solver, bool steps)
{
    for (size_t k = 0; k < count_of(solver); ++k) {
        solver->point_records[k] =
            record_of(solver, &solver->moved_points[k], steps ? solver->point_gains[k] : 0);
    }
    if (count_of(solver) > 0) {
        for (int axis = 0; axis < 3; ++axis) {
            solver->view.physics.centre[axis] =
                solver->point_records->position[axis] - solver->view.origin[axis];
        }
        solver->view.physics.central_gm = solver->point_records->gm;
    }
    return crk_post(solver, solver->view.gravity.points, solver->point_records,
                    count_of(solver) * sizeof(crk_point));
}

crksph_status crk_upload_point_masses(crk_solver *solver)
{
    start_move(solver, 0);
    return upload_move(solver, false);
}

/* Each sink that has changed counts as it is, and with a negative mass as it was. */
crksph_status crk_reduce_potential_gained(crk_solver *solver, int count_before)
{
    crk_point *record = solver->point_records;
    for (int k = 0; k < solver->settings.gravity.point_count; ++k) {
        const crk_point_mass *before = &solver->moved_points[k];
        if (k >= count_before || solver->points[k].body.mass != before->body.mass) {
            *record++ = record_of(solver, &solver->points[k], 0);
            if (k < count_before) {
                *record = record_of(solver, before, 0);
                record++->gm *= -1;
            }
        }
    }
    crk_view view = solver->view;
    view.gravity.point_count = (int)(record - solver->point_records);
    CRK_TRY(crk_post(solver, view.gravity.points, solver->point_records,
                     (size_t)view.gravity.point_count * sizeof *record));
    CRK_TRY(solver->backend->calls->reduce(solver->backend, &view, CRK_REDUCE_POTENTIAL));
    return crk_upload_point_masses(solver);
}

/* A run can stop only between steps, so a step's orbits may cost about a second, or a few times what its gas
   does. The work is counted in pairs and not timed, so that every run and every rank takes the same steps. */
static int64_t most_substeps(const crk_solver *solver)
{
    const int64_t count = (int64_t)count_of(solver);
    const int64_t pairs = (INT64_C(1) << 23) + solver->total * (128 + count);
    return 64 + pairs / (1 + count * (count + 1) / 2);
}

crksph_status crk_advance_point_masses(crk_solver *solver, double *dt)
{
    crk_substep_limits limits = {most_substeps(solver), 1e-13 * fmax(*dt, solver->longest_dt)};
    /* A shortened step must still be long enough to change the time. */
    limits.shortest =
        fmax(limits.shortest, 256 * DBL_EPSILON * fabs(solver->statistics.time) / (double)limits.most);
    /* The factor 8 leaves room for orbits that speed up, as eccentric ones do. */
    double reach =
        (double)limits.most / 8 * fmax(crk_orbit_substep(&solver->settings, solver->points), limits.shortest);
    for (double left = *dt; left > 0; reach = (*dt - left) / 2) {
        /* Halving leaves no sliver before an output time. */
        left = *dt = reach < *dt ? fmin(reach, *dt / 2) : *dt;
        start_move(solver, *dt);
        CRK_TRY(crk_follow_orbits(&solver->settings, solver->moved_points, limits, &left));
    }
    return upload_move(solver, true);
}

crksph_status crk_settle_point_masses(crk_solver *solver, bool all_active)
{
    const size_t count = count_of(solver);
    if (count == 0) {
        return CRKSPH_OK;
    }
    crk_summary *reactions = (crk_summary *)(solver->with_reactions + 1);
    double *sums = (double *)reactions;
    for (size_t k = 0; k < count; ++k) {
        memmove(sums + CRK_REACTION_SUMS * k, reactions + k, CRK_REACTION_SUMS * sizeof *sums);
    }
    CRK_TRY(crk_add_up(solver->ranks, sums, CRK_REACTION_SUMS * (int)count));
    const crk_units *units = &solver->frame.units;
    const double momentum = units->mass * units->speed;
    const double time = crk_time_unit(units);
    for (size_t k = 0; k < count; ++k, sums += CRK_REACTION_SUMS) {
        crk_point_mass *point = &solver->points[k];
        *point = solver->moved_points[k];
        /* A pause leaves the velocities as they are, and adds to what is still to act. */
        const bool pausing = solver->view.bins.pausing;
        give_impulse(&point->body, sums + CRK_CLOSING_IMPULSE, pausing ? 0 : momentum);
        for (int axis = 0; axis < 3; ++axis) {
            point->opening[axis] =
                (pausing ? point->opening[axis] + sums[CRK_CLOSING_IMPULSE + axis] * momentum : 0) +
                sums[CRK_OPENING_IMPULSE + axis] * (solver->view.bins.on ? momentum : momentum / time);
        }
        solver->point_gains[k] = pausing || !solver->view.is_step ? solver->point_gains[k] : 0;
        point->tidal_rate2 = all_active ? sums[CRK_TIDAL_RATE2] / (time * time) : point->tidal_rate2;
    }
    return CRKSPH_OK;
}
