/* The loops of the passes that gather: a team of particles against a vector of their neighbours at a time,
   then the finish on a vector of particles. */
#pragma once

#include "backends/cpu/neighbours.h"

typedef real sum_row[MOST_SUMS];

CRK_INLINE int padded_sum_count(crk_pass pass)
{
    return (gather_sum_count(pass) + 3) / 4 * 4;
}

CRK_INLINE void clear_sums(crk_pass pass, lane sums[MOST_SUMS])
{
    FOR_UNROLLED (k, padded_sum_count(pass)) {
        sums[k] = lane_of(0);
    }
}

CRK_INLINE void total_sums(crk_pass pass, sum_row totals, const lane sums[MOST_SUMS])
{
    FOR_UNROLLED (four, padded_sum_count(pass) / 4) {
        lane_sum_quad(totals + 4 * four, sums + 4 * four);
    }
    if (gathers_maximum(pass)) {
        totals[0] = lane_largest(sums[0]);
    }
}

CRK_INLINE void add_to_totals(crk_pass pass, sum_row totals, const lane sums[MOST_SUMS])
{
    FOR_UNROLLED (four, padded_sum_count(pass) / 4) {
        real part[4];
        lane_sum_quad(part, sums + 4 * four);
        *(quad *)(totals + 4 * four) += *(const quad *)part;
    }
}

CRK_INLINE void sum_neighbours(crk_pass pass, sum_row *totals, const crk_view *view, const constants *k,
                               team members)
{
    lane sums[LARGEST_TEAM][MOST_SUMS];
    particle own[LARGEST_TEAM];
    FOR_UNROLLED (m, members.size) {
        clear_sums(pass, sums[m]);
        broadcast_particle(&own[m], reads_of(pass, k->sph), view, member_of(view, members, m));
    }
    for (uint32_t next = view->first_chunk[members.first / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        neighbour_list list;
        unpack(&list, view, &next, members, 0);
        for (int n = 0; n < list.count; n += LANES) {
            particle others;
            gather_particles(&others, reads_of(pass, k->sph), view, list.index + n);
            FOR_UNROLLED (m, members.size) {
                gather_add(pass, sums[m], &own[m], &others, lane_first(list.count - n), k);
            }
        }
    }
    FOR_UNROLLED (m, members.size) {
        total_sums(pass, totals[m], sums[m]);
    }
}

/* All distances are found before any kernel, since the two together are too long a chain to overlap. */
CRK_INLINE void sum_volumes(sum_row *totals, const crk_view *view, const constants *k, team members)
{
    const crk_pass pass = CRK_PASS_VOLUME;
    particle own[LARGEST_TEAM];
    FOR_UNROLLED (m, members.size) {
        broadcast_particle(&own[m], reads_of(pass, false), view, member_of(view, members, m));
        *(quad *)totals[m] = (quad){0};
    }
    for (uint32_t next = view->first_chunk[members.first / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        neighbour_list list;
        unpack(&list, view, &next, members, 0);
        const ptrdiff_t vectors = vectors_for(list.count);
        lane distances[LARGEST_TEAM][BATCH_ROOM / LANES];
        lane inverse_h[BATCH_ROOM / LANES];
        for (ptrdiff_t v = 0; v < vectors; ++v) {
            particle others;
            gather_particles(&others, reads_of(pass, false), view, list.index + v * LANES);
            inverse_h[v] = others.motion.inverse_h;
            FOR_UNROLLED (m, members.size) {
                lane x[CRK_DIM];
                separation(x, &own[m].motion, &others.motion);
                distances[m][v] = length(x);
            }
        }
        for (int m = 0; m < members.size && vectors > 0; ++m) {
            lane *last = &distances[m][vectors - 1];
            *last = lane_select(lane_first(list.count - (int)(vectors - 1) * LANES), *last,
                                lane_of(OUT_OF_REACH));
            lane sums[MOST_SUMS];
            clear_sums(pass, sums);
            for (ptrdiff_t v = 0; v < vectors; ++v) {
                const pair_geometry s =
                    geometry_at(distances[m][v], own[m].motion.inverse_h, inverse_h[v], k);
                volume_add((volume_sums *)sums, &s);
            }
            add_to_totals(pass, totals[m], sums);
        }
    }
}

/* The corrections and density passes run back to back on a team, so that each pair's kernel is evaluated
   once. Each loop over a batch is short, so that the processor overlaps its rounds and its sums stay in
   registers. */
enum { MOST_VECTORS = BATCH_ROOM / LANES + 1 };

typedef struct {
    int vectors;
    struct {
        lane inverse_h, volume, mass, material, velocity[CRK_DIM];
    } others[MOST_VECTORS];
    sample samples[SMALL_TEAM][MOST_VECTORS];
} sample_batch;

CRK_INLINE void load_list(sample_batch *batch, const neighbour_list *list, const crk_view *view,
                          const particle *own, int size)
{
    const int vectors = vectors_for(list->count);
    for (ptrdiff_t v = 0; v < vectors; ++v) {
        particle others;
        gather_particles(&others, reads_of(CRK_PASS_DENSITY, false), view, list->index + v * LANES);
        FOR_UNROLLED (m, size) {
            separation(batch->samples[m][v].x, &own[m].motion, &others.motion);
        }
        batch->others[v].inverse_h = others.motion.inverse_h;
        batch->others[v].volume = others.motion.volume;
        batch->others[v].mass = others.motion.mass;
        batch->others[v].material = others.motion.material;
        FOR_AXIS (a) {
            batch->others[v].velocity[a] = others.motion.velocity[a];
        }
    }
    if (vectors > 0) {
        lane *volume = &batch->others[vectors - 1].volume;
        *volume = lane_select(lane_first(list->count - (vectors - 1) * LANES), *volume, lane_of(0));
    }
    batch->vectors = vectors;
}

/* The root and the quotient are slow, so they are started a round ahead. `own_sums` may be NULL. */
CRK_INLINE void weigh_samples(sample_batch *batch, const particle *own, int size, const constants *k,
                              volume_sums *own_sums)
{
    const ptrdiff_t end = batch->vectors;
    smoothing own_smoothing[SMALL_TEAM];
    displacement ahead[SMALL_TEAM];
    FOR_UNROLLED (m, size) {
        own_smoothing[m] = smoothing_of(own[m].motion.inverse_h, k);
        FOR_AXIS (a) {
            batch->samples[m][end].x[a] = lane_of(0);
        }
        ahead[m] = displacement_along(batch->samples[m][0].x);
    }
    for (ptrdiff_t v = 0; v < end; ++v) {
        const smoothing others = smoothing_of(batch->others[v].inverse_h, k);
        FOR_UNROLLED (m, size) {
            sample *taken = &batch->samples[m][v];
            const displacement apart = ahead[m];
            ahead[m] = displacement_along(taken[1].x);
            const pair p = pair_across(&apart, &own_smoothing[m], &others, k);
            const sample s = sample_for(&p, own[m].motion.volume, batch->others[v].volume, k);
            taken->weight = s.weight;
            taken->slope = s.slope;
            if (own_sums != NULL) {
                own_kernel_add(&own_sums[m], &p);
            }
        }
    }
}

CRK_INLINE void take_samples(sample_batch *batch, const crk_view *view, const constants *k, uint32_t *next,
                             team members, volume_sums *own_sums)
{
    neighbour_list list;
    unpack(&list, view, next, members, 0);
    particle own[SMALL_TEAM];
    FOR_UNROLLED (m, members.size) {
        broadcast_particle(&own[m], reads_of(CRK_PASS_DENSITY, false), view, member_of(view, members, m));
    }
    load_list(batch, &list, view, own, members.size);
    /* A particle's own sums have no weight that could mute the spare lanes. */
    for (int m = 0; own_sums != NULL && batch->vectors > 0 && m < members.size; ++m) {
        lane *x = batch->samples[m][batch->vectors - 1].x;
        *x = lane_select(lane_first(list.count - (batch->vectors - 1) * LANES), *x, lane_of(OUT_OF_REACH));
    }
    weigh_samples(batch, own, members.size, k, own_sums);
}

/* Finds the sums from `first` to before `end`. The compiler drops the others. */
CRK_INLINE void sum_some_moments(lane sums[MOST_SUMS], int first, int end, const sample_batch *batch, int m)
{
    lane all[MOST_SUMS];
    clear_sums(CRK_PASS_CORRECTIONS, all);
    for (ptrdiff_t v = 0; v < batch->vectors; ++v) {
        moments_add((moment_sums *)all, &batch->samples[m][v]);
    }
    FOR_UNROLLED (k, end - first) {
        sums[first + k] = all[first + k];
    }
}

CRK_INLINE void find_moments(lane sums[MOST_SUMS], const sample_batch *batch, int m)
{
    const int all = padded_sum_count(CRK_PASS_CORRECTIONS);
    if (CRK_DIM < 3) {
        sum_some_moments(sums, 0, all, batch, m);
    } else {
        sum_some_moments(sums, 0, FIELD_INDEX(moment_sums, n1), batch, m);
        sum_some_moments(sums, FIELD_INDEX(moment_sums, n1), FIELD_INDEX(moment_sums, n3), batch, m);
        sum_some_moments(sums, FIELD_INDEX(moment_sums, n3), all, batch, m);
    }
}

CRK_INLINE void sum_moments(sum_row *totals, const sample_batch *batch, team members)
{
    for (int m = 0; m < members.size; ++m) {
        lane sums[MOST_SUMS];
        find_moments(sums, batch, m);
        add_to_totals(CRK_PASS_CORRECTIONS, totals[m], sums);
    }
}

CRK_INLINE motion kept_of(const sample_batch *batch, ptrdiff_t v)
{
    motion other = {.volume = batch->others[v].volume};
    other.mass = batch->others[v].mass;
    other.material = batch->others[v].material;
    FOR_AXIS (a) {
        other.velocity[a] = batch->others[v].velocity[a];
    }
    return other;
}

CRK_INLINE void sum_state(sum_row *totals, const sample_batch *batch, const crk_view *view,
                          const constants *k, team members)
{
    for (int m = 0; m < members.size; ++m) {
        const int64_t i = member_of(view, members, m);
        particle own;
        broadcast_particle(&own, reads_of(CRK_PASS_DENSITY, false), view, i);
        broadcast_fields((lane *)&own.fluid.correction, FIELD_COUNT(correction),
                         (const real *)view->fluid + FIELD_COUNT(fluid) * i);
        lane sums[MOST_SUMS];
        clear_sums(CRK_PASS_DENSITY, sums);
        for (ptrdiff_t v = 0; v < batch->vectors; ++v) {
            const motion other = kept_of(batch, v);
            density_add(&((state_sums *)sums)->density, &own.fluid.correction, &batch->samples[m][v],
                        &own.motion, &other);
        }
        for (ptrdiff_t v = 0; v < batch->vectors; ++v) {
            const motion other = kept_of(batch, v);
            strain_add(((state_sums *)sums)->strain, &own.fluid.correction, &batch->samples[m][v],
                       &own.motion, &other);
        }
        for (ptrdiff_t v = 0; k->evolves_density && v < batch->vectors; ++v) {
            const motion other = kept_of(batch, v);
            crowding_add(&((state_sums *)sums)->crowding, &batch->samples[m][v], &own.motion, &other);
        }
        add_to_totals(CRK_PASS_DENSITY, totals[m], sums);
    }
}

CRK_INLINE void finish_corrections(sum_row *totals, const crk_view *view, const constants *k, team members)
{
    const crk_pass pass = CRK_PASS_CORRECTIONS;
    lane sums[MOST_SUMS];
    motion own = {0};
    FOR_UNROLLED (m, members.size) {
        const lane_mask earlier = lane_first(m);
        FOR_UNROLLED (field, gather_sum_count(pass)) {
            sums[field] = m == 0 ? lane_of(totals[m][field])
                                 : lane_select(earlier, sums[field], lane_of(totals[m][field]));
        }
        particle member;
        broadcast_particle(&member, reads_of(pass, k->sph), view, member_of(view, members, m));
        FOR_UNROLLED (field, reads_of(pass, k->sph).motion_count) {
            ((lane *)&own)[field] =
                lane_select(earlier, ((lane *)&own)[field], ((lane *)&member.motion)[field]);
        }
    }
    const pass_output out =
        output_at(view, members.first,
                  active_members(view, members.first / CRK_GROUP) >> (members.first % CRK_GROUP) &
                      low_bits(members.size));
    gather_finish(pass, sums, &own, k, &out);
}

CRK_INLINE void correct_and_sum(sum_row *totals, const crk_view *view, const constants *k, team members)
{
    const uint32_t first_chunk = view->first_chunk[members.first / CRK_GROUP];
    sample_batch batch;
    sum_row moments[SMALL_TEAM] = {{0}};
    memset(totals, 0, (size_t)members.size * sizeof *totals);
    /* A list of more than one batch is rare, and is simply sampled twice. */
    bool corrected = false;
    int batches = 0;
    for (uint32_t next = first_chunk; next != CRK_NO_CHUNK;) {
        take_samples(&batch, view, k, &next, members, NULL);
        if (!corrected) {
            sum_moments(moments, &batch, members);
            ++batches;
            if (next != CRK_NO_CHUNK) {
                continue;
            }
            finish_corrections(moments, view, k, members);
            corrected = true;
            if (batches > 1) {
                next = first_chunk;
                continue;
            }
        }
        sum_state(totals, &batch, view, k, members);
    }
}

CRK_INLINE void sum_combined(sum_row *totals, const crk_view *view, const constants *k, team members)
{
    const crk_pass pass = CRK_PASS_COMBINED;
    memset(totals, 0, (size_t)members.size * sizeof *totals);
    for (uint32_t next = view->first_chunk[members.first / CRK_GROUP]; next != CRK_NO_CHUNK;) {
        sample_batch batch;
        volume_sums own_sums[SMALL_TEAM];
        memset(own_sums, 0, sizeof own_sums);
        take_samples(&batch, view, k, &next, members, own_sums);
        for (int m = 0; m < members.size; ++m) {
            particle own;
            broadcast_particle(&own, reads_of(pass, false), view, member_of(view, members, m));
            lane sums[MOST_SUMS];
            combined_sums *all = (combined_sums *)sums;
            clear_sums(pass, sums);
            find_moments(sums, &batch, m);
            all->own = own_sums[m];
            for (ptrdiff_t v = 0; v < batch.vectors; ++v) {
                const motion other = kept_of(&batch, v);
                density_moments_add(&all->density, &batch.samples[m][v], &own.motion, &other);
            }
            for (ptrdiff_t v = 0; v < batch.vectors; ++v) {
                const motion other = kept_of(&batch, v);
                flow_add(all->flow, &batch.samples[m][v], &own.motion, &other);
            }
            add_to_totals(pass, totals[m], sums);
        }
    }
}

/* Runs a pass on one group. The CPU has no separate loops for the corrections and the density. */
CRK_INLINE void gather_group(crk_pass pass, crk_form form, const crk_view *view, const constants *k,
                             int64_t group)
{
    const uint32_t active = active_members(view, group);
    if (active == 0) {
        return;
    }
    const int64_t first = group * CRK_GROUP;
    const int members = group_size(view, group);
    const int team_size = pass == CRK_PASS_VOLUME && CRK_IS_PRESET(form) ? LARGEST_TEAM : SMALL_TEAM;
    sum_row totals[CRK_GROUP];
    for (int m = 0; m < members; m += team_size) {
        if ((active >> m & low_bits(team_size)) == 0) {
            memset(totals + m, 0, (size_t)team_size * sizeof *totals);
        } else if (pass == CRK_PASS_CORRECTIONS_AND_DENSITY) {
            correct_and_sum(totals + m, view, k, (team){first + m, team_size});
        } else if (pass == CRK_PASS_COMBINED) {
            sum_combined(totals + m, view, k, (team){first + m, team_size});
        } else if (pass == CRK_PASS_VOLUME) {
            sum_volumes(totals + m, view, k, (team){first + m, team_size});
        } else {
            sum_neighbours(pass, totals + m, view, k, (team){first + m, team_size});
        }
    }

    uint32_t rows[CRK_GROUP];
    uint32_t index[CRK_GROUP];
    consecutive_group(rows, 0, members);
    consecutive_group(index, first, members);
    for (int m = 0; m < members && active >> m != 0; m += LANES) {
        lane sums[MOST_SUMS];
        lane_gather(sums, padded_sum_count(pass), totals[0], MOST_SUMS, rows + m);
        particle own;
        gather_particles(&own, reads_of(pass, k->sph), view, index + m);
        const pass_output out = output_at(view, first + m, active >> m & low_bits(LANES));
        gather_finish(pass, sums, &own.motion, k, &out);
    }
}
