/* The small runs that `crksph check` makes, and what it measures of them. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

/* A way to run, by the settings that it changes. */
typedef struct {
    const char *name;
    const char *settings[3];
    /* Whether walls, gravity, frozen particles and a stray take the place of the periodic box. */
    bool walled;
    /* Whether the gas is an open cloud, half of it polytropic, with a sink from 2D on and self-gravity in 3D.
     */
    bool attracts;
    /* With an inflow and an outflow, and energies that are written at the end. */
    bool blows;
    /* For a larger run, which is made in one dimension and precision only: those, and its particles along a
     * side. */
    int dimensions, side;
    bool in_double;
} method;

typedef struct {
    const method *method;
    int dimensions;
    bool in_double;
    /* The user's own, as KEY=VALUE; NULL ends them. */
    const char *const *settings;
} trial;

enum { COMPARED_FIELDS = 6 };

/* The end of a run. The fields are this rank's. */
typedef struct {
    double *fields[COMPARED_FIELDS];
    size_t counts[COMPARED_FIELDS];
    double time;
    /* The greater of the energy error and, in a periodic box, the relative change of the momentum. */
    double conservation;
    char hardware[sizeof((crksph_plan){0}).hardware];
} outcome;

/* On the CPU if `gpu_loop` is NULL. The caller frees the outcome, even after a failure. */
crksph_status run_trial(const trial *t, const char *gpu_loop, outcome *result);

void free_outcome(outcome *result);

/* The largest in any field, relative to that field's largest expected value; NaN if any value is NaN. */
double outcome_difference(const outcome *found, const outcome *expected, const char **field);

/* The larger, or NaN if either is. */
double worse_of(double left, double right);
