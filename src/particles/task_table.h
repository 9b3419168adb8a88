/* Tasks are loops over particles, ghosts or cells, in which no item depends on another. */
#pragma once

#include "particles/view.h"

/* Nothing is taken from an evaluation that overflowed, and the state never takes a non-finite value. */
typedef enum { CRK_ALWAYS, CRK_UNLESS_OVERFLOWED, CRK_IF_SOUND } crk_task_condition;

/* A row has the task's name, when it runs, and what it does for item `i` with `view` and `argument`. */
#define CRK_TASKS(X)                                                                                         \
    X(CLEAR_BOARD, ALWAYS, clear_board(view))                                                                \
    X(CURVE_KEY, ALWAYS, curve_key(view, i))                                                                 \
    X(PERMUTE, ALWAYS, permute_field(view, argument.field, i))                                               \
    X(RESTORE, ALWAYS, restore_field(view, argument.field, i))                                               \
    X(GUESS_H, ALWAYS, guess_h(view, argument.share_of_guess, i))                                            \
    X(RELAX_H, UNLESS_OVERFLOWED, unsettled = relax_h(view, i))                                              \
    X(PREDICT, ALWAYS, predict(view, i))                                                                     \
    X(COUNT_GHOSTS, ALWAYS, count_ghosts(view, i))                                                           \
    X(LIST_GHOSTS, ALWAYS, list_ghosts(view, i))                                                             \
    X(GHOST_MOTION, ALWAYS, ghost_motion(view, i))                                                           \
    X(GHOST_VOLUME, ALWAYS, ghost_volume(view, i))                                                           \
    X(GHOST_FLUID, UNLESS_OVERFLOWED, ghost_fluid(view, i))                                                  \
    X(GHOST_HALF_VELOCITY, UNLESS_OVERFLOWED, ghost_half_velocity(view, i))                                  \
    X(BOUND_CELL, ALWAYS, bound_cell(view, argument.level, i))                                               \
    X(FIND_STRAY_THRESHOLD, UNLESS_OVERFLOWED, find_stray_threshold(view, i))                                \
    X(FIND_STRAY, UNLESS_OVERFLOWED, find_stray(view, i))                                                    \
    X(DETACH_STRAY, UNLESS_OVERFLOWED, detach_stray(view, i))                                                \
    X(DROP_COLD_LIMITER, UNLESS_OVERFLOWED, drop_cold_limiter(view, i))                                      \
    X(WALL_FORCE, UNLESS_OVERFLOWED, find_wall_force(view, i))                                               \
    X(SWITCH_VISCOSITY, UNLESS_OVERFLOWED, switch_viscosity(view, i))                                        \
    X(HALF_KICK, UNLESS_OVERFLOWED, half_kick(view, i))                                                      \
    X(KEEP_RATES, IF_SOUND, keep_first_rates(view, i))                                                       \
    X(ADVANCE, IF_SOUND, advance(view, i))                                                                   \
    X(EXPORT_DENSITY, ALWAYS, view->exported[i] = density_at(view, i))                                       \
    X(EXPORT_SMOOTHED_PRESSURE, ALWAYS, view->exported[i] = sph_record(view, i)->pressure)                   \
    X(EXPORT_LIMITS, ALWAYS, view->exported[i] = trouble_of(view, i))                                        \
    X(EXPORT_HEAT_OWED, ALWAYS, view->exported[i] = heat_owed(view, i))                                      \
    X(EXPORT_ENERGY, ALWAYS, view->exported[i] = energy_carried(view, i))                                    \
    X(BOUND_GROUP, ALWAYS, bound_group(view, i))                                                             \
    X(BOUND_ZONE, ALWAYS, bound_zone(view, i))                                                               \
    X(CHOOSE_EXPORTS, ALWAYS, choose_exports(view, i))                                                       \
    X(TOTAL_EXPORTS, ALWAYS, total_exports(view, i))                                                         \
    X(LIST_EXPORTS, ALWAYS, list_exports(view, i))                                                           \
    X(PACK, ALWAYS, pack_fields(view, argument.packing, i))                                                  \
    X(UNPACK, ALWAYS, unpack_fields(view, argument.packing, i))                                              \
    X(FIND_PART, UNLESS_OVERFLOWED, find_part(view, i))                                                      \
    X(WEIGH, ALWAYS, weigh(view, i))

#define CRK_TASK_NAME(name, ...) CRK_TASK_##name,
typedef enum { CRK_TASKS(CRK_TASK_NAME) CRK_TASK_COUNT } crk_task;

/* An array of the state, with `words` in each row. */
typedef struct {
    uint32_t *memory;
    int words;
} crk_field_rows;

/* What a message holds of each particle, and in how many reals. */
typedef struct {
    crk_halo_fields fields;
    int width;
} crk_packing;

typedef union {
    int level;
    double share_of_guess;
    crk_field_rows field;
    crk_packing packing;
} crk_task_argument;
