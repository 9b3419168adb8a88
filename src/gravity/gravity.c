#include "gravity/gravity.h"

static int64_t tree_rows(const crk_capacity *capacity)
{
    return crk_items_in_tree(capacity->particles);
}

/* A group's moments do not tell how far its members' softenings reach. */
static bool may_drift(const crk_solver_settings *settings)
{
    return settings->backend.individual_steps && !settings->gravity.softenings_differ;
}

/* A row has a place for each rank. The last two hold the totals that follow a scan. */
static int64_t part_rows(const crk_capacity *capacity)
{
    const int64_t most = 1 << 2 * CRK_PART_LEVELS;
    return (crk_group_rows(capacity) < most ? crk_group_rows(capacity) : most) + 2;
}

void crk_declare_gravity(crk_fields *all, const crk_solver_settings *settings)
{
    const size_t real = all->real_bytes;
    const size_t record =
        crk_has_gravity(settings) ? (size_t)(all->dimensions + CRK_EXTRA_GRAVITY) * sizeof(double) : 0;
    const size_t points = (size_t)crk_point_mass_room(settings);
    const crk_field fields[] = {
        {CRK_AT(gravity.kept), record, .name_on_disk = "attraction.kept"},
        {CRK_AT(gravity.found), record, CRK_PER(particles)},
        {CRK_AT(gravity.points), 2 * points * sizeof(crk_point), .rows = crk_one_row},
    };
    const size_t ranks = (size_t)crk_size_of(settings->ranks);
    const crk_field of_tree[] = {
        {CRK_AT(gravity.tree.items), CRK_ITEM_FIELDS * real, .rows = tree_rows},
        {CRK_AT(gravity.tree.softenings), settings->gravity.softenings_differ ? sizeof(double) : 0,
         .name_on_disk = "softening", .first_format = 3, CRK_FROM(softening), .unit = CRK_LENGTH_UNIT},
        {CRK_AT(gravity.tree.moments), may_drift(settings) ? CRK_MASS_MOMENT_FIELDS * real : 0,
         .rows = crk_group_rows, .cache = CRK_CACHED_GROUPS},
        {CRK_AT(gravity.tree.region_boxes), ranks * CRK_TARGET_REGIONS * CRK_TARGET_BOX_FIELDS * real,
         .rows = crk_one_row},
        {CRK_AT(gravity.tree.places), settings->ranks != NULL ? ranks * sizeof(uint64_t) : 0,
         .rows = part_rows, .is_scanned = true},
    };
    crk_declare_fields(all, fields, CRK_LENGTH(fields));
    crk_declare_fields(all, of_tree, settings->gravity.self ? CRK_LENGTH(of_tree) : 0);
}

/* Builds the tree where the running step leaves the particles, and walks it for the active ones. */
static crksph_status find_self_gravity(crk_solver *solver)
{
    crk_view *view = &solver->view;
    crk_tree *tree = &view->gravity.tree;
    const bool is_shared = solver->ranks != NULL;
    /* A rank whose evaluation has overflowed has no tree to send. */
    CRK_TRY(is_shared ? crk_fetch_reductions(solver) : CRKSPH_OK);
    tree->particles = is_shared && crk_has_overflowed(view, &solver->reductions) ? 0 : view->count;
    tree->top = crk_top_level(tree->particles);
    tree->drifts = tree->moments != NULL && view->bins.listed > 0;
    tree->rank = crk_rank_of(solver->ranks);
    tree->ranks = crk_size_of(solver->ranks);
    const int64_t groups = crk_groups_in(tree->particles);

    CRK_TRY(
        crk_run_task(solver, tree->drifts ? CRK_TASK_BUILD_NEAR_SUBTREE : CRK_TASK_BUILD_SUBTREE, groups));
    CRK_TRY(crk_run_task(solver, CRK_TASK_BOUND_TARGET_REGION,
                         is_shared || tree->drifts ? CRK_TARGET_REGIONS : 0));
    CRK_TRY(is_shared ? crk_share_target_regions(solver) : CRKSPH_OK);
    CRK_TRY(crk_run_task(solver, CRK_TASK_DRIFT_SUBTREE, tree->drifts ? groups : 0));
    CRK_TRY(crk_run_task(solver, CRK_TASK_BUILD_SUBTREE, tree->drifts ? groups : 0));
    CRK_TRY(crk_run_levels(solver, CRK_TASK_BUILD_TREE_LEVEL, crk_nodes_in_level(tree->particles, 2), 2,
                           tree->top, CRK_BRANCHES));
    CRK_TRY(is_shared ? crk_import_essential_trees(solver) : CRKSPH_OK);
    return groups > 0 ? solver->backend->calls->walk(solver->backend, view) : CRKSPH_OK;
}

void crk_plan_gravity(crk_stages *stages)
{
    if (stages->settings->gravity.self) {
        crk_call(stages, find_self_gravity);
    }
    if (crk_has_gravity(stages->settings)) {
        crk_for_particles(stages, CRK_TASK_FIND_GRAVITY);
    }
    crk_plan_reactions(stages);
}

void crk_plan_reactions(crk_stages *stages)
{
    if (stages->settings->gravity.point_count > 0) {
        crk_add_reduction(stages, CRK_REDUCE_REACTION);
    }
}

void crk_plan_gravity_kick(crk_stages *stages)
{
    if (crk_has_gravity(stages->settings)) {
        crk_update_particles(stages, CRK_TASK_KEEP_GRAVITY);
    }
}

static void plan_gravity_alone(crk_stages *stages)
{
    stages->phase = CRKSPH_PHASE_FORCE;
    crk_for_groups(stages, CRK_TASK_CLEAR_COUNTERS);
    crk_plan_gravity(stages);
    crk_plan_gravity_kick(stages);
}

crksph_status crk_find_gravity(crk_solver *solver)
{
    CRK_TRY(crk_upload_point_masses(solver));
    CRK_TRY(crk_evaluate(solver, plan_gravity_alone));
    return crk_settle_point_masses(solver, true);
}
