/* The key `materials`, and the keys that name one. */
#include "base/text.h"
#include "setup/setup.h"

#include <string.h>

#define EOS_NAME(name, ...) #name,
#define EOS_KEYS(name, barotropic, ...) (const char *const[]){__VA_ARGS__, NULL},

static const char *const *const eos_keys[] = {CRK_EQUATIONS_OF_STATE(EOS_KEYS)};

static void read_gamma(crk_section *material, crk_eos *eos)
{
    crk_node *gamma = crk_value(material, "gamma", eos->kind == CRK_EOS_ideal ? "5/3" : CRK_REQUIRED);
    eos->gamma = crk_as_number(material->reader, gamma, CRK_BETWEEN(1, 100));
    if (eos->gamma == 1) {
        crk_complain(material->reader, gamma,
                     "must be above 1; for isothermal gas, give eos: isothermal and a sound_speed instead");
    }
}

/* The Boltzmann constant over the atomic mass unit, and the radiation constant, in cgs (CODATA 2022). */
static const double gas_constant = 8.314462621e7, radiation_constant = 7.565733250e-15;

double crk_gas_constant(const crk_setup *setup, double molecular_weight)
{
    return gas_constant / molecular_weight * pow(setup->initial.units[2] / setup->initial.units[0], 2);
}

static void read_numbers(crk_section *material, crk_eos *eos)
{
    double *constant = eos->constant;
    for (const char *const *key = eos_keys[eos->kind]; *key != NULL; ++key) {
        /* The released materials may have no pressure at all. */
        const crk_range range = strcmp(*key, "index") == 0       ? CRK_BETWEEN(-2, 2)
                                : eos->kind <= CRK_EOS_stiffened ? CRK_NOT_NEGATIVE
                                                                 : CRK_ABOVE(0);
        if (strcmp(*key, "gamma") == 0) {
            read_gamma(material, eos);
        } else if (constant < eos->constant + CRK_MOST_EOS_CONSTANTS) {
            *constant++ = crk_read_number(material, *key, CRK_REQUIRED, range);
        } else if (material->node != NULL) {
            crk_complain(material->reader, material->node,
                         "this equation of state has more than %d constants besides gamma; raise "
                         "CRK_MOST_EOS_CONSTANTS, and build again",
                         CRK_MOST_EOS_CONSTANTS);
        }
    }
}

/* Returns SWIFT's ID for the substance, or -1. */
static int read_eos(crk_section *material, const crk_setup *setup, const char *directory, crk_eos *eos)
{
    static const char *const names[] = {CRK_EQUATIONS_OF_STATE(EOS_NAME)};
    *eos = (crk_eos){.kind = crk_read_choice(material, "eos", CRK_EOS_ideal, names, CRK_LENGTH(names)),
                     .gamma = 1};
    if (crk_is_condensed(eos) || eos->kind == CRK_EOS_stiffened) {
        eos->cavitates = !crk_read_flag(material, "tension", eos->kind == CRK_EOS_stiffened);
    }
    if (crk_is_condensed(eos)) {
        return eos->kind == CRK_EOS_table ? crk_read_table(material, setup, directory, eos)
                                          : crk_read_tillotson(material, setup, eos_keys[eos->kind], eos);
    }
    read_numbers(material, eos);
    if (eos->kind == CRK_EOS_gas_and_radiation &&
        crk_require_units(material->reader, material->node, setup)) {
        const double *cgs = setup->initial.units;
        eos->gamma = 5.0 / 3;
        eos->constant[GAS_CONSTANT] = crk_gas_constant(setup, eos->constant[MOLECULAR_WEIGHT]);
        eos->constant[RADIATION_CONSTANT] = radiation_constant * cgs[0] * cgs[2] * cgs[2] / cgs[1];
    }
    return -1;
}

static void read_id(crk_section *material, crk_setup *setup, int index, int usual_id)
{
    int *ids = setup->solver.material_ids;
    /* The particles of a file of planets keep their IDs. */
    if (usual_id >= 0 && crk_has_planetary_ids(&setup->initial) &&
        crk_node_find(material->node, "id") == NULL) {
        crk_record_number(material->reader, material->node, "id", usual_id);
    }
    const bool is_given = crk_optional(material, "id") != NULL;
    ids[index] = (int)fmax(0, crk_read_optional(material, "id", index, CRK_WHOLE(0, 1e9)));
    if (usual_id >= 0 && ids[index] >= 100 && ids[index] != usual_id) {
        CRK_NOTE(setup, "%s: materials.%d has the ID %d, but SWIFT and WoMa know it as %d", setup->name.text,
                 index, ids[index], usual_id);
    }
    setup->material_aliases[index] = is_given ? ids[index] : usual_id;
    for (int other = 0; other < index && material->node != NULL; ++other) {
        if (ids[other] == ids[index]) {
            crk_complain(material->reader, material->node,
                         "materials.%d has the ID %d too; one without an `id` has its place in the list",
                         other, ids[index]);
        }
    }
}

int crk_material_with_id(const crk_setup *setup, int id)
{
    int found = -1;
    for (int k = setup->solver.materials - 1; k >= 0; --k) {
        if (setup->solver.material_ids[k] == id) {
            return k;
        }
        found = id >= 0 && setup->material_aliases[k] == id ? k : found;
    }
    return found;
}

static void add_material(crk_reader *reader, crk_node *node, crk_setup *setup, const char *directory)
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
    read_id(&material, setup, index, read_eos(&material, setup, directory, &setup->solver.eos[index]));
    crk_close_section(&material);
}

int crk_read_material(crk_section *section, const crk_setup *setup)
{
    const int materials = setup->solver.materials;
    const crk_node *name = crk_value(section, "material", materials > 0 ? setup->material_names[0] : "gas");
    return materials > 0 ? crk_as_choice(section->reader, name, setup->material_names, materials) : 0;
}

void crk_read_materials(crk_section *root, crk_setup *setup, const char *directory)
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
        add_material(reader, node, setup, directory);
    }
    if (crk_has_temperatures(&setup->solver) || crk_has_condensed_matter(&setup->solver)) {
        crk_record_units(root, setup);
    }
}

void crk_set_barotropic_energies(const crk_setup *setup, double mean_density, crk_particle_set *particles)
{
    for (int64_t i = 0; i < particles->count; ++i) {
        const crk_eos *eos = &setup->solver.eos[particles->material[i]];
        if (crk_is_barotropic(eos)) {
            particles->energy[i] =
                crk_eos_energy(eos, particles->density[i] > 0 ? particles->density[i] : mean_density, 0);
        }
    }
}
