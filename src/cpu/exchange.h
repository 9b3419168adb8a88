/* The loop of the passes that exchange. A pair of real particles is visited once, by the earlier of the two,
   and acts on both. */
#pragma once

#include "cpu/contacts.h"
#include "cpu/pair_store.h"
#include "cpu/tiles.h"

CRK_INLINE void clear_exchange(exchange *sums)
{
    FOR_UNROLLED (field, FIELD_COUNT(exchange)) {
        ((lane *)sums)[field] = lane_of(0);
    }
}

/* Where the neighbours of a list have their sums. Those from `count` on are ghosts. */
typedef struct {
    int count;
    uint32_t places[BATCH_ROOM];
} receivers;

/* The team's members and the sources of ghosts visit their pairs for themselves, so their share is dropped.
 */
CRK_INLINE void find_receivers(receivers *to, const neighbour_list *list, const tile *sums,
                               const crk_view *view, team members)
{
    const int64_t after_team = member_of(view, members, members.size - 1) + 1;
    int n = 0;
    for (; n < list->count && list->index[n] < after_team; ++n) {
        to->places[n] = sums->bin;
    }
    for (; n < list->count && list->index[n] < view->count; ++n) {
        to->places[n] = place_in_tile(sums, list->index[n]);
    }
    to->count = n;
    lane_word_store(to->places + n, (lane_word){0} + sums->bin);
}

CRK_INLINE void give_to_neighbours(crk_pass pass, const tile *sums, const uint32_t *places,
                                   const exchange *gift)
{
    if (pass_drives(pass)) {
        lane_scatter_add_quad(sums->drive, places, (const lane *)&gift->push);
    }
    if (pass_works(pass)) {
        lane_scatter_add(sums->work, places, gift->work);
    }
}

CRK_INLINE void keep_own_sums(crk_pass pass, const crk_view *view, const tile *sums, int64_t i,
                              const exchange *own, lane signal)
{
    const int64_t place = i - sums->particles.first;
    if (pass_drives(pass)) {
        real totals[CRK_DRIVE_FIELDS];
        lane_sum_quad(totals, (const lane *)&own->push);
        *(quad *)(sums->drive + CRK_DRIVE_FIELDS * place) += *(const quad *)totals;
        ((real *)view->survey)[CRK_SURVEY_FIELDS * i + FIELD_INDEX(survey, signal)] = lane_largest(signal);
    }
    if (pass_works(pass)) {
        const lane work[4] = {own->work, lane_of(0), lane_of(0), lane_of(0)};
        real totals[4];
        lane_sum_quad(totals, work);
        sums->work[place] += totals[0];
    }
}

/* What a team gathers over its list. Only the largest signal of all sets the time step, so one serves all. */
typedef struct {
    exchange members[LARGEST_TEAM];
    lane signal;
} team_sums;

/* One vector of neighbours. `stored` is the place of its forces, for the passes that use the store. */
CRK_INLINE void meet(crk_pass pass, crk_pass compiled, team_sums *sums, exchange *gift, const team_lanes *own,
                     int size, const crk_view *view, const uint32_t *index, lane_mask live, real *stored,
                     const constants *k)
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
    FOR_ROLLED (m, size) {
        contact c;
        if (reads_store) {
            read_forces(c.force, stored + (ptrdiff_t)m * CRK_DIM * LANES);
        } else if (is_staged) {
            c = staged_contact(&staged, own, m, &others, k);
        } else {
            c = contact_of(&own->records[m], &others, k);
            sums->signal = lane_max(sums->signal, lane_max(c.signal_i, c.signal_j));
        }
        if (!reads_store && pass_drives(pass)) {
            push_add(&sums->members[m].push, &gift->push, &c);
        }
        if (pass_works(pass)) {
            work_add(pass, &sums->members[m], gift, c.force, &own->records[m].motion, &others.motion);
        }
        if (pass == CRK_PASS_FORCE_STORING) {
            write_forces(stored + (ptrdiff_t)m * CRK_DIM * LANES, c.force);
        }
    }
}

CRK_INLINE void exchange_team(crk_pass pass, crk_pass compiled, const crk_view *view, const constants *k,
                              const tile *tile_sums, pair_store *store, team members)
{
    const bool writes_store = pass == CRK_PASS_FORCE_STORING;
    const bool reads_store = compiled == CRK_PASS_ENERGY_STORED;
    team_sums sums;
    team_lanes own;
    sums.signal = lane_of(0);
    for (int m = 0; m < members.size; ++m) {
        clear_exchange(&sums.members[m]);
        broadcast_particle(&own.records[m], reads_of(compiled, k->sph), view, member_of(view, members, m));
        if (!reads_store) {
            own.smoothings[m] = smoothing_of(own.records[m].motion.inverse_h, k);
        }
        if (!reads_store && members.first + m >= view->count) {
            mute_lanes(&own.records[m], lane_first(0), k);
        }
    }
    for (uint32_t next = view->first_chunk[members.first / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        neighbour_list list;
        receivers to;
        unpack(&list, view, &next, members, members.first);
        find_receivers(&to, &list, tile_sums, view, members);
        real *stored = writes_store || reads_store
                           ? take_from_store(store, view, list.count, members.size, writes_store)
                           : NULL;
        for (ptrdiff_t n = 0; n < list.count; n += LANES) {
            if (!reads_store && n + LANES < list.count) {
                prefetch_particles(view, list.index + n + LANES);
            }
            exchange gift;
            clear_exchange(&gift);
            meet(pass, compiled, &sums, &gift, &own, members.size, view, list.index + n,
                 lane_first(list.count - (int)n), stored == NULL ? NULL : stored + CRK_DIM * n * members.size,
                 k);
            if (n < to.count) {
                give_to_neighbours(pass, tile_sums, to.places + n, &gift);
            }
        }
    }
    for (int m = 0; m < members.size; ++m) {
        keep_own_sums(pass, view, tile_sums, members.first + m, &sums.members[m], sums.signal);
    }
}

/* `compiled` and `form` are constants; see compiled_as. */
CRK_INLINE void exchange_tile(crk_pass pass, crk_pass compiled, crk_form form, const crk_view *view,
                              const constants *k, const tile *sums, pair_store *store)
{
    const bool uses_store = pass == CRK_PASS_FORCE_STORING || pass == CRK_PASS_ENERGY_STORED;
    if (uses_store) {
        open_store(store, view, sums->particles.first / CRK_GROUP, pass == CRK_PASS_FORCE_STORING);
    }
    const int team_size = form > CRK_FORM_FAST || uses_store ? SMALL_TEAM : LARGEST_TEAM;
    for (int64_t i = sums->particles.first; i < sums->particles.end; i += team_size) {
        exchange_team(pass, compiled, view, k, sums, store, (team){i, team_size});
    }
}
