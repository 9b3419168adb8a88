/* The variables of formulas: where a particle is, and what it holds. */
#pragma once

#include "hydro/eos/eos.h"
#include "setup/reader.h"

enum { CRK_FURTHER_FIELDS = CRKSPH_ENTROPY + 1 - CRKSPH_POTENTIAL };

/* These point into the scope, in this order. Each kind of formula sees the names up to one of them. */
typedef struct {
    double *position, *radius;
    /* These two are for placing particles. */
    double *spacing, *density;
    double *time;
    /* The rest is for measures. */
    double *velocity, *mass, *energy, *pressure, *h, *material, *tracers;
    /* The fields from CRKSPH_POTENTIAL on. Each is NULL unless a measure uses it. */
    double *further[CRK_FURTHER_FIELDS];
} crk_site;

/* Adds the variables after the constants. A plain number may still use only the constants. */
void crk_add_variables(crk_scope *scope, crk_site *site);

/* Reports constants that bear the name of a variable up to `last_name`, which `user` needs. */
void crk_check_hidden_names(crk_reader *reader, const crk_node *user, const crk_site *site,
                            const double *last_name);

void crk_move_site(const crk_site *site, const double *position, int dimensions);

/* A formula that may not use the density. */
crk_formula crk_read_formula(crk_section *section, const char *key, const char *fallback,
                             const crk_site *site, const double *last_name);

typedef enum { CRK_BY_ENERGY, CRK_BY_PRESSURE, CRK_BY_TEMPERATURE } crk_thermal_kind;

/* Density, heat and velocity. */
typedef struct {
    const crk_node *node;
    crk_formula density, thermal, velocity[3];
    crk_thermal_kind thermal_kind;
} crk_gas_formulas;

typedef struct {
    double density, energy, velocity[3];
} crk_gas;

/* `last_name` is the site's density, or its time. `eos` is NULL where the formulas may serve any material. */
void crk_read_gas(crk_section *section, int dimensions, const crk_eos *eos, const crk_site *site,
                  const double *last_name, crk_gas_formulas *formulas);

/* Notes that a pressure or an energy given to barotropic gas has no effect. */
void crk_note_unused_heat(const crk_reader *reader, const crk_node *thermal);

/* What evaluating a formula needs, also to explain a value that cannot be used. */
typedef struct {
    const char *file;
    const crk_site *site;
    int dimensions;
} crk_place;

crksph_status crk_refuse_value(crk_place place, const crk_node *section, const char *key, double value,
                               const char *rule);

/* Whether the site passes the condition under `key`. */
crksph_status crk_test_site(crk_place place, const crk_node *section, const char *key,
                            const crk_formula *condition, bool *passes);

crksph_status crk_density_at(crk_place place, const crk_gas_formulas *formulas, double *density);

/* The pressure, the internal energy or the temperature, whichever is given. */
crksph_status crk_thermal_at(crk_place place, const crk_gas_formulas *formulas, double *thermal);

crksph_status crk_velocity_at(crk_place place, const crk_gas_formulas *formulas, double velocity[3]);

crksph_status crk_gas_at(crk_place place, const crk_gas_formulas *formulas, const crk_eos *eos, crk_gas *gas);
