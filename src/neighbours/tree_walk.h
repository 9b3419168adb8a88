/* Goes depth first through a tree whose nodes lie in levels, for a task that tests all the children of a node
 * at once. */
#pragma once

#include "core/members.h"

typedef struct {
    /* The nodes to test next are the siblings on this level from `first` on. */
    int level;
    uint32_t first;
    /* For each level above, from the lowest: a bit for each sibling that is still to be opened. */
    uint64_t pending[3];
} tree_walk;

CRK_INLINE tree_walk walk_from(int top)
{
    const tree_walk walk = {top, 0, {0, 0, 0}};
    return walk;
}

/* The bits form one long word, since an array with a variable index would not stay in registers. */
CRK_INLINE void push_siblings(tree_walk *walk, uint32_t bits, int branches)
{
    walk->pending[2] = walk->pending[2] << branches | walk->pending[1] >> (64 - branches);
    walk->pending[1] = walk->pending[1] << branches | walk->pending[0] >> (64 - branches);
    walk->pending[0] = walk->pending[0] << branches | bits;
}

CRK_INLINE uint32_t pop_siblings(tree_walk *walk, int branches)
{
    const uint32_t bits = (uint32_t)(walk->pending[0] & ((UINT64_C(1) << branches) - 1));
    walk->pending[0] = walk->pending[0] >> branches | walk->pending[1] << (64 - branches);
    walk->pending[1] = walk->pending[1] >> branches | walk->pending[2] << (64 - branches);
    walk->pending[2] >>= branches;
    return bits;
}

/* `opened` has a bit for each of the siblings just tested whose children must be tested too. Returns false
 * once there are none left anywhere. */
CRK_INLINE bool walk_on(tree_walk *walk, uint32_t opened, int top, int branches)
{
    for (; opened == 0; ++walk->level) {
        if (walk->level == top) {
            return false;
        }
        opened = pop_siblings(walk, branches);
        walk->first = walk->first / (uint32_t)(branches * branches) * (uint32_t)branches;
    }
    push_siblings(walk, opened & (opened - 1), branches);
    walk->first = (walk->first + (uint32_t)lowest_bit(opened)) * (uint32_t)branches;
    --walk->level;
    return true;
}
