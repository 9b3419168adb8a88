/* The loop of the passes that exchange. A pair of real particles is visited once, by the earlier of the two,
   and acts on both. */
#pragma once

#include "backends/cpu/contacts.h"
#include "backends/cpu/pair_store.h"
#include "backends/cpu/slabs.h"

/* All that the pairs of a pass may give to a particle. */
typedef struct {
    exchange plain;
    kicks binned;
} partial_sums;

CRK_INLINE void clear_partial_sums(crk_pass pass, partial_sums *sums)
{
    const int fields = pass == CRK_PASS_FORCE_BINNED ? FIELD_COUNT(partial_sums) : FIELD_COUNT(exchange);
    FOR_UNROLLED (field, fields) {
        ((lane *)sums)[field] = lane_of(0);
    }
}

/* Where the neighbours of a list have their partial sums. The entries from `count` on are ghosts. */
typedef struct {
    int count;
    uint32_t places[BATCH_ROOM];
} receivers;

/* Team members and the sources of ghosts sum these pairs themselves, so their share goes to the discard. */
CRK_INLINE void find_receivers(receivers *to, const neighbour_list *list, const slab *sums,
                               const crk_view *view, team members)
{
    const int64_t after_team = member_of(view, members, members.size - 1) + 1;
    int n = 0;
    for (; n < list->count && list->index[n] < after_team; ++n) {
        to->places[n] = sums->discard;
    }
    for (; n < list->count && list->index[n] < view->count; ++n) {
        to->places[n] = place_in_slab(sums, list->index[n]);
    }
    to->count = n;
    lane_word_store(to->places + n, (lane_word){0} + sums->discard);
}

CRK_INLINE void give_to_neighbours(crk_pass pass, bool binned, const sum_arrays *sums, const uint32_t *places,
                                   const partial_sums *given)
{
    if (pass_pushes(pass)) {
        lane_scatter_add_quad(sums->accumulators, CRK_ACCUMULATOR_FIELDS, places,
                              (const lane *)&given->plain.push);
    }
    if (pass_works(pass)) {
        lane_scatter_add(sums->work, places, given->plain.work);
    }
    if (binned) {
        lane_scatter_add_quad(sums->kicks, CRK_KICKS_FIELDS, places, (const lane *)&given->binned.closing);
        lane_scatter_add_quad(sums->kicks + FIELD_COUNT(kick), CRK_KICKS_FIELDS, places,
                              (const lane *)&given->binned.opening);
        lane_scatter_max(sums->signal, (size_t)sums->signal_stride, places, given->plain.signal);
    }
}

CRK_INLINE void add_lane_totals(real *target, const lane fields[4])
{
    real totals[4];
    lane_sum_quad(totals, fields);
    *(quad *)target += *(const quad *)totals;
}

/* What a team gathers over its list. Under global steps only the largest signal of all matters. */
typedef struct {
    partial_sums members[LARGEST_TEAM];
    lane signal;
    /* Under individual steps most pairs lie within one level, and are summed as in a global step. Their
       common durations come in at the end. */
    bool has_one_timing;
    exchange in_step[LARGEST_TEAM];
} team_sums;

CRK_INLINE bool all_keep_step(const timing *own, const timing *others)
{
    return lane_bits(keeps_step(own, others)) == low_bits(LANES);
}

CRK_INLINE void meet_in_step(team_sums *sums, partial_sums *given, const team_lanes *own, int size,
                             const staged_contacts *staged, const particle *others, const constants *k)
{
    FOR_ROLLED (m, size) {
        const contact c = staged_contact(staged, own, m, others, k);
        push_add(&sums->in_step[m].push, &given->plain.push, &c);
        work_add(CRK_PASS_FORCE_FUSED, &sums->in_step[m], &given->plain, &c, &own->records[m].motion,
                 &others->motion, k);
        sums->members[m].plain.signal = lane_max(sums->members[m].plain.signal, c.signal_i);
        given->plain.signal = lane_max(given->plain.signal, c.signal_j);
    }
    const durations d = durations_of(&others->timing, &others->timing, k);
    kicks_add_sum(&given->binned, &d, given->plain.push.force, given->plain.work);
}

CRK_INLINE void add_pairs_in_step(partial_sums *sums, const exchange *in_step, const timing *own,
                                  const constants *k)
{
    const durations d = durations_of(own, own, k);
    kicks_add_sum(&sums->binned, &d, in_step->push.force, in_step->work);
    FOR_AXIS (a) {
        sums->plain.push.force[a] += in_step->push.force[a];
    }
    sums->plain.push.heating += in_step->push.heating;
}

CRK_INLINE void keep_own_sums(crk_pass pass, bool binned, const crk_view *view, const slab *to, int64_t i,
                              const partial_sums *own, lane team_signal)
{
    const int64_t place = place_in_slab(to, (uint32_t)i);
    if (pass_pushes(pass)) {
        add_lane_totals(to->sums.accumulators + CRK_ACCUMULATOR_FIELDS * place,
                        (const lane *)&own->plain.push);
    }
    if (pass_works(pass)) {
        const lane work[4] = {own->plain.work, lane_of(0), lane_of(0), lane_of(0)};
        real totals[4];
        lane_sum_quad(totals, work);
        to->sums.work[place] += totals[0];
    }
    if (binned) {
        add_lane_totals(to->sums.kicks + CRK_KICKS_FIELDS * place, (const lane *)&own->binned.closing);
        add_lane_totals(to->sums.kicks + CRK_KICKS_FIELDS * place + FIELD_COUNT(kick),
                        (const lane *)&own->binned.opening);
        real *signal = to->sums.signal + place * to->sums.signal_stride;
        *signal = lane_largest(lane_max(own->plain.signal, lane_of(*signal)));
    } else if (pass_pushes(pass)) {
        ((real *)view->diagnostics)[CRK_DIAGNOSTIC_FIELDS * i + FIELD_INDEX(diagnostics, signal)] =
            lane_largest(team_signal);
    }
}

/* Evaluates a team's pairs with one vector of neighbours. `stored` points to their forces in the store. */
CRK_INLINE void meet(crk_pass pass, crk_pass compiled, team_sums *sums, partial_sums *given,
                     const team_lanes *own, int size, const crk_view *view, const uint32_t *index,
                     lane_mask live, real *stored, const constants *k)
{
    const bool reads_store = compiled == CRK_PASS_ENERGY_STORED;
    const bool is_staged = !reads_store && !k->sph;
    pass_reads reads = reads_of(compiled, k->sph);
    reads.fluid_count = is_staged ? 0 : reads.fluid_count;
    particle others;
    gather_particles(&others, reads, view, index);
    if (!reads_store) {
        mute_lanes(&others, live, k);
    }
    staged_contacts staged;
    if (is_staged) {
        sums->signal = lane_max(sums->signal, stage_contacts(&staged, own, size, &others, view, index, k));
    }
    if (k->binned && sums->has_one_timing && all_keep_step(&own->records[0].timing, &others.timing)) {
        meet_in_step(sums, given, own, size, &staged, &others, k);
        return;
    }
    FOR_ROLLED (m, size) {
        partial_sums *own_sums = &sums->members[m];
        contact c;
        if (reads_store) {
            read_forces(c.force, stored + (ptrdiff_t)m * CRK_DIM * LANES);
        } else if (is_staged) {
            c = staged_contact(&staged, own, m, &others, k);
        } else {
            c = contact_of(&own->records[m], &others, k);
            sums->signal = lane_max(sums->signal, lane_max(c.signal_i, c.signal_j));
        }
        if (!reads_store && pass_pushes(pass)) {
            push_add(&own_sums->plain.push, &given->plain.push, &c);
        }
        if (pass_works(pass)) {
            work_add(pass, &own_sums->plain, &given->plain, &c, &own->records[m].motion, &others.motion, k);
        }
        if (k->binned) {
            kicks_add(&own_sums->binned, &given->binned, &c, &own->records[m], &others, k);
            own_sums->plain.signal = lane_max(own_sums->plain.signal, c.signal_i);
            given->plain.signal = lane_max(given->plain.signal, c.signal_j);
        }
        if (pass == CRK_PASS_FORCE_STORING) {
            write_forces(stored + (ptrdiff_t)m * CRK_DIM * LANES, c.force);
        }
    }
}

CRK_INLINE void exchange_team(crk_pass pass, crk_pass compiled, const crk_view *view, const constants *k,
                              const slab *slab_sums, pair_store *store, team members)
{
    const bool writes_store = pass == CRK_PASS_FORCE_STORING;
    const bool reads_store = compiled == CRK_PASS_ENERGY_STORED;
    uint32_t next = view->first_chunk[members.first / CRK_GROUP];
    neighbour_list list;
    unpack(&list, view, &next, members, members.first);
    if (k->binned && list.count == 0) {
        return;
    }
    team_sums sums;
    team_lanes own;
    sums.signal = lane_of(0);
    sums.has_one_timing = true;
    own.least_weight = 1;
    for (int m = 0; m < members.size; ++m) {
        clear_partial_sums(compiled, &sums.members[m]);
        const int64_t i = k->binned ? occupied_member_of(view, members, m) : member_of(view, members, m);
        broadcast_particle(&own.records[m], reads_of(compiled, k->sph), view, i);
        if (k->binned) {
            sums.has_one_timing &= all_keep_step(&own.records[0].timing, &own.records[m].timing);
            FOR_UNROLLED (field, FIELD_COUNT(exchange)) {
                ((lane *)&sums.in_step[m])[field] = lane_of(0);
            }
        }
        if (!reads_store) {
            own.smoothings[m] = smoothing_of(own.records[m].motion.inverse_h, k);
            prepare_viscosity(&own.records[m], k);
        }
        if (!reads_store && k->blends) {
            const real weight = ((const real *)view->blend)[i];
            own.records[m].blend.weight = lane_of(weight);
            own.least_weight = weight < own.least_weight ? weight : own.least_weight;
        }
        if (!reads_store && members.first + m != i) {
            mute_lanes(&own.records[m], lane_first(0), k);
        }
    }
    for (;; unpack(&list, view, &next, members, members.first)) {
        receivers to;
        find_receivers(&to, &list, slab_sums, view, members);
        real *stored = writes_store || reads_store
                           ? take_from_store(store, view, list.count, members.size, writes_store)
                           : NULL;
        for (ptrdiff_t n = 0; n < list.count; n += LANES) {
            if (!reads_store && n + LANES < list.count) {
                prefetch_particles(view, list.index + n + LANES);
            }
            partial_sums given;
            clear_partial_sums(compiled, &given);
            meet(pass, compiled, &sums, &given, &own, members.size, view, list.index + n,
                 lane_first(list.count - (int)n), stored == NULL ? NULL : stored + CRK_DIM * n * members.size,
                 k);
            if (n < to.count) {
                give_to_neighbours(pass, k->binned, &slab_sums->sums, to.places + n, &given);
            }
        }
        if (next == CRK_NO_CHUNK) {
            break;
        }
    }
    for (int m = 0; m < members.size; ++m) {
        if (k->binned) {
            add_pairs_in_step(&sums.members[m], &sums.in_step[m], &own.records[m].timing, k);
        }
        keep_own_sums(pass, k->binned, view, slab_sums, members.first + m, &sums.members[m], sums.signal);
    }
}

/* `compiled` and `form` are constants; see compiled_as. */
CRK_INLINE void exchange_slab(crk_pass pass, crk_pass compiled, crk_form form, const crk_view *view,
                              const constants *k, const slab *sums, pair_store *store)
{
    const bool uses_store = pass == CRK_PASS_FORCE_STORING || pass == CRK_PASS_ENERGY_STORED;
    if (uses_store) {
        open_store(store, view, sums->particles.first / CRK_GROUP, pass == CRK_PASS_FORCE_STORING);
    }
    const int team_size = !CRK_IS_PRESET(form) || uses_store ? SMALL_TEAM : LARGEST_TEAM;
    for (int64_t i = sums->particles.first; i < sums->particles.end; i += team_size) {
        exchange_team(pass, compiled, view, k, sums, store, (team){i, team_size});
    }
}
