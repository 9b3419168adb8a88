// The passes. Each lane sums over its own particle's neighbours in a fixed order, with no atomics, so that
// runs repeat bit for bit.
#pragma once

#include "neighbour_loops.cuh"
#include "registers.cuh"

namespace VARIANT_NAMESPACE
{

// A lane beyond the last particle has no neighbours; it loads the last one, and writes nothing.
CRK_INLINE int64_t loaded_particle(const crk_view *view)
{
    return thread_number() < view->count ? thread_number() : view->count - 1;
}

CRK_INLINE bool waits_its_turn(const crk_view *view)
{
    return view->halo.part != CRK_ALL_GROUPS && view->halo.parts[warp_number()] != view->halo.part;
}

template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP>
__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<FORM>)
    gather_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given)
{
    const constants k = constants_for(FORM, &given);
    if (warp_number() * CRK_GROUP >= view.count || chunks_overflowed(&view) || waits_its_turn(&view)) {
        return;
    }
    particle own;
    load_particle<PASS, FORM>(&own, &view, loaded_particle(&view));
    if (PASS == CRK_PASS_DENSITY) {
        own.fluid.correction = RECORD(&view, fluid, loaded_particle(&view))->correction;
    }
    real sums[MOST_SUMS] = {};
    for_neighbours<PASS, FORM, LOOP>(
        &view, [&](const particle *other) { gather_add(PASS, sums, &own, other, true, &k); });

    const int64_t i = particle_after_loop();
    if (i < view.count) {
        const motion finished = *RECORD(&view, motion, i);
        const sink out = sink_at(&view, i, 1);
        gather_finish(PASS, sums, &finished, &k, &out);
    }
}

// A group's stored forces are rows of 32, one row to each component of each lane's n-th pair, so that a
// warp reads and writes whole rows. Returns null if the pool is full.
CRK_INLINE real *reserve_stored(const crk_view *view)
{
    const int64_t most =
        across_warp(count_neighbours(view), [](uint32_t left, uint32_t right) { return max(left, right); });
    const int64_t reals = most * CRK_DIM * CRK_GROUP;
    const int64_t first = take_from_pool(&view->board->stored_used, reals);
    if (lane_number() == 0) {
        view->first_stored[warp_number()] = first;
    }
    return first + reals <= view->stored_capacity ? static_cast<real *>(view->stored) + first : nullptr;
}

template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP>
__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<FORM>)
    exchange_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given, crk_pass asked)
{
    const constants k = constants_for(FORM, &given);
    const crk_pass pass = FORM == CRK_FORM_DEFAULT ? PASS : asked;
    const bool writes_store = pass == CRK_PASS_FORCE_STORING;
    constexpr bool READS_STORE = PASS == CRK_PASS_ENERGY_STORED;
    if (warp_number() * CRK_GROUP >= view.count ||
        (READS_STORE ? overflowed(&view) : chunks_overflowed(&view)) || waits_its_turn(&view)) {
        return;
    }
    real *stored = writes_store  ? reserve_stored(&view)
                   : READS_STORE ? static_cast<real *>(view.stored) + view.first_stored[warp_number()]
                                 : nullptr;
    if (writes_store && stored == nullptr) {
        return;
    }
    particle own;
    load_particle<PASS, FORM>(&own, &view, loaded_particle(&view));
    const parked_fields<PARKED_PIECES<PASS, FORM, LOOP>> parked(&own.fluid);
    exchange sums = {};
    stored += writes_store || READS_STORE ? lane_number() : 0;
    for_neighbours<PASS, FORM, LOOP>(&view, [&](const particle *other) {
        real force[CRK_DIM];
        FOR_AXIS (a) {
            // Used once, so it should not push the records out of the cache.
            force[a] = READS_STORE ? __ldcs(stored + a * CRK_GROUP) : 0;
        }
        parked.fetch(&own.fluid);
        exchange unused = {};
        exchange_add(pass, READS_STORE, &sums, &unused, force, &own, other, &k);
        FOR_AXIS (a) {
            if (writes_store) {
                __stcs(stored + a * CRK_GROUP, force[a]);
            }
        }
        stored += writes_store || READS_STORE ? CRK_DIM * CRK_GROUP : 0;
    });

    const int64_t i = particle_after_loop();
    if (i < view.count && pass_drives(pass)) {
        *RECORD(&view, drive, i) = sums.push;
        RECORD(&view, survey, i)->signal = sums.signal;
    }
    if (i < view.count && pass_works(pass)) {
        static_cast<real *>(view.work)[i] = sums.work;
    }
}

} // namespace VARIANT_NAMESPACE
