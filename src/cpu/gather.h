/* The loops of the passes that gather: a team of particles against a vector of their neighbours at a time,
   then the finish on a vector of particles. */
#pragma once

#include "cpu/neighbours.h"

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
        uint32_t list[BATCH_ROOM];
        const int count = unpack_all(list, view, &next, members);
        for (int n = 0; n < count; n += LANES) {
            particle others;
            gather_particles(&others, reads_of(pass, k->sph), view, list + n);
            FOR_UNROLLED (m, members.size) {
                gather_add(pass, sums[m], &own[m], &others, lane_first(count - n), k);
            }
        }
    }
    FOR_UNROLLED (m, members.size) {
        total_sums(pass, totals[m], sums[m]);
    }
}

/* The corrections and density passes run back to back on a team, so that each pair's kernel is evaluated
 * once. */
typedef struct {
    int vectors;
    sample samples[BATCH_ROOM / LANES][SMALL_TEAM];
} sample_batch;

CRK_INLINE void take_samples(sample_batch *batch, const crk_view *view, const constants *k, uint32_t *next,
                             team members)
{
    const pass_reads reads = reads_of(CRK_PASS_DENSITY, false);
    uint32_t list[BATCH_ROOM];
    const int count = unpack_all(list, view, next, members);
    particle own[SMALL_TEAM];
    FOR_UNROLLED (m, members.size) {
        broadcast_particle(&own[m], reads, view, member_of(view, members, m));
    }
    batch->vectors = (count + LANES - 1) / LANES;
    for (int v = 0; v < batch->vectors; ++v) {
        particle others;
        gather_particles(&others, reads, view, list + v * LANES);
        FOR_UNROLLED (m, members.size) {
            batch->samples[v][m] =
                sample_of(&own[m].motion, &others.motion, lane_first(count - v * LANES), k);
        }
    }
}

CRK_INLINE void sum_samples(crk_pass pass, sum_row *totals, const sample_batch *batch, const crk_view *view,
                            team members)
{
    for (int m = 0; m < members.size; ++m) {
        correction own;
        if (pass == CRK_PASS_DENSITY) {
            broadcast_fields((lane *)&own, FIELD_COUNT(correction),
                             (const real *)view->fluid + FIELD_COUNT(fluid) * member_of(view, members, m));
        }
        lane sums[MOST_SUMS];
        clear_sums(pass, sums);
        for (int v = 0; v < batch->vectors; ++v) {
            sample_add(pass, sums, &own, &batch->samples[v][m]);
        }
        sum_row part = {0};
        total_sums(pass, part, sums);
        for (int k = 0; k < padded_sum_count(pass); ++k) {
            totals[m][k] += part[k];
        }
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
    const sink out =
        sink_at(view, members.first, (int)(member_of(view, members, members.size - 1) + 1 - members.first));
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
        take_samples(&batch, view, k, &next, members);
        if (!corrected) {
            sum_samples(CRK_PASS_CORRECTIONS, moments, &batch, view, members);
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
        sum_samples(CRK_PASS_DENSITY, totals, &batch, view, members);
    }
}

/* The corrections and the density come only together. */
CRK_INLINE void gather_group(crk_pass pass, crk_form form, const crk_view *view, const constants *k,
                             int64_t group)
{
    const int64_t first = group * CRK_GROUP;
    const int members = group_size(view, group);
    const int team_size = pass == CRK_PASS_VOLUME && form == CRK_FORM_DEFAULT ? LARGEST_TEAM : SMALL_TEAM;
    sum_row totals[CRK_GROUP];
    for (int m = 0; m < members; m += team_size) {
        if (pass == CRK_PASS_CORRECTIONS_AND_DENSITY) {
            correct_and_sum(totals + m, view, k, (team){first + m, team_size});
        } else {
            sum_neighbours(pass, totals + m, view, k, (team){first + m, team_size});
        }
    }

    uint32_t rows[CRK_GROUP];
    uint32_t index[CRK_GROUP];
    consecutive_group(rows, 0, members);
    consecutive_group(index, first, members);
    for (int m = 0; m < members; m += LANES) {
        lane sums[MOST_SUMS];
        lane_gather(sums, padded_sum_count(pass), totals[0], MOST_SUMS, rows + m);
        particle own;
        gather_particles(&own, reads_of(pass, k->sph), view, index + m);
        const sink out = sink_at(view, first + m, members - m < LANES ? members - m : LANES);
        gather_finish(pass, sums, &own.motion, k, &out);
    }
}
