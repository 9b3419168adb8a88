/* Particles from the regions' lattices and formulas. */
#include "base/random.h"
#include "base/text.h"
#include "setup/setup.h"

#include <math.h>

static crksph_status refuse_value(const crk_setup *setup, const crk_region *region, const char *key,
                                  double value, const char *rule)
{
    char where[128] = "";
    for (int axis = 0; axis < setup->solver.backend.dimensions; ++axis) {
        crk_append(where, sizeof where, "%s%.6g", axis > 0 ? ", " : "", setup->site.position[axis]);
    }
    crk_reader reader = {.file = setup->name.text};
    crk_complain(&reader, crk_node_find(region->node, key), "is %g at (%s), and must be %s", value, where,
                 rule);
    return crk_fail(CRKSPH_BAD_INPUT, "%s", reader.report);
}

static void move_to_site(const crk_setup *setup, const crk_region *region, int64_t site)
{
    const int dimensions = setup->solver.backend.dimensions;
    double radius = 0;
    int64_t rest = site;
    for (int axis = dimensions - 1; axis >= 0; --axis) {
        const int64_t rows = (int64_t)region->lattice[axis];
        const double random =
            crk_random_uniform((uint64_t)region->seed, (uint64_t)(dimensions * site + axis));
        const double row = (double)(rest % rows) + 0.5 + region->jitter * (2 * random - 1);
        rest /= rows;
        setup->site.position[axis] = region->lower[axis] + row * setup->site.spacing[axis];
        radius = hypot(radius, setup->site.position[axis]);
    }
    *setup->site.radius = radius;
}

static crksph_status fill_particle(const crk_setup *setup, const crk_region *region,
                                   crk_particle_set *particles, int64_t i)
{
    const int dimensions = particles->dimensions;
    const double density = *setup->site.density = crk_formula_value(&region->density);
    const double thermal = crk_formula_value(&region->thermal);
    if (!(density > 0 && isfinite(density))) {
        return refuse_value(setup, region, "density", density, "above 0");
    }
    if (!(thermal >= 0 && isfinite(thermal))) {
        return refuse_value(setup, region, region->thermal_is_pressure ? "pressure" : "internal_energy",
                            thermal, "0 or more");
    }
    particles->mass[i] = density;
    for (int axis = 0; axis < dimensions; ++axis) {
        const double velocity = crk_formula_value(&region->velocity[axis]);
        if (!isfinite(velocity)) {
            return refuse_value(setup, region, "velocity", velocity, "finite");
        }
        particles->position[dimensions * i + axis] = setup->site.position[axis];
        particles->velocity[dimensions * i + axis] = velocity;
        particles->mass[i] *= setup->site.spacing[axis];
    }
    const double gamma = setup->solver.gammas[region->material];
    particles->energy[i] = region->thermal_is_pressure ? thermal / ((gamma - 1) * density) : thermal;
    particles->material[i] = region->material;
    return CRKSPH_OK;
}

static crksph_status place_region(const crk_setup *setup, const crk_region *region, int64_t most_sites,
                                  crk_particle_set *particles, crksph_plan *plan)
{
    const int dimensions = particles->dimensions;
    int64_t sites = 1;
    double h = setup->solver.physics.points_per_h;
    for (int axis = 0; axis < dimensions; ++axis) {
        sites *= (int64_t)region->lattice[axis];
        setup->site.spacing[axis] = (region->upper[axis] - region->lower[axis]) / region->lattice[axis];
        h *= pow(setup->site.spacing[axis], 1.0 / dimensions);
    }
    const int64_t stride = (sites - 1) / most_sites + 1;
    const int64_t tries = sites / stride;
    const int64_t first = particles->count;
    int64_t next = first;
    double mass = 0;
    for (int64_t k = 0; k < tries; ++k) {
        move_to_site(setup, region,
                     k * stride + (int64_t)(crk_random_bits(0, (uint64_t)k) % (uint64_t)stride));
        const double inside = crk_formula_value(&region->where);
        if (isnan(inside)) {
            return refuse_value(setup, region, "where", inside, "true or false");
        }
        if (inside == 0) {
            continue;
        }
        if (next == particles->count) {
            const int64_t room = next - first + 4096;
            CRK_TRY(crk_particle_set_resize(particles, next + (room < tries - k ? room : tries - k)));
        }
        CRK_TRY(fill_particle(setup, region, particles, next));
        particles->h[next] = h;
        mass += particles->mass[next++];
    }
    const double sites_per_try = (double)sites / (double)tries;
    plan->particles += llround((double)(next - first) * sites_per_try);
    plan->total_mass += mass * sites_per_try;
    return crk_particle_set_resize(particles, next);
}

crksph_status crk_place_regions(crk_setup *setup, int64_t most_sites, crk_particle_set *particles,
                                crksph_plan *plan)
{
    crk_particle_set_free(particles);
    particles->dimensions = setup->solver.backend.dimensions;
    plan->particles = 0;
    plan->total_mass = 0;
    for (int k = 0; k < setup->region_count; ++k) {
        CRK_TRY(place_region(setup, &setup->regions[k], most_sites, particles, plan));
    }
    if (plan->particles == 0 || plan->particles > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: regions: they hold %lld particles, and must hold from 1 to %d%s",
                        setup->name.text, (long long)plan->particles, CRK_MOST_PARTICLES,
                        plan->particles == 0 ? "; check `where`" : "");
    }
    return CRKSPH_OK;
}

static double distance_to(const crk_particle_set *particles, int64_t i, const double point[3])
{
    double distance2 = 0;
    for (int axis = 0; axis < particles->dimensions; ++axis) {
        const double x = particles->position[particles->dimensions * i + axis] - point[axis];
        distance2 += x * x;
    }
    return sqrt(distance2);
}

/* Particles that are equally near share the energy, which keeps a lattice's symmetry. */
static void add_spike(const crk_spike *spike, crk_particle_set *particles)
{
    double nearest = INFINITY;
    for (int64_t i = 0; i < particles->count; ++i) {
        nearest = fmin(nearest, distance_to(particles, i, spike->at));
    }
    const double tied = nearest * (1 + 1e-6);
    double mass = 0;
    for (int64_t i = 0; i < particles->count; ++i) {
        mass += distance_to(particles, i, spike->at) <= tied ? particles->mass[i] : 0;
    }
    for (int64_t i = 0; i < particles->count; ++i) {
        particles->energy[i] += distance_to(particles, i, spike->at) <= tied ? spike->energy / mass : 0;
    }
}

void crk_add_spikes(const crk_setup *setup, crk_particle_set *particles)
{
    for (int k = 0; k < setup->spike_count; ++k) {
        add_spike(&setup->spikes[k], particles);
    }
}
