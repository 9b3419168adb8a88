/* A body settles alone under the run's own forces. Ten times in each dynamical time, its motions are damped
   and every particle is put back on its adiabat. Softened gravity and smoothed densities would leave a star a
   little too large or too small, so the heat of all its adiabats takes the one factor that keeps its size. */
#include "setup/setup.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS_IN_A_TIME = 10, QUIET_ROUNDS = 5, MOST_ROUNDS = 100, MOST_STEPS = 20000, ZONES = 8 };

/* The caller can stop the work only when it is told something. */
enum { STEPS_BETWEEN_LINES = 500 };

/* A round keeps this share of the velocity, which damps the slowest pulsation about critically. */
static const double kept_share = 0.7;
/* Both speeds are shares of the escape speed, before the damping. */
typedef struct {
    /* The second is the rms of the mean radial speeds in zones of equal mass. */
    double rms, radial;
} speeds;

/* A body is at rest once it has been slower than this for half a dynamical time. Its particles never quite
   stop shuffling, so the test is much stricter for pulsation. */
static const speeds quiet = {0.02, 0.001};
/* A body that ends faster than this has been wrecked. */
static const double wrecked = 0.2;

typedef struct {
    const crk_body *body;
    const crk_solver_settings *settings;
    crk_solver *solver;
    crk_particle_set *particles;
    /* The state that gives each particle's adiabat. */
    double *first_density, *first_energy;
    double heat_factor;
} relaxation;

/* Follows du = P d rho / rho^2 by the midpoint rule. */
static double energy_on_adiabat(const crk_eos *eos, double density, double energy, double wanted)
{
    if (eos->kind == CRK_EOS_ideal) {
        return energy * pow(wanted / density, eos->gamma - 1);
    }
    const int steps = 1 + (int)fmin(20 * fabs(log(wanted / density)), 200);
    const double step = log(wanted / density) / steps;
    for (int k = 0; k < steps; ++k) {
        const double middle = density * exp(step / 2);
        const double guess = energy + step / 2 * crk_eos_pressure(eos, density, energy) / density;
        energy += step * crk_eos_pressure(eos, middle, guess) / middle;
        density *= exp(step);
    }
    return fmax(energy, 0);
}

/* Barotropic gas has no choice of heat, and condensed matter keeps its size and its adiabat by itself. */
static bool has_free_heat(const relaxation *r)
{
    const crk_eos *eos = &r->settings->eos[r->body->layers[0].material];
    return !crk_is_barotropic(eos) && !crk_is_condensed(eos);
}

static crksph_status restore_entropy(const relaxation *r)
{
    crk_particle_set *p = r->particles;
    CRK_TRY(crk_solver_read(r->solver, CRKSPH_DENSITY, p->density));
    CRK_TRY(crk_solver_read(r->solver, CRKSPH_INTERNAL_ENERGY, p->energy));
    if (!has_free_heat(r)) {
        return CRKSPH_OK;
    }
    for (int64_t i = 0; i < p->count; ++i) {
        p->energy[i] = energy_on_adiabat(&r->settings->eos[p->material[i]], r->first_density[i],
                                         r->heat_factor * r->first_energy[i], p->density[i]);
    }
    return crk_solver_write(r->solver, CRKSPH_INTERNAL_ENERGY, p->energy);
}

/* These are means over the mass. The particles are numbered from the centre outward, which gives the zones.
 */
enum { SPEED2, SWELLING, RADIUS2, WORK, RADIAL, MEANS = RADIAL + ZONES };

static crksph_status find_means(const relaxation *r, double mean[MEANS])
{
    crk_particle_set *p = r->particles;
    CRK_TRY(crk_solver_read(r->solver, CRKSPH_POSITION, p->position));
    CRK_TRY(crk_solver_read(r->solver, CRKSPH_VELOCITY, p->velocity));
    for (int64_t i = 0; i < p->count; ++i) {
        const double *x = p->position + 3 * i;
        const double share = p->mass[i] / r->body->mass;
        const double radius = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
        for (int axis = 0; axis < 3; ++axis) {
            const double v = p->velocity[3 * i + axis] - crk_spin_velocity(r->body, x, axis);
            mean[SPEED2] += share * v * v;
            mean[SWELLING] += share * x[axis] * v;
            mean[RADIAL + ZONES * (p->first + i) / r->body->particles] +=
                ZONES * share * x[axis] / radius * v;
        }
        mean[RADIUS2] += share * radius * radius;
        mean[WORK] += share *
                      crk_eos_pressure(&r->settings->eos[p->material[i]], p->density[i], p->energy[i]) /
                      p->density[i];
    }
    return crk_add_up(r->settings->ranks, mean, MEANS);
}

/* Damps all motion but the spin. By the virial theorem, the swelling that has built up in `duration` tells
   the share by which the pressure is too high. */
static crksph_status damp(relaxation *r, double duration, speeds *found)
{
    crk_particle_set *p = r->particles;
    double mean[MEANS] = {0};
    CRK_TRY(find_means(r, mean));
    const double swelling = has_free_heat(r) ? mean[SWELLING] : 0;
    r->heat_factor *=
        swelling != 0 ? exp(fmax(-1, fmin(-0.7 * swelling / (3 * mean[WORK] * duration), 1))) : 1;
    for (int64_t k = 0; k < 3 * p->count; ++k) {
        const double spin = crk_spin_velocity(r->body, p->position + k / 3 * 3, (int)(k % 3));
        p->velocity[k] =
            spin + kept_share * (p->velocity[k] - spin - swelling / mean[RADIUS2] * p->position[k]);
    }
    double radial2 = 0;
    for (int zone = 0; zone < ZONES; ++zone) {
        radial2 += mean[RADIAL + zone] * mean[RADIAL + zone] / ZONES;
    }
    const double escape_speed2 = 2 * r->settings->gravity.constant * r->body->mass / r->body->radius;
    *found = (speeds){sqrt(mean[SPEED2] / escape_speed2), sqrt(radial2 / escape_speed2)};
    return crk_solver_write(r->solver, CRKSPH_VELOCITY, p->velocity);
}

static crksph_status take_round(relaxation *r, int number, crk_listener listener, double until, speeds *found)
{
    const crksph_statistics *now = crk_solver_statistics(r->solver);
    const double start = now->time;
    while (now->time < until && now->step < MOST_STEPS) {
        CRK_TRY(crk_solver_step(r->solver, until));
        if (now->step % STEPS_BETWEEN_LINES == 0) {
            char line[128] = "";
            crk_append(line, sizeof line, "relaxing bodies.%d: step %" PRId64 ", after %.3g dynamical times",
                       number, now->step,
                       now->time / crk_dynamical_time(r->body, r->settings->gravity.constant));
            crk_solver_yield(r->solver);
            CRK_TRY(crk_tell(listener, r->settings->ranks, line));
        }
    }
    CRK_TRY(damp(r, now->time - start, found));
    return restore_entropy(r);
}

static crksph_status settle(relaxation *r, crk_setup *setup, int number, crk_listener listener)
{
    const double time = crk_dynamical_time(r->body, r->settings->gravity.constant);
    const crksph_statistics *now = crk_solver_statistics(r->solver);
    CRK_TRY(restore_entropy(r));
    char state[256] = "";
    int quiet_rounds = 0;
    speeds found = {0, 0};
    for (int round = 1; round <= MOST_ROUNDS && now->step < MOST_STEPS && quiet_rounds < QUIET_ROUNDS;
         ++round) {
        CRK_TRY(take_round(r, number, listener, time * round / ROUNDS_IN_A_TIME, &found));
        quiet_rounds = found.rms < quiet.rms && found.radial < quiet.radial ? quiet_rounds + 1 : 0;
        (void)snprintf(state, sizeof state,
                       "after %.3g dynamical times, its rms speed is %.2g%% of its escape speed and its "
                       "pulsation %.2g%% (at rest is under %g%% and %g%%)",
                       now->time / time, 100 * found.rms, 100 * found.radial, 100 * quiet.rms,
                       100 * quiet.radial);
        char line[320] = "";
        if (quiet_rounds == QUIET_ROUNDS || round % QUIET_ROUNDS == 0) {
            crk_append(line, sizeof line, "%s bodies.%d: %s",
                       quiet_rounds == QUIET_ROUNDS ? "relaxed" : "relaxing", number, state);
        }
        if (quiet_rounds == QUIET_ROUNDS && has_free_heat(r)) {
            crk_append(line, sizeof line, "; its heat took a factor of %.3f", r->heat_factor);
        }
        crk_solver_yield(r->solver);
        CRK_TRY(crk_tell(listener, r->settings->ranks, line));
    }
    if (!(found.rms < wrecked) || now->time < time / ROUNDS_IN_A_TIME / 2) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: bodies.%d cannot be brought to rest; it is unstable, or its core is too small "
                        "and dense for its particles: %s",
                        setup->name.text, number, state);
    }
    if (quiet_rounds < QUIET_ROUNDS) {
        CRK_NOTE(setup,
                 "%s: bodies.%d has not come to rest, and may be unstable or have too few particles: %s",
                 setup->name.text, number, state);
    }
    return crk_solver_read(r->solver, CRKSPH_SMOOTHING_LENGTH, r->particles->h);
}

/* Only the body's own gravity and pressure act on it. */
static void isolate(crk_solver_settings *settings, const crk_body *body)
{
    settings->gravity = (crk_gravity_settings){.constant = settings->gravity.constant,
                                               .self = true,
                                               .softening = body->softening,
                                               .accuracy = settings->gravity.accuracy};
    settings->external = (crk_external_field){.any_gravity = true};
    settings->cooling = (crk_cooling){0};
    settings->physics.has_shear_viscosity = false;
    settings->physics.disc_alpha = 0;
    settings->holds_particles = false;
    settings->tracers.count = 0;
    settings->start_time = 0;
    settings->initial_h = CRK_SOLVE_H;
    for (int axis = 0; axis < 3; ++axis) {
        settings->domain.lower[axis] = -body->radius;
        settings->domain.upper[axis] = body->radius;
    }
}

crksph_status crk_relax_body(crk_setup *setup, int number, crk_listener listener, crk_particle_set *particles)
{
    const crk_body *body = &setup->bodies[number];
    const size_t bytes = (size_t)particles->count * sizeof(double);
    crk_solver_settings settings = setup->solver;
    isolate(&settings, body);
    relaxation r = {body, &settings, NULL, particles, malloc(bytes + 1), malloc(bytes + 1), 1};
    crksph_status status =
        r.first_density != NULL && r.first_energy != NULL ? CRKSPH_OK : CRK_OUT_OF_MEMORY("relaxing a body");
    if (status == CRKSPH_OK) {
        memcpy(r.first_density, particles->density, bytes);
        memcpy(r.first_energy, particles->energy, bytes);
        status = crk_solver_open(&settings, body->particles, &(crksph_plan){0}, &r.solver);
    }
    status = status == CRKSPH_OK ? crk_solver_start(r.solver, particles, particles->id, (crk_prescription){0})
                                 : status;
    status = status == CRKSPH_OK ? settle(&r, setup, number, listener) : status;
    crk_solver_free(r.solver);
    free(r.first_density);
    free(r.first_energy);
    return status == CRKSPH_RUN_FAILED
               ? crk_fail(status, "while bodies.%d was relaxing: %s", number, crksph_error_message())
               : status;
}
