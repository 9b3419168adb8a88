/* Tabulated equations of state, in the layout of WoMa and SWIFT. docs/formats.md describes it. */
#pragma once

#include "hydro/eos/eos.h"
#include "io/files.h"

/* SI's units, in the problem's. */
typedef struct {
    double density, speed;
} crk_si_units;

/* Looks for a file of this name in the folders of CRKSPH_TABLES, and then in an installed woma. */
crksph_status crk_find_eos_table(const char *name, crk_path *path);

/* Gives `eos` its table, which the caller frees even after a failure. The checksum is of the numbers alone.
 */
crksph_status crk_read_eos_table(const char *path, crk_si_units si, crk_eos *eos, uint32_t *checksum);
