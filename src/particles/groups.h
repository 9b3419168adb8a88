/* The real particles, 32 at a time. */
#pragma once

#include "particles/status.h"
#include "physics/records.h"

CRK_INLINE int group_size(const crk_view *view, int64_t group)
{
    const int64_t rest = view->count - group * CRK_GROUP;
    return rest < CRK_GROUP ? (int)rest : CRK_GROUP;
}

CRK_INLINE sink sink_at(const crk_view *view, int64_t first, int count)
{
    const sink out = {(real *)view->motion + FIELD_COUNT(motion) * first,
                      (real *)view->fluid + FIELD_COUNT(fluid) * first,
                      (real *)view->survey + FIELD_COUNT(survey) * first,
                      (real *)view->detector + FIELD_COUNT(detector) * first, count};
    return out;
}
