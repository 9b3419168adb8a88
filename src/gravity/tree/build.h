/* Building the tree, a level at a time from the leaves up. */
#pragma once

#include "gravity/tree/records.h"
#include "hydro/tensor.h"

CRK_INLINE void offset_of(real x[3], const body *to, const body *from)
{
    FOR_UNROLLED (a, 3) {
        x[a] = (to->x_high[a] - from->x_high[a]) + (to->x_low[a] - from->x_low[a]);
    }
}

CRK_INLINE real length2_of(const real x[3])
{
    return x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
}

/* The parts of a leaf are particles, which have no extent. */
typedef struct {
    const node *first;
    int64_t stride;
    int count;
    bool are_nodes;
} node_parts;

CRK_INLINE const body *centre_of_part(const node_parts *all, int k)
{
    return all->are_nodes ? &all->first[k * all->stride].centre : (const body *)all->first + k;
}

CRK_INLINE body centre_of_mass(const node_parts *all)
{
    const body *first = centre_of_part(all, 0);
    real mass = 0;
    real moment[3] = {0, 0, 0};
    for (int k = 0; k < all->count; ++k) {
        const body *part = centre_of_part(all, k);
        real x[3];
        offset_of(x, part, first);
        mass += part->mass;
        FOR_UNROLLED (a, 3) {
            moment[a] += part->mass * x[a];
        }
    }
    body centre;
    centre.mass = mass;
    FOR_UNROLLED (a, 3) {
        const real shift = first->x_low[a] + (mass > 0 ? moment[a] / mass : 0);
        centre.x_high[a] = first->x_high[a] + shift;
        centre.x_low[a] = shift - (centre.x_high[a] - first->x_high[a]);
    }
    return centre;
}

CRK_INLINE void set_opening_factor(node *n)
{
    n->centre.opening_factor = opening_factor_of_node(
        n->centre.mass, n->second_moments[0] + n->second_moments[2] + n->second_moments[5], n->radius);
}

CRK_INLINE node node_around(const node_parts *all)
{
    node whole;
    whole.centre = centre_of_mass(all);
    whole.radius = 0;
    FOR_UNROLLED (ab, 6) {
        whole.second_moments[ab] = 0;
    }
    for (int k = 0; k < all->count; ++k) {
        const node *part = all->are_nodes ? all->first + k * all->stride : NULL;
        const real share = whole.centre.mass > 0 ? centre_of_part(all, k)->mass / whole.centre.mass : 0;
        real x[3];
        offset_of(x, centre_of_part(all, k), &whole.centre);
        whole.radius = lane_max(whole.radius, lane_sqrt(length2_of(x)) + (all->are_nodes ? part->radius : 0));
        FOR_UNROLLED (b, 3) {
            FOR_UNROLLED (a, b + 1) {
                const int ab = symmetric2(a, b);
                whole.second_moments[ab] +=
                    share * (x[a] * x[b] + (all->are_nodes ? part->second_moments[ab] : 0));
            }
        }
    }
    set_opening_factor(&whole);
    return whole;
}

/* The last leaf is filled up with copies of its first particle that weigh nothing. */
CRK_INLINE void build_leaf(node *leaf, int count, const crk_tree *tree)
{
    body *members = (body *)(leaf + 1);
    for (int k = count; k < CRK_LEAF; ++k) {
        members[k] = members[0];
        members[k].mass = 0;
    }
    const node_parts all = {leaf + 1, 0, count, false};
    node whole = node_around(&all);
    if (tree->softenings != NULL) {
        real widest2 = 0;
        FOR_UNROLLED (k, CRK_LEAF) {
            widest2 = lane_max(widest2, members[k].support2);
        }
        whole.radius += widest2 > (real)1.001 * square((real)tree->support) ? lane_sqrt(widest2) : 0;
    }
    whole.span = -CRK_LEAF_ITEMS;
    *leaf = whole;
}

CRK_INLINE int parts_of(const crk_tree *tree, int level, int64_t index)
{
    const int most = level == 0 ? CRK_LEAF : CRK_BRANCHES;
    const int64_t rest =
        (level == 0 ? tree->particles : crk_nodes_in_level(tree->particles, level - 1)) - most * index;
    return rest < most ? (int)rest : most;
}

CRK_INLINE void build_branch(node *own, int count)
{
    /* Only the last branch can be incomplete, so the first one's size is the stride. */
    const node_parts all = {own + 1, items_in(own + 1), count, true};
    node whole = node_around(&all);
    whole.span = (int32_t)(1 + (count - 1) * all.stride + items_in(own + 1 + (count - 1) * all.stride));
    *own = whole;
}
