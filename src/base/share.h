/* One rank's run of consecutive items. A process on its own has them all. */
#pragma once

#include <stdint.h>

typedef struct {
    int64_t first, count, total;
} crk_share;

static inline crk_share crk_all_of(int64_t total)
{
    return (crk_share){0, total, total};
}
