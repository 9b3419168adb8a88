/* The key `materials`, and the keys that name one. */
#include "base/text.h"
#include "setup/setup.h"

#include <string.h>

static void add_material(crk_reader *reader, crk_node *node, crk_setup *setup)
{
    const int index = setup->solver.materials++;
    char fallback[32] = "";
    crk_append(fallback, sizeof fallback, index == 0 ? "gas" : "gas%d", index);
    crk_section material = crk_section_of(reader, node);
    const crk_node *name = crk_value(&material, "name", fallback);
    setup->material_names[index] = crk_as_text(reader, name);
    for (int other = 0; name != NULL && other < index; ++other) {
        if (strcmp(setup->material_names[other], setup->material_names[index]) == 0) {
            crk_complain(reader, name, "two materials are named '%s'", setup->material_names[index]);
        }
    }
    crk_node *gamma = crk_value(&material, "gamma", "5/3");
    setup->solver.gammas[index] = crk_as_number(reader, gamma, CRK_BETWEEN(1, 100));
    if (setup->solver.gammas[index] == 1) {
        crk_complain(
            reader, gamma,
            "must be above 1, since the pressure is (gamma - 1) rho u; for nearly isothermal gas, give 1.001 "
            "and a pressure of rho c^2");
    }
    crk_close_section(&material);
}

int crk_read_material(crk_section *section, const crk_setup *setup)
{
    const int materials = setup->solver.materials;
    const crk_node *name = crk_value(section, "material", materials > 0 ? setup->material_names[0] : "gas");
    return materials > 0 ? crk_as_choice(section->reader, name, setup->material_names, materials) : 0;
}

void crk_read_materials(crk_section *root, crk_setup *setup)
{
    crk_reader *reader = root->reader;
    crk_node *list = crk_optional(root, "materials");
    if (list == NULL) {
        list = crk_add_default(reader, root->node, CRK_LIST, "materials", NULL);
        crk_add_default(reader, list, CRK_MAP, NULL, NULL);
    }
    for (crk_node *node = crk_as_list(reader, list, 0); node != NULL; node = node->next) {
        if (setup->solver.materials == CRK_MOST_MATERIALS) {
            crk_complain(reader, node, "more than %d materials", CRK_MOST_MATERIALS);
            return;
        }
        add_material(reader, node, setup);
    }
}
