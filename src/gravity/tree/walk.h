/* A group of targets walks the tree together, and opens a node if any of them must. On a GPU the group is a
   warp, and on a CPU a few vectors. */
#pragma once

#include "gravity/tree/records.h"
#include "simd/lane.h"

/* all_targets tells whether a mask holds in every lane of the warp, or of the vector. */
#ifdef __CUDACC__
enum { TARGET_VECTORS = 1 };

CRK_INLINE bool all_targets(lane_mask mask)
{
    return __all_sync(UINT32_MAX, (int)mask) != 0;
}
#else
enum { TARGET_VECTORS = CRK_TARGETS / LANES };

CRK_INLINE bool all_targets(lane_mask mask)
{
    return lane_bits(mask) == (1U << LANES) - 1;
}
#endif

typedef struct {
    lane x_high[3], x_low[3], opening_factor;
    lane support2, inverse_support2;
} target;

/* The fields of `pull`, with one lane for each target. */
typedef struct {
    lane acceleration[3], potential, tidal_rate2, strength;
} pull_sums;

typedef struct {
    int vectors;
    target targets[TARGET_VECTORS];
    pull_sums sums[TARGET_VECTORS];
    bool softenings_differ;
} walkers;

/* The offset from the targets to a body. */
typedef struct {
    lane x[3], distance2;
} sight;

CRK_INLINE sight sight_of(const target *from, const body *to)
{
    sight s;
    FOR_UNROLLED (a, 3) {
        s.x[a] = to->x_high[a] - from->x_high[a];
        if (!CRK_DOUBLE) {
            s.x[a] += to->x_low[a] - from->x_low[a];
        }
    }
    s.distance2 = s.x[0] * s.x[0] + s.x[1] * s.x[1] + s.x[2] * s.x[2];
    return s;
}

/* Which softening the pairs of a leaf take: none, the target's, or the larger of the two. */
typedef enum { NEWTONIAN, SOFTENED_ALIKE, SOFTENED_BY_BOTH } softening_rule;

CRK_INLINE void add_particle(pull_sums *sums, const target *to, const body *source, softening_rule rule)
{
    const sight s = sight_of(to, source);
    const bool softened = rule != NEWTONIAN;
    const lane support2 =
        rule == SOFTENED_BY_BOTH ? lane_max(to->support2, lane_of(source->support2)) : to->support2;
    const lane inverse = lane_inverse_sqrt(softened ? lane_max(s.distance2, support2) : s.distance2);
    const lane w =
        positive_part(1 - s.distance2 * (rule == SOFTENED_BY_BOTH ? lane_divide(lane_of(1), support2)
                                                                  : to->inverse_support2));
    /* Only the target itself is at no distance. */
    const lane depth =
        softened ? lane_select(lane_less(lane_of(0), s.distance2), source->mass * inverse, lane_of(0))
                 : source->mass * inverse;
    const lane strength = softened ? depth * inverse * SOFTENED_1(w) : depth * inverse;
    const lane tidal_rate2 = strength * inverse;
    FOR_UNROLLED (a, 3) {
        sums->acceleration[a] += tidal_rate2 * s.x[a];
    }
    sums->potential -= softened ? depth * SOFTENED_0(w) : depth;
    sums->tidal_rate2 += tidal_rate2;
    sums->strength += softened ? strength * (1 - w) : strength;
}

/* Expands a node to the quadrupole. Lengths are divided by the distance, to stay in a float's range. */
CRK_INLINE void add_node(pull_sums *sums, const sight *s, const node *source, const target *to, bool softened)
{
    const lane inverse = lane_inverse_sqrt(softened ? lane_max(s->distance2, to->support2) : s->distance2);
    const lane inverse2 = inverse * inverse;
    const real *q = source->second_moments;
    const lane n[3] = {s->x[0] * inverse, s->x[1] * inverse, s->x[2] * inverse};
    const lane qn[3] = {q[0] * n[0] + q[1] * n[1] + q[3] * n[2], q[1] * n[0] + q[2] * n[1] + q[4] * n[2],
                        q[3] * n[0] + q[4] * n[1] + q[5] * n[2]};
    const lane along = qn[0] * n[0] + qn[1] * n[1] + qn[2] * n[2];
    const real trace = q[0] + q[2] + q[5];
    const lane w = positive_part(1 - s->distance2 * to->inverse_support2);
    const lane p0 = softened ? SOFTENED_0(w) : lane_of(1);
    const lane p1 = softened ? SOFTENED_1(w) : lane_of(1);
    const lane p2 = softened ? SOFTENED_2(w) : lane_of(1);
    const lane p3 = softened ? SOFTENED_3(w) : lane_of(1);
    const lane strength = source->centre.mass * inverse2;
    const lane radial = strength * (p1 + inverse2 * ((real)7.5 * p3 * along - (real)1.5 * trace * p2));
    const lane across = -3 * p2 * strength * inverse2;
    FOR_UNROLLED (a, 3) {
        sums->acceleration[a] = sums->acceleration[a] + radial * n[a] + across * qn[a];
    }
    sums->potential -=
        source->centre.mass * inverse * (p0 + inverse2 * ((real)1.5 * p2 * along - (real)0.5 * trace * p1));
    sums->tidal_rate2 += strength * inverse * p1;
    sums->strength += softened ? strength * p1 * (1 - w) : strength;
}

CRK_INLINE void add_leaf(walkers *group, const node *leaf, softening_rule rule)
{
    for (int v = 0; v < TARGET_VECTORS && v < group->vectors; ++v) {
        pull_sums sums = group->sums[v];
        FOR_UNROLLED (k, CRK_LEAF) {
            const body source = ((const body *)(leaf + 1))[k];
            add_particle(&sums, &group->targets[v], &source, rule);
        }
        group->sums[v] = sums;
    }
}

CRK_INLINE void add_whole_node(walkers *group, const sight *sights, const node *source, bool softened)
{
    for (int v = 0; v < TARGET_VECTORS && v < group->vectors; ++v) {
        add_node(&group->sums[v], &sights[v], source, &group->targets[v], softened);
    }
}

/* The tree of this rank, or the row of those that it has imported. */
typedef struct {
    const node *items;
    int32_t count;
    /* These items hold the targets themselves, so any node over them is opened. */
    int32_t own_first, own_end;
} forest;

enum { FORESTS = 2 };

CRK_INLINE forest forest_of(const crk_tree *tree, int which, int64_t group)
{
    const node *items = (const node *)tree->items;
    const int32_t own = (int32_t)crk_item_of(tree->top, 1, group);
    const forest local = {items, (int32_t)items->span, own, own + (int32_t)items[own].span};
    const forest imported = {(const node *)tree->imports, (int32_t)tree->import_items, 0, 0};
    return which == 0 ? local : imported;
}

/* Adds the pull of the node at `item`, or else returns false if its branches must be visited instead. Either
 * way it sets `end` to the item after its subtree. */
CRK_INLINE bool take_node(walkers *group, const forest *trees, int32_t item, int32_t *end)
{
    const node n = trees->items[item];
    *end = item + (int32_t)items_in(&n);
    const lane least2 = lane_of(least_distance2(&n));
    sight sights[TARGET_VECTORS];
    bool is_far = item >= trees->own_end || *end <= trees->own_first;
    /* These are the least squared distance less the squared support, and less twice that. */
    lane clearance = lane_of(INFINITY);
    lane wide_clearance = lane_of(INFINITY);
    for (int v = 0; v < TARGET_VECTORS && v < group->vectors; ++v) {
        sights[v] = sight_of(&group->targets[v], &n.centre);
        const lane support2 = group->targets[v].support2;
        clearance = lane_min(clearance, sights[v].distance2 - support2);
        wide_clearance = lane_min(wide_clearance, sights[v].distance2 - 2 * support2);
        is_far &= all_targets(
            lane_less(lane_max(n.centre.opening_factor * group->targets[v].opening_factor, least2),
                      lane_max(sights[v].distance2, SOFTENED_DISTANCE2 * support2)));
    }
    /* Another rank sends a node without its parts only if no target needs them. */
    if (is_far || n.span == 1) {
        if (all_targets(lane_less(lane_of(0), clearance))) {
            add_whole_node(group, sights, &n, false);
        } else {
            add_whole_node(group, sights, &n, true);
        }
        return true;
    }
    if (n.span > 0) {
        return false;
    }
    /* This bound is at least (radius + support)^2, so beyond it no pair is softened. */
    if (all_targets(lane_less(2 * least2, wide_clearance))) {
        add_leaf(group, trees->items + item, NEWTONIAN);
    } else if (group->softenings_differ) {
        add_leaf(group, trees->items + item, SOFTENED_BY_BOTH);
    } else {
        add_leaf(group, trees->items + item, SOFTENED_ALIKE);
    }
    return true;
}

CRK_INLINE void start_walk(walkers *group, const crk_tree *tree)
{
    group->softenings_differ = tree->softenings != NULL;
    for (int v = 0; v < TARGET_VECTORS && v < group->vectors; ++v) {
        const pull_sums zero = {{lane_of(0), lane_of(0), lane_of(0)}, lane_of(0), lane_of(0), lane_of(0)};
        group->sums[v] = zero;
        group->targets[v].inverse_support2 = 1 / group->targets[v].support2;
    }
}

/* The backend must already have filled in the group's targets. */
CRK_INLINE void walk_tree(walkers *group, const crk_tree *tree, int64_t number)
{
    start_walk(group, tree);
    CRK_KEEP_ROLLED
    for (int which = 0; which < FORESTS; ++which) {
        const forest trees = forest_of(tree, which, number);
        for (int32_t item = 0, end = 0; item < trees.count;) {
            item = take_node(group, &trees, item, &end) ? end : item + 1;
        }
    }
}
