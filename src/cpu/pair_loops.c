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

CRK_INLINE void run_part(crk_pass pass, const crk_view *shared_view, tile span)
{
    /* Copies of its own tell the compiler that no store changes these. */
    const crk_view view = *shared_view;
    const constants k = constants_of(&view.physics);
    if (pass >= CRK_PASS_FORCE) {
        exchange_tile(pass, &view, &k, span);
        return;
    }
    for (int64_t first = span.first; first < span.end; first += CRK_GROUP) {
        gather_group(pass, &view, &k, first / CRK_GROUP);
    }
}

/* A function per pass, so that each has its own registers and its own name in a profile. */
#define DEFINE_PART(name, pass)                                                                              \
    static void name(const crk_view *view, tile span)                                                        \
    {                                                                                                        \
        run_part(pass, view, span);                                                                          \
    }
DEFINE_PART(volume_part, CRK_PASS_VOLUME)
DEFINE_PART(corrections_part, CRK_PASS_CORRECTIONS_AND_DENSITY)
DEFINE_PART(force_part, CRK_PASS_FORCE)
DEFINE_PART(force_storing_part, CRK_PASS_FORCE_STORING)
DEFINE_PART(force_fused_part, CRK_PASS_FORCE_FUSED)
DEFINE_PART(energy_part, CRK_PASS_ENERGY)
DEFINE_PART(energy_stored_part, CRK_PASS_ENERGY_STORED)

static void (*const parts[CRK_PASS_COUNT])(const crk_view *, tile) = {
    [CRK_PASS_VOLUME] = volume_part,
    [CRK_PASS_CORRECTIONS_AND_DENSITY] = corrections_part,
    [CRK_PASS_FORCE] = force_part,
    [CRK_PASS_FORCE_STORING] = force_storing_part,
    [CRK_PASS_FORCE_FUSED] = force_fused_part,
    [CRK_PASS_ENERGY] = energy_part,
    [CRK_PASS_ENERGY_STORED] = energy_stored_part,
};

static void run_pass(const crk_view *view, crk_pass pass, int threads)
{
    if (overflowed(view)) {
        return;
    }
    const int64_t size =
        pass >= CRK_PASS_FORCE ? tile_size(view->count) : (int64_t)GROUPS_PER_TURN * CRK_GROUP;
#pragma omp parallel num_threads(threads) if (worth_threads(view))
    {
        const uint64_t saved = flush_denormals();
#pragma omp for schedule(dynamic) nowait
        for (int64_t first = 0; first < view->count; first += size) {
            parts[pass](view, (tile){first, first + size < view->count ? first + size : view->count});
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
