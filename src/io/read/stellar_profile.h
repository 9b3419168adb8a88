/* A table of a star's radius, density, and pressure or internal energy, such as MESA and KEPLER write. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

typedef struct {
    /* `thermal` is the pressure, or else the internal energy. */
    double radius, density, thermal;
} crk_profile_row;

typedef struct {
    /* The radii rise strictly. */
    crk_profile_row *rows;
    int count;
    bool has_pressures;
    /* Whether the file is known to be in cgs, as MESA's are once their radii have been converted. */
    bool is_cgs;
} crk_stellar_profile;

/* `columns` ends in NULL, and replaces the file's own names unless it is empty. The caller frees the rows,
   even after a failure. */
crksph_status crk_read_stellar_profile(const char *path, const char *const columns[],
                                       crk_stellar_profile *profile);
