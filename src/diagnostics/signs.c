#include "diagnostics/diagnostics.h"

#include "base/distance.h"
#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* A warning comes when more than these shares of the mass have cooled, or have almost no neighbours. */
static const double most_cooled = 0.1, most_lonely = 0.1;

static const double most_change_of_spin = 0.003;

/* Fewer particles than this are taken for bodies on orbits, and get none of a gas's warnings. */
enum { FEWEST_OF_A_GAS = 100 };

void crk_declare_signs(crk_fields *all, const crk_solver_settings *settings)
{
    const crk_field field = {CRK_AT(first_entropy), settings->has_bodies ? all->real_bytes : 0,
                             .name_on_disk = "first_entropy", .first_format = 3};
    crk_declare_fields(all, &field, 1);
}

static void warn(crk_solver *solver, int64_t *warned, const char *text)
{
    crk_append_line(solver->budget.warnings, CRK_WARNING_BYTES, "after step %" PRId64 ", t = %.9g, %s",
                    solver->statistics.step, solver->statistics.time, text);
    *warned = 1;
}

static const char *remedy(const crk_solver *solver)
{
    const crk_physics *physics = &solver->settings.physics;
    return physics->scheme == CRK_CRKSPH && physics->density != CRK_DENSITY_EVOLVED &&
                   !(physics->blends && physics->density == CRK_DENSITY_VOLUME)
               ? "try hydro.corrections: blended and hydro.density: volume"
               : "try more particles, or more equal masses";
}

static crksph_status check_entropy(crk_solver *solver, const double *sums)
{
    const double share = sums[CRK_COOLED_MASS] / sums[CRK_WATCHED_MASS];
    if (solver->budget.warned_of_entropy == 0 && !crk_cools(&solver->settings) && share > most_cooled) {
        crk_particle_name worst;
        char text[512] = "";
        CRK_TRY(crk_name_worst(solver, CRK_TASK_EXPORT_ENTROPY_LOST, &worst));
        crk_append(text, sizeof text,
                   "%.3g%% of the mass has lost over %.0f%% of its entropy, which ideal gas cannot do; the "
                   "worst is %s; %s",
                   100 * share, 100 * CRK_COOLED_SHARE, worst.text, remedy(solver));
        warn(solver, &solver->budget.warned_of_entropy, text);
    }
    return CRKSPH_OK;
}

static void check_neighbours(crk_solver *solver, const double *sums)
{
    const double share = sums[CRK_LONELY_MASS] / sums[CRK_WATCHED_MASS];
    if (solver->budget.warned_of_h_max == 0 && share > most_lonely) {
        char text[512] = "";
        crk_append(text, sizeof text,
                   "%.3g%% of the mass has almost no neighbours, since its h has reached hydro.h_max, %.3g; "
                   "that puts a "
                   "floor under its density, and takes away its pressure forces; %s",
                   100 * share, solver->view.physics.h_max * solver->frame.units.h,
                   solver->settings.physics.h_max > 0 ? "raise hydro.h_max, or leave it out"
                                                      : "give a larger hydro.h_max, or a wider domain");
        warn(solver, &solver->budget.warned_of_h_max, text);
    }
}

static void check_matter(crk_solver *solver, const double *sums)
{
    char text[512] = "";
    if (solver->budget.warned_of_table == 0 && sums[CRK_OFF_TABLE] > 0) {
        crk_append(text, sizeof text,
                   "the states of %.0f of the %" PRId64 " particles lie off their material's table, where "
                   "the pressure is only extrapolated",
                   sums[CRK_OFF_TABLE], solver->total);
        warn(solver, &solver->budget.warned_of_table, text);
    }
    if (solver->budget.warned_of_jeans_mass == 0 && sums[CRK_JEANS_UNRESOLVED] >= FEWEST_OF_A_GAS) {
        (void)snprintf(
            text, sizeof text,
            "the Jeans mass is no longer resolved: at %.0f particles it is under the mass of a hundred, so "
            "fragments may be false; use more particles, or let the gas warm or form sinks at a lower "
            "density",
            sums[CRK_JEANS_UNRESOLVED]);
        warn(solver, &solver->budget.warned_of_jeans_mass, text);
    }
}

/* Whether anything outside can exert a torque. If not, `pivot` is the one fixed centre that pulls, or
 * NULL. */
static bool is_twisted(const crk_solver *solver, const double **pivot)
{
    const crk_solver_settings *settings = &solver->settings;
    bool twisted = settings->holds_particles || settings->backend.dimensions == 1;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        twisted |= settings->external.uniform[axis] != 0 || settings->domain.boundary[axis][0] != CRK_OPEN ||
                   settings->domain.boundary[axis][1] != CRK_OPEN;
    }
    *pivot = settings->external.gm > 0 ? settings->external.centre : NULL;
    for (int k = 0; k < settings->gravity.point_count; ++k) {
        const crksph_point_mass *body = &solver->points[k].body;
        twisted |= body->fixed && *pivot != NULL;
        *pivot = body->fixed ? body->position : *pivot;
    }
    return twisted;
}

/* Gives the mass, its centre, and the sum of m r^2 about that, with the point masses. */
static double find_centre(const crk_solver *solver, const double *sums, double centre[3], double *inertia)
{
    const crk_units *units = &solver->frame.units;
    double mass = sums[CRK_WATCHED_MASS] * units->mass;
    *inertia = sums[CRK_SECOND_MOMENT] * units->mass * units->length * units->length;
    for (int k = 0; k < solver->settings.gravity.point_count; ++k) {
        mass += solver->points[k].body.mass;
    }
    for (int axis = 0; axis < 3; ++axis) {
        double moment = sums[CRK_FIRST_MOMENT + axis] * units->mass * units->length;
        for (int k = 0; k < solver->settings.gravity.point_count; ++k) {
            const crksph_point_mass *body = &solver->points[k].body;
            const double x = body->position[axis] - solver->frame.origin[axis];
            moment += body->mass * x;
            *inertia += body->mass * x * x;
        }
        centre[axis] = solver->frame.origin[axis] + moment / mass;
        *inertia -= moment * moment / mass;
    }
    return mass;
}

/* Gives the angular momentum about the pivot, or else about the centre of mass. Returns the most that the
   run's heat and motion could give it. */
static double find_spin(const crk_solver *solver, const double *sums, const double *pivot, double spin[3])
{
    const crksph_statistics now = crk_totals_without_gravity(solver);
    double centre[3];
    double inertia = 0;
    const double mass = find_centre(solver, sums, centre, &inertia);
    pivot = pivot != NULL ? pivot : centre;
    double energy = now.kinetic_energy + now.thermal_energy;
    for (int axis = 0; axis < 3; ++axis) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        spin[axis] = now.angular_momentum[axis] - (pivot[a] * now.momentum[b] - pivot[b] * now.momentum[a]);
        energy -= now.momentum[axis] * now.momentum[axis] / (2 * mass);
    }
    return sqrt(fmax(2 * inertia * energy, 0));
}

crksph_status crk_measure_spin(crk_solver *solver, double spin[3])
{
    double sums[CRK_SIGN_SUMS];
    const double *pivot = NULL;
    (void)is_twisted(solver, &pivot);
    CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_SIGNS, sums, CRK_SIGN_SUMS, CRK_SIGN_SUMS));
    (void)find_spin(solver, sums, pivot, spin);
    return CRKSPH_OK;
}

/* A run that hardly turns is measured against the most that it could. */
static void check_spin(crk_solver *solver, const double *sums, const double *pivot)
{
    crk_budget *budget = &solver->budget;
    double spin[3];
    const double most = find_spin(solver, sums, pivot, spin);
    for (int axis = 0; axis < 3 && budget->spin_scale == 0; ++axis) {
        budget->spin[axis] = spin[axis];
    }
    const double size = hypot(hypot(budget->spin[0], budget->spin[1]), budget->spin[2]);
    budget->spin_scale = fmax(budget->spin_scale, most);
    const double scale = size > budget->spin_scale / 5 ? size : budget->spin_scale;
    const double change = crk_distance(spin, budget->spin);
    if (budget->warned_of_spin == 0 && change > most_change_of_spin * scale) {
        char text[512] = "";
        crk_append(text, sizeof text,
                   "the angular momentum has changed by %.3g, as a vector of length %.3g, though nothing "
                   "twists the run; %s",
                   change, size, remedy(solver));
        warn(solver, &budget->warned_of_spin, text);
    }
}

static bool may_reach_h_max(const crk_solver_settings *settings)
{
    bool may = settings->physics.h_max > 0;
    for (int side = 0; side < 2 * settings->backend.dimensions; ++side) {
        may |= settings->domain.boundary[side / 2][side % 2] == CRK_OPEN;
    }
    return may;
}

crksph_status crk_read_signs(crk_solver *solver)
{
    const bool has_bodies = solver->settings.has_bodies;
    if (solver->total < FEWEST_OF_A_GAS || !(has_bodies || may_reach_h_max(&solver->settings) ||
                                             crk_has_eos(&solver->settings, CRK_EOS_table))) {
        return CRKSPH_OK;
    }
    double sums[CRK_SIGN_SUMS];
    CRK_TRY(has_bodies ? crk_run_task(solver, CRK_TASK_KEEP_FIRST_ENTROPY, solver->view.count) : CRKSPH_OK);
    CRK_TRY(crk_reduce_over_ranks(solver, CRK_REDUCE_SIGNS, sums, CRK_SIGN_SUMS, CRK_SIGN_SUMS));
    check_neighbours(solver, sums);
    check_matter(solver, sums);
    const double *pivot = NULL;
    /* Particles that are at different times have no angular momentum together. */
    if (has_bodies && solver->view.bins.number == 0 && !is_twisted(solver, &pivot)) {
        check_spin(solver, sums, pivot);
    }
    /* The step stands even if there is no memory to name the particle. The warning then comes later. */
    const crksph_status status = crk_conclude(solver->ranks, check_entropy(solver, sums));
    return status == CRKSPH_OUT_OF_MEMORY ? CRKSPH_OK : status;
}
