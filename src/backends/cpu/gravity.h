/* The tree walk of self-gravity. A group's targets are packed into as few vectors as hold them. */
#pragma once

#include "core/groups.h"
#include "gravity/tree/walk.h"

static void walk_group(const crk_view *view, int64_t number)
{
    const crk_tree *tree = &view->gravity.tree;
    const body *members[CRK_TARGETS];
    int64_t particle_of[CRK_TARGETS];
    int count = 0;
    for (uint32_t active = active_members(view, number); active != 0; active &= active - 1) {
        members[count] = body_under(node_at(tree, 1, number), __builtin_ctz(active));
        particle_of[count++] = number * CRK_TARGETS + __builtin_ctz(active);
    }
    if (count == 0) {
        return;
    }
    walkers group = {.vectors = (count + LANES - 1) / LANES};
    for (int k = 0; k < group.vectors * LANES; ++k) {
        const body *member = members[k < count ? k : 0];
        target *to = &group.targets[k / LANES];
        FOR_UNROLLED (a, 3) {
            to->x_high[a][k % LANES] = member->x_high[a];
            to->x_low[a][k % LANES] = member->x_low[a];
        }
        to->support2[k % LANES] = member->support2;
        to->opening_factor[k % LANES] =
            (real)((const gravity_record *)view->gravity.kept)[particle_of[k < count ? k : 0]].opening_factor;
    }
    walk_tree(&group, tree, number);
    for (int k = 0; k < count; ++k) {
        FOR_UNROLLED (field, CRK_PULL_FIELDS) {
            ((real *)pull_at(&view->gravity, particle_of[k]))[field] =
                ((const lane *)&group.sums[k / LANES])[field][k % LANES];
        }
    }
}
