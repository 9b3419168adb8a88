#include "io/read/table/table_units.h"

#include "io/read/table/unit_names.h"

#include <string.h>

enum { LENGTH, SPEED, MASS, ENERGY, QUANTITIES };

static const int powers_of[QUANTITIES][CRK_BASE_QUANTITIES] = {{1}, {1, 0, -1}, {0, 1}, {2, 0, -2}};
static const int quantity_of[CRK_MEASURED_KINDS] = {LENGTH, LENGTH, LENGTH, SPEED, SPEED,
                                                    SPEED,  MASS,   ENERGY, LENGTH};

/* SPLASH writes its factors with at least 8 digits. */
static const double rounding = 1e-6;

static bool measures(crk_named_unit unit, int quantity)
{
    return unit.size > 0 && memcmp(unit.powers, powers_of[quantity], sizeof unit.powers) == 0;
}

void crk_take_row_of_units(crk_columns *columns, const char *line, crk_cells *scratch)
{
    crk_labels *labels = &columns->labels;
    line = crk_comment_in(line) != NULL ? crk_comment_in(line) : line;
    for (const char *delimiter = CRK_DELIMITERS; *delimiter != '\0'; ++delimiter) {
        crk_split_cells(scratch, line, *delimiter);
        /* Empty cells at the end are not counted. */
        const bool fits = scratch->count == labels->names.count ||
                          (*delimiter != ' ' && scratch->count > 1 && scratch->count < labels->names.count);
        if (fits && columns->position >= 0 && columns->position < scratch->count &&
            measures(crk_unit_named(scratch->cell[columns->position], false), LENGTH)) {
            for (int k = 0; k < scratch->count; ++k) {
                (void)snprintf(labels->units[k], CRK_UNIT_TEXT_BYTES, "%s", scratch->cell[k]);
            }
            return;
        }
    }
}

typedef struct {
    /* Of each kind's unit in cgs, once any factor of SPLASH's is undone; 0 where it is not known. */
    double sizes[CRK_MEASURED_KINDS];
    /* The columns whose unit is not known, and whether any column has a unit or a factor at all. */
    char unknown[256];
    bool is_labelled, has_idle_factors;
} survey;

static crksph_status survey_column(survey *s, const crk_columns *columns, const crk_splash_header *splash,
                                   const char *path, int kind, double *divisor)
{
    const int column = columns->of[kind];
    const char *name = columns->labels.names.cell[column];
    const bool has_factor = column < splash->factor_count && splash->factors[column] > 0;
    const bool is_rescaled = has_factor && splash->is_rescaled;
    const char *text = is_rescaled ? splash->units[column] : columns->labels.units[column];
    const crk_named_unit unit = crk_unit_named(text, is_rescaled);
    const bool has_dimension =
        memcmp(unit.powers, (const int[CRK_BASE_QUANTITIES]){0}, sizeof unit.powers) != 0;
    if (kind == CRK_COLUMN_ENERGY && has_dimension && !measures(unit, ENERGY)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "%s: its %s is in %s, and must be an internal energy per mass; convert it, or name the "
            "columns with import.columns",
            path, name, text);
    }
    *divisor = is_rescaled ? splash->factors[column] : 1;
    s->sizes[kind] = measures(unit, quantity_of[kind]) ? unit.size * *divisor : 0;
    s->is_labelled |= text[0] != '\0';
    s->has_idle_factors |= has_factor && !is_rescaled && splash->factors[column] != 1;
    /* It is only a guess in any case. */
    if (s->sizes[kind] == 0 && kind != CRK_COLUMN_H) {
        crk_append(s->unknown, sizeof s->unknown, "%s%s", s->unknown[0] != '\0' ? ", " : "", name);
    }
    return CRKSPH_OK;
}

/* The first column of each quantity sets its unit, but energies follow the speeds. Returns whether any column
 * has to be converted. */
static bool choose_system(const survey *s, double system[QUANTITIES], double divisors[CRK_MEASURED_KINDS])
{
    bool converts = false;
    for (int kind = 0; kind < CRK_MEASURED_KINDS; ++kind) {
        const int quantity = quantity_of[kind];
        if (s->sizes[kind] == 0) {
            continue;
        }
        if (quantity == ENERGY) {
            system[SPEED] = system[SPEED] > 0 ? system[SPEED] : sqrt(s->sizes[kind]);
            system[ENERGY] = system[SPEED] * system[SPEED];
        }
        system[quantity] = system[quantity] > 0 ? system[quantity] : s->sizes[kind];
        const double ratio = system[quantity] / s->sizes[kind];
        divisors[kind] *= fabs(ratio - 1) > rounding ? ratio : 1;
        converts |= divisors[kind] != 1;
    }
    return converts;
}

static void take_splash_time(const crk_splash_header *splash, crk_initial_header *header)
{
    header->time = splash->time;
    if (splash->is_rescaled && splash->time_factor != 1) {
        /* The quotient of two numbers of 8 digits is good to 7. */
        (void)crk_read_decimal(crk_rounded_number(splash->time / splash->time_factor, 7).text, &header->time);
    }
}

crksph_status crk_find_table_units(const crk_columns *columns, const crk_splash_header *splash,
                                   const char *path, double divisors[CRK_MEASURED_KINDS],
                                   crk_initial_header *header)
{
    survey s = {0};
    for (int kind = 0; kind < CRK_MEASURED_KINDS; ++kind) {
        divisors[kind] = 1;
        CRK_TRY(columns->of[kind] >= 0 ? survey_column(&s, columns, splash, path, kind, &divisors[kind])
                                       : CRKSPH_OK);
    }
    if (splash->has_time) {
        take_splash_time(splash, header);
    }
    double system[QUANTITIES] = {0};
    const bool converts = choose_system(&s, system, divisors);
    if (s.unknown[0] == '\0' && system[SPEED] > 0) {
        const double units[] = {system[LENGTH], system[MASS], system[LENGTH] / system[SPEED]};
        memcpy(header->units, units, sizeof units);
        header->has_units = true;
        CRK_NOTE_OF_FILE(header, "%s: by its header, the run's units are %.6g cm, %.6g g and %.6g s%s", path,
                         units[0], units[1], units[2],
                         converts ? ", and its numbers were converted to those" : "");
    } else if (splash->is_rescaled) {
        CRK_NOTE_OF_FILE(
            header, "%s: SPLASH's factors were undone, so its numbers are in the units of the dump", path);
    } else if (s.is_labelled && s.unknown[0] != '\0') {
        CRK_NOTE_OF_FILE(
            header,
            "%s: its header gives no unit that crksph knows for %s, so those numbers were taken as they "
            "stand, and must be in one system with the rest%s",
            path, s.unknown, converts ? ", which were converted to match the first of each kind" : "");
    } else if (s.has_idle_factors) {
        CRK_NOTE_OF_FILE(
            header, "%s: its labels have no units, so SPLASH's factors were taken not to have been applied",
            path);
    }
    return CRKSPH_OK;
}
