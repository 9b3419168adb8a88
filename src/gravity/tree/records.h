/* The tree's records and its opening criterion, in the precision of the pair loops and with G = 1. */
#pragma once

#include "gravity/softening.h"
#include "gravity/view.h"
#include "simd/variant.h"

#include <assert.h>

#define TREE_ALIGNED __attribute__((aligned(4 * sizeof(real))))

/* A particle, or a node's centre of mass. The position is x_high + x_low. */
typedef struct {
    real x_high[3], mass;
    real x_low[3];
    union {
        /* A target opens a node within a squared distance of its own opening factor times the node's. */
        real opening_factor;
        /* A particle has the squared support of its softening here. */
        real support2;
    };
} TREE_ALIGNED body;

typedef struct {
    body centre;
    /* The mean of d_a d_b about the centre, in the order xx, xy, yy, xz, yz, zz. */
    real second_moments[6];
    /* No member is farther from the centre, and no softening that is wider than the least reaches farther. */
    real radius;
    /* The number of items in the node's subtree. It is negated for a leaf whose particles follow. */
#if CRK_DOUBLE
    int64_t span;
#else
    int32_t span;
#endif
} TREE_ALIGNED node;

/* What a particle keeps of all gravity, in doubles. */
typedef struct {
    double acceleration[CRK_DIM];
    /* The potential leaves out the point masses. */
    double potential;
    union {
        /* With self-gravity, this is the particle's factor in the tree's opening criterion. */
        double opening_factor;
        /* Without self-gravity, this is the sum of G M / r^3 over the point masses. */
        double tidal_rates2;
    };
    /* The squared rate that limits its step. */
    double limit;
    /* The length of the step that ended at this record. */
    double duration;
} gravity_record;

static_assert(sizeof(gravity_record) == (CRK_DIM + CRK_EXTRA_GRAVITY) * sizeof(double),
              "the solver sizes records by gravity/view.h");

/* The gravity of all other particles at one target. */
typedef struct {
    real acceleration[3], potential;
    /* The sum of m / r^3, and roughly the sum of the magnitudes of the separate pulls. */
    real tidal_rate2, strength;
} __attribute__((may_alias)) pull;

typedef struct {
    real lower[3], opening_factor;
    real upper[3], unused;
} TREE_ALIGNED target_box;

static_assert(sizeof(node) == CRK_ITEM_FIELDS * sizeof(real) && sizeof(node) == 2 * sizeof(body) &&
                  sizeof(pull) == CRK_PULL_FIELDS * sizeof(real) &&
                  sizeof(target_box) == CRK_TARGET_BOX_FIELDS * sizeof(real),
              "the solver sizes records by tree.h");

/* A node is always opened within this many of its radii, where its expansion converges slowly. */
#define NEAREST_RADII ((real)1.2)

/* Inside the support H, the expansion is no worse than where r^2 / H^2 has this value. */
#define SOFTENED_DISTANCE2 ((real)0.65)

CRK_INLINE real least_distance2(const node *n)
{
    return NEAREST_RADII * NEAREST_RADII * n->radius * n->radius;
}

/* The first term left out is about the node's sum of m d^3, over r^5. It is held to a share of the error that
   the target allows, which is set so that the errors of all its nodes add up to less than that. */
CRK_INLINE real opening_factor_of_node(real mass, real mean_distance2, real radius)
{
    return REAL_MATH(exp2)((real)0.4 * (REAL_MATH(log2)(mass * radius) + REAL_MATH(log2)(mean_distance2)));
}

CRK_INLINE real opening_factor_of_target(const crk_tree *tree, const pull *found)
{
    const real share = (real)0.4;
    /* Where the pulls all but cancel, a relative error would ask for every particle of the run. */
    real size = (real)0.003 * found->strength;
    FOR_UNROLLED (a, 3) {
        size = REAL_MATH(hypot)(size, found->acceleration[a]);
    }
    return REAL_MATH(exp2)((real)-0.4 * REAL_MATH(log2)(share * (real)tree->accuracy * size + REAL_TINY));
}

CRK_INLINE int64_t items_in(const node *n)
{
    return n->span < 0 ? -n->span : n->span;
}

CRK_INLINE node *node_at(const crk_tree *tree, int level, int64_t index)
{
    return (node *)tree->items + crk_item_of(tree->top, level, index);
}

/* One of the 32 particles under a node of level 1. */
CRK_INLINE body *body_under(node *root, int member)
{
    return (body *)(root + 2 + (ptrdiff_t)CRK_LEAF_ITEMS * (member / CRK_LEAF)) + member % CRK_LEAF;
}

/* The walk leaves a particle's pull in the room of its gravity record, which is then made from it. */
CRK_INLINE pull *pull_at(const crk_gravity_view *gravity, int64_t i)
{
    return (pull *)((double *)gravity->found + (CRK_DIM + CRK_EXTRA_GRAVITY) * i);
}
