/* Runs the rows of task_table.h. A backend supplies the loop, and calls these with a constant `task`. */
#pragma once

#include "particles/approach.h"
#include "particles/cells.h"
#include "particles/cold_limiter.h"
#include "particles/crossing.h"
#include "particles/diagnosis.h"
#include "particles/ghosts.h"
#include "particles/halo.h"
#include "particles/initial_h.h"
#include "particles/ordering.h"
#include "particles/outflow.h"
#include "particles/present.h"
#include "particles/waking.h"

CRK_INLINE void clear_board(const crk_view *view)
{
    view->board->chunks_used = 0;
    view->board->stored_used = 0;
    view->board->unsettled = 0;
}

#define TASK_CONDITION(name, condition, ...) task == CRK_TASK_##name ? CRK_##condition:

CRK_INLINE bool task_is_skipped(crk_task task, const crk_view *view)
{
    // NOLINTNEXTLINE(bugprone-branch-clone): the table's last row may equal the default
    const crk_task_condition condition = CRK_TASKS(TASK_CONDITION) CRK_ALWAYS;
    return condition != CRK_ALWAYS &&
           (overflowed(view) ||
            (condition == CRK_IF_SOUND && view->board->tally[CRK_TALLY_RATES].value[CRK_NONFINITE] > 0));
}

#define TASK_SCOPE(name, condition, scope, ...) task == CRK_TASK_##name ? CRK_##scope:

CRK_INLINE crk_task_scope scope_of(crk_task task)
{
    // NOLINTNEXTLINE(bugprone-branch-clone): the table's last row may equal the default
    return CRK_TASKS(TASK_SCOPE) CRK_EVERY;
}

#define TASK_CASE(name, condition, scope, ...)                                                               \
    case CRK_TASK_##name: __VA_ARGS__; break;

/* Returns true where the item counts toward the board's `unsettled`. */
CRK_INLINE bool run_task(crk_task task, const crk_view *view, crk_task_argument argument, int64_t i)
{
    bool unsettled = false;
    switch (task) {
        CRK_TASKS(TASK_CASE)
    default: break;
    }
    return unsettled;
}
