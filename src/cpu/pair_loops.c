/* Spreads the search and the passes over threads. */
#include "cpu/denormals.h"
#include "cpu/exchange.h"
#include "cpu/gather.h"
#include "cpu/loops.h"
#include "cpu/search.h"

enum { GROUPS_PER_TURN = 4 };

static int64_t group_count(const crk_view *view)
{
    return (view->count + CRK_GROUP - 1) / CRK_GROUP;
}

static bool worth_threads(const crk_view *view)
{
    return view->count > (CRK_DIM == 1 ? CRK_SERIAL_ITEMS : CRK_SERIAL_ITEMS / 4);
}

static void search(const crk_view *view, int threads)
{
#pragma omp parallel num_threads(threads) if (worth_threads(view))
    {
        const uint64_t saved = flush_denormals();
        searcher s = {.view = view};
#pragma omp for schedule(dynamic, GROUPS_PER_TURN) nowait
        for (int64_t group = 0; group < group_count(view); ++group) {
            search_group(&s, group);
        }
        restore_denormals(saved);
    }
}

CRK_INLINE void run_part(crk_pass pass, crk_pass compiled, crk_form form, const crk_view *shared_view,
                         tile span)
{
    /* Copies of its own tell the compiler that no store changes these. */
    const crk_view view = *shared_view;
    const constants given = constants_of(&view.physics);
    const constants k = constants_for(form, &given);
    if (compiled >= CRK_PASS_FORCE) {
        exchange_tile(form == CRK_FORM_DEFAULT ? compiled : pass, compiled, form, &view, &k, span);
        return;
    }
    for (int64_t first = span.first; first < span.end; first += CRK_GROUP) {
        gather_group(compiled, form, &view, &k, first / CRK_GROUP);
    }
}

/* A function per loop, so that each has its own registers and its own name in a profile. */
#define DEFINE_PART(name, compiled, form)                                                                    \
    static void name(const crk_view *view, crk_pass pass, tile span)                                         \
    {                                                                                                        \
        run_part(pass, compiled, form, view, span);                                                          \
    }
DEFINE_PART(volume_part, CRK_PASS_VOLUME, CRK_FORM_DEFAULT)
DEFINE_PART(corrections_part, CRK_PASS_CORRECTIONS_AND_DENSITY, CRK_FORM_DEFAULT)
DEFINE_PART(force_part, CRK_PASS_FORCE, CRK_FORM_DEFAULT)
DEFINE_PART(force_storing_part, CRK_PASS_FORCE_STORING, CRK_FORM_DEFAULT)
DEFINE_PART(force_fused_part, CRK_PASS_FORCE_FUSED, CRK_FORM_DEFAULT)
DEFINE_PART(energy_part, CRK_PASS_ENERGY, CRK_FORM_DEFAULT)
DEFINE_PART(energy_stored_part, CRK_PASS_ENERGY_STORED, CRK_FORM_DEFAULT)
DEFINE_PART(any_kernel_volume_part, CRK_PASS_VOLUME, CRK_FORM_ANY_KERNEL)
DEFINE_PART(any_kernel_corrections_part, CRK_PASS_CORRECTIONS_AND_DENSITY, CRK_FORM_ANY_KERNEL)
DEFINE_PART(any_kernel_force_part, CRK_PASS_FORCE_FUSED, CRK_FORM_ANY_KERNEL)
DEFINE_PART(sph_density_part, CRK_PASS_SPH_DENSITY, CRK_FORM_SPH)
DEFINE_PART(shock_detector_part, CRK_PASS_SHOCK_DETECTOR, CRK_FORM_SPH)
DEFINE_PART(sph_force_part, CRK_PASS_FORCE_FUSED, CRK_FORM_SPH)

static void (*const parts[CRK_FORM_COUNT][CRK_PASS_COUNT])(const crk_view *, crk_pass, tile) = {
    [CRK_FORM_DEFAULT][CRK_PASS_VOLUME] = volume_part,
    [CRK_FORM_DEFAULT][CRK_PASS_CORRECTIONS_AND_DENSITY] = corrections_part,
    [CRK_FORM_DEFAULT][CRK_PASS_FORCE] = force_part,
    [CRK_FORM_DEFAULT][CRK_PASS_FORCE_STORING] = force_storing_part,
    [CRK_FORM_DEFAULT][CRK_PASS_FORCE_FUSED] = force_fused_part,
    [CRK_FORM_DEFAULT][CRK_PASS_ENERGY] = energy_part,
    [CRK_FORM_DEFAULT][CRK_PASS_ENERGY_STORED] = energy_stored_part,
    [CRK_FORM_ANY_KERNEL][CRK_PASS_VOLUME] = any_kernel_volume_part,
    [CRK_FORM_ANY_KERNEL][CRK_PASS_CORRECTIONS_AND_DENSITY] = any_kernel_corrections_part,
    [CRK_FORM_ANY_KERNEL][CRK_PASS_FORCE_FUSED] = any_kernel_force_part,
    [CRK_FORM_SPH][CRK_PASS_SPH_DENSITY] = sph_density_part,
    [CRK_FORM_SPH][CRK_PASS_SHOCK_DETECTOR] = shock_detector_part,
    [CRK_FORM_SPH][CRK_PASS_FORCE_FUSED] = sph_force_part,
};

/* A run of groups is of the edge if any of them is. */
static bool is_in_running_part(const crk_view *view, int64_t first_group, int64_t end_group)
{
    if (view->halo.part == CRK_ALL_GROUPS) {
        return true;
    }
    int64_t group = first_group;
    while (group < end_group && view->halo.parts[group] == CRK_INTERIOR) {
        ++group;
    }
    return (group == end_group) == (view->halo.part == CRK_INTERIOR);
}

static void run_pass(const crk_view *view, crk_pass pass, int threads)
{
    if (overflowed(view)) {
        return;
    }
    const crk_form form = crk_form_of(&view->physics, pass);
    const int64_t size =
        pass >= CRK_PASS_FORCE ? tile_size(view->count) : (int64_t)GROUPS_PER_TURN * CRK_GROUP;
#pragma omp parallel num_threads(threads) if (worth_threads(view))
    {
        const uint64_t saved = flush_denormals();
#pragma omp for schedule(dynamic) nowait
        for (int64_t first = 0; first < view->count; first += size) {
            const tile span = {first, first + size < view->count ? first + size : view->count};
            if (is_in_running_part(view, first / CRK_GROUP, (span.end + CRK_GROUP - 1) / CRK_GROUP)) {
                parts[form][compiled_as(pass, form)](view, pass, span);
            }
        }
        restore_denormals(saved);
    }
}

static double burn(int64_t rounds)
{
    enum { CHAINS = 12 };
    volatile real seed = (real)0.5;
    const lane factor = lane_of(seed);
    lane chains[CHAINS];
    FOR_UNROLLED (c, CHAINS) {
        chains[c] = lane_of(seed + (real)c);
    }
    for (int64_t round = 0; round < rounds; ++round) {
        FOR_UNROLLED (c, CHAINS) {
            chains[c] = chains[c] * factor + factor;
        }
    }
    FOR_UNROLLED (c, CHAINS) {
        seed = lane_largest(chains[c]);
    }
    return 2.0 * CHAINS * LANES * (double)rounds;
}

const crk_pair_loops CRK_VARIANT(CRK_PAIR_LOOPS) = {search, run_pass, burn};
