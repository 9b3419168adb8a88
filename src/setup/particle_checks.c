/* Refuses particles that cannot be run, naming the first few of each kind. */
#include "base/random.h"
#include "base/text.h"
#include "comm/trade.h"
#include "setup/setup.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    NOT_FINITE,
    BAD_TRACER,
    NO_MASS,
    NEGATIVE_ENERGY,
    BEHIND_WALL,
    BEYOND_OPEN_BOUNDARY,
    NO_MATERIAL,
    NO_H,
    COINCIDENT,
    FAULT_KINDS
} fault;

static const char *const fault_names[FAULT_KINDS] = {
    "with a position, velocity, mass or energy that is NaN or infinite",
    "with a tracer that is NaN or infinite",
    "with a mass of 0 or less",
    "with a negative internal energy",
    "behind a reflecting wall",
    "beyond an inflow or outflow side",
    "with a material number that is not in `materials`",
    "without the smoothing length that hydro.initial_h: keep needs",
    "coincident with another particle",
};

enum { NAMED = 5 };

typedef struct {
    int64_t count[FAULT_KINDS];
    uint64_t ids[FAULT_KINDS][NAMED];
    int64_t particles, wrapped;
} findings;

static void note_if(bool found, findings *all, fault kind, uint64_t id)
{
    if (found && all->count[kind]++ < NAMED) {
        all->ids[kind][all->count[kind] - 1] = id;
    }
}

/* The gas may press a little way into the inflow's buffer zone, so our own snapshots may hold that. */
static bool is_beyond_open_boundary(const crk_setup *setup, const double *x)
{
    const crk_solver_settings *solver = &setup->solver;
    bool beyond = false;
    for (int side = 0; side < 2 * solver->backend.dimensions; ++side) {
        const bool outside = side % 2 == 0 ? x[side / 2] < solver->domain.lower[side / 2]
                                           : x[side / 2] > solver->domain.upper[side / 2];
        const crk_open_boundary open_boundary = solver->open_boundary[side / 2][side % 2];
        beyond |= outside && (open_boundary == CRK_OUTFLOW ||
                              (open_boundary == CRK_INFLOW && !crk_is_own_snapshot(&setup->initial)));
    }
    return beyond;
}

static bool has_bad_tracer(const crk_particle_set *particles, int64_t i)
{
    bool found = false;
    for (int k = 0; k < particles->tracer_count; ++k) {
        found |= !isfinite(particles->tracers[particles->tracer_count * i + k]);
    }
    return found;
}

static void check_particle(const crk_setup *setup, crk_particle_set *particles, int64_t i, findings *all)
{
    const crk_domain *domain = &setup->solver.domain;
    const uint64_t id = particles->id[i];
    const bool has_material = particles->material[i] >= 0 && particles->material[i] < setup->solver.materials;
    if (has_material && crk_is_barotropic(&setup->solver.eos[particles->material[i]])) {
        particles->energy[i] = 0;
    }
    bool finite = isfinite(particles->mass[i]) && isfinite(particles->energy[i]);
    bool walled_out = false;
    bool wrapped = false;
    for (int axis = 0; axis < particles->dimensions; ++axis) {
        double *x = &particles->position[particles->dimensions * i + axis];
        finite &= isfinite(*x) && isfinite(particles->velocity[particles->dimensions * i + axis]);
        /* Rounding, or a lattice's jitter, may leave a particle just outside. */
        const double slack =
            setup->region_count > 0 ? particles->h[i] : 1e-6 * (domain->upper[axis] - domain->lower[axis]);
        wrapped |= domain->boundary[axis][0] == CRK_PERIODIC &&
                   (*x < domain->lower[axis] - slack || *x > domain->upper[axis] + slack);
        /* Adding zero turns -0 into 0, so that equal positions have equal bits. */
        *x = finite ? crk_wrapped(domain, axis, *x) + 0.0 : *x;
        walled_out |= (domain->boundary[axis][0] == CRK_REFLECTING && *x < domain->lower[axis]) ||
                      (domain->boundary[axis][1] == CRK_REFLECTING && *x > domain->upper[axis]);
    }
    ++all->particles;
    all->wrapped += wrapped;
    note_if(!finite, all, NOT_FINITE, id);
    note_if(particles->mass[i] <= 0, all, NO_MASS, id);
    /* The solver itself lets u dip below zero, so our own snapshots may hold that. */
    note_if(particles->energy[i] < 0 && !crk_is_own_snapshot(&setup->initial), all, NEGATIVE_ENERGY, id);
    note_if(walled_out, all, BEHIND_WALL, id);
    note_if(is_beyond_open_boundary(setup, particles->position + particles->dimensions * i), all,
            BEYOND_OPEN_BOUNDARY, id);
    note_if(has_bad_tracer(particles, i), all, BAD_TRACER, id);
    note_if(!has_material, all, NO_MATERIAL, id);
    note_if(setup->solver.initial_h == CRK_KEEP_H && !(particles->h[i] > 0 && isfinite(particles->h[i])), all,
            NO_H, id);
}

static uint64_t hash_of(const double *position, int dimensions)
{
    uint64_t hash = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        uint64_t bits = 0;
        memcpy(&bits, &position[axis], sizeof bits);
        hash = crk_random_bits(hash, bits);
    }
    return hash;
}

/* Strided arrays of positions and IDs. The strides are in bytes. */
typedef struct {
    int64_t count;
    int dimensions;
    const char *positions, *ids;
    size_t position_stride, id_stride;
} spots;

static crksph_status find_coincident(spots among, findings *all)
{
    /* An open hash table of particle numbers plus one. */
    const uint64_t slots = 2 * (uint64_t)among.count + 1;
    uint32_t *table = calloc(slots, sizeof *table);
    if (table == NULL) {
        return CRK_OUT_OF_MEMORY("checking the particles");
    }
    for (size_t i = 0; i < (size_t)among.count; ++i) {
        const double *x = (const double *)(among.positions + among.position_stride * i);
        uint64_t slot = hash_of(x, among.dimensions) % slots;
        while (table[slot] != 0 && memcmp(x, among.positions + among.position_stride * (table[slot] - 1),
                                          (size_t)among.dimensions * sizeof *x) != 0) {
            slot = (slot + 1) % slots;
        }
        note_if(table[slot] != 0, all, COINCIDENT, *(const uint64_t *)(among.ids + among.id_stride * i));
        table[slot] = (uint32_t)i + 1;
    }
    free(table);
    return CRKSPH_OK;
}

typedef struct {
    double position[3];
    uint64_t id;
} spot;

typedef struct {
    const crk_particle_set *particles;
    int ranks;
} spot_source;

/* Equal positions go to one rank. */
static int address_spot(const void *context, int64_t i, void *item)
{
    const spot_source *source = context;
    const int dimensions = source->particles->dimensions;
    spot own = {.id = source->particles->id[i]};
    memcpy(own.position, source->particles->position + dimensions * i, (size_t)dimensions * sizeof(double));
    memcpy(item, &own, sizeof own);
    return (int)((hash_of(own.position, dimensions) >> 32) % (uint64_t)source->ranks);
}

static crksph_status find_coincident_anywhere(crk_ranks *ranks, const crk_particle_set *particles,
                                              findings *all)
{
    const int dimensions = particles->dimensions;
    if (ranks == NULL) {
        return find_coincident((spots){particles->count, dimensions, (const char *)particles->position,
                                       (const char *)particles->id, (size_t)dimensions * sizeof(double),
                                       sizeof(uint64_t)},
                               all);
    }
    spot *received = NULL;
    int64_t count = 0;
    const crk_alltoallv_items outgoing = {particles->count, sizeof(spot), address_spot,
                                          &(spot_source){particles, ranks->size}};
    crksph_status status = crk_alltoallv(ranks, outgoing, &received, &count);
    if (status == CRKSPH_OK) {
        status = find_coincident((spots){count, dimensions, (const char *)received->position,
                                         (const char *)&received->id, sizeof(spot), sizeof(spot)},
                                 all);
    }
    free(received);
    return status;
}

static void describe(char *report, size_t size, const char *source, const findings *each, int ranks,
                     fault kind)
{
    int64_t count = 0;
    char ids[NAMED * 24] = "";
    for (int rank = 0; rank < ranks; count += each[rank++].count[kind]) {
        for (int64_t k = 0; k < each[rank].count[kind] && count + k < NAMED; ++k) {
            crk_append(ids, sizeof ids, "%s%" PRIu64, count + k > 0 ? ", " : "", each[rank].ids[kind][k]);
        }
    }
    if (count > 0) {
        crk_append_line(report, size, "%s: %" PRId64 " particle%s %s: ID%s %s%s", source, count,
                        count > 1 ? "s" : "", fault_names[kind], count > 1 ? "s" : "", ids,
                        count > NAMED ? ", ..." : "");
    }
}

static void note_wrapped(crk_setup *setup, const char *source, const findings *each)
{
    int64_t particles = 0;
    int64_t wrapped = 0;
    for (int rank = 0; rank < crk_size_of(setup->solver.ranks); ++rank) {
        particles += each[rank].particles;
        wrapped += each[rank].wrapped;
    }
    if (wrapped > 0) {
        CRK_NOTE(setup,
                 "%s: %" PRId64 " of %" PRId64
                 " particles lay outside the periodic box, and were wrapped into it; "
                 "for a free cloud set domain.boundaries: open, or else move the box with domain.lower and "
                 "domain.upper",
                 source, wrapped, particles);
    }
}

crksph_status crk_check_particles(crk_setup *setup, const char *source, crk_particle_set *particles)
{
    crk_ranks *ranks = setup->solver.ranks;
    findings own = {0};
    for (int64_t i = 0; i < particles->count; ++i) {
        check_particle(setup, particles, i, &own);
    }
    CRK_TRY(find_coincident_anywhere(ranks, particles, &own));
    findings *each = NULL;
    const crksph_status status = crk_allgather(ranks, &own, sizeof own, &each);
    char report[4096] = "";
    for (int kind = 0; kind < FAULT_KINDS && status == CRKSPH_OK; ++kind) {
        describe(report, sizeof report, source, each, crk_size_of(ranks), kind);
    }
    if (status == CRKSPH_OK) {
        note_wrapped(setup, source, each);
    }
    free(each);
    return report[0] == '\0' ? status : crk_fail(CRKSPH_BAD_INPUT, "%s", report);
}
