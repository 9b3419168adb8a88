/* Ghosts: periodic and mirror images of real particles, this rank's or imported. Along each axis, image k
   lies k boxes away; between walls the odd ones are mirrored. */
#pragma once

#include "neighbours/cells.h"

typedef struct {
    int first, last;
} image_range;

CRK_INLINE bool image_is_mirrored(const crk_domain *domain, int axis, int image)
{
    return domain->boundary[axis][0] != CRK_PERIODIC && (image & 1) != 0;
}

/* Positions here are relative to the view's origin. */
CRK_INLINE double image_position(const crk_view *view, int axis, int image, double x)
{
    const double lower = view->domain.lower[axis] - view->origin[axis];
    const double width = view->domain.upper[axis] - view->domain.lower[axis];
    return image_is_mirrored(&view->domain, axis, image) ? (2 * lower + (image + 1) * width) - x
                                                         : x + image * width;
}

CRK_INLINE int farthest_image(const crk_domain *domain, int axis, int side)
{
    if (domain->boundary[axis][side] == CRK_OPEN) {
        return 0;
    }
    return domain->boundary[axis][1 - side] == CRK_OPEN ? 1 : CRK_FARTHEST_IMAGE;
}

/* The item is a group. Its members are read only if its cell's largest support may reach beyond a side. */
CRK_INLINE void reduce_reach(double *value, const crk_view *view, int64_t group)
{
    const cell box = *cell_at(view, 0, group);
    real of_positions[2 * CRK_DIM];
    real of_supports[2 * CRK_DIM];
    bool reaches_side = false;
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        of_positions[k] = clearance_of(view, k / 2, k % 2, box.lower[k / 2], box.upper[k / 2]);
        of_supports[k] = of_positions[k] - box.support;
        reaches_side |= view->domain.boundary[k / 2][k % 2] != CRK_OPEN && of_supports[k] < 0;
    }
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        of_supports[k] = reaches_side ? INFINITY : of_supports[k];
    }
    const int members = reaches_side ? group_size(view, group) : 0;
    CRK_KEEP_ROLLED
    for (int m = 0; m < members; ++m) {
        const spot own = spots_of(view)[group * CRK_GROUP + m];
        if (own.x[0] == INFINITY) {
            continue;
        }
        FOR_UNROLLED (k, 2 * CRK_DIM) {
            const real clearance = clearance_of(view, k / 2, k % 2, own.x[k / 2], own.x[k / 2]);
            of_supports[k] = lane_min(of_supports[k], clearance - REAL_MATH(fabs)(own.support));
        }
    }
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        const real rounding = rounding_at_side(view, k / 2, k % 2) + 8 * REAL_EPSILON * box.support;
        value[CRK_CLEARANCE + k] = (double)(of_positions[k] - rounding);
        value[CRK_SUPPORT_CLEARANCE + k] = (double)(of_supports[k] - rounding);
    }
}

typedef struct {
    real value[CRK_REDUCTION_VALUES];
} clearances;

CRK_INLINE clearances clearances_of_gas(const crk_view *view)
{
    clearances found;
    round_together(found.value, view->reductions->of[CRK_REDUCE_REACH].value, CRK_REDUCTION_VALUES);
    return found;
}

/* Counts the images beyond one side that may be needed of particles from `lower` to `upper`. An image is
 * needed if its own support reaches the real particles' box, or one of theirs reaches it. There is no product
 * here, so the kernels that count and list cannot round differently. */
CRK_INLINE int images_beyond(const crk_view *view, const clearances *gas, int axis, int side, real lower,
                             real upper, real support)
{
    const real deepest = lane_max(support - gas->value[CRK_CLEARANCE + 2 * axis + side],
                                  -gas->value[CRK_SUPPORT_CLEARANCE + 2 * axis + side]);
    const real width = side_of(view, axis, 1) - side_of(view, axis, 0);
    const real across = clearance_of(view, axis, 1 - side, lower, upper);
    real depth = view->domain.boundary[axis][0] == CRK_PERIODIC
                     ? across
                     : clearance_of(view, axis, side, lower, upper);
    real next = across + width;
    int count = 0;
    for (; depth < deepest && count < farthest_image(&view->domain, axis, side); ++count) {
        const real after = depth + width + width;
        depth = next;
        next = after;
    }
    return count;
}

/* Finds the images that a source needs, and returns their number, with the source itself. The cap is more
 * than any run can hold, yet small enough that a total cannot wrap around. */
CRK_INLINE uint32_t find_images(image_range range[CRK_DIM], const crk_view *view, const clearances *gas,
                                int64_t i)
{
    const bool is_source = i < view->count ? !is_vacant(view, i) : i < view->count + view->halo.imports;
    uint64_t images = 1;
    FOR_AXIS (a) {
        range[a].first = range[a].last = 0;
    }
    if (is_source) {
        const motion *record = RECORD(view, motion, i);
        const real support = support_of(record);
        FOR_AXIS (a) {
            const real x = record->x_high[a];
            range[a].first = -images_beyond(view, gas, a, 0, x, x, support);
            range[a].last = images_beyond(view, gas, a, 1, x, x, support);
            images *= (uint64_t)(range[a].last - range[a].first + 1);
        }
    }
    return images < UINT32_MAX ? (uint32_t)images : UINT32_MAX;
}

/* The cells that hold imports are not yet bounded. */
CRK_INLINE bool may_have_images(const crk_view *view, const clearances *gas, int64_t group)
{
    if (group >= view->count / CRK_GROUP) {
        return true;
    }
    const cell box = *cell_at(view, 0, group);
    int images = 0;
    FOR_UNROLLED (k, 2 * CRK_DIM) {
        images += images_beyond(view, gas, k / 2, k % 2, box.lower[k / 2], box.upper[k / 2], box.support);
    }
    return images > 0;
}

/* Runs one past the last group, where the scan leaves the total. */
CRK_INLINE void count_ghosts(const crk_view *view, int64_t group)
{
    const clearances gas = clearances_of_gas(view);
    uint64_t ghosts = 0;
    if (may_have_images(view, &gas, group)) {
        FOR_MEMBERS (m, CRK_GROUP) {
            image_range range[CRK_DIM];
            ghosts += find_images(range, view, &gas, group * CRK_GROUP + m) - 1;
        }
        ghosts = count_of_members(ghosts);
    }
    if (leads_group()) {
        view->first_ghost[group] = ghosts;
    }
}

CRK_INLINE int image_in_key(uint64_t key, int axis)
{
    return (int16_t)(uint16_t)(key >> (16 * (axis + 1)));
}

CRK_INLINE void list_images(const crk_view *view, int64_t i, const image_range range[CRK_DIM],
                            uint32_t images, uint32_t ghost)
{
    for (uint32_t number = 0; images > 1 && number < images; ++number) {
        uint64_t key = 0;
        uint32_t rest = number;
        uint32_t bucket = 0;
        FOR_AXIS (a) {
            const uint32_t span = (uint32_t)(range[a].last - range[a].first + 1);
            const int image = range[a].first + (int)(rest % span);
            rest /= span;
            key |= (uint64_t)(uint16_t)image << (16 * (a + 1));
            bucket = 6 * bucket + (uint32_t)(image + 6 * CRK_FARTHEST_IMAGE) % 6;
        }
        if (key != 0) {
            view->keys[ghost] = key | bucket;
            view->values[ghost++] = (uint32_t)i;
        }
    }
}

CRK_INLINE void list_ghosts(const crk_view *view, int64_t group)
{
    uint32_t next = (uint32_t)view->first_ghost[group];
    if (view->first_ghost[group + 1] == next) {
        return;
    }
    const clearances gas = clearances_of_gas(view);
    FOR_MEMBERS (m, CRK_GROUP) {
        image_range range[CRK_DIM];
        const uint32_t images = find_images(range, view, &gas, group * CRK_GROUP + m);
        list_images(view, group * CRK_GROUP + m, range, images, take_places(&next, images - 1));
    }
}

CRK_INLINE int64_t image_index(const crk_view *view, int64_t ghost)
{
    return view->count + view->halo.imports + ghost;
}

/* -1 along the axes that this ghost mirrors, and 1 along the others. */
CRK_INLINE void ghost_signs(real sign[CRK_DIM], const crk_view *view, int64_t ghost)
{
    FOR_AXIS (a) {
        sign[a] = image_is_mirrored(&view->domain, a, image_in_key(view->keys[ghost], a)) ? -1 : 1;
    }
}

CRK_INLINE void mirror_fluid(fluid *record, const real sign[CRK_DIM])
{
    FOR_AXIS (a) {
        record->correction.b[a] *= sign[a];
        record->correction.offset[a] *= sign[a];
        FOR_AXIS (b) {
            record->correction.grad_b[a][b] *= sign[a] * sign[b];
            if (a < b) {
                record->strain[symmetric2(a, b)] *= sign[a] * sign[b];
            }
        }
    }
}

CRK_INLINE real_bits *column_at(crk_ghost_column column, int64_t i)
{
    return (real_bits *)column.memory + column.stride * i + column.first;
}

CRK_INLINE void move_to_image(motion *record, const crk_view *view, int64_t ghost, const real sign[CRK_DIM])
{
    FOR_AXIS (a) {
        const int image = image_in_key(view->keys[ghost], a);
        if (image != 0) {
            set_position(record, a, image_position(view, a, image, position_in(record, a)));
        }
        record->velocity[a] *= sign[a];
    }
}

/* The numbers may be floats or doubles, and either keeps its sign in the top bit of its last word. */
CRK_INLINE void copy_mirrored(real_bits *to, const real_bits *from, crk_ghost_column column,
                              const real sign[CRK_DIM])
{
    unsigned flips = 0;
    bool is_left_handed = false;
    FOR_AXIS (a) {
        flips |= (unsigned)(sign[a] < 0) << a;
        is_left_handed ^= sign[a] < 0;
    }
    const bool is_axial = column.parity == CRK_AXIAL_VECTOR;
    flips = column.parity == CRK_SCALARS ? 0 : is_axial && is_left_handed ? flips ^ 7U : flips;
    int components = CRK_DIM;
    if (is_axial) {
        components = 3;
    }
    const int is_wide = column.count > components;
    CRK_KEEP_ROLLED
    for (int k = 0; k < column.count; ++k) {
        const bool has_sign = (k & is_wide) == is_wide && (flips >> (k >> is_wide & 3) & 1U) != 0;
        to[k] = from[k] ^ (real_bits)has_sign << (8 * sizeof(real_bits) - 1);
    }
}

CRK_INLINE void copy_to_image(const crk_view *view, const crk_task_argument *argument, int64_t ghost)
{
    const int64_t source = view->values[ghost];
    const int64_t image = image_index(view, ghost);
    real sign[CRK_DIM];
    ghost_signs(sign, view, ghost);
    CRK_KEEP_ROLLED
    for (int k = 0; k < argument->columns.count; ++k) {
        const crk_ghost_column column = argument->columns.list[k];
        if (column.parity == CRK_MOTION_RECORD) {
            motion copy = *RECORD(view, motion, source);
            move_to_image(&copy, view, ghost, sign);
            *RECORD(view, motion, image) = copy;
        } else if (column.parity == CRK_FLUID_RECORD) {
            fluid copy = *RECORD(view, fluid, source);
            mirror_fluid(&copy, sign);
            *RECORD(view, fluid, image) = copy;
        } else {
            copy_mirrored(column_at(column, image), column_at(column, source), column, sign);
        }
    }
}

/* Makes the images in one of the cells that hold ghosts, and bounds that cell. */
CRK_INLINE void fill_ghost_cell(const crk_view *view, const crk_task_argument *argument, int64_t item)
{
    const int64_t index = view->count / CRK_GROUP + item;
    FOR_MEMBERS (m, members_of_cell(view->count + view->ghosts, index)) {
        const int64_t ghost = index * CRK_GROUP + m - image_index(view, 0);
        if (ghost >= 0) {
            copy_to_image(view, argument, ghost);
        }
    }
    bound_finest_cell(view, index, view->count + view->ghosts);
}
