/* Rock, metal and ice: Tillotson's substances, tables, and the IDs by which SWIFT and WoMa know them. */
#include "setup/setup.h"

#include "io/read/eos_table.h"

#include <stdlib.h>
#include <string.h>

/* In SI, and in the order of the keys, as SWIFT and WoMa take them from Melosh (2007) and Benz & Asphaug
 * (1999). */
static const char *const substance_names[] = {"iron", "granite", "water", "basalt"};
static const double substances[][CRK_MOST_EOS_CONSTANTS] = {
    {7800, 0.5, 1.5, 1.28e11, 1.05e11, 9.5e6, 2.4e6, 8.67e6, 5, 5, 449},
    {2680, 0.5, 1.3, 1.8e10, 1.8e10, 1.6e7, 3.5e6, 1.8e7, 5, 5, 790},
    {998, 0.7, 0.15, 2.18e9, 1.325e10, 7e6, 4.19e5, 2.69e6, 10, 5, 4186},
    {2700, 0.5, 1.5, 2.67e10, 2.67e10, 4.87e8, 4.72e6, 1.82e7, 5, 5, 790}};
enum { FIRST_SUBSTANCE_ID = 100 };

static const struct {
    int id;
    const char *name, *file;
} known_tables[] = {{300, "sesame_iron", "SESAME_iron_2140.txt"},
                    {301, "sesame_basalt", "SESAME_basalt_7530.txt"},
                    {302, "sesame_water", "SESAME_water_7154.txt"},
                    {303, "ss08_water", "SS08_water.txt"},
                    {304, "aqua", "AQUA_H20.txt"},
                    {305, "cms19_hydrogen", "CMS19_H.txt"},
                    {306, "cms19_helium", "CMS19_He.txt"},
                    {307, "cd21_hydrogen_helium", "CD21_HHe.txt"},
                    {400, "forsterite", "ANEOS_forsterite_S19.txt"},
                    {401, "aneos_iron", "ANEOS_iron_S20.txt"},
                    {402, "fe85si15", "ANEOS_Fe85Si15_S20.txt"}};

static crk_si_units si_units(const crk_setup *setup)
{
    const double *cgs = setup->initial.units;
    return (crk_si_units){1e-3 * pow(cgs[0], 3) / cgs[1], 100 * cgs[2] / cgs[0]};
}

/* The u at 0 K is the work of compressing the cold solid. */
static void tabulate_cold_curve(crk_reader *reader, crk_eos *eos)
{
    float *table = calloc(COLD_CURVE_SIZE, sizeof *table);
    reader->out_of_memory |= table == NULL;
    const double step = 1.0 / COLD_CURVE_STEPS;
    double energy = 0;
    for (int k = 1; k < COLD_CURVE_SIZE && table != NULL; ++k) {
        const double before = eos->constant[TILLOTSON_RHO0] * exp(step * (k - 1));
        const double middle = before * exp(step / 2);
        const double guess = energy + step / 2 * tillotson_pressure(eos, before, energy) / before;
        energy += step * tillotson_pressure(eos, middle, guess) / middle;
        table[k] = (float)fmin(energy, 1e38);
    }
    eos->table = table;
    eos->table_size = COLD_CURVE_SIZE;
}

int crk_read_tillotson(crk_section *material, const crk_setup *setup, const char *const *keys, crk_eos *eos)
{
    const crk_node *name = crk_optional(material, "substance");
    const int substance =
        name != NULL ? crk_as_choice(material->reader, name, substance_names, CRK_LENGTH(substance_names))
                     : -1;
    if (name == NULL && crk_optional(material, keys[0]) == NULL) {
        crk_complain(material->reader, material->node,
                     "give a substance (iron, granite, basalt or water), or else the ten constants");
        return -1;
    }
    const crk_si_units si = name != NULL && crk_require_units(material->reader, name, setup)
                                ? si_units(setup)
                                : (crk_si_units){1, 1};
    const double energy = si.speed * si.speed;
    const double units[] = {
        si.density, 1, 1, si.density * energy, si.density * energy, energy, energy, energy, 1, 1, energy};
    for (int k = 0; k < CRK_MOST_EOS_CONSTANTS; ++k) {
        const bool is_usual =
            crk_optional(material, keys[k]) == NULL && (name != NULL || k == TILLOTSON_HEAT_CAPACITY);
        const bool is_positive =
            k == TILLOTSON_RHO0 || k == TILLOTSON_A || k == TILLOTSON_U0 || k == TILLOTSON_U_CV;
        eos->constant[k] = !is_usual      ? crk_read_number(material, keys[k], CRK_REQUIRED,
                                                       is_positive ? CRK_ABOVE(0) : CRK_NOT_NEGATIVE)
                           : name != NULL ? substances[substance][k] * units[k]
                                          : 0;
    }
    if (eos->constant[TILLOTSON_U_CV] <= eos->constant[TILLOTSON_U_IV]) {
        crk_complain(material->reader, material->node, "u_cv must be above u_iv");
    }
    tabulate_cold_curve(material->reader, eos);
    return name != NULL ? FIRST_SUBSTANCE_ID + substance : -1;
}

/* The record keeps the checksum, so a resumed run, or one that starts from a snapshot, takes no other table.
 */
static void check_table(crk_section *material, const char *path, uint32_t checksum)
{
    char text[32] = "";
    crk_append(text, sizeof text, "crc32-%08x", checksum);
    const crk_node *recorded = crk_value(material, "checksum", text);
    if (recorded != NULL && strcmp(crk_as_text(material->reader, recorded), text) != 0) {
        crk_complain(material->reader, recorded,
                     "%s is another table than the one that was used: its checksum is %s", path, text);
    }
}

int crk_read_table(crk_section *material, const crk_setup *setup, const char *directory, crk_eos *eos)
{
    crk_reader *reader = material->reader;
    crk_node *file = crk_value(material, "file", CRK_REQUIRED);
    const char *name = crk_as_text(reader, file);
    const char *base = strrchr(name, '/') != NULL ? strrchr(name, '/') + 1 : name;
    int id = -1;
    for (int k = 0; k < CRK_LENGTH(known_tables); ++k) {
        id = strcmp(base, known_tables[k].file) == 0 ? known_tables[k].id : id;
    }
    (void)crk_optional(material, "checksum");
    crk_path path;
    uint32_t checksum = 0;
    if (name[0] == '\0' || !crk_require_units(reader, file, setup) ||
        !crk_accept(reader, file, crk_join_path(&path, file->line > 0 ? directory : "", name))) {
        return id;
    }
    const bool is_there = !crk_is_absent(path.text);
    if (is_there) {
        crk_as_path(reader, file, directory, &path);
    }
    if ((is_there || crk_accept(reader, file, crk_find_eos_table(base, &path))) &&
        crk_accept(reader, file, crk_read_eos_table(path.text, si_units(setup), eos, &checksum))) {
        check_table(material, path.text, checksum);
    }
    return id;
}

static bool describe_material(crk_reader *reader, crk_node *material, int id)
{
    const int substance = id - FIRST_SUBSTANCE_ID;
    if (substance >= 0 && substance < CRK_LENGTH(substance_names)) {
        crk_add_default(reader, material, CRK_SCALAR, "name", substance_names[substance]);
        crk_add_default(reader, material, CRK_SCALAR, "eos", "tillotson");
        crk_add_default(reader, material, CRK_SCALAR, "substance", substance_names[substance]);
        return true;
    }
    for (int k = 0; k < CRK_LENGTH(known_tables); ++k) {
        if (known_tables[k].id == id) {
            crk_add_default(reader, material, CRK_SCALAR, "name", known_tables[k].name);
            crk_add_default(reader, material, CRK_SCALAR, "eos", "table");
            crk_add_default(reader, material, CRK_SCALAR, "file", known_tables[k].file);
            return true;
        }
    }
    /* SWIFT's material 0 is an ideal gas. */
    crk_add_default(reader, material, CRK_SCALAR, "name", "gas");
    return id == 0;
}

void crk_add_planetary_materials(crk_section *root, const crk_initial_header *header, const crk_node *file)
{
    crk_reader *reader = root->reader;
    for (int k = 0; k < header->material_count && crk_has_planetary_ids(header); ++k) {
        const crk_number_text id = crk_number(header->material_ids[k]);
        crk_node *list = crk_default_child(reader, root->node, CRK_LIST, "materials", NULL);
        bool is_listed = false;
        for (const crk_node *item = list != NULL ? list->first : NULL; item != NULL; item = item->next) {
            is_listed |=
                crk_node_find(item, "id") != NULL && strcmp(crk_node_find(item, "id")->text, id.text) == 0;
        }
        crk_node *material = is_listed ? NULL : crk_add_default(reader, list, CRK_MAP, NULL, NULL);
        if (!describe_material(reader, material, header->material_ids[k])) {
            crk_complain(
                reader, file,
                "its material ID %s is none that crksph knows; list `materials`, and give each its `id`",
                id.text);
        }
        crk_add_default(reader, material, CRK_SCALAR, "id", id.text);
    }
}
