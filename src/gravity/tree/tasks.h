/* The tasks that build the tree. A group of 32 particles is a node of level 1. In a tick with few near
 * groups, the others get that node from their kept moments, and are built in full only if some target may
 * open it. */
#pragma once

#include "gravity/tree/essential.h"
#include "integrate/time_bins/paths.h"

CRK_INLINE body body_at_arrival(const crk_view *view, int64_t i)
{
    const crk_tree *tree = &view->gravity.tree;
    const real support =
        (real)(tree->softenings != NULL ? greater(CRK_SOFTENING_SUPPORT * tree->softenings[i], tree->support)
                                        : tree->support);
    body own = {{0, 0, 0}, is_vacant(view, i) ? 0 : (real)view->mass[i], {0, 0, 0}, {support * support}};
    /* A near group's records have the present positions. Self-gravity has no periodic sides to shift them. */
    if (view->bins.on && is_near(view, i / CRK_GROUP)) {
        const motion *record = RECORD(view, motion, i);
        FOR_AXIS (a) {
            own.x_high[a] = record->x_high[a];
            own.x_low[a] = record->x_low[a];
        }
    } else {
        const gas_state arrival = arrival_of(view, i);
        FOR_AXIS (a) {
            split_position(&own.x_high[a], &own.x_low[a], arrival.x[a] - view->origin[a]);
        }
    }
    /* A position that is not finite fails the step; it must not first make targets open every node. */
    FOR_AXIS (a) {
        if (!(REAL_MATH(fabs)(own.x_high[a]) < INFINITY)) {
            split_position(&own.x_high[a], &own.x_low[a], view->position[CRK_DIM * i + a] - view->origin[a]);
        }
    }
    return own;
}

/* The search is over, so the group's cell takes the box of its targets, with their largest opening factor for
 * its support. */
CRK_INLINE void bound_targets(const crk_view *view, int64_t group, node *root)
{
    cell box = empty_cell();
    FOR_CHOSEN_MEMBERS (m, active_members(view, group)) {
        const real *x = body_under(root, m)->x_high;
        const real factor = (real)kept_gravity(view, group * CRK_GROUP + m)->opening_factor;
        const cell alone = {{x[0], x[1], x[2]}, factor, {x[0], x[1], x[2]}, 0};
        widen_cell(&box, &alone);
    }
    put_cell(cell_at(view, 0, group), &box);
}

CRK_INLINE void build_subtree(const crk_view *view, int64_t group)
{
    const crk_tree *tree = &view->gravity.tree;
    node *root = node_at(tree, 1, group);
    FOR_MEMBERS (m, group_size(view, group)) {
        *body_under(root, m) = body_at_arrival(view, group * CRK_GROUP + m);
    }
    wait_for_members();
    const int leaves = parts_of(tree, 1, group);
    FOR_MEMBERS (k, leaves) {
        build_leaf(root + 1 + (ptrdiff_t)CRK_LEAF_ITEMS * k, parts_of(tree, 0, CRK_BRANCHES * group + k),
                   tree);
    }
    wait_for_members();
    if (leads_group()) {
        build_branch(root, leaves);
    }
    if ((tree->drifts || tree->ranks > 1) && active_members(view, group) != 0) {
        bound_targets(view, group, root);
    }
}

/* A negative radius marks a node that is still to be built. */
CRK_INLINE void build_subtree_if_needed(const crk_view *view, int64_t group)
{
    if (!view->gravity.tree.drifts || node_at(&view->gravity.tree, 1, group)->radius < 0) {
        build_subtree(view, group);
    }
}

CRK_INLINE void build_tree_level(const crk_view *view, int level, int64_t index)
{
    build_branch(node_at(&view->gravity.tree, level, index), parts_of(&view->gravity.tree, level, index));
}

/* The centre of mass follows its parabola exactly, and the second moments follow their first derivative. That
 * will not do for a group that has changed its shape by much, and this then returns false. */
CRK_INLINE bool drift_node(node *drifted, const crk_view *view, int64_t group)
{
    const real most_deformation = (real)0.2;
    const group_path *path = path_of(view, group);
    const mass_moments sums = ((const mass_moments *)view->gravity.tree.moments)[group];
    const double time = view->bins.now - path->time;
    const real inverse_mass = 1 / sums.mass;
    extremes box;
    extremes velocities;
    follow_path(&box, &velocities, view, path);
    real corner[3] = {0, 0, 0};
    real old_corner[3] = {0, 0, 0};
    real old_width[3] = {0, 0, 0};
    real widening[3] = {0, 0, 0};
    FOR_AXIS (b) {
        const real x = sums.offset[b] * inverse_mass;
        const real v = sums.velocity[b] * inverse_mass;
        const double centre = path->anchor[b] - view->origin[b] + (double)x +
                              time * ((double)sums.frame[b] + (double)v +
                                      time / 2 * (double)(sums.acceleration[b] * inverse_mass));
        split_position(&drifted->centre.x_high[b], &drifted->centre.x_low[b], centre);
        corner[b] = (real)greater(box.most[b] - centre, centre - box.least[b]);
        old_corner[b] = path->bounds.position.least[b];
        old_width[b] = -path->bounds.position.minus_most[b] - old_corner[b];
        widening[b] = (real)(box.most[b] - box.least[b]) - old_width[b];
        FOR_UNROLLED (a, b + 1) {
            const int ab = symmetric2(a, b);
            drifted->second_moments[ab] =
                inverse_mass *
                ((sums.second[ab] - sums.offset[a] * x) +
                 (real)time * (sums.second_rate[ab] - sums.offset[a] * v - sums.velocity[a] * x));
        }
    }
    drifted->centre.mass = sums.mass;
    drifted->radius = lane_sqrt(length2_of(corner));
    drifted->span = 1 + CRK_LEAF_ITEMS * parts_of(&view->gravity.tree, 1, group);
    set_opening_factor(drifted);
    /* Rounding spoils the moments of a group whose anchor lies far outside it. */
    return path->bounds.is_regular != 0 && drifted->centre.opening_factor > 0 &&
           length2_of(widening) < square(most_deformation) * length2_of(old_width) &&
           length2_of(old_corner) < 1000 * length2_of(old_width);
}

CRK_INLINE void drift_subtree(const crk_view *view, int64_t group)
{
    if (CRK_DIM < 3 || is_near(view, group)) {
        return;
    }
    const crk_tree *tree = &view->gravity.tree;
    node drifted = {{{0}, 0, {0}, {0}}, {0}, 0, 0};
    bool is_needed = !drift_node(&drifted, view, group);
    const target_box *regions = (const target_box *)tree->region_boxes;
    for (int k = 0; k < tree->ranks * CRK_TARGET_REGIONS && !is_needed; ++k) {
        /* The margin is wider than that of the exports, so that they never open a drifted node. */
        is_needed = regions[k].opening_factor >= 0 && may_open(tree, regions + k, &drifted, (real)0.998);
    }
    drifted.radius = is_needed ? -1 : drifted.radius;
    *node_at(tree, 1, group) = drifted;
}

/* This rank's regions are the first in the buffer, until those of all ranks take their place. */
CRK_INLINE void bound_target_region(const crk_view *view, int64_t region)
{
    const crk_tree *tree = &view->gravity.tree;
    const int64_t groups = overflowed(view) ? 0 : own_groups(view);
    const int64_t each = (groups + CRK_TARGET_REGIONS - 1) / CRK_TARGET_REGIONS;
    const int64_t end = (region + 1) * each < groups ? (region + 1) * each : groups;
    cell box = empty_cell();
    box.support = -1;
    for (int64_t first = region * each; first < end; first += CRK_GROUP) {
        FOR_MEMBERS (k, members_of_cell(end - first, 0)) {
            if (active_members(view, first + k) != 0) {
                widen_cell(&box, cell_at(view, 0, first + k));
            }
        }
    }
    const cell all = cell_of_members(&box);
    const target_box found = {{all.lower[0], all.lower[1], all.lower[2]},
                              all.support,
                              {all.upper[0], all.upper[1], all.upper[2]},
                              0};
    if (leads_group()) {
        ((target_box *)tree->region_boxes)[region] = found;
    }
}

CRK_INLINE void export_tree_part(const crk_view *view, int64_t item)
{
    export_part(&view->gravity.tree, item, (node *)view->halo.outbox);
}

/* Gathers the running total of items after each peer into one row, for the host to download. */
CRK_INLINE void total_tree_exports(const crk_view *view, int64_t peer)
{
    const crk_tree *tree = &view->gravity.tree;
    tree->places[tree->ranks * tree->parts + 1 + peer] = tree->places[(peer + 1) * tree->parts];
}
