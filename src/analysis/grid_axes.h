/* The axes along a grid's columns and rows, for a line of sight. */
#pragma once

static inline int crk_across(int axis)
{
    return axis == 0 ? 1 : 0;
}

static inline int crk_upward(int axis)
{
    return axis == 2 ? 1 : 2;
}
