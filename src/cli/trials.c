#include "cli/trials.h"

#include "base/error.h"
#include "cli/commands.h"
#include "cli/world.h"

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

/* Two gases on a disordered lattice, which shear and run into each other. There is more than one block of
   threads in every dimension. */
static crksph_status make_problem(const trial *t, crksph_problem **problem)
{
    static const int sides[] = {0, 150, 13, 6};
    const int d = t->dimensions;
    char gas[512];
    (void)snprintf(gas, sizeof gas,
                   "lattice: %s, jitter: 0.2, pressure: 1 + 0.5 * cos(2 * pi * x), velocity: %s",
                   vector_of(d, "n", "n", "n").text,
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
            "gravity: {constant: 1%s}\npoint_masses: [{mass: 2, position: %s, accretion_radius: 0.2}]\n",
            d == 3 ? ", self: {softening: 0.1, accuracy: 1e-5}" : "", vector_of(d, "0.3", "0.5", "0.5").text);
    }
    char inflow[256] = "";
    if (t->method->blows) {
        (void)snprintf(inflow, sizeof inflow, ", inflow: {density: 1, pressure: 1, velocity: %s}",
                       vector_of(d, "20", "0", "0").text);
    }
    const bool is_periodic = !t->method->walled && !t->method->attracts;
    const char *open_sides = d == 1 ? "" : d == 2 ? ", y: open" : ", y: open, z: open";
    char text[4096];
    (void)snprintf(text, sizeof text,
                   "constants: {n: %d}\ndomain: {upper: %s, boundaries: {x: %s%s}%s}\n"
                   "materials: [{name: light}, {name: heavy, gamma: 1.4%s}]\n"
                   "regions: [{%s, where: x < 0.5}, {%s, where: x >= 0.5, density: 2, material: heavy}%s]\n"
                   "%shydro: {precision: %s}\ntime: {end: 10}\n",
                   t->method->side > 0 ? t->method->side : sides[d], vector_of(d, "1", "1", "1").text,
                   t->method->blows    ? "[inflow, outflow]"
                   : is_periodic       ? "periodic"
                   : t->method->walled ? "[reflecting, open]"
                                       : "open",
                   is_periodic ? "" : open_sides, inflow,
                   t->method->attracts ? ", eos: polytropic, k: 0.4" : "", gas, gas, stray, outside,
                   t->in_double ? "double" : "mixed");
    const crksph_status parsed = crksph_problem_parse(text, problem);
    return share_problem(*problem, parsed);
}

static crksph_status configure(crksph_problem *problem, const trial *t, const char *gpu_loop)
{
    for (const char *const *setting = t->method->settings; *setting != NULL; ++setting) {
        CRK_TRY(assign(problem, *setting));
    }
    for (const char *const *setting = t->settings; *setting != NULL; ++setting) {
        CRK_TRY(assign(problem, *setting));
    }
    CRK_TRY(crksph_problem_set(problem, "compute.backend", gpu_loop != NULL ? "cuda" : "cpu"));
    return gpu_loop != NULL ? crksph_problem_set(problem, "compute.gpu_loop", gpu_loop) : CRKSPH_OK;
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

/* Enough to change the time step. */
static crksph_status heat(crksph_simulation *simulation)
{
    const size_t count = (size_t)crksph_share_of(simulation)->count;
    double *energies = malloc((count + 1) * sizeof *energies);
    crksph_status status = crksph_agree(the_world(), energies != NULL ? CRKSPH_OK : CRKSPH_OUT_OF_MEMORY);
    status = status == CRKSPH_OK ? crksph_read(simulation, CRKSPH_INTERNAL_ENERGY, energies, count) : status;
    for (size_t i = 0; status == CRKSPH_OK && energies != NULL && i < count; ++i) {
        energies[i] *= crksph_ids(simulation)[i] % 16 == 0 ? 100 : 1;
    }
    status = status == CRKSPH_OK ? crksph_write(simulation, CRKSPH_INTERNAL_ENERGY, energies, count) : status;
    free(energies);
    return status;
}

static crksph_status evolve(crksph_simulation *simulation, const trial *t, outcome *result)
{
    /* The particles are sorted again after eight steps. */
    const int steps = t->method->side > 0 ? 9 : 3;
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_statistics first = *now;
    for (int step = 0; step < steps; ++step) {
        CRK_TRY(crksph_step(simulation, crksph_plan_of(simulation)->end_time));
    }
    CRK_TRY(t->method->blows ? heat(simulation) : CRKSPH_OK);
    result->time = now->time;
    /* The attraction keeps the energy only as well as the time step does. */
    result->conservation = t->method->attracts ? fabs(now->mass / first.mass - 1) : now->energy_error;
    for (int axis = 0;
         axis < t->dimensions && !t->method->walled && !t->method->attracts && !t->method->blows; ++axis) {
        const double change = fabs(now->momentum[axis] - first.momentum[axis]);
        result->conservation =
            worse_of(result->conservation, change / sqrt(2 * first.mass * first.kinetic_energy));
    }
    (void)snprintf(result->hardware, sizeof result->hardware, "%s", crksph_plan_of(simulation)->hardware);
    return read_fields(simulation, result);
}

crksph_status run_trial(const trial *t, const char *gpu_loop, outcome *result)
{
    *result = (outcome){.time = 0};
    crksph_problem *problem = NULL;
    crksph_simulation *simulation = NULL;
    crksph_status status = make_problem(t, &problem);
    status = status == CRKSPH_OK ? configure(problem, t, gpu_loop) : status;
    status = status == CRKSPH_OK ? crksph_create(problem, &simulation) : status;
    status = status == CRKSPH_OK ? evolve(simulation, t, result) : status;
    crksph_free(simulation);
    crksph_problem_free(problem);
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
    double worst = fabs(found->time / expected->time - 1);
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
