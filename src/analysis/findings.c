#include "analysis/findings.h"

#include <math.h>
#include <stdlib.h>

static void visit(const crk_site *site, const crk_state *state, int64_t i)
{
    const crk_particle_set *particles = &state->particles;
    const int dimensions = particles->dimensions;
    crk_move_site(site, particles->position + dimensions * i, dimensions);
    for (int axis = 0; axis < dimensions; ++axis) {
        site->velocity[axis] = particles->velocity[dimensions * i + axis];
    }
    *site->density = particles->density[i];
    *site->mass = particles->mass[i];
    *site->energy = particles->energy[i];
    *site->pressure = state->pressure[i];
    for (int k = 0; k < CRK_FURTHER_FIELDS; ++k) {
        if (site->further[k] != NULL) {
            *site->further[k] = state->further[k][i];
        }
    }
    *site->h = particles->h[i];
    *site->material = particles->material[i];
    for (int k = 0; k < particles->tracer_count; ++k) {
        site->tracers[k] = particles->tracers[particles->tracer_count * i + k];
    }
}

/* Unlike fmax, these keep a NaN. */
static double larger(double left, double right)
{
    return left > right || isnan(left) ? left : right;
}

static double smaller(double left, double right)
{
    return -larger(-left, -right);
}

static void add_error(crksph_norms *norms, double error)
{
    norms->l1 += fabs(error);
    norms->l2 += error * error;
    norms->linf = larger(norms->linf, fabs(error));
}

static crksph_status compare_particle(const crk_exact *exact, const crk_state *state, int64_t i,
                                      crksph_findings *findings)
{
    const crk_setup *setup = exact->setup;
    const crk_particle_set *particles = &state->particles;
    crk_exact_state expected;
    CRK_TRY(crk_exact_at(exact, &setup->solver.eos[particles->material[i]], &expected));
    double velocity_error = 0;
    for (int axis = 0; axis < particles->dimensions; ++axis) {
        velocity_error = hypot(velocity_error, setup->site.velocity[axis] - expected.gas.velocity[axis]);
    }
    add_error(&findings->density, particles->density[i] - expected.gas.density);
    add_error(&findings->velocity, velocity_error);
    add_error(&findings->pressure, state->pressure[i] - expected.pressure);
    add_error(&findings->internal_energy, particles->energy[i] - expected.gas.energy);
    ++findings->compared;
    return CRKSPH_OK;
}

static void add_norms(crksph_norms *sum, const crksph_norms *part)
{
    *sum = (crksph_norms){sum->l1 + part->l1, sum->l2 + part->l2, larger(sum->linf, part->linf)};
}

static crksph_status add_other_ranks(crk_ranks *ranks, crksph_findings *findings)
{
    crksph_findings *each = NULL;
    const crksph_status status = crk_allgather(ranks, findings, sizeof *findings, &each);
    for (int rank = 1; status == CRKSPH_OK && rank < crk_size_of(ranks); ++rank) {
        each->compared += each[rank].compared;
        add_norms(&each->density, &each[rank].density);
        add_norms(&each->velocity, &each[rank].velocity);
        add_norms(&each->pressure, &each[rank].pressure);
        add_norms(&each->internal_energy, &each[rank].internal_energy);
    }
    if (status == CRKSPH_OK) {
        each->measures = findings->measures;
        *findings = *each;
    }
    free(each);
    return status;
}

static crksph_status find_errors(const crk_exact *exact, const crk_state *state, crksph_findings *findings)
{
    const crk_setup *setup = exact->setup;
    for (int64_t i = 0; i < state->particles.count; ++i) {
        bool counts = false;
        visit(&setup->site, state, i);
        CRK_TRY(crk_test_site(crk_place_in(setup), setup->solution.node, "where", &setup->solution.where,
                              &counts));
        if (counts) {
            CRK_TRY(compare_particle(exact, state, i, findings));
        }
    }
    CRK_TRY(add_other_ranks(setup->solver.ranks, findings));
    crksph_norms *all[] = {&findings->density, &findings->velocity, &findings->pressure,
                           &findings->internal_energy};
    for (int k = 0; k < CRK_LENGTH(all); ++k) {
        *all[k] = findings->compared == 0
                      ? (crksph_norms){NAN, NAN, NAN}
                      : (crksph_norms){all[k]->l1 / (double)findings->compared,
                                       sqrt(all[k]->l2 / (double)findings->compared), all[k]->linf};
    }
    return CRKSPH_OK;
}

typedef struct {
    int64_t count;
    double value;
} partial_measure;

static void fold(const crk_measure *measure, partial_measure *into, partial_measure part)
{
    if (part.count > 0) {
        into->value = into->count == 0                ? part.value
                      : measure->reduction == CRK_MIN ? smaller(into->value, part.value)
                      : measure->reduction == CRK_MAX ? larger(into->value, part.value)
                                                      : into->value + part.value;
        into->count += part.count;
    }
}

/* Over no particles a sum is 0, and the others are NaN. */
static crksph_status reduce(const crk_setup *setup, const crk_measure *measure, const crk_state *state)
{
    partial_measure own = {0, 0};
    for (int64_t i = 0; i < state->particles.count; ++i) {
        bool counts = false;
        visit(&setup->site, state, i);
        CRK_TRY(crk_test_site(crk_place_in(setup), measure->node, "where", &measure->where, &counts));
        if (counts) {
            fold(measure, &own, (partial_measure){1, crk_formula_value(&measure->formula)});
        }
    }
    partial_measure *each = NULL;
    partial_measure all = {0, measure->reduction == CRK_SUM ? 0 : NAN};
    const crksph_status status = crk_allgather(setup->solver.ranks, &own, sizeof own, &each);
    for (int rank = 0; status == CRKSPH_OK && rank < crk_size_of(setup->solver.ranks); ++rank) {
        fold(measure, &all, each[rank]);
    }
    free(each);
    *measure->value =
        measure->reduction == CRK_MEAN && all.count > 0 ? all.value / (double)all.count : all.value;
    return status;
}

crksph_status crk_examine(const crk_exact *exact, const crk_state *state, crksph_findings *findings,
                          crksph_measure *measures)
{
    const crk_setup *setup = exact->setup;
    crk_share share;
    CRK_TRY(crk_line_up(setup->solver.ranks, state->particles.count, &share));
    *findings = (crksph_findings){.time = state->time,
                                  .particles = share.total,
                                  .has_solution = setup->solution.kind != CRK_NO_SOLUTION,
                                  .measure_count = setup->measure_count,
                                  .measures = measures};
    *setup->site.time = state->time;
    if (findings->has_solution) {
        CRK_TRY(find_errors(exact, state, findings));
    }
    for (int k = 0; k < setup->measure_count; ++k) {
        const crk_measure *measure = &setup->measures[k];
        if (measure->reduction == CRK_DERIVED) {
            *measure->value = crk_formula_value(&measure->formula);
        } else {
            CRK_TRY(reduce(setup, measure, state));
        }
        measures[k] = (crksph_measure){measure->node->key, *measure->value};
    }
    return CRKSPH_OK;
}
