/* The datasets of /PartType5, for the writer and the reader. */
#pragma once

#include "crksph.h"

enum { CRK_POINT_MASS_TYPE = 5 };

typedef struct {
    /* The second name is that of other codes. */
    const char *name, *other_name;
    size_t offset;
    enum { CRK_REAL_FIELD, CRK_WHOLE_FIELD } kind;
    int columns;
    /* The powers of mass, length and time in its unit. */
    float exponents[3];
} crk_point_mass_field;

/* A file must have the first two, and the masses here or in its header. */
static const crk_point_mass_field crk_point_mass_fields[] = {
    {"Positions", "Coordinates", offsetof(crksph_point_mass, position), CRK_REAL_FIELD, 3, {0, 1, 0}},
    {"Velocities", "Velocity", offsetof(crksph_point_mass, velocity), CRK_REAL_FIELD, 3, {0, 1, -1}},
    {"Masses", "DynamicalMasses", offsetof(crksph_point_mass, mass), CRK_REAL_FIELD, 1, {1, 0, 0}},
    {"ParticleIDs", "ParticleID", offsetof(crksph_point_mass, id), CRK_WHOLE_FIELD, 1, {0, 0, 0}},
    {"Spins", "Spins", offsetof(crksph_point_mass, spin), CRK_REAL_FIELD, 3, {1, 2, -1}},
    {"Softenings", "Softenings", offsetof(crksph_point_mass, softening), CRK_REAL_FIELD, 1, {0, 1, 0}},
    {"AccretionRadii",
     "AccretionRadii",
     offsetof(crksph_point_mass, accretion_radius),
     CRK_REAL_FIELD,
     1,
     {0, 1, 0}},
    {"Fixed", "Fixed", offsetof(crksph_point_mass, fixed), CRK_WHOLE_FIELD, 1, {0, 0, 0}},
};

enum { CRK_REQUIRED_POINT_FIELDS = 3, CRK_COMMON_POINT_FIELDS = 4 };
