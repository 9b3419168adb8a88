/* The datasets of /PartType5, for the writer and the reader. */
#pragma once

#include "crksph.h"

enum { CRK_POINT_MASS_TYPE = 5 };

typedef enum { CRK_REAL_FIELD, CRK_WHOLE_FIELD } crk_field_kind;

typedef struct {
    /* The second name is that of other codes. */
    const char *path, *other_path;
    size_t offset;
    crk_field_kind kind;
    int columns;
    /* The powers of mass, length and time in its unit. */
    float exponents[3];
} crk_point_mass_field;

#define CRK_POINT_FIELD(name, other_name, member, kind, columns, ...)                                        \
    {                                                                                                        \
        "/PartType5/" name, "/PartType5/" other_name, offsetof(crksph_point_mass, member), kind, columns,    \
        {                                                                                                    \
            __VA_ARGS__                                                                                      \
        }                                                                                                    \
    }

/* A file must have the first two, and the masses here or in its header. */
static const crk_point_mass_field crk_point_mass_fields[] = {
    CRK_POINT_FIELD("Positions", "Coordinates", position, CRK_REAL_FIELD, 3, 0, 1, 0),
    CRK_POINT_FIELD("Velocities", "Velocity", velocity, CRK_REAL_FIELD, 3, 0, 1, -1),
    CRK_POINT_FIELD("Masses", "DynamicalMasses", mass, CRK_REAL_FIELD, 1, 1, 0, 0),
    CRK_POINT_FIELD("ParticleIDs", "ParticleID", id, CRK_WHOLE_FIELD, 1, 0, 0, 0),
    CRK_POINT_FIELD("Spins", "Spins", spin, CRK_REAL_FIELD, 3, 1, 2, -1),
    CRK_POINT_FIELD("Softenings", "Softenings", softening, CRK_REAL_FIELD, 1, 0, 1, 0),
    CRK_POINT_FIELD("AccretionRadii", "AccretionRadii", accretion_radius, CRK_REAL_FIELD, 1, 0, 1, 0),
    CRK_POINT_FIELD("Fixed", "Fixed", fixed, CRK_WHOLE_FIELD, 1, 0, 0, 0),
};

enum { CRK_REQUIRED_POINT_FIELDS = 3, CRK_COMMON_POINT_FIELDS = 4 };
