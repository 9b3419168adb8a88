/* The units that an HDF5 file of particles states, in the places of any code of GADGET's family. */
#include "io/read/hdf5_input.h"

#include <string.h>

enum { LENGTH, MASS, TIME, BASE_UNITS, SPEED = TIME };

static const char *const groups[] = {"/Units", "/Header", "/Parameters", "/InternalCodeUnits",
                                     "/RuntimePars"};

/* The names of the units of length, mass and speed, and of a unit of time that may stand for the last. */
static const struct {
    const char *name[BASE_UNITS], *time;
    /* Whether lengths and masses are also to be divided by the Hubble parameter. */
    bool is_per_h;
} spellings[] = {
    {{"UnitLength_In_CGS", "UnitMass_In_CGS", "UnitVelocity_In_CGS"}, "UnitTime_In_CGS", false},
    {{"UnitLength_in_cm", "UnitMass_in_g", "UnitVelocity_in_cm_per_s"}, "UnitTime_in_s", true},
    {{"UnitLength_in_cgs", "UnitMass_in_cgs", "UnitVelocity_in_cgs"}, "UnitTime_in_cgs", false},
    {{"Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit velocity in cgs (U_V)"},
     "Unit time in cgs (U_t)",
     false},
};

/* 0 for one that is missing or is no size. */
static double size_in(const crk_input *in, const char *object, const char *name)
{
    const double size = crk_number_or(in, object, name, 0);
    return isfinite(size) && size > 0 ? size : 0;
}

typedef struct {
    /* The first whole set of units, and where it stands. */
    double units[BASE_UNITS];
    const char *place;
    bool is_per_h;
    /* Where another set differs from it, and where a set lacks a unit. */
    const char *rival, *partial;
} search;

static void consider(search *s, const char *place, const double units[BASE_UNITS], bool is_per_h)
{
    int stated = 0;
    bool differs = false;
    for (int k = 0; k < BASE_UNITS; ++k) {
        stated += units[k] > 0 && isfinite(units[k]);
        differs |= fabs(units[k] - s->units[k]) > 1e-3 * s->units[k];
    }
    if (stated < BASE_UNITS) {
        s->partial = stated > 0 ? place : s->partial;
    } else if (s->place == NULL) {
        memcpy(s->units, units, sizeof s->units);
        s->place = place;
        s->is_per_h = is_per_h;
    } else if (differs && is_per_h == s->is_per_h) {
        s->rival = place;
    }
}

static void search_groups(const crk_input *in, search *s)
{
    for (int k = 0; k < CRK_LENGTH(spellings); ++k) {
        for (int g = 0; g < CRK_LENGTH(groups); ++g) {
            const double length = size_in(in, groups[g], spellings[k].name[LENGTH]);
            const double speed = size_in(in, groups[g], spellings[k].name[SPEED]);
            const double units[] = {length, size_in(in, groups[g], spellings[k].name[MASS]),
                                    speed > 0 ? length / speed : size_in(in, groups[g], spellings[k].time)};
            consider(s, groups[g], units, spellings[k].is_per_h);
        }
    }
}

/* AREPO, GADGET-4 and EAGLE also give each dataset its factor, which outlasts a script that drops the
 * header's.
 */
static void search_datasets(const crk_input *in, search *s)
{
    static const char *const factors[] = {"to_cgs", "CGSConversionFactor"};
    for (int k = 0; k < CRK_LENGTH(factors) && s->place == NULL; ++k) {
        const double length = size_in(in, "/PartType0/Coordinates", factors[k]);
        const double speed = fmax(size_in(in, "/PartType0/Velocities", factors[k]),
                                  size_in(in, "/PartType0/Velocity", factors[k]));
        const double mass =
            fmax(size_in(in, "/PartType0/Masses", factors[k]), size_in(in, "/PartType0/Mass", factors[k]));
        consider(s, "/PartType0", (const double[]){length, mass, speed > 0 ? length / speed : 0}, true);
    }
}

static void read_gadget_units(const crk_input *in, crk_initial_header *header)
{
    search s = {0};
    search_groups(in, &s);
    search_datasets(in, &s);
    if (s.place == NULL) {
        if (s.partial != NULL) {
            CRK_NOTE_OF_FILE(
                header,
                "%s: %s gives only some of the units of length, mass and speed, so none was taken; "
                "give `units`",
                in->path, s.partial);
        }
        return;
    }
    memcpy(header->units, s.units, sizeof s.units);
    header->has_units = true;
    if (s.rival != NULL) {
        CRK_NOTE_OF_FILE(header,
                         "%s: the units in %s were taken, and those in %s differ; `units` overrides both",
                         in->path, s.place, s.rival);
    }
    const double hubble =
        fmax(size_in(in, "/Header", "HubbleParam"), size_in(in, "/Parameters", "HubbleParam"));
    if (s.is_per_h && hubble > 0 && hubble != 1) {
        CRK_NOTE_OF_FILE(header,
                         "%s: its units were not divided by its HubbleParam of %.6g; if they should be, give "
                         "`units`",
                         in->path, hubble);
    }
}

void crk_read_hdf5_units(const crk_input *in, crk_initial_header *header)
{
    for (int k = 0; k < CRK_UNIT_COUNT; ++k) {
        header->units[k] = crk_number_or(in, "/Units", crk_unit_names[k], 1);
        /* Our own snapshots have ones where the run had no units. */
        header->has_units |= header->units[k] != 1;
    }
    header->has_units |= H5Aexists_by_name(in->file, in->is_ours ? "/Parameters" : "/Units",
                                           in->is_ours ? "units.length" : crk_unit_names[0], H5P_DEFAULT) > 0;
    if (in->is_ours || header->has_units) {
        return;
    }
    read_gadget_units(in, header);
    /* Test problems often set it to 1, whatever their units say. */
    header->gravity_constant = fmax(size_in(in, "/Parameters", "GravityConstantInternal"),
                                    size_in(in, "/Header", "Gravitational_Constant_In_Code_Inits"));
}
