#include "setup/site.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

static double *add_vector(crk_scope *scope, const char *x, const char *y, const char *z, double value)
{
    double *first = crk_scope_add(scope, x, value);
    crk_scope_add(scope, y, value);
    crk_scope_add(scope, z, value);
    return first;
}

void crk_add_variables(crk_scope *scope, crk_site *site)
{
    const int constants = scope->count;
    site->position = add_vector(scope, "x", "y", "z", 0);
    site->radius = crk_scope_add(scope, "r", 0);
    site->spacing = add_vector(scope, "dx", "dy", "dz", 1);
    site->density = crk_scope_add(scope, "rho", 1);
    site->time = crk_scope_add(scope, "t", 0);
    site->velocity = add_vector(scope, "vx", "vy", "vz", 0);
    site->mass = crk_scope_add(scope, "m", 1);
    site->energy = crk_scope_add(scope, "u", 1);
    site->pressure = crk_scope_add(scope, "P", 1);
    site->h = crk_scope_add(scope, "h", 1);
    site->material = crk_scope_add(scope, "material", 0);
    scope->visible = constants;
}

void crk_check_hidden_names(crk_reader *reader, const crk_node *user, const crk_site *site,
                            const double *last_name)
{
    const crk_scope *scope = reader->scope;
    for (const double *variable = site->time; variable <= last_name; ++variable) {
        const char *name = scope->name[variable - scope->value];
        if (crk_find_name(name, scope->name, (int)(site->position - scope->value)) >= 0) {
            crk_complain(reader, user, "'%s' is a variable here; give constants.%s another name", name, name);
        }
    }
}

void crk_move_site(const crk_site *site, const double *position, int dimensions)
{
    *site->radius = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        site->position[axis] = position[axis];
        *site->radius = hypot(*site->radius, position[axis]);
    }
}

crk_formula crk_read_formula(crk_section *section, const char *key, const char *fallback,
                             const crk_site *site, const double *last_name)
{
    crk_scope_hide(section->reader->scope, site->density, site->density, true);
    const crk_formula formula = crk_as_formula(section->reader, crk_value(section, key, fallback), last_name);
    crk_scope_hide(section->reader->scope, site->density, site->density, false);
    return formula;
}

static const char *const thermal_keys[] = {"internal_energy", "pressure", "temperature"};

/* Gas is cold unless the problem says otherwise. A liquid would be under its greatest tension. */
static const char *usual_thermal_key(const crk_eos *eos)
{
    return eos != NULL && eos->kind != CRK_EOS_ideal ? "pressure" : "internal_energy";
}

void crk_note_unused_heat(const crk_reader *reader, const crk_node *thermal)
{
    char path[128] = "";
    crk_node_path(thermal, path, sizeof path);
    crk_append_line(reader->notes, CRK_NOTE_BYTES,
                    "%s: %s has no effect, since this material's pressure follows from its density",
                    reader->file, path);
}

void crk_read_gas(crk_section *section, int dimensions, const crk_eos *eos, const crk_site *site,
                  const double *last_name, crk_gas_formulas *formulas)
{
    crk_reader *reader = section->reader;
    formulas->node = section->node;
    formulas->density = crk_read_formula(section, "density", "1", site, last_name);

    const crk_node *pressure = crk_optional(section, "pressure");
    const crk_node *energy = crk_optional(section, "internal_energy");
    if (pressure != NULL && energy != NULL) {
        crk_complain(reader, pressure, "give either this or internal_energy, not both");
    }
    const crk_node *temperature =
        eos != NULL && crk_has_temperature(eos) ? crk_optional(section, "temperature") : NULL;
    if (temperature == NULL && crk_node_find(section->node, "temperature") != NULL) {
        crk_refuse_key(section, "temperature",
                       "only gas_and_radiation, tillotson and table have one; give the others a pressure, an "
                       "internal_energy or a sound_speed");
    }
    if (temperature != NULL && (pressure != NULL || energy != NULL)) {
        crk_complain(reader, temperature, "give only one of this, pressure and internal_energy");
    }
    const crk_node *thermal = pressure != NULL ? pressure : energy != NULL ? energy : temperature;
    if (eos == NULL || !crk_is_barotropic(eos)) {
        thermal = thermal != NULL ? thermal : crk_value(section, usual_thermal_key(eos), "0");
        formulas->thermal_kind = temperature != NULL ? CRK_BY_TEMPERATURE
                                 : thermal != NULL && strcmp(thermal->key, "pressure") == 0 ? CRK_BY_PRESSURE
                                                                                            : CRK_BY_ENERGY;
        formulas->thermal = crk_as_formula(reader, thermal, last_name);
    } else if (thermal != NULL) {
        crk_note_unused_heat(reader, thermal);
    }
    crk_read_formulas(section, "velocity", dimensions, crk_zeros, last_name, formulas->velocity);
}

crksph_status crk_refuse_value(crk_place place, const crk_node *section, const char *key, double value,
                               const char *rule)
{
    char where[160] = "";
    for (int axis = 0; axis < place.dimensions; ++axis) {
        crk_append(where, sizeof where, "%s%.6g", axis > 0 ? ", " : "(", place.site->position[axis]);
    }
    crk_append(where, sizeof where, ")");
    if (*place.site->time != 0) {
        crk_append(where, sizeof where, " and t = %.6g", *place.site->time);
    }
    crk_reader reader = {.file = place.file};
    crk_complain(&reader, crk_node_find(section, key), "is %g at %s, and must be %s", value, where, rule);
    return crk_fail(CRKSPH_BAD_INPUT, "%s", reader.report);
}

crksph_status crk_test_site(crk_place place, const crk_node *section, const char *key,
                            const crk_formula *condition, bool *passes)
{
    const double value = crk_formula_value(condition);
    *passes = value != 0;
    return isnan(value) ? crk_refuse_value(place, section, key, value, "true or false") : CRKSPH_OK;
}

crksph_status crk_density_at(crk_place place, const crk_gas_formulas *formulas, double *density)
{
    *density = *place.site->density = crk_formula_value(&formulas->density);
    return *density > 0 && isfinite(*density)
               ? CRKSPH_OK
               : crk_refuse_value(place, formulas->node, "density", *density, "above 0");
}

crksph_status crk_thermal_at(crk_place place, const crk_gas_formulas *formulas, double *thermal)
{
    *thermal = crk_formula_value(&formulas->thermal);
    return *thermal >= 0 && isfinite(*thermal)
               ? CRKSPH_OK
               : crk_refuse_value(place, formulas->node, thermal_keys[formulas->thermal_kind], *thermal,
                                  "0 or more");
}

crksph_status crk_velocity_at(crk_place place, const crk_gas_formulas *formulas, double velocity[3])
{
    for (int axis = 0; axis < place.dimensions; ++axis) {
        velocity[axis] = crk_formula_value(&formulas->velocity[axis]);
        if (!isfinite(velocity[axis])) {
            return crk_refuse_value(place, formulas->node, "velocity", velocity[axis], "finite");
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_gas_at(crk_place place, const crk_gas_formulas *formulas, const crk_eos *eos, crk_gas *gas)
{
    double thermal = 0;
    CRK_TRY(crk_density_at(place, formulas, &gas->density));
    CRK_TRY(crk_thermal_at(place, formulas, &thermal));
    gas->energy = formulas->thermal_kind == CRK_BY_TEMPERATURE ? crk_eos_heat(eos, gas->density, thermal)
                  : formulas->thermal_kind == CRK_BY_PRESSURE || crk_is_barotropic(eos)
                      ? crk_eos_energy(eos, gas->density, thermal)
                      : thermal;
    return crk_velocity_at(place, formulas, gas->velocity);
}
