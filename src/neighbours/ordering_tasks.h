/* The order of the particles: by their cell on a Hilbert curve. */
#pragma once

#include "integrate/time_bins/sleep.h"

enum { CURVE_BITS = CRK_DIM == 1 ? 32 : CRK_DIM == 2 ? 31 : 21 };

/* From the coarsest level down, each level's octant mirrors or swaps the axes of the finer ones
   (Skilling 2004, AIP Conf. Proc. 707, 381). */
CRK_INLINE uint64_t hilbert_key(uint32_t grid[CRK_DIM])
{
    uint64_t gray = 0;
    for (int level = CURVE_BITS - 1; level >= 0; --level) {
        const uint32_t finer = (1U << level) - 1;
        FOR_AXIS (a) {
            const uint32_t bit = (grid[a] >> level) & 1U;
            const uint32_t swapped = (grid[0] ^ grid[a]) & finer & (bit - 1);
            grid[0] ^= swapped ^ (finer & (0 - bit));
            grid[a] ^= swapped;
            gray = gray << 1 | bit;
        }
    }
    FOR_UNROLLED (step, 6) {
        gray ^= gray >> (1 << step);
    }
    return gray;
}

/* Compresses a coordinate logarithmically far from where the gas began. */
CRK_INLINE double drawn_in(const crk_view *view, int axis, double x)
{
    const double near = 16 * view->bulk;
    const double offset = x - view->origin[axis];
    return fabs(offset) <= near ? offset : copysign(near * (1 + log(fabs(offset) / near)), offset);
}

CRK_INLINE void curve_key(const crk_view *view, int64_t i)
{
    view->values[i] = (uint32_t)i;
    if (is_vacant(view, i)) {
        view->keys[i] = UINT64_MAX;
        return;
    }
    const double *bounds = view->reductions->of[CRK_REDUCE_BOUNDS].value;
    double side = DBL_MIN * 0x1p40;
    double x[CRK_DIM];
    double offset[CRK_DIM];
    find_present_position(x, view, i);
    FOR_AXIS (a) {
        side = greater(side, -bounds[CRK_MINUS_HIGHEST + a] - bounds[CRK_LOWEST + a]);
        offset[a] = x[a] - bounds[CRK_LOWEST + a];
    }
    /* A far stray would leave all the gas in a few cells, and so in no order. */
    if (side > 1024 * view->bulk) {
        side = DBL_MIN * 0x1p40;
        FOR_AXIS (a) {
            const double lowest = drawn_in(view, a, bounds[CRK_LOWEST + a]);
            side = greater(side, drawn_in(view, a, -bounds[CRK_MINUS_HIGHEST + a]) - lowest);
            offset[a] = greater(drawn_in(view, a, x[a]) - lowest, 0);
        }
    }
    const double cells_per_length = ((double)(1ULL << CURVE_BITS) - 1) / side;
    uint32_t grid[CRK_DIM];
    FOR_AXIS (a) {
        grid[a] = (uint32_t)(offset[a] * cells_per_length);
    }
    view->keys[i] = hilbert_key(grid);
}

CRK_INLINE void permute_field(const crk_view *view, const crk_task_argument *argument, int64_t i)
{
    const crk_field_rows field = argument->field;
    const int64_t words = field.words;
    /* A GPU moves a whole sector for each store, so two words are stored at a time. */
    if (words % 2 == 0) {
        const uint64_t *source = (const uint64_t *)field.memory + (int64_t)field.stride / 2 * view->values[i];
        for (int64_t two = 0; two < words / 2; ++two) {
            ((uint64_t *)view->reorder_scratch)[words / 2 * i + two] = source[two];
        }
        return;
    }
    const uint32_t *source = field.memory + (int64_t)field.stride * view->values[i];
    for (int64_t word = 0; word < words; ++word) {
        ((uint32_t *)view->reorder_scratch)[words * i + word] = source[word];
    }
}

CRK_INLINE void restore_field(const crk_view *view, const crk_task_argument *argument, int64_t word)
{
    const crk_field_rows field = argument->field;
    /* Parts of rows are a power of two wide, and a division would be most of this task. */
    const int64_t gaps =
        field.stride == field.words ? 0 : (word >> field.shift) * (field.stride - field.words);
    field.memory[word + gaps] = ((const uint32_t *)view->reorder_scratch)[word];
}
