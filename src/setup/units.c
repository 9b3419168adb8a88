/* The key `units`. The solver works in any consistent units; these tell a snapshot's readers which, and give
 * G. */
#include "base/text.h"
#include "setup/setup.h"

void crk_read_units(crk_section *root, crk_setup *setup)
{
    static const char *const keys[] = {"length", "mass", "time"};
    if (crk_optional(root, "units") == NULL) {
        return;
    }
    setup->initial.has_units = true;
    crk_section units = crk_open_section(root, "units");
    for (int k = 0; k < CRK_LENGTH(keys); ++k) {
        double *in_cgs = &setup->initial.units[k];
        *in_cgs = crk_read_number(&units, keys[k], crk_number(*in_cgs).text, CRK_ABOVE(0));
    }
    crk_close_section(&units);
}
