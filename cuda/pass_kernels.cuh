// The passes. Each lane sums over its own particle's neighbours in a fixed order, with no atomics, so that
// runs repeat bit for bit.
#pragma once

#include "pair_store.cuh"
#include "registers.cuh"

namespace VARIANT_NAMESPACE
{

// A lane beyond the last particle has no neighbours; it loads the last one, and writes nothing.
CRK_INLINE int64_t loaded_particle(const crk_view *view, int64_t group)
{
    const int64_t i = group * CRK_GROUP + lane_number();
    return i < view->count ? i : view->count - 1;
}

CRK_INLINE bool waits_its_turn(const crk_view *view, int64_t group)
{
    return view->halo.part != CRK_ALL_GROUPS && view->halo.parts[group] != view->halo.part;
}

template <crk_pass PASS, crk_form FORM>
CRK_INLINE particle gatherer_at(const crk_view *view, int64_t i)
{
    particle own;
    load_particle<PASS, FORM>(&own, view, i);
    if (PASS == CRK_PASS_DENSITY) {
        own.fluid.correction = RECORD(view, fluid, i)->correction;
    }
    return own;
}

template <crk_pass PASS>
CRK_INLINE void finish_gathering(const crk_view *view, int64_t i, const real sums[MOST_SUMS],
                                 const constants *k)
{
    const motion finished = *RECORD(view, motion, i);
    const pass_output out = output_at(view, i, 1);
    gather_finish(PASS, sums, &finished, k, &out);
}

template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP>
__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<PASS, FORM>)
    gather_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given)
{
    const constants k = constants_for(FORM, PASS, &given);
    const int64_t group = listed_group(&view, warp_number());
    if (group >= own_groups(&view) || chunks_overflowed(&view) || waits_its_turn(&view, group) ||
        active_members(&view, group) == 0) {
        return;
    }
    const particle own = gatherer_at<PASS, FORM>(&view, loaded_particle(&view, group));
    real sums[MOST_SUMS] = {};
    for_neighbours<PASS, FORM, LOOP>(
        &view, group, &k, [&](const particle *other) { gather_add(PASS, sums, &own, other, true, &k); },
        [](bool) {});

    const int64_t i = particle_after_loop(&view, true);
    if (i < view.count && is_in(CRK_ACTIVE_ONLY, &view, i)) {
        finish_gathering<PASS>(&view, i, sums, &k);
    }
}

template <crk_pass PASS, crk_form FORM, crk_gpu_loop LOOP, bool BLENDS>
__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<PASS, FORM, BLENDS>)
    exchange_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given, crk_pass asked)
{
    constants k = constants_for(FORM, PASS, &given);
    k.blends = BLENDS;
    constexpr bool BINNED = PASS == CRK_PASS_FORCE_BINNED;
    const crk_pass pass = CRK_IS_PRESET(FORM) || BINNED ? PASS : asked;
    const bool writes_store = pass == CRK_PASS_FORCE_STORING;
    constexpr bool READS_STORE = PASS == CRK_PASS_ENERGY_STORED;
    const int64_t group = BINNED ? listed_group(&view, warp_number()) : warp_number();
    if (group >= own_groups(&view) || (READS_STORE ? overflowed(&view) : chunks_overflowed(&view)) ||
        waits_its_turn(&view, group) || (BINNED && !has_pairs(&view, group))) {
        return;
    }
    pair_store<LOOP> store;
    if (READS_STORE) {
        store.open(&view, view.first_stored[warp_number()]);
    } else if (writes_store && !store.reserve(&view)) {
        return;
    }
    particle own;
    load_particle<PASS, FORM, BLENDS>(
        &own, &view, BINNED ? loaded_particle(&view, group) : min(thread_number(), view.count - 1));
    if constexpr (needs_viscosity(PASS)) {
        prepare_viscosity(&own, &k);
    }
    const parked_fields<BLENDS ? 0 : PARKED_PIECES<PASS, FORM, LOOP>> parked(&own.fluid);
    exchange sums = {};
    kicks own_kicks = {};
    const auto meet = [&](const particle *other) {
        contact c;
        exchange unused = {};
        if constexpr (READS_STORE) {
            store.read(c.force);
        } else {
            parked.fetch(&own.fluid);
            c = contact_of(&own, other, &k);
        }
        if (pass_pushes(pass)) {
            push_add(&sums.push, &unused.push, &c);
            sums.signal = lane_max(sums.signal, c.signal_i);
        }
        if (pass_works(pass)) {
            work_add(pass, &sums, &unused, &c, &own.motion, &other->motion, &k);
        }
        if constexpr (BINNED) {
            kicks unused_kicks = {};
            kicks_add(&own_kicks, &unused_kicks, &c, &own, other, &k);
        }
        if (writes_store) {
            store.write(c.force);
        }
    };
    for_neighbours<PASS, FORM, LOOP, BLENDS>(&view, group, &k, meet, [&](bool busy) {
        if (writes_store || READS_STORE) {
            store.start_round(busy);
        }
    });

    const int64_t i = particle_after_loop(&view, BINNED);
    if (i < view.count && pass_pushes(pass)) {
        *RECORD(&view, accumulators, i) = sums.push;
        RECORD(&view, diagnostics, i)->signal = sums.signal;
    }
    if (i < view.count && BINNED) {
        *RECORD(&view, kicks, i) = own_kicks;
    }
    if (i < view.count && pass_works(pass)) {
        static_cast<real *>(view.work)[i] = sums.work;
    }
}

} // namespace VARIANT_NAMESPACE
