/* Each hill in the density is the seed of a body. A particle belongs to a body if it is bound in that body's
   potential, averaged over spheres, and lies where no heavier one's tide would pull it off. The members and
   the potentials are found in turn, until neither changes. */
#include "analysis/census.h"

#include "base/order.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_SEEDS = 64,
    FEWEST_MEMBERS = 32,
    MOST_ROUNDS = 40,
    SHELLS = 256,
    SHELLS_IN_A_FACTOR_E = 12,
    NONE = -1
};

/* In the first rounds a body only sheds particles, so that the false seeds die before any takes another's. */
enum { SHEDDING_ROUNDS = 4 };

/* A body ends where its density is under this share of its median. */
static const double edge_density = 0.1;
/* A ball has all of its dense members within its radius, and one that is stretched to 2 : 1 has about this
 * share. */
static const double least_roundness = 0.7;

/* A body with all that is bound to it, or else a point mass. */
typedef struct {
    bool is_point;
    int64_t members;
    double mass, position[3], velocity[3], hill_radius;
    /* The shells' radii grow by a constant factor, from this one. */
    double least_radius, potential[SHELLS];
} well;

typedef struct {
    const crk_census_input *input;
    const crk_particle_set *gas;
    int count, seeds;
    well *wells;
    int32_t *seed_of, *well_of;
    /* A number for each particle. */
    double *room;
} search;

static double distance_between(const double one[3], const double other[3])
{
    return sqrt(pow(one[0] - other[0], 2) + pow(one[1] - other[1], 2) + pow(one[2] - other[2], 2));
}

static double shell_place(const well *w, double radius)
{
    return SHELLS_IN_A_FACTOR_E * log(fmax(radius / w->least_radius, 1));
}

/* It is infinite beyond the Hill sphere. */
static double energy_in(const search *s, const well *w, const double x[3], const double v[3])
{
    const double radius = distance_between(x, w->position);
    if (!(w->mass > 0 && radius <= w->hill_radius)) {
        return INFINITY;
    }
    const double place = w->is_point ? SHELLS : shell_place(w, radius);
    const int shell = (int)fmin(place, SHELLS);
    /* The potential times the radius is interpolated, which is exact outside all the mass. */
    const double part = place - shell;
    const double potential =
        shell >= SHELLS - 1 ? -w->mass / radius
                            : (1 - part) * w->potential[shell] * exp(-part / SHELLS_IN_A_FACTOR_E) +
                                  part * w->potential[shell + 1] * exp((1 - part) / SHELLS_IN_A_FACTOR_E);
    return pow(distance_between(v, w->velocity), 2) / 2 + s->input->gravity_constant * potential;
}

/* The centre and its velocity are weighted by the density, so that far and thin members do not drag them. */
static void find_centres(search *s)
{
    double weights[MOST_SEEDS] = {0};
    for (well *w = s->wells; w < s->wells + s->seeds; ++w) {
        *w = (well){.least_radius = w->least_radius};
    }
    for (int64_t i = 0; i < s->gas->count; ++i) {
        const int k = s->well_of[i];
        if (k != NONE && k < s->seeds) {
            well *w = &s->wells[k];
            const double weight = s->gas->mass[i] * s->gas->mass[i] * pow(w->least_radius / s->gas->h[i], 2) *
                                  (w->least_radius / s->gas->h[i]);
            weights[k] += weight;
            ++w->members;
            for (int axis = 0; axis < 3; ++axis) {
                w->position[axis] +=
                    weight / weights[k] * (s->gas->position[3 * i + axis] - w->position[axis]);
                w->velocity[axis] +=
                    weight / weights[k] * (s->gas->velocity[3 * i + axis] - w->velocity[axis]);
            }
        }
    }
}

static void add_to_shell(well *w, const double x[3], double mass)
{
    w->mass += mass;
    w->potential[(int)fmin(shell_place(w, distance_between(x, w->position)), SHELLS - 1)] += mass;
}

/* Each shell's mass gives way to the potential at its inner edge. */
static void sum_shells(well *w)
{
    double inside = w->mass;
    double from_outside = 0;
    for (int shell = SHELLS - 1; shell >= 0; --shell) {
        inside -= w->potential[shell];
        from_outside += w->potential[shell] / (w->least_radius * exp((shell + 0.5) / SHELLS_IN_A_FACTOR_E));
        w->potential[shell] =
            -from_outside - fmax(inside, 0) / (w->least_radius * exp((double)shell / SHELLS_IN_A_FACTOR_E));
    }
}

static void find_potentials(search *s)
{
    for (int64_t i = 0; i < s->gas->count; ++i) {
        well *w = s->well_of[i] != NONE && s->well_of[i] < s->seeds ? &s->wells[s->well_of[i]] : NULL;
        if (w != NULL && w->members >= FEWEST_MEMBERS) {
            add_to_shell(w, s->gas->position + 3 * i, s->gas->mass[i]);
        }
    }
    for (well *w = s->wells; w < s->wells + s->seeds; ++w) {
        sum_shells(w);
    }
    for (well *w = s->wells; w < s->wells + s->count; ++w) {
        w->hill_radius = INFINITY;
        for (const well *other = s->wells; other < s->wells + s->count && !w->is_point; ++other) {
            if (other->mass > w->mass) {
                w->hill_radius = fmin(w->hill_radius, distance_between(w->position, other->position) *
                                                          cbrt(w->mass / (3 * other->mass)));
            }
        }
    }
}

/* Gives the well that binds this most, of those from `first` to before `end` that are heavier than `mass`. */
static int deepest_well(const search *s, int first, int end, double mass, const double x[3],
                        const double v[3])
{
    int found = NONE;
    double least = 0;
    for (int k = first; k < end; ++k) {
        const double energy = s->wells[k].mass > mass ? energy_in(s, &s->wells[k], x, v) : 0;
        found = energy < least ? k : found;
        least = fmin(least, energy);
    }
    return found;
}

/* A particle stays with the body on whose hill it lies, if that binds it. Returns how many have moved. */
static int64_t assign(search *s, bool only_sheds)
{
    int64_t moved = 0;
#pragma omp parallel for reduction(+ : moved)
    for (int64_t i = 0; i < s->gas->count; ++i) {
        const double *x = s->gas->position + 3 * i;
        const double *v = s->gas->velocity + 3 * i;
        int found = s->seed_of[i] != NONE ? deepest_well(s, s->seed_of[i], s->seed_of[i] + 1, 0, x, v) : NONE;
        found = found == NONE && !only_sheds ? deepest_well(s, 0, s->seeds, 0, x, v) : found;
        moved += found != s->well_of[i];
        s->well_of[i] = found;
    }
    return moved;
}

/* The hills with the most particles become the seeds. `well_of` counts the particles of each first. */
static void choose_seeds(search *s)
{
    const int64_t count = s->gas->count;
    int32_t peaks[MOST_SEEDS + 1];
    int32_t *sizes = s->well_of;
    for (int64_t i = 0; i < count; ++i) {
        ++sizes[s->seed_of[i]];
    }
    for (int32_t peak = 0; peak < count; ++peak) {
        if (sizes[peak] >= FEWEST_MEMBERS) {
            int k = s->seeds;
            for (; k > 0 && sizes[peaks[k - 1]] < sizes[peak]; --k) {
                peaks[k] = peaks[k - 1];
            }
            peaks[k] = peak;
            s->seeds += s->seeds < MOST_SEEDS;
        }
    }
    memset(sizes, 0xff, (size_t)count * sizeof *sizes);
    for (int k = 0; k < s->seeds; ++k) {
        sizes[peaks[k]] = k;
        s->wells[k].least_radius = s->gas->h[peaks[k]] / 4;
    }
    for (int64_t i = 0; i < count; ++i) {
        s->seed_of[i] = sizes[s->seed_of[i]];
    }
    memcpy(s->well_of, s->seed_of, (size_t)count * sizeof *s->well_of);
}

/* That of a sphere with the volume of the dense members. It also gives the share of those that lie within it.
 */
static double radius_of(const search *s, int k, double *share_within)
{
    int64_t count = 0;
    for (int64_t i = 0; i < s->gas->count; ++i) {
        s->room[count] = s->gas->density[i];
        count += s->well_of[i] == k;
    }
    crk_halve(s->room, count, sizeof *s->room, 0);
    const double edge = edge_density * s->room[count / 2];
    double volume = 0;
    count = 0;
    for (int64_t i = 0; i < s->gas->count; ++i) {
        if (s->well_of[i] == k && s->gas->density[i] > edge) {
            volume += s->gas->mass[i] / s->gas->density[i];
            s->room[count++] = distance_between(s->gas->position + 3 * i, s->wells[k].position);
        }
    }
    const double radius = cbrt(volume / (4 * M_PI / 3));
    *share_within = 0;
    for (int64_t i = 0; i < count; ++i) {
        *share_within += (s->room[i] < radius) / (double)count;
    }
    return radius;
}

/* A stretch of a tidal stream holds together across its width, but is no body. */
static void dissolve_streams(search *s)
{
    for (int k = 0; k < s->seeds; ++k) {
        double share_within = 1;
        if (s->wells[k].mass > 0 && isfinite(s->wells[k].hill_radius)) {
            (void)radius_of(s, k, &share_within);
        }
        s->wells[k].mass = share_within < least_roundness ? 0 : s->wells[k].mass;
    }
}

static well *heaviest_of(const search *s, int first)
{
    well *found = NULL;
    for (well *w = s->wells + first; w < s->wells + s->count; ++w) {
        found = w->mass > (found != NULL ? found->mass : 0) ? w : found;
    }
    return found;
}

/* Gas that no one body binds may be bound to all together, as a cloud is to itself and its sinks. It goes to
 * the heaviest. */
static void bind_to_all(search *s)
{
    const well *heaviest = heaviest_of(s, 0);
    well all = {.hill_radius = INFINITY, .least_radius = INFINITY};
    memcpy(all.position, heaviest->position, sizeof all.position);
    for (int64_t i = 0; i < s->gas->count; ++i) {
        all.least_radius = fmin(all.least_radius, s->gas->h[i] / 4);
    }
    for (int64_t i = -s->input->point_count; i < (s->input->has_self_gravity ? s->gas->count : 0); ++i) {
        const well *point = i < 0 ? &s->wells[s->count + i] : NULL;
        const double mass = i < 0 ? point->mass : s->gas->mass[i];
        const double *v = i < 0 ? point->velocity : s->gas->velocity + 3 * i;
        add_to_shell(&all, i < 0 ? point->position : s->gas->position + 3 * i, mass);
        for (int axis = 0; axis < 3; ++axis) {
            all.velocity[axis] += mass / all.mass * (v[axis] - all.velocity[axis]);
        }
    }
    sum_shells(&all);
    for (int64_t i = 0; i < s->gas->count; ++i) {
        if (s->well_of[i] == NONE &&
            energy_in(s, &all, s->gas->position + 3 * i, s->gas->velocity + 3 * i) < 0) {
            s->well_of[i] = (int32_t)(heaviest - s->wells);
        }
    }
}

static void find_wells(search *s)
{
    choose_seeds(s);
    s->count = s->seeds + s->input->point_count;
    for (int k = s->seeds; k < s->count; ++k) {
        const crksph_point_mass *point = &s->input->points[k - s->seeds].body;
        s->wells[k] = (well){.is_point = true, .mass = point->mass};
        memcpy(s->wells[k].position, point->position, sizeof point->position);
        memcpy(s->wells[k].velocity, point->velocity, sizeof point->velocity);
    }
    for (int round = 0;; ++round) {
        find_centres(s);
        find_potentials(s);
        if (round == MOST_ROUNDS || (assign(s, round < SHEDDING_ROUNDS) == 0 && round >= SHEDDING_ROUNDS)) {
            break;
        }
    }
    dissolve_streams(s);
    for (int64_t i = 0; i < s->gas->count; ++i) {
        if (s->well_of[i] == NONE || s->wells[s->well_of[i]].mass == 0) {
            s->well_of[i] =
                deepest_well(s, 0, s->count, 0, s->gas->position + 3 * i, s->gas->velocity + 3 * i);
        }
    }
    if (heaviest_of(s, s->seeds) != NULL && s->gas->count > 0) {
        bind_to_all(s);
    }
}

/* Gives the specific angular momentum of a particle about a place that moves. */
static void find_spin(double spin[3], const crk_particle_set *gas, int64_t i, const double x[3],
                      const double v[3])
{
    for (int axis = 0; axis < 3; ++axis) {
        const int a = (axis + 1) % 3;
        const int b = (axis + 2) % 3;
        spin[axis] = (gas->position[3 * i + a] - x[a]) * (gas->velocity[3 * i + b] - v[b]) -
                     (gas->position[3 * i + b] - x[b]) * (gas->velocity[3 * i + a] - v[a]);
    }
}

/* The disc is the bound gas whose circular orbit of the same angular momentum clears the body. */
static void add_member(const search *s, const well *w, int64_t i, crksph_body *body, int8_t *in_disc)
{
    const crk_particle_set *gas = s->gas;
    double spin[3];
    find_spin(spin, gas, i, w->position, w->velocity);
    const double circle =
        (spin[0] * spin[0] + spin[1] * spin[1] + spin[2] * spin[2]) / (s->input->gravity_constant * w->mass);
    const double mass = gas->mass[i];
    in_disc[i] = (int8_t)(w->is_point ||
                          fmin(circle, distance_between(gas->position + 3 * i, w->position)) > body->radius);
    *(in_disc[i] != 0 ? &body->disc_mass : &body->mass) += mass;
    (in_disc[i] != 0 ? body->disc_material_masses : body->material_masses)[gas->material[i]] += mass;
    body->particles += in_disc[i] == 0;
    for (int axis = 0; axis < 3; ++axis) {
        (in_disc[i] != 0 ? body->disc_angular_momentum : body->spin)[axis] += mass * spin[axis];
        if (in_disc[i] == 0) {
            body->position[axis] += mass / body->mass * (gas->position[3 * i + axis] - body->position[axis]);
            body->velocity[axis] += mass / body->mass * (gas->velocity[3 * i + axis] - body->velocity[axis]);
        }
    }
}

static void describe(const search *s, int k, crksph_body *body)
{
    const well *w = &s->wells[k];
    memcpy(body->position, w->position, sizeof w->position);
    memcpy(body->velocity, w->velocity, sizeof w->velocity);
    if (w->is_point) {
        const crksph_point_mass *point = &s->input->points[k - s->seeds].body;
        body->point_mass = point->id;
        body->mass = point->mass;
        body->radius = point->accretion_radius;
        memcpy(body->spin, point->spin, sizeof point->spin);
    } else {
        double share_within = 0;
        body->radius = radius_of(s, k, &share_within);
    }
}

/* Lists the wells that have lived, the heaviest first, and gives each its number in `number_of`. */
static void list_bodies(const search *s, crksph_census *census, int *number_of)
{
    for (int k = 0; k < s->count; ++k) {
        number_of[k] = 0;
        for (int other = 0; other < s->count; ++other) {
            number_of[k] += s->wells[other].mass > s->wells[k].mass ||
                            (s->wells[other].mass == s->wells[k].mass && other < k);
        }
        census->body_count += s->wells[k].mass > 0;
    }
    for (int k = 0; k < s->count; ++k) {
        const well *w = &s->wells[k];
        if (w->mass > 0) {
            crksph_body *body = &census->bodies[number_of[k]];
            body->material_masses =
                census->unbound_material_masses + (ptrdiff_t)(1 + 2 * number_of[k]) * s->input->materials;
            body->disc_material_masses = body->material_masses + s->input->materials;
            const int host = deepest_well(s, 0, s->count, w->mass, w->position, w->velocity);
            body->host = host != NONE ? number_of[host] : NONE;
            describe(s, k, body);
        }
    }
    for (int64_t i = 0; i < s->gas->count; ++i) {
        const int k = s->well_of[i];
        census->body_of[i] = k != NONE ? number_of[k] : NONE;
        if (k != NONE) {
            add_member(s, &s->wells[k], i, &census->bodies[number_of[k]], census->in_disc);
        } else {
            census->unbound_mass += s->gas->mass[i];
            census->unbound_material_masses[s->gas->material[i]] += s->gas->mass[i];
        }
    }
}

/* The debris is the gas that no body of gas holds. Each piece returns after its Keplerian period. */
static void bin_debris(const search *s, const well *hole, crksph_census *census)
{
    double *energies = s->room;
    double gas_mass = 0;
    double mass = 0;
    double square = 0;
    double widest = 0;
    for (int64_t i = 0; i < s->gas->count; ++i) {
        gas_mass += s->gas->mass[i];
        const bool is_debris = s->well_of[i] == NONE || s->well_of[i] >= s->seeds;
        energies[i] =
            is_debris ? energy_in(s, hole, s->gas->position + 3 * i, s->gas->velocity + 3 * i) : NAN;
        if (isfinite(energies[i])) {
            mass += s->gas->mass[i];
            square += s->gas->mass[i] * energies[i] * energies[i];
            widest = fmax(widest, fabs(energies[i]));
        }
    }
    const double width = 2.000001 * fmin(widest, 4 * sqrt(square / mass)) / CRKSPH_DEBRIS_BINS;
    /* The orbits are Kepler's only if the point mass far outweighs the gas. */
    census->debris_bins = width > 0 && hole->mass > 10 * gas_mass ? CRKSPH_DEBRIS_BINS : 0;
    for (int64_t i = 0; i < s->gas->count && census->debris_bins > 0; ++i) {
        const double place = energies[i] / width + CRKSPH_DEBRIS_BINS / 2.0;
        if (place >= 0 && place < CRKSPH_DEBRIS_BINS) {
            census->debris[(int)place].mass_per_energy += s->gas->mass[i] / width;
        }
    }
    for (int k = 0; k < census->debris_bins; ++k) {
        crksph_debris_bin *bin = &census->debris[k];
        bin->energy = (k + 0.5 - CRKSPH_DEBRIS_BINS / 2.0) * width;
        bin->return_time =
            bin->energy < 0 ? 2 * M_PI * s->input->gravity_constant * hole->mass / pow(-2 * bin->energy, 1.5)
                            : INFINITY;
        bin->fallback_rate = bin->mass_per_energy * 2 * fabs(bin->energy) / (3 * bin->return_time);
    }
}

crksph_status crk_count_bodies(const crk_census_input *input, crksph_census *census)
{
    const size_t count = (size_t)input->gas->count + 1;
    const size_t wells = MOST_SEEDS + (size_t)input->point_count;
    search s = {input,
                input->gas,
                0,
                0,
                calloc(wells, sizeof(well)),
                calloc(count, sizeof(int32_t)),
                calloc(count, sizeof(int32_t)),
                malloc(count * sizeof(double))};
    int *number_of = calloc(wells, sizeof *number_of);
    census->particles = input->gas->count;
    census->materials = input->materials;
    census->bodies = calloc(wells, sizeof *census->bodies);
    census->unbound_material_masses = calloc((2 * wells + 1) * (size_t)input->materials, sizeof(double));
    census->body_of = calloc(count, sizeof *census->body_of);
    census->in_disc = calloc(count, sizeof *census->in_disc);
    const bool has_room = s.wells != NULL && s.seed_of != NULL && s.well_of != NULL && number_of != NULL &&
                          s.room != NULL && census->bodies != NULL &&
                          census->unbound_material_masses != NULL && census->body_of != NULL &&
                          census->in_disc != NULL;
    const crksph_status status =
        has_room ? crk_find_basins(input->gas, s.seed_of) : CRK_OUT_OF_MEMORY("finding the bodies");
    if (status == CRKSPH_OK) {
        find_wells(&s);
        list_bodies(&s, census, number_of);
        const well *hole = heaviest_of(&s, s.seeds);
        if (hole != NULL) {
            bin_debris(&s, hole, census);
        }
    }
    free(s.wells);
    free(s.seed_of);
    free(s.well_of);
    free(number_of);
    free(s.room);
    return status;
}
