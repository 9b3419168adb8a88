#include "gravity/gravity.h"
#include "gravity/softening.h"

#include "base/distance.h"
#include "base/text.h"
#include "diagnostics/diagnostics.h"
#include "gravity/sinks/binding_energy.h"
#include "gravity/sinks/orbits.h"

#include <inttypes.h>
#include <stdlib.h>

void crk_absorb(crksph_point_mass *sink, double mass, const double position[3], const double velocity[3])
{
    const double share = sink->fixed ? 0 : mass / (sink->mass + mass);
    double x[3];
    double v[3];
    for (int axis = 0; axis < 3; ++axis) {
        x[axis] = position[axis] - sink->position[axis];
        v[axis] = velocity[axis] - sink->velocity[axis];
    }
    for (int axis = 0; axis < 3; ++axis) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        sink->spin[axis] += mass * (1 - share) * (x[a] * v[b] - x[b] * v[a]);
        sink->position[axis] += share * x[axis];
        sink->velocity[axis] += share * v[axis];
    }
    sink->mass += mass;
}

/* A new sink starts with no mass, and so takes the place and the velocity of its first particle. */
static void swallow(crk_solver *solver, const crk_departure *gas)
{
    crk_gravity_settings *gravity = &solver->settings.gravity;
    const int number = (int)gas->removal_flag - CRK_FIRST_SINK;
    crk_point_mass *sink = &solver->points[number];
    if (number == gravity->point_count) {
        const double radius = gravity->formation.accretion_radius;
        *sink = (crk_point_mass){.body = {.id = (uint64_t)++solver->ticks.last_id,
                                          .softening = crk_usual_softening(radius),
                                          .accretion_radius = radius}};
        solver->view.gravity.point_count = ++gravity->point_count;
    }
    crk_absorb(&sink->body, gas->mass, gas->position, gas->velocity);
    /* The sink inherits the particle's force, since the reaction to that force is still to act. */
    const crk_time_bin_view *bins = &solver->view.bins;
    const double half_tick = crk_shortest_plan(bins) / 2 * crk_time_unit(&solver->frame.units);
    for (int axis = 0; axis < 3 && (!bins->on || gravity->self); ++axis) {
        sink->opening[axis] += (bins->on ? half_tick : 1) * gas->mass * gas->acceleration[axis];
    }
    /* Under self-gravity the gas already felt this mass, so there is no missed pull to make up. */
    solver->point_gains[number] += gravity->self ? 0 : gas->mass;
    solver->statistics.accreted_mass += gas->mass;
}

/* Books far ejecta with the outflows, and returns the energy that they take along. */
static double drop(crk_solver *solver, const crk_departure *gas)
{
    const crk_gravity_settings *gravity = &solver->settings.gravity;
    double energy = gas->energy + gas->potential;
    for (int axis = 0; axis < 3; ++axis) {
        energy += gas->velocity[axis] * gas->velocity[axis] / 2;
    }
    for (int k = 0; k < gravity->point_count; ++k) {
        const crk_point_mass *point = &solver->points[k];
        const double *x = point->body.position;
        energy -= gravity->constant * point->body.mass / crk_distance(gas->position, x);
    }
    solver->statistics.outflow_mass += gas->mass;
    solver->statistics.outflow_energy += gas->mass * energy;
    return gas->mass * energy;
}

/* Each swallowed particle's potential includes all the others, so their mutual energy counts twice. */
static double self_gravity_lost(const crk_gravity_settings *gravity, crk_departures *gone, crk_clump *clumps)
{
    if (!gravity->self) {
        return 0;
    }
    double energy = 0;
    for (const crk_departure *gas = gone->list; gas < gone->list + gone->count; ++gas) {
        energy += gas->mass * gas->potential;
    }
    return energy - crk_binding_energy(gravity, gone, clumps);
}

static void check_ejecta(crk_solver *solver, double mass_before, double dropped_before)
{
    const double dropped = solver->statistics.outflow_mass;
    const double limit = 0.1 * (mass_before + dropped_before);
    if (dropped_before <= limit && dropped > limit) {
        crk_append_line(solver->budget.warnings, CRK_WARNING_BYTES,
                        "after step %" PRId64 ", t = %.9g, over a tenth of the mass has been dropped beyond "
                        "ejecta.radius, perhaps with whole bodies",
                        solver->statistics.step, solver->statistics.time);
    }
}

/* Sums the totals anew, and gives what the remaining gas has gained in the potential of the point masses. */
static crksph_status take_stock(crk_solver *solver, int points_before, bool sinks_grew, double *gained)
{
    CRK_TRY(sinks_grew ? crk_reduce_potential_gained(solver, points_before) : CRKSPH_OK);
    CRK_TRY(crk_reduce_totals(solver));
    *gained = sinks_grew ? solver->reductions.of[CRK_REDUCE_POTENTIAL].value[CRK_POINT_POTENTIAL] *
                               crk_energy_unit(&solver->frame.units)
                         : 0;
    return sinks_grew ? crk_add_up(solver->ranks, gained, 1) : CRKSPH_OK;
}

static crksph_status accrete(crk_solver *solver, crk_departures *gone, crk_clump *clumps)
{
    const crk_gravity_settings *gravity = &solver->settings.gravity;
    const int64_t escapes = (int64_t)solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_ESCAPES];
    const int points_before = gravity->point_count;
    const double mass = solver->statistics.mass;
    const double dropped = solver->statistics.outflow_mass;
    double lost =
        crk_energy_without_gravity(solver) + crk_mutual_potential(&solver->settings, solver->points);
    double spin[2][3] = {{0}};
    CRK_TRY(escapes > 0 ? crk_measure_spin(solver, spin[0]) : CRKSPH_OK);
    CRK_TRY(crk_remove_departures(solver, gone));
    double escaped = 0;
    for (const crk_departure *gas = gone->list; gas < gone->list + gone->count; ++gas) {
        lost += gas->mass * gas->potential_of_points;
        if (gas->removal_flag == CRK_ESCAPED) {
            escaped += drop(solver, gas);
        } else {
            swallow(solver, gas);
        }
    }
    check_ejecta(solver, mass, dropped);
    const bool sinks_grew = gone->count > escapes;
    double gained = 0;
    CRK_TRY(take_stock(solver, points_before, sinks_grew, &gained));
    CRK_TRY(escapes > 0 ? crk_measure_spin(solver, spin[1]) : CRKSPH_OK);
    for (int axis = 0; axis < 3; ++axis) {
        solver->budget.spin[axis] += spin[1][axis] - spin[0][axis];
    }
    lost -=
        crk_energy_without_gravity(solver) + crk_mutual_potential(&solver->settings, solver->points) + gained;
    lost += self_gravity_lost(gravity, gone, clumps);
    /* What is left over is the energy of the ejecta in each other's gravity, unless a sink has had its share.
     */
    *(sinks_grew ? &solver->statistics.accreted_energy : &solver->statistics.outflow_energy) +=
        lost - escaped;
    solver->statistics.external_work -= lost;
    return CRKSPH_OK;
}

crksph_status crk_accrete(crk_solver *solver)
{
    crk_departures gone = {0};
    /* Allocate first, so that memory cannot run out once the particles are removed. */
    const double swallowed = solver->reductions.of[CRK_REDUCE_FLOWS].value[CRK_DEPARTURES];
    crk_clump *clumps = crk_allocate_clumps(solver->settings.gravity.self ? (int64_t)swallowed : 0);
    const crksph_status status =
        clumps != NULL ? accrete(solver, &gone, clumps) : CRK_OUT_OF_MEMORY("the particles that leave");
    free(clumps);
    free(gone.list);
    return status;
}
