/* Sinks that form from the gas, under the tests of Bate, Bonnell & Price (1995, MNRAS 277, 362), and that
 * merge. */
#include "diagnostics/diagnostics.h"
#include "gravity/gravity.h"
#include "gravity/softening.h"
#include "integrate/integrator.h"

#include <string.h>

/* The search passes over all particles, so it runs only so often. The numbers are odd, so that it does not
   keep to the ticks in which a seed sleeps. */
enum { STEPS_BETWEEN_SEARCHES = 3, TICKS_BETWEEN_SEARCHES = 7 };

/* The gas round the seed must be converging and bound, and lie at a minimum of the potential. */
static crksph_status test_seed(crk_solver *solver, crk_nursery *nursery)
{
    double seed[CRK_SEED_SUMS];
    double clump[CRK_CLUMP_VALUES];
    CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_SEED, seed, CRK_SEED_SUMS, CRK_SEED_SUMS));
    memcpy(nursery->position, seed + CRK_SEED_POSITION, sizeof nursery->position);
    memcpy(nursery->velocity, seed + CRK_SEED_VELOCITY, sizeof nursery->velocity);
    memcpy(nursery->pull, seed + CRK_SEED_PULL, sizeof nursery->pull);
    CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_CLUMP, clump, CRK_CLUMP_SUMS, CRK_CLUMP_VALUES));
    double energy = clump[CRK_CLUMP_ENERGY];
    for (int axis = 0; axis < 3; ++axis) {
        energy -= pow(clump[CRK_CLUMP_MOMENTUM + axis], 2) / (2 * clump[CRK_CLUMP_MASS]);
    }
    nursery->is_open = energy < 0 && clump[CRK_CLUMP_SWELLING] < 0 &&
                       clump[CRK_INNER_POTENTIAL] < clump[CRK_OUTER_POTENTIAL];
    return CRKSPH_OK;
}

crksph_status crk_seek_new_sink(crk_solver *solver)
{
    crk_nursery *nursery = &solver->view.gravity.nursery;
    nursery->is_open = false;
    const int period = solver->view.bins.on ? TICKS_BETWEEN_SEARCHES : STEPS_BETWEEN_SEARCHES;
    if (!crk_forms_sinks(&solver->settings) || solver->statistics.step % period != 0 ||
        solver->settings.gravity.point_count == CRK_MOST_POINT_MASSES) {
        return CRKSPH_OK;
    }
    CRK_TRY(solver->integrator->synchronize(solver));
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(crk_upload_point_masses(solver));
    for (nursery->refusals = 0; nursery->refusals < CRK_MOST_SEEDS && !nursery->is_open;
         ++nursery->refusals) {
        double minus_rank = 0;
        CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_DENSEST, &minus_rank, 0, 1));
        if (minus_rank >= 0) {
            break;
        }
        nursery->rank = -minus_rank;
        CRK_TRY(test_seed(solver, nursery));
        memcpy(nursery->refused[nursery->refusals], nursery->position, sizeof nursery->position);
    }
    return CRKSPH_OK;
}

static bool may_merge(const crk_solver *solver, const crksph_point_mass *one, const crksph_point_mass *other)
{
    double distance2 = 0;
    double speed2 = 0;
    for (int axis = 0; axis < 3; ++axis) {
        distance2 += pow(one->position[axis] - other->position[axis], 2);
        speed2 += pow(one->velocity[axis] - other->velocity[axis], 2);
    }
    if (distance2 >= pow(fmax(one->accretion_radius, other->accretion_radius), 2) ||
        fmin(one->accretion_radius, other->accretion_radius) == 0 || (one->fixed && other->fixed)) {
        return false;
    }
    const double potential =
        crk_softened_at(distance2, CRK_SOFTENING_SUPPORT * fmax(one->softening, other->softening)).potential;
    return speed2 / 2 + solver->settings.gravity.constant * (one->mass + other->mass) * potential < 0;
}

/* The heavier keeps its ID, unless the other is fixed. It takes the earlier one's place in the list. */
static crksph_status merge(crk_solver *solver, int earlier, int later)
{
    crk_point_mass *points = solver->points;
    crk_potentials before;
    crk_potentials after;
    CRK_TRY(crk_upload_point_masses(solver));
    CRK_TRY(crk_find_potentials(solver, &before));
    double lost = crk_energy_without_gravity(solver) + before.of_points;
    const bool later_stays =
        points[later].body.fixed ||
        (!points[earlier].body.fixed && points[later].body.mass > points[earlier].body.mass);
    crk_point_mass kept = points[later_stays ? later : earlier];
    const crk_point_mass *gone = &points[later_stays ? earlier : later];
    crk_absorb(&kept.body, gone->body.mass, gone->body.position, gone->body.velocity);
    for (int axis = 0; axis < 3; ++axis) {
        kept.body.spin[axis] += gone->body.spin[axis];
        kept.opening[axis] += gone->opening[axis];
    }
    points[earlier] = kept;
    solver->view.gravity.point_count = --solver->settings.gravity.point_count;
    memmove(points + later, points + later + 1,
            (size_t)(solver->view.gravity.point_count - later) * sizeof *points);
    CRK_TRY(crk_upload_point_masses(solver));
    CRK_TRY(crk_find_potentials(solver, &after));
    lost -= crk_energy_without_gravity(solver) + after.of_points;
    solver->statistics.accreted_energy += lost;
    solver->statistics.external_work -= lost;
    return CRKSPH_OK;
}

crksph_status crk_merge_sinks(crk_solver *solver)
{
    for (int later = crk_forms_sinks(&solver->settings) ? solver->settings.gravity.point_count - 1 : 0;
         later > 0; --later) {
        for (int earlier = 0; earlier < later; ++earlier) {
            if (may_merge(solver, &solver->points[earlier].body, &solver->points[later].body)) {
                CRK_TRY(merge(solver, earlier, later));
                break;
            }
        }
    }
    return CRKSPH_OK;
}
