/* The top-level keys of a problem file. docs/problem-files.md lists them all. */
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

static void read_compute(crk_section *root, crk_backend_request *backend)
{
    crk_section compute = crk_open_section(root, "compute");
    static const crk_backend_kind kinds[] = {CRK_BACKEND_AUTO, CRK_BACKEND_CUDA, CRK_BACKEND_CPU,
                                             CRK_BACKEND_CUDA};
    backend->kind = kinds[CRK_READ_CHOICE(&compute, "backend", "auto", "cuda", "cpu", "gpu")];
    backend->threads = (int)fmax(0, crk_read_number(&compute, "threads", "0", CRK_WHOLE(0, 1024)));
    backend->vectors = CRK_READ_CHOICE(&compute, "vectors", "auto", "avx512", "avx2", "baseline");
    backend->device = (int)fmax(0, crk_read_number(&compute, "device", "0", CRK_WHOLE(0, 1024)));
    backend->loop = CRK_READ_CHOICE(&compute, "gpu_loop", "auto", "walk", "tile");
    backend->gpu_aware_mpi = crk_read_flag(&compute, "gpu_aware_mpi", false);
    crk_close_section(&compute);
}

crksph_status crk_read_setup(crk_setup *setup, const crksph_problem *problem, crk_ranks *ranks)
{
    *setup = (crk_setup){.name = problem->name, .solver.ranks = ranks, .initial.units = {1, 1, 1, 1, 1}};
    setup->used = crk_node_copy(NULL, NULL, problem->document);
    if (setup->used == NULL) {
        return CRK_OUT_OF_MEMORY("the problem's settings");
    }
    crk_reader reader = {.file = setup->name.text, .notes = setup->notes, .scope = &setup->scope};
    crk_section root = crk_section_of(&reader, setup->used);
    if (root.node == NULL) {
        return crk_reader_status(&reader);
    }
    crk_read_constants(&root, &setup->scope);
    if (crk_read_source(&root, setup, problem) && crk_open_bodies(&root, setup, problem)) {
        crk_read_domain(&root, setup, problem->particles.dimensions);
        crk_read_units(&root, setup);
        crk_read_materials(&root, setup, problem->directory.text);
        crk_read_gravity(&root, setup);
        crk_read_bodies(&root, setup, problem);
        const bool is_fast = crk_read_hydro(&root, &setup->solver);
        crk_read_removal(&root, setup);
        crk_read_forcing(&root, setup);
        crk_read_schedule(&root, setup, problem->directory.text, is_fast);
        read_compute(&root, &setup->solver.backend);
        crk_add_variables(&setup->scope, &setup->site);
        crk_read_tracers(&root, setup, problem);
        crk_read_regions(&root, setup);
        crk_read_inflow(&root, setup);
        /* Only a region's sites have spacings. */
        crk_scope_hide(&setup->scope, setup->site.spacing, setup->site.spacing + 2, true);
        crk_read_held(&root, setup);
        crk_read_solution(&root, setup);
        crk_read_measures(&root, setup);
        crk_close_section(&root);
    }
    return crk_reader_status(&reader);
}

void crk_setup_free(crk_setup *setup)
{
    crk_scope_free(&setup->scope);
    for (int k = 0; k < setup->region_count; ++k) {
        free(setup->regions[k].glass.sites);
    }
    crk_free_bodies(setup);
    for (int k = 0; k < setup->solver.materials; ++k) {
        free((void *)setup->solver.eos[k].table);
    }
    free(setup->regions);
    free(setup->spikes);
    free(setup->solver.gravity.points);
    free(setup->held.courses);
    free(setup->held.starts);
    free(setup->measures);
    free(setup->schedule.times);
    crk_free_initial_header(&setup->initial);
    crk_node_free(setup->used);
}
