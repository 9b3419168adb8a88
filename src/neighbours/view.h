/* What the host and the loops share of the ghosts. */
#pragma once

#include <stdint.h>

/* What ghosts copy from their sources: the motion when they are made, and the rest just before a pass. */
typedef enum {
    CRK_NEEDS_NOTHING,
    CRK_NEEDS_MOTION,
    CRK_NEEDS_VOLUME,
    CRK_NEEDS_FLUID,
    CRK_NEEDS_HALF_VELOCITY,
    CRK_GHOST_NEEDS
} crk_ghost_need;

/* What a mirror does to some numbers. A vector changes the sign of its component along the mirror's normal.
 * An axial vector, such as a magnetic field, has three components in any dimension, and changes the sign of
 * the other two. The two packed records have rules of their own. */
typedef enum { CRK_SCALARS, CRK_VECTOR, CRK_AXIAL_VECTOR, CRK_MOTION_RECORD, CRK_FLUID_RECORD } crk_parity;

/* Some reals in each row of a field. A double counts as two where the reals are floats. */
typedef struct {
    void *memory;
    int16_t stride, first, count, parity;
} crk_ghost_column;

enum { CRK_MOST_GHOST_COLUMNS = 8 };

typedef struct {
    crk_ghost_column list[CRK_MOST_GHOST_COLUMNS];
    /* The width is the sum of their counts. */
    int count, width;
} crk_ghost_columns;

#define CRK_NEIGHBOUR_TASKS(X)                                                                               \
    X(CURVE_KEY, curve_key, PLAIN, ALWAYS, EVERY)                                                            \
    X(PERMUTE, permute_field, ARGUMENT, ALWAYS, EVERY)                                                       \
    X(RESTORE, restore_field, ARGUMENT, EDITS_STATE, EVERY)                                                  \
    X(COUNT_GHOSTS, count_ghosts, GROUP, ALWAYS, NEAR_ONLY)                                                  \
    X(LIST_GHOSTS, list_ghosts, GROUP, ALWAYS, NEAR_ONLY)                                                    \
    X(COPY_TO_IMAGE, copy_to_image, ARGUMENT, UNLESS_OVERFLOWED, EVERY)                                      \
    X(FILL_GHOST_CELL, fill_ghost_cell, GROUP_ARGUMENT, ALWAYS, EVERY)                                       \
    X(BOUND_COARSER_CELL, bound_coarser_cell, WIDE_NODE, ALWAYS, EVERY)                                      \
    X(FIND_STRAYS, find_strays, GROUP, UNLESS_OVERFLOWED, NEAR_ONLY)
