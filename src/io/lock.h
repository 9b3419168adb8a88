/* One run to a directory. The system lets go of a lock when its process ends, however that happens. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

typedef struct {
    bool held;
    int descriptor;
} crk_lock;

/* Does nothing if the lock is held already. */
crksph_status crk_lock_directory(crk_lock *lock, const char *directory);

/* Fails as that would, but takes and writes nothing. */
crksph_status crk_check_unlocked(const char *directory);

void crk_unlock(crk_lock *lock);
