/* The tree of self-gravity. A leaf is a run of particles along the curve, and a coarser node is a run of
   nodes, so the tree's shape follows from the count alone. It lies in one array of items, depth first: each
   node comes before its branches, and each leaf before its particles. */
#pragma once

#include "simd/inline.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    CRK_LEAF = 8,
    CRK_BRANCHES = 4,
    /* The particles that walk the tree together. They are a node of level 1. */
    CRK_TARGETS = CRK_LEAF * CRK_BRANCHES,
    /* An item is a node, or two particles. */
    CRK_LEAF_ITEMS = 1 + CRK_LEAF / 2,
    /* The boxes by which a rank tells the others where its targets are. */
    CRK_TARGET_REGIONS = 128,
    /* What goes to other ranks is found in parts, whose roots lie this many levels below the top. */
    CRK_PART_LEVELS = 5,
    /* Record sizes, in reals. */
    CRK_ITEM_FIELDS = 16,
    CRK_PULL_FIELDS = 6,
    CRK_MASS_MOMENT_FIELDS = 25,
    CRK_TARGET_BOX_FIELDS = 8
};

typedef struct {
    void *items;
    /* Each group's moments. They are NULL unless sleeping groups may drift, and `drifts` says if they now do.
     */
    void *moments;
    bool drifts;
    int64_t particles;
    /* The root's level. The leaves have level 0. */
    int top;
    /* The least support of the softening. */
    double support, accuracy;
    /* Each particle's softening, which is state, or NULL if all have the least. A pair takes the larger. */
    double *softenings;

    /* With several ranks, these are the parts of the others' trees that this rank needs, in a row. */
    const void *imports;
    int64_t import_items;
    /* Bounding boxes of the targets in each rank's regions. */
    void *region_boxes;
    int rank, ranks;
    /* For each peer and part, the count of its items, which a scan turns into their place in the outbox. */
    uint64_t *places;
    int64_t parts;
    int part_level;
    bool packs;
} crk_tree;

CRK_HOST_INLINE int64_t crk_nodes_in_level(int64_t particles, int level)
{
    return (particles + ((int64_t)CRK_LEAF << 2 * level) - 1) >> (2 * level + 3);
}

CRK_HOST_INLINE int crk_top_level(int64_t particles)
{
    int top = 1;
    while (crk_nodes_in_level(particles, top) > 1) {
        ++top;
    }
    return top;
}

/* Before a node come all earlier leaves, all coarser nodes that began before it, and its own ancestors. */
CRK_HOST_INLINE int64_t crk_item_of(int top, int level, int64_t index)
{
    const int64_t leaves = index << 2 * level;
    int64_t item = CRK_LEAF_ITEMS * leaves + top - level;
    for (int64_t nodes = leaves / CRK_BRANCHES; nodes > 0; nodes /= CRK_BRANCHES) {
        item += nodes;
    }
    return item;
}

CRK_HOST_INLINE int64_t crk_items_in_tree(int64_t particles)
{
    return particles > 0 ? crk_item_of(crk_top_level(particles), 0, crk_nodes_in_level(particles, 0) - 1) +
                               CRK_LEAF_ITEMS
                         : 0;
}
