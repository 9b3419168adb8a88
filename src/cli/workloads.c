#include "cli/workloads.h"

#include "base/random.h"
#include "cli/bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const workload_names[WORKLOAD_COUNT] = {"uniform", "sedov", "clump", "blast", "evrard", "disc"};

static const char periodic_box[] = "domain: {upper: [1, 1, 1]}\n";
static const char open_box[] = "domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\n";

static const char uniform_box[] =
#include "uniform_box.inc"
    ;

/* At its end, the shock has reached 0.35 of the box. */
static const char blast[] = "constants: {n: 48}\n"
                            "domain: {upper: [1, 1, 1]}\n"
                            "regions: [{lattice: [n, n, n]}]\n"
                            "spikes: [{at: [0.5, 0.5, 0.5], energy: 1}]\n"
                            "time: {end: 0.05}\n";

typedef struct {
    double *position, *velocity, *mass, *energy, *h;
} arrays;

static int allocate_arrays(workload *work, int64_t count, arrays *fields)
{
    double *storage = work->storage = calloc(9 * (size_t)count + 1, sizeof(double));
    if (!holds_on_all_ranks(storage != NULL) || storage == NULL) {
        print_lines("crksph: ", "out of memory for the workload");
        return EXIT_RUN_FAILED;
    }
    *fields =
        (arrays){storage, storage + 3 * count, storage + 6 * count, storage + 7 * count, storage + 8 * count};
    work->particles = (crksph_particles){
        count, 3, fields->position, fields->velocity, fields->mass, fields->energy, fields->h, NULL, NULL};
    return EXIT_SUCCESS;
}

static int copy_state(workload *work, crksph_simulation *simulation)
{
    const int64_t count = crksph_share_of(simulation)->count;
    arrays fields;
    if (allocate_arrays(work, count, &fields) != EXIT_SUCCESS) {
        return EXIT_RUN_FAILED;
    }
    const size_t room = (size_t)count;
    if (crksph_read(simulation, CRKSPH_POSITION, fields.position, 3 * room) != CRKSPH_OK ||
        crksph_read(simulation, CRKSPH_VELOCITY, fields.velocity, 3 * room) != CRKSPH_OK ||
        crksph_read(simulation, CRKSPH_MASS, fields.mass, room) != CRKSPH_OK ||
        crksph_read(simulation, CRKSPH_INTERNAL_ENERGY, fields.energy, room) != CRKSPH_OK ||
        crksph_read(simulation, CRKSPH_SMOOTHING_LENGTH, fields.h, room) != CRKSPH_OK) {
        return report_failure(EXIT_RUN_FAILED);
    }
    /* A run lets u dip below zero, but a start may not. */
    for (int64_t i = 0; i < count; ++i) {
        fields.energy[i] = fmax(fields.energy[i], 0);
    }
    return EXIT_SUCCESS;
}

static int evolve(workload *work, const crksph_problem *problem)
{
    crksph_simulation *simulation = NULL;
    const crksph_status created = crksph_create(problem, &simulation);
    if (created != CRKSPH_OK) {
        return report_refusal(created);
    }
    crksph_status stepped = CRKSPH_OK;
    while (stepped == CRKSPH_OK &&
           crksph_statistics_of(simulation)->time < crksph_plan_of(simulation)->end_time) {
        stepped = step_unless_stopped(simulation);
    }
    const int status = stepped == CRKSPH_STOPPED ? EXIT_STOPPED
                       : stepped != CRKSPH_OK    ? report_failure(EXIT_RUN_FAILED)
                                                 : copy_state(work, simulation);
    crksph_free(simulation);
    return status;
}

/* An even, disordered ball with its radii stretched as a sinh, so that the spacing grows a hundredfold from
   the centre outward. Equal masses, at one pressure. */
static int make_clump(workload *work, int side)
{
    const double stretch = 6.6;
    const int64_t rows = lround(side * cbrt(6 / M_PI));
    arrays fields;
    const int64_t first = rows * rows * rows * the_world()->rank / the_world()->ranks;
    const int64_t end = rows * rows * rows * (the_world()->rank + 1) / the_world()->ranks;
    if (allocate_arrays(work, end - first, &fields) != EXIT_SUCCESS) {
        return EXIT_RUN_FAILED;
    }
    int64_t count = 0;
    for (int64_t site = first; site < end; ++site) {
        double *x = fields.position + 3 * count;
        for (int64_t axis = 0, rest = site; axis < 3; ++axis, rest /= rows) {
            x[axis] = 2 * ((double)(rest % rows) + crk_random_uniform(1, (uint64_t)(3 * site + axis))) /
                          (double)rows -
                      1;
        }
        const double radius = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
        if (radius < 1) {
            const double across = sinh(stretch * radius) / sinh(stretch) / radius;
            const double along = stretch * cosh(stretch * radius) / sinh(stretch);
            for (int axis = 0; axis < 3; ++axis) {
                x[axis] *= across;
            }
            fields.mass[count] = 1;
            fields.energy[count++] = across * across * along;
        }
    }
    work->particles.count = count;
    return EXIT_SUCCESS;
}

static crksph_status lattice_problem(const workload *work, crksph_problem **problem)
{
    /* The sphere and the disc fill only a share of a cube of their width. The disc makes one orbit at its
     * inner edge. */
    const struct {
        const char *text, *end;
        double share;
    } kinds[WORKLOAD_COUNT] = {[WORKLOAD_UNIFORM] = {uniform_box, "0", 1},
                               [WORKLOAD_SEDOV] = {blast, NULL, 1},
                               [WORKLOAD_BLAST] = {blast, NULL, 1},
                               [WORKLOAD_EVRARD] = {crksph_problem_text("evrard"), NULL, M_PI / 6},
                               [WORKLOAD_DISC] = {crksph_problem_text("disc"), "2 * pi", 0.068}};
    char size[16];
    (void)snprintf(size, sizeof size, "%ld", lround(work->side / cbrt(kinds[work->kind].share)));
    crksph_status status = crksph_problem_parse(kinds[work->kind].text, problem);
    status = status == CRKSPH_OK ? crksph_problem_set(*problem, "constants.n", size) : status;
    if (status == CRKSPH_OK && kinds[work->kind].end != NULL) {
        status = crksph_problem_set(*problem, "time.end", kinds[work->kind].end);
    }
    return share_problem(*problem, status);
}

int prepare_workload(workload *work, workload_kind kind, int side, configure_problem configure,
                     const void *context)
{
    *work = (workload){.kind = kind, .side = side};
    if (is_whole_run(kind)) {
        return EXIT_SUCCESS;
    }
    if (kind == WORKLOAD_CLUMP) {
        return make_clump(work, side);
    }
    crksph_problem *problem = NULL;
    int status = lattice_problem(work, &problem) == CRKSPH_OK ? configure(problem, context)
                                                              : report_failure(EXIT_RUN_FAILED);
    status = status == EXIT_SUCCESS ? evolve(work, problem) : status;
    crksph_problem_free(problem);
    return status;
}

crksph_status workload_problem(const workload *work, crksph_problem **problem)
{
    if (is_whole_run(work->kind)) {
        return lattice_problem(work, problem);
    }
    /* The clump has no h yet. Its density comes from the volumes, as any dense core beside near-vacuum needs.
     */
    char text[512];
    (void)snprintf(text, sizeof text, "time: {end: 1e100, steps: global}\n%s%s",
                   work->kind == WORKLOAD_CLUMP ? open_box : periodic_box,
                   work->kind == WORKLOAD_CLUMP ? "hydro: {density: volume}" : "hydro: {initial_h: keep}");
    const crksph_status parsed = crksph_problem_parse(text, problem);
    const crksph_status shared = share_problem(*problem, parsed);
    return shared == CRKSPH_OK
               ? crksph_agree(the_world(), crksph_problem_set_particles(*problem, &work->particles))
               : shared;
}

void free_workload(workload *work)
{
    free(work->storage);
}
