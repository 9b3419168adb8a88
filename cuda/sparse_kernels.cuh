// The passes of a sparse tick. Few members of a group are active, and a sleeping one has few pairs, so a lane
// for each member would leave most lanes idle. Here the lanes share the pairs instead. Each takes a fixed
// share of them, and the shares are added in a fixed order, so runs still repeat bit for bit.
#pragma once

#include "heavy_groups.cuh"
#include "pass_kernels.cuh"

namespace VARIANT_NAMESPACE
{

// Goes through the neighbours of any one member. It must not be asked for more than there are.
struct list_reader {
    const uint32_t *candidates = nullptr;
    uint32_t next, row, bits = 0;

    __device__ list_reader(uint32_t first_chunk, uint32_t member)
        : next(first_chunk), row(offsetof(crk_chunk, reached) / sizeof(uint32_t) + member)
    {
    }

    __device__ void open_chunk(const crk_view *view)
    {
        candidates = word_at<crk_chunk>(view->chunks->candidate, next);
        bits = __ldg(word_at<uint32_t>(candidates, row));
        next = __ldg(word_at<uint32_t>(view->next_chunk, next));
    }

    // Passes over `count` neighbours, and returns the next.
    __device__ uint32_t take_after(const crk_view *view, uint32_t count)
    {
        for (; count >= static_cast<uint32_t>(__popc(bits)); open_chunk(view)) {
            count -= __popc(bits);
        }
        for (; count > 1; count -= 2) {
            bits &= bits - 1;
            bits &= bits - 1;
        }
        bits &= bits - count;
        const int place = lowest_bit(bits);
        bits &= bits - 1;
        return __ldg(word_at<uint32_t>(candidates, place));
    }
};

// The first lane whose `end` is beyond `place`. The ends must not fall from lane to lane.
CRK_INLINE uint32_t lane_holding(uint32_t place, uint32_t end)
{
    uint32_t found = 0;
    FOR_UNROLLED (step, 5) {
        const uint32_t width = CRK_GROUP / 2 >> step;
        found += __shfl_sync(ALL_LANES, end, static_cast<int>(found + width - 1)) <= place ? width : 0;
    }
    return found;
}

// Each of some members gets an equal team of lanes, which take its neighbours in turn. All lanes then go
// through the chunks at about one pace, and so find each other's candidates in the cache.
struct teams {
    uint32_t size, place, member;
    // The pairs of this lane.
    uint32_t count;

    __device__ teams(uint32_t members, uint32_t own_neighbours)
    {
        size = CRK_GROUP / __popc(members);
        place = lane_number() % size;
        const uint32_t rank = lane_number() / size;
        const bool has_member = rank < static_cast<uint32_t>(__popc(members));
        member = lane_holding(has_member ? rank : 0, lanes_before(members) + (members >> lane_number() & 1U));
        const uint32_t neighbours = __shfl_sync(ALL_LANES, own_neighbours, static_cast<int>(member));
        count = has_member ? (neighbours + size - 1 - place) / size : 0;
    }
};

template <crk_pass PASS, crk_form FORM>
CRK_INLINE void gather_in_teams(const crk_view *view, uint32_t group, uint32_t members, const constants *k)
{
    const teams team(members, count_neighbours(view, group));
    const int64_t i = static_cast<int64_t>(group) * CRK_GROUP + team.member;
    const particle own = gatherer_at<PASS, FORM>(view, i);
    list_reader list(view->first_chunk[group], team.member);
    real sums[MOST_SUMS] = {};
#pragma unroll 1
    for (uint32_t left = team.count, skipped = team.place; left > 0; --left, skipped = team.size - 1) {
        particle other;
        load_particle<PASS, FORM>(&other, view, list.take_after(view, skipped));
        gather_add(PASS, sums, &own, &other, true, k);
    }
#pragma unroll 1
    for (uint32_t width = 1; width < team.size; width *= 2) {
        const bool has_partner = team.place + width < team.size;
        FOR_UNROLLED (n, gather_sum_count(PASS)) {
            const real other = __shfl_down_sync(ALL_LANES, sums[n], width);
            sums[n] += has_partner ? other : 0;
        }
    }
    __syncwarp();
    if (team.place == 0 && lane_number() < __popc(members) * static_cast<int>(team.size)) {
        finish_gathering<PASS>(view, i, sums, k);
    }
}

template <crk_pass PASS, crk_form FORM>
__global__ void __launch_bounds__(BLOCK_THREADS, CRK_DOUBLE ? 2 : 4)
    sparse_gather_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given)
{
    const constants k = constants_for(FORM, PASS, &given);
    if (chunks_overflowed(&view)) {
        return;
    }
    for_shares(&view, [&](uint32_t group, uint32_t share) {
        const uint32_t members = share & active_members(&view, group);
        if (members != 0 && !waits_its_turn(&view, group)) {
            gather_in_teams<PASS, FORM>(&view, group, members, &k);
        }
    });
}

// The signal comes last, and is a maximum.
struct tick_sums {
    accumulators push;
    kicks given;
    real signal;
};
constexpr int TICK_SUMS = offsetof(tick_sums, signal) / sizeof(real) + 1;

CRK_INLINE void add_kick(tick_sums *sums, const particle *own, const particle *other, const constants *k)
{
    const contact c = contact_of(own, other, k);
    tick_sums unused = {};
    push_add(&sums->push, &unused.push, &c);
    kicks_add(&sums->given, &unused.given, &c, own, other, k);
    sums->signal = lane_max(sums->signal, c.signal_i);
}

CRK_INLINE void store_kicks(const crk_view *view, int64_t i, const tick_sums &sums)
{
    *RECORD(view, accumulators, i) = sums.push;
    *RECORD(view, kicks, i) = sums.given;
    RECORD(view, diagnostics, i)->signal = sums.signal;
}

// It takes the room of the warp's tile.
struct spread_memory {
    uint32_t neighbours[CRK_GROUP];
    // What a lane has summed for a member. A later lane never has an earlier member, so the sum of the two
    // numbers tells the parts apart.
    real parts[TICK_SUMS][2 * CRK_GROUP];
};

// The pairs of one lane. They begin after `skipped` of those of `member`, of which the lane takes
// `of_member`. Any that remain are those of the following members.
struct lane_pairs {
    uint32_t member, skipped, stride, of_member, count;
    // The lanes that have pairs of the member with this lane's number.
    uint32_t first_lane, end_lane;
};

CRK_INLINE lane_pairs pairs_in_teams(uint32_t members, uint32_t neighbours)
{
    const teams team(members, neighbours);
    const uint32_t first_lane = lanes_before(members) * team.size;
    return {team.member,
            team.place,
            team.size,
            team.count,
            team.count,
            first_lane,
            first_lane + min(team.size, neighbours)};
}

// Sleeping members have very unequal counts, and few candidates. So their pairs are cut into equal stretches.
CRK_INLINE lane_pairs pairs_in_stretches(uint32_t neighbours)
{
    const uint32_t none = 0;
    const uint32_t first = take_places(&none, neighbours);
    const uint32_t pairs = __shfl_sync(ALL_LANES, first + neighbours, CRK_GROUP - 1);
    const uint32_t stretch = (pairs + CRK_GROUP - 1) / CRK_GROUP;
    const uint32_t start = min(lane_number() * stretch, pairs);
    const uint32_t count = min(stretch, pairs - start);
    const uint32_t member = lane_holding(start, first + neighbours);
    const uint32_t skipped = start - __shfl_sync(ALL_LANES, first, static_cast<int>(member));
    const uint32_t rest = __shfl_sync(ALL_LANES, neighbours, static_cast<int>(member)) - skipped;
    return {member,
            skipped,
            1,
            min(rest, count),
            count,
            first / stretch,
            (first + neighbours + stretch - 1) / stretch};
}

template <crk_form FORM, bool BLENDS>
CRK_INLINE void sum_kicks(const crk_view *view, uint32_t group, uint32_t members, lane_pairs pairs,
                          spread_memory *memory, const constants *k)
{
    const uint32_t first_chunk = view->first_chunk[group];
    list_reader list(first_chunk, pairs.member);
    particle own;
    tick_sums sums;
#pragma unroll 1
    for (bool is_new = true; pairs.count > 0;) {
        if (is_new) {
            load_particle<CRK_PASS_FORCE_BINNED, FORM, BLENDS>(&own, view, group * CRK_GROUP + pairs.member);
            prepare_viscosity(&own, k);
            sums = {};
        }
        particle other;
        load_particle<CRK_PASS_FORCE_BINNED, FORM, BLENDS>(&other, view,
                                                           list.take_after(view, pairs.skipped));
        prepare_viscosity(&other, k);
        add_kick(&sums, &own, &other, k);
        pairs.skipped = pairs.stride - 1;
        --pairs.count;
        is_new = --pairs.of_member == 0;
        if (is_new) {
            FOR_UNROLLED (n, TICK_SUMS) {
                memory->parts[n][lane_number() + pairs.member] = reinterpret_cast<const real *>(&sums)[n];
            }
            pairs.member = lowest_bit(members & (~1U << pairs.member)) & (CRK_GROUP - 1);
            pairs.of_member = min(memory->neighbours[pairs.member], pairs.count);
            list = list_reader(first_chunk, pairs.member);
        }
    }
}

CRK_INLINE tick_sums sum_of_parts(const spread_memory *memory, uint32_t first_lane, uint32_t end_lane)
{
    tick_sums sums = {};
#pragma unroll 1
    for (uint32_t part = first_lane + lane_number(); part < end_lane + lane_number(); ++part) {
        FOR_UNROLLED (n, TICK_SUMS - 1) {
            reinterpret_cast<real *>(&sums)[n] += memory->parts[n][part];
        }
        sums.signal = lane_max(sums.signal, memory->parts[TICK_SUMS - 1][part]);
    }
    return sums;
}

// The active members go first, and then the sleeping ones.
template <crk_form FORM, bool BLENDS>
CRK_INLINE void spread_kicks(const crk_view *view, uint32_t group, uint32_t members, const constants *k)
{
    using ring = tile<CRK_PASS_FORCE_BINNED, FORM, BLENDS>;
    static_assert(sizeof(spread_memory) <= ring::WEIGHTS * sizeof(real), "the one takes the other's room");
    spread_memory *memory = reinterpret_cast<spread_memory *>(ring().column_at(0));
    const int64_t i = static_cast<int64_t>(group) * CRK_GROUP + lane_number();
    const bool is_member = (members >> lane_number() & 1U) != 0;
    const uint32_t neighbours = is_member ? count_neighbours(view, group) : 0;
    const uint32_t paired = __ballot_sync(ALL_LANES, neighbours > 0);
    uint32_t in_teams = paired & active_members(view, group);
    if (is_member && neighbours == 0) {
        store_kicks(view, i, {});
    }
#pragma unroll 1
    for (uint32_t left = paired; left != 0; in_teams = 0) {
        const uint32_t batch = in_teams != 0 ? in_teams : left;
        const uint32_t own = (batch >> lane_number() & 1U) != 0 ? neighbours : 0;
        const lane_pairs pairs = in_teams != 0 ? pairs_in_teams(batch, own) : pairs_in_stretches(own);
        __syncwarp();
        memory->neighbours[lane_number()] = own;
        __syncwarp();
        sum_kicks<FORM, BLENDS>(view, group, batch, pairs, memory, k);
        __syncwarp();
        if (own > 0) {
            store_kicks(view, i, sum_of_parts(memory, pairs.first_lane, pairs.end_lane));
        }
        left &= ~batch;
    }
}

// Lanes that share pairs load each candidate many times over. With more active members than this, a tile with
// some idle lanes costs less.
constexpr int MOST_SPREAD_MEMBERS = 12;
static_assert(CRK_GROUP / HEAVY_PARTS <= MOST_SPREAD_MEMBERS, "a tile serves only whole groups");

template <crk_form FORM, bool BLENDS>
CRK_INLINE void tile_kicks(const crk_view *view, uint32_t group, const constants *k)
{
    particle own;
    load_particle<CRK_PASS_FORCE_BINNED, FORM, BLENDS>(&own, view, loaded_particle(view, group));
    prepare_viscosity(&own, k);
    tick_sums sums = {};
    tile_neighbours<CRK_PASS_FORCE_BINNED, FORM, BLENDS>(
        view, group, k, [&](const particle *other) { add_kick(&sums, &own, other, k); }, [](bool) {});
    if (lane_number() < group_size(view, group)) {
        store_kicks(view, static_cast<int64_t>(group) * CRK_GROUP + lane_number(), sums);
    }
}

template <crk_form FORM, bool BLENDS>
__global__ void __launch_bounds__(BLOCK_THREADS, CRK_DOUBLE || !CRK_IS_PRESET(FORM) ? 2 : 3)
    sparse_kicks_kernel(VIEW_PARAMETER view, const __grid_constant__ constants given)
{
    constants k = constants_for(FORM, CRK_PASS_FORCE_BINNED, &given);
    k.blends = BLENDS;
    if (chunks_overflowed(&view)) {
        return;
    }
    for_shares(&view, [&](uint32_t group, uint32_t share) {
        if (!has_pairs(&view, group) || waits_its_turn(&view, group)) {
            return;
        }
        if (__popc(share & active_members(&view, group)) > MOST_SPREAD_MEMBERS) {
            tile_kicks<FORM, BLENDS>(&view, group, &k);
        } else {
            spread_kicks<FORM, BLENDS>(&view, group, share & low_bits(group_size(&view, group)), &k);
        }
    });
}

} // namespace VARIANT_NAMESPACE
