#include "cli/trials.h"

#include "base/error.h"
#include "cli/commands.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    crksph_field field;
    bool is_vector;
    const char *name;
} compared[COMPARED_FIELDS] = {{CRKSPH_POSITION, true, "position"},
                               {CRKSPH_VELOCITY, true, "velocity"},
                               {CRKSPH_ACCELERATION, true, "acceleration"},
                               {CRKSPH_INTERNAL_ENERGY, false, "internal energy"},
                               {CRKSPH_SMOOTHING_LENGTH, false, "smoothing length"},
                               {CRKSPH_DENSITY, false, "density"}};

/* On a perfect lattice, rounding would break ties, and so decide which particles wake. */
#define LONG_RUN "hydro.preset=fast", "time.steps=individual", "regions.0.jitter=0.1"

const method long_runs[LONG_RUNS] = {
    {"long blast", {LONG_RUN}, "sedov_3d", .dimensions = 3, .side = 48, .quick_side = 6},
    {"long evrard", {LONG_RUN}, "evrard", .attracts = true, .dimensions = 3, .side = 40, .quick_side = 6},
    {"long disc", {LONG_RUN}, "disc", .attracts = true, .dimensions = 3, .side = 72, .quick_side = 12},
    {"long wind", {LONG_RUN}, "wind_tunnel", .blows = true, .dimensions = 3, .side = 24, .quick_side = 3},
};

typedef struct {
    char text[128];
} vector;

static vector vector_of(int dimensions, const char *x, const char *y, const char *z)
{
    vector v;
    (void)snprintf(v.text, sizeof v.text,
                   dimensions == 1   ? "[%s]"
                   : dimensions == 2 ? "[%s, %s]"
                                     : "[%s, %s, %s]",
                   x, y, z);
    return v;
}

/* These give more than one block of threads in every dimension. */
static const int sides[] = {0, 150, 13, 6};

static crksph_status make_slabs(const trial *t, crksph_problem **problem)
{
    const int d = t->dimensions;
    char gas[512];
    char text[2048];
    (void)snprintf(gas, sizeof gas, "lattice: %s, jitter: 0.2, pressure: 1e-6, velocity: %s",
                   vector_of(d, "n / 2", "n", "n").text, vector_of(d, "2 * (x < 1) - 1", "0", "0").text);
    (void)snprintf(text, sizeof text,
                   "constants: {n: %d}\ndomain: {upper: %s}\ntime: {end: 10}\n"
                   "regions: [{upper: %s, %s}, {lower: %s, upper: %s, %s}]\n",
                   sides[d] / 2 * 2, vector_of(d, "9", "1", "1").text, vector_of(d, "0.5", "1", "1").text,
                   gas, vector_of(d, "4", "0", "0").text, vector_of(d, "4.5", "1", "1").text, gas);
    return crksph_problem_parse(text, problem);
}

/* Two gases on a disordered lattice, which shear and run into each other. */
static crksph_status make_two_gases(const trial *t, crksph_problem **problem)
{
    const int d = t->dimensions;
    char gas[512];
    (void)snprintf(gas, sizeof gas,
                   "lattice: %s, jitter: 0.2, pressure: 1 + 0.5 * cos(2 * pi * x)%s, velocity: %s",
                   vector_of(d, "n", "n", "n").text,
                   t->method->has_hot_corner ? " + 1000 * (n * x < 1) * (n * y < 1) * (n * z < 1)" : "",
                   vector_of(d, t->method->blows ? "20 + sin(2 * pi * x)" : "0.3 + sin(2 * pi * x)",
                             "cos(2 * pi * x)", "sin(2 * pi * y)")
                       .text);
    char stray[512] = "";
    char outside[512] = "";
    if (t->method->walled) {
        (void)snprintf(stray, sizeof stray,
                       ", {lattice: %s, lower: %s, upper: %s, density: 1 / n, pressure: 1 / n}",
                       vector_of(d, "1", "1", "1").text, vector_of(d, "20", "0.4", "0.4").text,
                       vector_of(d, "20.1", "0.5", "0.5").text);
        (void)snprintf(outside, sizeof outside,
                       "frozen: 0.5 < x < 0.6\ngravity: {uniform: %s, plummer: {gm: 0.1, softening: 0.2}}\n",
                       vector_of(d, "-1", "0", "0").text);
    }
    if (t->method->attracts && d > 1) {
        (void)snprintf(
            outside, sizeof outside,
            "gravity: {constant: 1%s}\npoint_masses: [{mass: 2, position: %s, accretion_radius: 0.2}]\n%s",
            d == 3 ? ", self: {softening: 0.1, accuracy: 1e-5}" : "", vector_of(d, "0.3", "0.5", "0.5").text,
            d == 3 ? "sink_formation: {density: 1, accretion_radius: 0.2}\nhydro: {preset: paper}\n" : "");
    }
    char inflow[256] = "";
    if (t->method->blows) {
        (void)snprintf(inflow, sizeof inflow, ", inflow: {density: 1, pressure: 1, velocity: %s}",
                       vector_of(d, "20", "0", "0").text);
    }
    const bool wraps = !t->method->walled && !t->method->attracts;
    const char *open_sides = d == 1 ? "" : d == 2 ? ", y: open" : ", y: open, z: open";
    char text[4096];
    (void)snprintf(text, sizeof text,
                   "constants: {n: %d}\ndomain: {upper: %s, boundaries: {x: %s%s}%s}\n"
                   "materials: [{name: light}, {name: heavy, gamma: 1.4%s}]\n"
                   "regions: [{%s, where: x < 0.5}, {%s, where: x >= 0.5, density: 2, material: heavy}%s]\n"
                   "%stime: {end: 10}\n",
                   t->side > 0 ? t->side : sides[d], vector_of(d, "1", "1", "1").text,
                   t->method->blows    ? "[inflow, outflow]"
                   : wraps             ? "periodic"
                   : t->method->walled ? "[reflecting, open]"
                                       : "open",
                   wraps ? "" : open_sides, inflow, t->method->attracts ? ", eos: polytropic, k: 0.4" : "",
                   gas, gas, stray, outside);
    return crksph_problem_parse(text, problem);
}

static crksph_status make_built_in(const trial *t, crksph_problem **problem)
{
    char side[16];
    (void)snprintf(side, sizeof side, "%d", t->side);
    CRK_TRY(crksph_problem_parse(crksph_problem_text(t->method->problem), problem));
    return crksph_problem_set(*problem, "constants.n", side);
}

static crksph_status configure(crksph_problem *problem, const trial *t, const char *const *machine)
{
    const char *const *const lists[] = {t->method->settings, t->settings, machine};
    for (int k = 0; k < CRK_LENGTH(lists); ++k) {
        for (const char *const *setting = lists[k]; *setting != NULL; ++setting) {
            CRK_TRY(assign(problem, *setting));
        }
    }
    return crksph_problem_set(problem, "hydro.precision", t->in_double ? "double" : "mixed");
}

crksph_status start_trial(const trial *t, const char *const *machine, crksph_simulation **simulation)
{
    crksph_problem *problem = NULL;
    crksph_status status = (t->method->problem != NULL  ? make_built_in
                            : t->method->crosses_vacuum ? make_slabs
                                                        : make_two_gases)(t, &problem);
    status = share_problem(problem, status);
    status = status == CRKSPH_OK ? configure(problem, t, machine) : status;
    status = status == CRKSPH_OK ? crksph_create(problem, simulation) : status;
    crksph_problem_free(problem);
    return status;
}

double worse_of(double left, double right)
{
    return isnan(left) || left > right ? left : right;
}

static crksph_status read_fields(crksph_simulation *simulation, outcome *result)
{
    for (int k = 0; k < COMPARED_FIELDS; ++k) {
        const int width = compared[k].is_vector ? crksph_plan_of(simulation)->dimensions : 1;
        result->counts[k] = (size_t)(width * crksph_share_of(simulation)->count);
        result->fields[k] = malloc((result->counts[k] + 1) * sizeof(double));
        CRK_TRY(crksph_agree(the_world(), result->fields[k] != NULL ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY));
        CRK_TRY(crksph_read(simulation, compared[k].field, result->fields[k], result->counts[k]));
    }
    return CRKSPH_OK;
}

/* Multiplies the field of a few particles, by enough to change the time step. */
static crksph_status disturb(crksph_simulation *simulation, crksph_field field, size_t width, double factor)
{
    const size_t count = width * (size_t)crksph_share_of(simulation)->count;
    double *values = malloc((count + 1) * sizeof *values);
    crksph_status status = crksph_agree(the_world(), values != NULL ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY);
    status = status == CRKSPH_OK ? crksph_read(simulation, field, values, count) : status;
    for (size_t k = 0; status == CRKSPH_OK && values != NULL && k < count; ++k) {
        values[k] *= crksph_ids(simulation)[k / width] % 16 == 0 ? factor : 1;
    }
    status = status == CRKSPH_OK ? crksph_write(simulation, field, values, count) : status;
    free(values);
    return status;
}

static bool is_periodic(const method *m)
{
    return m->problem == NULL && !m->walled && !m->attracts && !m->blows;
}

static crksph_status evolve(crksph_simulation *simulation, const trial *t, outcome *result)
{
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_statistics first = *now;
    const double end = crksph_plan_of(simulation)->end_time;
    while (now->step < t->steps && now->time < end && (t->seconds == 0 || now->step_seconds < t->seconds)) {
        CRK_TRY(crksph_step(simulation, end));
    }
    if (t->method->blows && t->method->problem == NULL) {
        CRK_TRY(disturb(simulation, CRKSPH_INTERNAL_ENERGY, 1, 100));
        CRK_TRY(disturb(simulation, CRKSPH_VELOCITY, (size_t)t->dimensions, 1.5));
    }
    result->statistics = *now;
    /* The attraction keeps the energy only as well as the time step does. */
    result->conservation = t->method->attracts ? fabs(now->mass / first.mass - 1) : now->energy_error;
    for (int axis = 0; axis < t->dimensions && is_periodic(t->method); ++axis) {
        const double change = fabs(now->momentum[axis] - first.momentum[axis]);
        result->conservation =
            worse_of(result->conservation, change / sqrt(2 * first.mass * first.kinetic_energy));
    }
    (void)snprintf(result->hardware, sizeof result->hardware, "%s", crksph_plan_of(simulation)->hardware);
    (void)snprintf(result->gpu_loop, sizeof result->gpu_loop, "compute.gpu_loop=%s",
                   crksph_setting(simulation, "compute.gpu_loop"));
    return read_fields(simulation, result);
}

crksph_status run_trial(const trial *t, const char *const *machine, outcome *result)
{
    *result = (outcome){.conservation = 0};
    crksph_simulation *simulation = NULL;
    crksph_status status = start_trial(t, machine, &simulation);
    status = status == CRKSPH_OK ? evolve(simulation, t, result) : status;
    crksph_free(simulation);
    return status;
}

void free_outcome(outcome *result)
{
    for (int k = 0; k < COMPARED_FIELDS; ++k) {
        free(result->fields[k]);
    }
}

double outcome_difference(const outcome *found, const outcome *expected, const char **field)
{
    double worst = fabs(found->statistics.time / expected->statistics.time - 1);
    *field = "time";
    if (found->counts[0] != expected->counts[0]) {
        *field = "number of particles";
        return INFINITY;
    }
    for (int k = 0; k < COMPARED_FIELDS && !isnan(worst); ++k) {
        double difference = 0;
        double scale = 0;
        for (size_t i = 0; i < expected->counts[k]; ++i) {
            difference = worse_of(difference, fabs(found->fields[k][i] - expected->fields[k][i]));
            scale = fmax(scale, fabs(expected->fields[k][i]));
        }
        if (difference != 0 && !(difference / scale <= worst)) {
            worst = difference / scale;
            *field = compared[k].name;
        }
    }
    return worst;
}

double totals_difference(const outcome *found, const outcome *expected, const char **field)
{
    const crksph_statistics *a = &found->statistics;
    const crksph_statistics *b = &expected->statistics;
    const double energy = b->kinetic_energy + b->thermal_energy;
    const struct {
        const char *name;
        double difference;
    } totals[] = {{"time", a->time / b->time - 1},
                  {"mass", a->mass / b->mass - 1},
                  {"kinetic energy", (a->kinetic_energy - b->kinetic_energy) / energy},
                  {"thermal energy", (a->thermal_energy - b->thermal_energy) / energy}};
    double worst = 0;
    for (int k = 0; k < CRK_LENGTH(totals) && !isnan(worst); ++k) {
        if (!(fabs(totals[k].difference) < worst)) {
            worst = fabs(totals[k].difference);
            *field = totals[k].name;
        }
    }
    return worst;
}

bool outcomes_are_equal(const outcome *left, const outcome *right)
{
    const char *field = NULL;
    bool equal = totals_difference(left, right, &field) == 0;
    for (int k = 0; k < COMPARED_FIELDS; ++k) {
        equal = equal && left->counts[k] == right->counts[k] &&
                memcmp(left->fields[k], right->fields[k], left->counts[k] * sizeof(double)) == 0;
    }
    return equal;
}
