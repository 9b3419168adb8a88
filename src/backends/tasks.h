/* What a backend needs to run the rows of core/task_table.h, making a loop or a kernel of each. */
#pragma once

#include "boundaries/open/crossing_tasks.h"
#include "boundaries/open/outflow.h"
#include "comm/halo_tasks.h"
#include "diagnostics/blame_tasks.h"
#include "forcing/tasks.h"
#include "gravity/tree/tasks.h"
#include "hydro/crk/cold_limiter.h"
#include "hydro/evolved_density.h"
#include "hydro/initial_h.h"
#include "integrate/look_ahead/tasks.h"
#include "integrate/time_bins/waking.h"
#include "neighbours/cells.h"
#include "neighbours/ghosts.h"
#include "neighbours/ordering_tasks.h"
#include "user_fields/read_tasks.h"

CRK_INLINE bool is_skipped(crk_task_condition condition, const crk_view *view)
{
    return (condition == CRK_UNLESS_OVERFLOWED || condition == CRK_IF_SOUND) &&
           (overflowed(view) ||
            (condition == CRK_IF_SOUND && view->reductions->of[CRK_REDUCE_RATES].value[CRK_NONFINITE] > 0));
}

CRK_CONSTEXPR bool takes_members(crk_task_kind kind)
{
    return kind == CRK_GROUP_TASK || kind == CRK_GROUP_ARGUMENT_TASK || kind == CRK_WIDE_NODE_TASK;
}

CRK_CONSTEXPR bool climbs(crk_task_kind kind)
{
    return kind == CRK_NODE_TASK || kind == CRK_WIDE_NODE_TASK;
}

/* Moves on to the next level of a tree, and returns false after the last. */
CRK_INLINE bool climb(crk_task_argument *argument, int64_t *nodes)
{
    *nodes = ((*nodes - 1) >> argument->levels.shift) + 1;
    return ++argument->levels.first <= argument->levels.last;
}

/* Each call gives whether the item counts as unsettled. */
#define CALL_PLAIN(function, view, argument, i) ((void)(argument), function(view, i), false)
#define CALL_ARGUMENT(function, view, argument, i) (function(view, argument, i), false)
#define CALL_COUNT(function, view, argument, i) ((void)(argument), function(view, i))
#define CALL_EXPORT(function, view, argument, i)                                                             \
    ((void)(argument), (view)->exported[i] = is_vacant(view, i) ? 0 : function(view, i), false)
#define CALL_GROUP CALL_PLAIN
#define CALL_GROUP_ARGUMENT CALL_ARGUMENT
#define CALL_NODE(function, view, argument, i) (function(view, (argument)->levels.first, i), false)
#define CALL_WIDE_NODE CALL_NODE
