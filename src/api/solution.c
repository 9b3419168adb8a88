/* A problem's exact solution, wherever the caller asks. */
#include "analysis/exact.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static void put(double *values, int64_t index, double value)
{
    if (values != NULL) {
        values[index] = value;
    }
}

static crksph_status probe(const crk_exact *exact, const crksph_probes *probes, int64_t i)
{
    const crk_setup *setup = exact->setup;
    const int32_t material = probes->materials != NULL ? probes->materials[i] : 0;
    if (material < 0 || material >= setup->solver.materials) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "place number %" PRId64 " has a material that is not in `materials`", i);
    }
    crk_move_site(&setup->site, probes->positions + probes->dimensions * i, probes->dimensions);
    bool holds = false;
    CRK_TRY(
        crk_test_site(crk_place_in(setup), setup->solution.node, "where", &setup->solution.where, &holds));
    crk_exact_state state = {{NAN, NAN, {NAN, NAN, NAN}}, NAN};
    CRK_TRY(holds ? crk_exact_at(exact, &setup->solver.eos[material], &state) : CRKSPH_OK);
    put(probes->densities, i, state.gas.density);
    put(probes->pressures, i, state.pressure);
    put(probes->internal_energies, i, state.gas.energy);
    for (int axis = 0; axis < probes->dimensions; ++axis) {
        put(probes->velocities, probes->dimensions * i + axis, state.gas.velocity[axis]);
    }
    return CRKSPH_OK;
}

static crksph_status probe_all(const crk_setup *setup, crk_exact *exact, double time,
                               const crksph_probes *probes)
{
    if (setup->solution.kind == CRK_NO_SOLUTION) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: it gives no `solution`", setup->name.text);
    }
    if (probes->dimensions != setup->solver.backend.dimensions) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s is in %dD, and the places are in %dD", setup->name.text,
                        setup->solver.backend.dimensions, probes->dimensions);
    }
    crk_prepare_exact(exact, setup);
    *setup->site.time = time;
    for (int64_t i = 0; i < probes->count; ++i) {
        CRK_TRY(probe(exact, probes, i));
    }
    return CRKSPH_OK;
}

crksph_status crksph_problem_solution(const crksph_problem *problem, double time, const crksph_probes *probes)
{
    struct {
        crk_setup setup;
        crk_exact exact;
    } *work = calloc(1, sizeof *work);
    if (work == NULL) {
        return CRK_OUT_OF_MEMORY("the exact solution");
    }
    crksph_status status = crk_read_setup(&work->setup, problem, NULL);
    status = status == CRKSPH_OK ? probe_all(&work->setup, &work->exact, time, probes) : status;
    crk_setup_free(&work->setup);
    free(work);
    return status;
}

crksph_status crksph_problem_centre(const crksph_problem *problem, double centre[3])
{
    crk_setup *setup = calloc(1, sizeof *setup);
    if (setup == NULL) {
        return CRK_OUT_OF_MEMORY("the problem's settings");
    }
    const crksph_status status = crk_read_setup(setup, problem, NULL);
    if (status == CRKSPH_OK) {
        crk_find_centre(setup, centre);
    }
    crk_setup_free(setup);
    free(setup);
    return status;
}
