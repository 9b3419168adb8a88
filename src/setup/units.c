/* The key `units`. The solver takes any consistent units; these label the snapshots, and give G. */
#include "base/text.h"
#include "setup/setup.h"

static const char *const keys[] = {"length", "mass", "time"};

void crk_read_units(crk_section *root, crk_setup *setup)
{
    if (crk_optional(root, "units") == NULL) {
        return;
    }
    const bool file_has_units = setup->initial.has_units;
    bool differs = false;
    setup->initial.has_units = true;
    setup->initial.gravity_constant = 0;
    crk_section units = crk_open_section(root, "units");
    for (int k = 0; k < CRK_LENGTH(keys); ++k) {
        double *in_cgs = &setup->initial.units[k];
        const double in_file = *in_cgs;
        *in_cgs = crk_read_number(&units, keys[k], crk_number(in_file).text, CRK_ABOVE(0));
        differs |= fabs(*in_cgs - in_file) > 1e-3 * in_file;
    }
    if (file_has_units && differs) {
        CRK_NOTE(setup, "%s has units of its own, and `units` replaces them without converting any number",
                 setup->initial_file.path.text);
    }
    crk_close_section(&units);
}

bool crk_require_units(crk_reader *reader, const crk_node *user, const crk_setup *setup)
{
    if (!setup->initial.has_units && user != NULL) {
        crk_complain(reader, user,
                     "this needs physical constants, and the problem has no units; for SI give "
                     "units: {length: 100, mass: 1000}, and for cgs units: {length: 1}");
    }
    return setup->initial.has_units;
}

void crk_add_units(crk_section *root, const double units[3])
{
    crk_node *node = crk_add_default(root->reader, root->node, CRK_MAP, "units", NULL);
    for (int k = 0; k < CRK_LENGTH(keys); ++k) {
        crk_record_number(root->reader, node, keys[k], units[k]);
    }
}

void crk_record_units(crk_section *root, const crk_setup *setup)
{
    if (setup->initial.has_units && crk_optional(root, "units") == NULL) {
        crk_add_units(root, setup->initial.units);
    }
}
