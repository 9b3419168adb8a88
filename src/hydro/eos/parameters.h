/* A material's equation of state, as the problem gives it. */
#pragma once

#include "simd/inline.h"

#include <math.h>
#include <stdbool.h>

enum { CRK_MOST_EOS_CONSTANTS = 11 };

typedef struct {
    /* This is the number of its row in CRK_EQUATIONS_OF_STATE. */
    int kind;
    /* It is 1 for a row that has no `gamma` key. */
    double gamma;
    /* The row's other numbers, in order. */
    double constant[CRK_MOST_EOS_CONSTANTS];
    /* Whether the pressure is held at 0 where it would be negative. */
    bool cavitates;
    /* Some rows have a table, in the memory of whoever holds this struct. The row's file gives its layout. */
    const float *table;
    int table_size, densities, temperatures;
} crk_eos;

/* The temperature is in kelvins. It is NaN for a material that has none, as is the specific entropy. */
typedef struct {
    double pressure, sound_speed2, temperature, entropy;
} crk_thermodynamics;

CRK_HOST_INLINE crk_thermodynamics crk_without_temperature(double pressure, double sound_speed2)
{
    const crk_thermodynamics state = {pressure, sound_speed2, NAN, NAN};
    return state;
}

/* On a GPU, pow is a call that takes a stack. */
CRK_HOST_INLINE double crk_power(double base, double exponent)
{
    return exp2(exponent * log2(base));
}
