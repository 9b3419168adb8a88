/* Particles from the regions' sites and formulas. */
#include "base/random.h"
#include "setup/layout.h"

#include <math.h>

static crksph_status fill_particle(const crk_setup *setup, const crk_region *region,
                                   crk_particle_set *particles, int64_t i)
{
    const int dimensions = particles->dimensions;
    crk_gas gas;
    CRK_TRY(crk_gas_at(crk_place_in(setup), &region->gas, setup->solver.gammas[region->material], &gas));
    particles->mass[i] = particles->density[i] = gas.density;
    particles->h[i] = setup->solver.physics.points_per_h;
    for (int axis = 0; axis < dimensions; ++axis) {
        particles->position[dimensions * i + axis] = setup->site.position[axis];
        particles->velocity[dimensions * i + axis] = gas.velocity[axis];
        particles->mass[i] *= setup->site.spacing[axis];
        particles->h[i] *= pow(setup->site.spacing[axis], 1.0 / dimensions);
    }
    particles->energy[i] = gas.energy;
    particles->material[i] = region->material;
    return CRKSPH_OK;
}

static crksph_status fill_layout(const crk_layout *layout, int64_t most_sites, crk_particle_set *particles,
                                 crksph_plan *plan)
{
    const crk_setup *setup = layout->setup;
    const crk_region *region = layout->region;
    const int64_t sites = layout->sites;
    const int64_t stride = (sites - 1) / most_sites + 1;
    const int64_t tries = sites / stride;
    const int64_t first = particles->count;
    int64_t next = first;
    double mass = 0;
    for (int64_t k = 0; k < tries; ++k) {
        CRK_TRY(crk_move_to_site(layout,
                                 k * stride + (int64_t)(crk_random_bits(0, (uint64_t)k) % (uint64_t)stride)));
        bool inside = false;
        CRK_TRY(crk_test_site(crk_place_in(setup), region->gas.node, "where", &region->where, &inside));
        if (!inside) {
            continue;
        }
        if (next == particles->count) {
            const int64_t room = next - first + 4096;
            CRK_TRY(crk_particle_set_resize(particles, next + (room < tries - k ? room : tries - k)));
        }
        CRK_TRY(fill_particle(setup, region, particles, next));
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
        crk_layout layout;
        crksph_status status = crk_open_layout(&layout, setup, &setup->regions[k]);
        status = status == CRKSPH_OK ? fill_layout(&layout, most_sites, particles, plan) : status;
        crk_close_layout(&layout);
        CRK_TRY(status);
    }
    if (plan->particles == 0 || plan->particles > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: regions: they hold %lld particles, and must hold from 1 to %d%s",
                        setup->name.text, (long long)plan->particles, CRK_MOST_PARTICLES,
                        plan->particles == 0 ? "; check `where`" : "");
    }
    return CRKSPH_OK;
}
