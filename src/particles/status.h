/* An evaluation that runs out of room finishes without effect; the host then grows the buffer and repeats it.
 */
#pragma once

#include "lanes/variant.h"
#include "particles/task_table.h"

CRK_INLINE bool chunks_overflowed(const crk_view *view)
{
    return (int64_t)view->board->chunks_used > view->chunk_capacity;
}

CRK_INLINE bool overflowed(const crk_view *view)
{
    return crk_has_overflowed(view, view->board);
}
