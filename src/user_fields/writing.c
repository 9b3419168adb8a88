/* Fields that the caller changes between two steps. */
#include "core/global_indices.h"
#include "diagnostics/diagnostics.h"
#include "integrate/integrator.h"
#include "user_fields/user_arrays.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    int field;
    /* The rows are in the caller's order on a single rank, and in the solver's order on several. */
    const double *rows;
    bool reaches;
    /* Over all ranks. */
    double found[CRK_REDUCTION_VALUES];
} writing;

/* Puts the caller's values where the loops see them. Any evaluation overwrites the uploaded copy. */
static crksph_status show_values(crk_solver *solver, const writing *w)
{
    crk_view *view = &solver->view;
    const bool alone = solver->ranks == NULL;
    CRK_TRY(crk_restore_buffers(solver));
    CRK_TRY(solver->integrator->synchronize(solver));
    view->bins.number = solver->ticks.since_output;
    view->limit_before_change = crk_limit_for(solver, solver->allowed_dt);
    view->change = (crk_user_array){w->reaches ? (double *)w->rows : view->reorder_scratch,
                                    crk_unit_of(solver, w->field), w->field, alone};
    const int64_t count = (alone ? solver->total : view->count) *
                          crk_field_width(w->field, solver->settings.backend.dimensions);
    return w->reaches ? CRKSPH_OK
                      : crk_upload(solver, view->change.values, w->rows, (size_t)count * sizeof *w->rows);
}

static crksph_status reduce_jumps(crk_solver *solver, double found[CRK_JUMP_VALUES])
{
    return crk_reduce_over_ranks(solver, CRK_REDUCE_JUMP, found, CRK_JUMP_SUMS, CRK_JUMP_VALUES);
}

/* Finds the boost and the payment. A wall or a centre of gravity would stay behind, so bars a boost. */
static crksph_status weigh_jumps(crk_solver *solver)
{
    const crk_solver_settings *settings = &solver->settings;
    crk_velocity_jump *jump = &solver->view.jump;
    *jump = (crk_velocity_jump){0};
    double found[CRK_JUMP_VALUES];
    CRK_TRY(reduce_jumps(solver, found));
    const bool has_centres = settings->external.gm != 0 || settings->gravity.point_count > 0;
    bool boosts = false;
    for (int axis = 0; axis < settings->backend.dimensions && axis < 3 && !has_centres; ++axis) {
        const double least = found[CRK_LEAST_JUMP + axis];
        const double greatest = -found[CRK_MINUS_GREATEST_JUMP + axis];
        if (!crk_has_wall(&settings->domain, axis) && least <= greatest) {
            jump->boost[axis] = fmax(least, fmin(greatest, 0));
            boosts |= jump->boost[axis] != 0;
        }
    }
    CRK_TRY(boosts ? reduce_jumps(solver, found) : CRKSPH_OK);
    jump->payment = found[CRK_JUMP_WORK_SIZE] > 0 ? found[CRK_JUMP_WORK] / found[CRK_JUMP_WORK_SIZE] : 0;
    return CRKSPH_OK;
}

/* The pairs see velocities in a frame that moves with the gas. */
static void boost_frame(crk_solver *solver)
{
    for (int axis = 0; axis < 3; ++axis) {
        solver->view.frame_velocity[axis] += solver->view.jump.boost[axis];
        solver->frame.velocity[axis] = solver->view.frame_velocity[axis] * solver->frame.units.speed;
    }
}

static crksph_status assess(crk_solver *solver, writing *w)
{
    CRK_TRY(show_values(solver, w));
    CRK_TRY(crk_enter(solver, CRKSPH_PHASE_COUNT));
    CRK_TRY(w->field == CRKSPH_VELOCITY ? weigh_jumps(solver) : CRKSPH_OK);
    return crk_reduce_over_ranks(solver, CRK_REDUCE_CHANGE, w->found, CRK_TIGHTEST_LIMIT,
                                 CRK_REDUCTION_VALUES);
}

static crksph_status refuse_bad_values(crk_solver *solver, const writing *w)
{
    static const char *const reasons[CRK_REFUSALS] = {
        [CRK_FOR_PRESCRIBED] =
            "would change a prescribed particle, whose formulas decide; write back what was read there",
        [CRK_FOR_BAROTROPIC] = "would change isothermal or polytropic gas; write back what was read there",
        [CRK_TOO_LOW] = "would be negative, or a mass of 0",
        [CRK_OUT_OF_RANGE] = "would be too far from the run's other values for its precision",
        [CRK_NOT_A_NUMBER] = "would be NaN or infinite"};
    int worst = CRK_REFUSALS - 1;
    while (worst >= 0 && w->found[worst] == 0) {
        --worst;
    }
    if (worst < 0) {
        return CRKSPH_OK;
    }
    crk_particle_name first;
    CRK_TRY(crk_name_worst(solver, CRK_TASK_EXPORT_REFUSAL, &first));
    const char *name = w->field == CRKSPH_VELOCITY ? "velocity"
                       : w->field == CRKSPH_MASS   ? "mass"
                       : w->field == CRKSPH_INTERNAL_ENERGY
                           ? "internal energy"
                           : solver->settings.tracers.name[w->field - CRK_FIRST_TRACER];
    return crk_fail(CRKSPH_BAD_INPUT, "nothing was written: for %.0f particle%s, the %s %s; the first is %s",
                    w->found[worst], w->found[worst] > 1 ? "s" : "", name, reasons[worst], first.text);
}

static bool changes_gravity(const crk_solver *solver, const writing *w)
{
    return w->field == CRKSPH_MASS && crk_has_gravity(&solver->settings);
}

/* The caches that do not depend on the field outlast the change. */
static crksph_status change_field(crk_solver *solver, int field)
{
    const bool moves_density = field == CRKSPH_MASS || solver->settings.physics.scheme == CRK_PSPH;
    const unsigned spared = field >= CRK_FIRST_TRACER ? ~0U : moves_density ? 0 : CRK_CACHED_DENSITIES;
    const unsigned valid = solver->fields.valid_caches & spared;
    CRK_TRY(crk_run_task(solver, CRK_TASK_CHANGE_FIELD, solver->view.count));
    solver->fields.valid_caches = valid;
    return CRKSPH_OK;
}

static crksph_status take_values(crk_solver *solver, const writing *w, bool is_abrupt)
{
    CRK_TRY(crk_reduce_totals(solver));
    const double energy = crk_energy_without_gravity(solver);
    const double mass = solver->reductions.of[CRK_REDUCE_TOTALS].value[CRK_MASS];
    CRK_TRY(change_field(solver, w->field));
    if (w->field == CRKSPH_VELOCITY) {
        boost_frame(solver);
    }
    CRK_TRY(crk_reduce_totals(solver));
    if (w->field == CRKSPH_MASS) {
        solver->statistics.written_mass +=
            (solver->reductions.of[CRK_REDUCE_TOTALS].value[CRK_MASS] - mass) * solver->frame.units.mass;
    }
    crk_book_written(solver, crk_energy_without_gravity(solver) - energy +
                                 w->found[CRK_WORK_BY_PULL] * crk_energy_unit(&solver->frame.units));
    /* This estimate stands if the forces then cannot be found. */
    const double limit = solver->view.bins.on
                             ? -solver->reductions.of[CRK_REDUCE_GROUPS].value[CRK_TIGHTEST_LIMIT]
                         : is_abrupt ? -w->found[CRK_TIGHTEST_LIMIT]
                                     : 0;
    solver->allowed_dt = fmin(solver->allowed_dt, crk_step_for(solver, limit));
    return CRKSPH_OK;
}

/* The statistics still carry the potential energy from before the change. */
static crksph_status book_gravity(crk_solver *solver)
{
    crk_potentials found;
    CRK_TRY(crk_find_potentials(solver, &found));
    crk_book_written(solver, crk_energy_without_gravity(solver) + found.of_gas + found.of_points -
                                 solver->statistics.total_energy);
    return CRKSPH_OK;
}

static crksph_status write_rows(crk_solver *solver, writing *w)
{
    CRK_TRY(assess(solver, w));
    CRK_TRY(refuse_bad_values(solver, w));
    if (w->found[CRK_CHANGED] == 0) {
        return CRKSPH_OK;
    }
    if (w->field >= CRK_FIRST_TRACER) {
        CRK_TRY(change_field(solver, w->field));
        return solver->backend->calls->wait(solver->backend);
    }
    solver->ticks.looking_ahead = w->field == CRKSPH_VELOCITY ? CRK_ALL_LOOK : solver->ticks.looking_ahead;
    solver->budget.spin_scale = w->field != CRKSPH_INTERNAL_ENERGY ? 0 : solver->budget.spin_scale;
    const bool is_abrupt = w->found[CRK_ABRUPT] > 0 || changes_gravity(solver, w);
    const double allowed_before = solver->allowed_dt;
    if (is_abrupt && solver->integrator->close_steps != NULL) {
        const bool is_large = w->field == CRKSPH_MASS && w->found[CRK_LARGE_MASS_CHANGES] > 0;
        CRK_TRY(solver->integrator->close_steps(solver, is_large || changes_gravity(solver, w)));
        CRK_TRY(assess(solver, w));
    }
    CRK_TRY(take_values(solver, w, is_abrupt));
    if (!is_abrupt) {
        return CRKSPH_OK;
    }
    if (solver->allowed_dt < allowed_before / 2) {
        solver->ticks.jump_step = solver->statistics.step;
    }
    CRK_TRY(solver->integrator->open_steps(solver, changes_gravity(solver, w)));
    crk_take_limits(solver);
    crk_take_totals(solver);
    return changes_gravity(solver, w) ? book_gravity(solver) : CRKSPH_OK;
}

crksph_status crk_write_own_rows(crk_solver *solver, int field, const double *rows)
{
    return write_rows(solver, &(writing){.field = field, .rows = rows, .reaches = true});
}

/* Other ranks evolve this rank's share, so the values go through the host wherever the caller's array is. */
static crksph_status write_across_ranks(crk_solver *solver, int field, const double *values, bool on_device)
{
    const int width = crk_field_width(field, solver->settings.backend.dimensions);
    const size_t share_bytes = (size_t)(width * solver->share.count) * sizeof *values;
    double *rows = calloc((size_t)(width * solver->view.count + 1), sizeof *rows);
    double *staged = malloc(on_device ? share_bytes : 1);
    crksph_status status = rows != NULL && staged != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("writing a field");
    status = status == CRKSPH_OK && on_device ? crk_download(solver, staged, values, share_bytes) : status;
    status = status == CRKSPH_OK ? crk_fetch_from_shares(solver, width, on_device ? staged : values, rows)
                                 : status;
    status = status == CRKSPH_OK ? write_rows(solver, &(writing){.field = field, .rows = rows}) : status;
    free(rows);
    free(staged);
    return status;
}

crksph_status crk_solver_write(crk_solver *solver, int field, const double *values)
{
    bool reaches = false;
    CRK_TRY(crk_can_reach(solver, values, &reaches));
    CRK_TRY(crk_renumber(solver));
    return solver->ranks == NULL
               ? write_rows(solver, &(writing){.field = field, .rows = values, .reaches = reaches})
               : write_across_ranks(solver, field, values, reaches && crk_has_own_memory(solver->backend));
}
