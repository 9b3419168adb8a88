/* Tasks are loops over particles, ghosts or cells, in which no item depends on another. */
#pragma once

#include "core/view.h"
#include "crksph.h"

/* When a task runs. Nothing is taken from an evaluation that overflowed, and the state never takes a value
 * that is not finite. A task that edits the state between steps always runs, and makes every cache stale. */
typedef enum { CRK_ALWAYS, CRK_UNLESS_OVERFLOWED, CRK_IF_SOUND, CRK_EDITS_STATE } crk_task_condition;

/* The items that a task takes: every one, or all rows but the vacant ones. Under individual steps it may take
 * only the groups that may have an active neighbour, the groups that do have one, or the active particles.
 * Under global steps those are all. */
typedef enum { CRK_EVERY, CRK_OCCUPIED, CRK_NEAR_ONLY, CRK_PAIRED_ONLY, CRK_ACTIVE_ONLY } crk_task_scope;

CRK_CONSTEXPR bool crk_spans_all_groups(crk_task_scope scope)
{
    return scope == CRK_EVERY || scope == CRK_OCCUPIED;
}

/* How a task's function is called. It gets the view and an item, which is a particle unless the task says
 * otherwise. */
typedef enum {
    CRK_PLAIN_TASK,
    /* It also gets the task's argument. */
    CRK_ARGUMENT_TASK,
    /* It returns whether the item is unsettled, or else a number to export. */
    CRK_COUNT_TASK,
    CRK_EXPORT_TASK,
    /* The item is a group, and the function follows core/members.h. The second also gets the argument. */
    CRK_GROUP_TASK,
    CRK_GROUP_ARGUMENT_TASK,
    /* It also gets a level of a tree, of which the item is a node. The second follows core/members.h too. */
    CRK_NODE_TASK,
    CRK_WIDE_NODE_TASK
} crk_task_kind;

/* A row has the task's name, the function that it runs for each item, that function's kind, its condition and
 * its scope. Most features keep their rows in their own
 * view.h. */
#define CRK_TASKS(X)                                                                                         \
    X(CLEAR_COUNTERS, clear_counters, PLAIN, ALWAYS, EVERY)                                                  \
    X(PREDICT, predict_group, GROUP, ALWAYS, EVERY)                                                          \
    X(WALL_FORCE, find_wall_force, PLAIN, UNLESS_OVERFLOWED, PAIRED_ONLY)                                    \
    X(HALF_KICK, half_kick, PLAIN, UNLESS_OVERFLOWED, EVERY)                                                 \
    X(LIST_DEPARTURE, list_departure, ARGUMENT, ALWAYS, ACTIVE_ONLY)                                         \
    X(VACATE_DROPPED, vacate_if_dropped, PLAIN, ALWAYS, ACTIVE_ONLY)                                         \
    X(VACATE_DEPARTED, vacate_if_departed, PLAIN, ALWAYS, ACTIVE_ONLY)                                       \
    X(KEY_BY_VACANCY, key_by_vacancy, PLAIN, EDITS_STATE, EVERY)                                             \
    X(CLOSE_UP_INDEX, close_up_index, ARGUMENT, ALWAYS, EVERY)                                               \
    X(KEEP_RATES, keep_first_rates, PLAIN, IF_SOUND, EVERY)                                                  \
    X(ADVANCE, advance, PLAIN, IF_SOUND, EVERY)                                                              \
    X(EXPORT_LIMITS, trouble_of, EXPORT, ALWAYS, EVERY)                                                      \
    X(EXPORT_HEAT_OWED, heat_owed, EXPORT, ALWAYS, EVERY)                                                    \
    X(EXPORT_ENERGY, energy_carried, EXPORT, ALWAYS, EVERY)                                                  \
    X(KEEP_FIRST_ENTROPY, keep_first_entropy, PLAIN, ALWAYS, EVERY)                                          \
    X(EXPORT_ENTROPY_LOST, entropy_lost, EXPORT, ALWAYS, EVERY)                                              \
    CRK_NEIGHBOUR_TASKS(X)                                                                                   \
    CRK_HYDRO_TASKS(X)                                                                                       \
    CRK_FORCING_TASKS(X)                                                                                     \
    CRK_GRAVITY_TASKS(X)                                                                                     \
    CRK_BUFFER_ZONE_TASKS(X)                                                                                 \
    CRK_USER_FIELD_TASKS(X)                                                                                  \
    CRK_HALO_TASKS(X)                                                                                        \
    CRK_TIME_BIN_TASKS(X)                                                                                    \
    CRK_LOOK_AHEAD_TASKS(X)

#define CRK_TASK_NAME(name, ...) CRK_TASK_##name,
typedef enum { CRK_TASKS(CRK_TASK_NAME) CRK_TASK_COUNT } crk_task;

/* Some `words` of each row of an array of the state, whose rows are `stride` words apart. Unless they are
   the whole row, they are 2^shift words. */
typedef struct {
    uint32_t *memory;
    int words, stride, shift;
} crk_field_rows;

typedef union {
    /* The levels from `first` to `last`. Each has a node for every 2^shift of the one below. */
    struct {
        int first, last, shift;
    } levels;
    struct {
        int64_t first, end;
    } range;
    int64_t count;
    double share_of_guess;
    crk_field_rows field;
    crk_ghost_columns columns;
    crk_user_array array;
    bool wakes_all;
} crk_task_argument;
