// The neighbour search. A warp walks the cells with a lane to each child, lists the particles near its
// group's cell, tests them against every member, and packs the ones reached into chunks.
#pragma once

#include "heavy_groups.cuh"
#include "neighbours/cells.h"
#include "registers.cuh"

namespace VARIANT_NAMESPACE
{

// This holds all particles near a group at the paper's settings. More are tested in several batches.
constexpr int MOST_NEAR = 1792;
// A block is the 1,024 particles of 32 finest cells.
constexpr uint32_t BLOCK_PARTICLES = CRK_GROUP * CRK_GROUP;
constexpr int MOST_NEAR_BLOCKS = (UINT16_MAX + 1) / BLOCK_PARTICLES;

// A group that looks into more cells than this is heavy. That is twice as many as in even gas. The list of a
// heavy group suits a tile less well, so a tick that is not sparse allows twice as many again.
static int most_light_visits(const crk_view *view)
{
    const double group_side = 3.2;
    const double side = 2 + 2 * CRK_KERNEL_SUPPORT / group_side * view->physics.points_per_h;
    return static_cast<int>((view->bins.is_sparse ? 2 : 4) * side * side * side);
}

constexpr real ROUNDING_OF_REACH = 1 + 16 * REAL_EPSILON;

// Each member that is read from shared memory serves this many candidates in every lane.
constexpr int TESTED_TOGETHER = 2;

struct search_memory {
    point members[CRK_GROUP];
    // A sleeping candidate must touch the box of the active members, and an active one that of all.
    cell of_active, of_all;
    // A particle near the group is named by its block's place in near_blocks, and its own in that block.
    uint16_t near[MOST_NEAR];
    uint32_t near_blocks[MOST_NEAR_BLOCKS];
    // The candidates that wait for a chunk, each with a bit for every member that reaches it.
    uint32_t kept[2 * CRK_GROUP], kept_members[2 * CRK_GROUP];
    // Where the number of the next chunk goes. Only lane 0 uses it, and the search has no register to spare.
    uint32_t *link;
};

// Steps of this length round a circle of `count` places meet each once, and any run of steps is spread evenly
// over the circle, since the length is near its golden section.
CRK_INLINE uint32_t dealing_stride(uint32_t count)
{
    for (uint32_t stride = (count * 25033 + 32768) >> 16;; ++stride) {
        uint32_t divisor = count;
        for (uint32_t rest = stride; rest != 0;) {
            const uint32_t next = divisor % rest;
            divisor = rest;
            rest = next;
        }
        if (divisor == 1) {
            return stride;
        }
    }
}

// Bit c of lane m's result is bit m of lane c's word.
CRK_INLINE uint32_t transpose_bits(uint32_t word)
{
    uint32_t low_halves = 0x0000ffffU;
    FOR_UNROLLED (step, 5) {
        const int width = 16 >> step;
        const uint32_t other = __shfl_xor_sync(ALL_LANES, word, width);
        const bool is_upper = (lane_number() & width) != 0;
        const uint32_t turned = __funnelshift_l(other, other, is_upper ? CRK_GROUP - width : width);
        word ^= (word ^ turned) & (is_upper ? low_halves : ~low_halves);
        low_halves ^= low_halves << (width / 2);
    }
    return word;
}

// Shifts the value's sign bit in from the right.
CRK_INLINE uint32_t append_sign(uint32_t bits, real value)
{
#if CRK_DOUBLE
    return __funnelshift_l(__double2hiint(value), bits, 1);
#else
    return __funnelshift_l(__float_as_uint(value), bits, 1);
#endif
}

struct searcher {
    const crk_view *view;
    search_memory *memory;
    uint32_t member_bits, active;
    motion origin;
    real slack;
    int near_count = 0, near_block_count = 0, kept_count = 0;
    // A part of a heavy group takes some of every 32 finest cells, and has its first chunk from the start.
    uint32_t share = UINT32_MAX, reserved_chunk = CRK_NO_CHUNK;

    __device__ point point_at(int64_t index) const
    {
        motion record;
        load_fields<0, FIELD_INDEX(motion, velocity)>(&record, view->motion, index);
        return point_of(&record, &origin, slack);
    }

    __device__ searcher(const crk_view *searched, int64_t group, search_memory *room)
        : view(searched), memory(room),
          member_bits(low_bits(group_size(searched, group)) & ~vacant_members(searched, group)),
          active(active_members(searched, group)), origin(), slack(frame_slack(cell_at(searched, 0, group)))
    {
        load_fields<0, FIELD_INDEX(motion, velocity)>(&origin, view->motion, group * CRK_GROUP);
        const int64_t member = group * CRK_GROUP + min(lane_number(), group_size(view, group) - 1);
        const cell all = *cell_at(view, 0, group);
        cell box = empty_cell();
        if (active != member_bits && active != 0) {
            box = (active >> lane_number() & 1U) != 0 ? cell_of_particle(RECORD(view, motion, member)) : box;
            box = cell_of_members(&box);
        }
        box = lane_number() == 1 ? all : box;
        // This spares each candidate the allowance for the low part of its position.
        FOR_AXIS (a) {
            const real rounding = 4 * REAL_EPSILON * lane_max(-all.lower[a], all.upper[a]);
            box.lower[a] -= rounding;
            box.upper[a] += rounding;
        }
        __syncwarp();
        memory->members[lane_number()] = point_at(member);
        if (lane_number() == 0) {
            memory->link = view->first_chunk + group;
        }
        if (lane_number() < 2) {
            *(lane_number() == 1 ? &memory->of_all : &memory->of_active) = box;
        }
        __syncwarp();
    }

    // Writes the first 32 kept candidates as a chunk, with the highest index last. A chunk that is not full
    // is padded with repeats, which no member reaches.
    __device__ void emit_chunk()
    {
        const int lane = lane_number();
        const int last = CRK_GROUP - 1;
        const uint32_t first_choice = memory->kept[min(lane, kept_count - 1)];
        const uint32_t highest = highest_of_members(first_choice);
        const int holder = __ffs(static_cast<int>(__ballot_sync(ALL_LANES, first_choice == highest))) - 1;
        const int place = lane == last ? holder : lane == holder ? last : lane;
        const uint32_t index = memory->kept[min(place, kept_count - 1)];
        const uint32_t reached = transpose_bits(place < kept_count ? memory->kept_members[place] : 0);
        __syncwarp();
        kept_count = max(kept_count - CRK_GROUP, 0);
        if (lane < kept_count) {
            memory->kept[lane] = memory->kept[lane + CRK_GROUP];
            memory->kept_members[lane] = memory->kept_members[lane + CRK_GROUP];
        }
        __syncwarp();

        const bool is_reserved = reserved_chunk != CRK_NO_CHUNK;
        const int64_t number =
            is_reserved ? reserved_chunk : take_from_pool(&view->reductions->chunks_used, 1);
        reserved_chunk = CRK_NO_CHUNK;
        if (number < view->chunk_capacity) {
            view->chunks[number].candidate[lane] = index;
            view->chunks[number].reached[lane] = reached;
            if (lane == 0 && !is_reserved) {
                *memory->link = static_cast<uint32_t>(number);
            }
            if (lane == 0) {
                memory->link = view->next_chunk + number;
            }
        }
    }

    __device__ void keep(uint32_t index, uint32_t reached_by)
    {
        // A group that sleeps has listed only active particles.
        if (active != 0 && active != member_bits) {
            reached_by &= partners_of(view, index, active);
        }
        const unsigned keeping = __ballot_sync(ALL_LANES, reached_by != 0);
        if (reached_by != 0) {
            memory->kept[kept_count + lanes_before(keeping)] = index;
            memory->kept_members[kept_count + lanes_before(keeping)] = reached_by;
        }
        kept_count += __popc(keeping);
        __syncwarp();
        if (kept_count >= CRK_GROUP) {
            emit_chunk();
        }
    }

    // Tests the next ROUNDS listed particles of each lane, of which `left` remain in the warp.
    template <int ROUNDS>
    __device__ void test_near(uint32_t *place, uint32_t warp_stride, uint32_t left)
    {
        uint32_t index[ROUNDS];
        point candidates[ROUNDS];
        uint32_t reached_by[ROUNDS] = {};
        FOR_UNROLLED (k, ROUNDS) {
            const uint32_t entry = memory->near[*place];
            index[k] = memory->near_blocks[entry / BLOCK_PARTICLES] + entry % BLOCK_PARTICLES;
            candidates[k] = point_at(index[k]);
            *place = min(*place + warp_stride, *place + warp_stride - near_count);
        }
        // Unrolled in full, the loop reads all members ahead, and they do not fit the registers.
#pragma unroll 16
        for (int m = 0; m < CRK_GROUP; ++m) {
            const point member = memory->members[CRK_GROUP - 1 - m];
            FOR_UNROLLED (k, ROUNDS) {
                reached_by[k] = append_sign(reached_by[k], points_gap(&member, &candidates[k]));
            }
        }
        FOR_UNROLLED (k, ROUNDS) {
            keep(index[k], static_cast<uint32_t>(k * CRK_GROUP + lane_number()) < left
                               ? reached_by[k] & member_bits
                               : 0);
        }
    }

    // Tests the listed particles in a scattered order, so that every member reaches a like share of each
    // chunk. In the curve's order a chunk would lie on one side of the group, and leave the other side's
    // lanes idle.
    __device__ void deal_near()
    {
        __syncwarp();
        const uint32_t count = near_count;
        const uint32_t stride = count > CRK_GROUP ? dealing_stride(count) : 1;
        const uint32_t warp_stride = stride * CRK_GROUP % count;
        uint32_t place = stride * lane_number() % count;
        int left = near_count;
        for (; left > CRK_GROUP; left -= TESTED_TOGETHER * CRK_GROUP) {
            test_near<TESTED_TOGETHER>(&place, warp_stride, left);
        }
        if (left > 0) {
            test_near<1>(&place, warp_stride, left);
        }
        near_count = near_block_count = 0;
    }

    __device__ bool is_full() const
    {
        return near_count > MOST_NEAR - CRK_GROUP || near_block_count == MOST_NEAR_BLOCKS;
    }

    __device__ cell box_for(bool is_active) const
    {
        return *(is_active ? &memory->of_all : &memory->of_active);
    }

    __device__ static bool may_pair(const cell &box, real distance2, real support)
    {
        return distance2 < square(ROUNDING_OF_REACH * lane_max(box.support, support));
    }

    // Lists the particles of the finest cells from `first` on that have a bit, for as long as there is room.
    template <bool ALL_ARE_ACTIVE>
    __device__ void list_cells(uint32_t first, unsigned *pending)
    {
        const spot *own = spots_of(view) + (first * CRK_GROUP + lane_number());
        const uint32_t name = near_block_count * BLOCK_PARTICLES + lane_number();
        const int count_before = near_count;
        const cell of_all = box_for(true);
#pragma unroll 1
        do {
            const uint32_t offset = take_a_bit(pending) * CRK_GROUP;
            spot p;
            load_fields<0, FIELD_COUNT(spot)>(
                &p, word_at<spot>(reinterpret_cast<const uint32_t *>(own), offset), 0);
            const cell box = ALL_ARE_ACTIVE ? of_all : box_for(p.support > 0);
            real gap[CRK_DIM];
            FOR_AXIS (a) {
                gap[a] = p.x[a] - lane_min(lane_max(p.x[a], box.lower[a]), box.upper[a]);
            }
            const bool near = may_pair(box, dot(gap, gap), REAL_MATH(fabs)(p.support));
            const unsigned listing = __ballot_sync(ALL_LANES, near);
            if (near) {
                memory->near[near_count + lanes_before(listing)] = name + offset;
            }
            near_count += __popc(listing);
        } while (*pending != 0 && near_count <= MOST_NEAR - CRK_GROUP);
        if (lane_number() == 0) {
            memory->near_blocks[near_block_count] = first * CRK_GROUP;
        }
        near_block_count += near_count > count_before ? 1 : 0;
    }

    // A bit for each of the 32 cells from `first` on that the group may reach.
    __device__ unsigned touched_cells(int level, uint32_t first) const
    {
        const uint32_t start = view->level_start[level];
        const uint32_t last = static_cast<uint32_t>(view->level_start[level + 1]) - 1;
        const uint32_t place = min(start + first + lane_number(), last);
        cell other;
        load_fields<0, FIELD_COUNT(cell)>(&other, view->cells, place);
        const bool is_active =
            active == member_bits || __ldg(word_at<uint32_t>(view->bins.active, place)) != 0;
        const cell box = box_for(is_active);
        const bool touches = may_pair(box, box_distance2(&box, other.lower, other.upper), other.support);
        return __ballot_sync(ALL_LANES, start + first + lane_number() <= last && touches) &
               (level == 0 ? share : UINT32_MAX);
    }

    // The walk is depth first. Lane L remembers the cells of level L that are still to visit.
    struct walk {
        int level;
        uint32_t first;
        unsigned pending, remembered;
        int visits_left;
    };

    // Returns true at the end of the walk, and false if it has run out of room or of visits before that.
    __device__ bool list_near(walk *at)
    {
        for (;;) {
            if (at->pending == 0) {
                if (++at->level == view->levels) {
                    return true;
                }
                at->pending = __shfl_sync(ALL_LANES, at->remembered, at->level);
                at->first = at->first / CRK_GROUP / CRK_GROUP * CRK_GROUP;
            } else if (at->level > 0) {
                const uint32_t taken = take_a_bit(&at->pending);
                at->remembered = lane_number() == at->level ? at->pending : at->remembered;
                at->first = (at->first + taken) * CRK_GROUP;
                at->pending = touched_cells(--at->level, at->first);
                at->visits_left -= 1 + __popc(at->pending);
            } else if (is_full() || at->visits_left < 0) {
                return false;
            } else if (active == member_bits) {
                list_cells<true>(at->first, &at->pending);
            } else {
                list_cells<false>(at->first, &at->pending);
            }
        }
    }

    // If it may give up, it returns false as soon as the group proves heavy, which is before it has written
    // anything.
    __device__ bool walk_cells(bool may_give_up, int most_visits)
    {
        walk at = {view->levels - 1, 0, touched_cells(view->levels - 1, 0), 0,
                   may_give_up ? most_visits : INT_MAX};
        for (bool is_done = false; !is_done;) {
            is_done = list_near(&at);
            if (may_give_up && !is_done) {
                return false;
            }
            if (near_count > 0) {
                deal_near();
            }
        }
        return true;
    }

    // A reserved chunk is already linked, and so must be written even if it has no pair.
    __device__ void end_list(int64_t group, uint32_t sequel)
    {
        if (kept_count == 0 && reserved_chunk != CRK_NO_CHUNK) {
            if (lane_number() == 0) {
                memory->kept[0] = group * CRK_GROUP;
                memory->kept_members[0] = 0;
            }
            kept_count = 1;
            __syncwarp();
        }
        if (kept_count > 0) {
            emit_chunk();
        }
        if (lane_number() == 0) {
            *memory->link = sequel;
        }
    }
};

// The parts' first chunks are consecutive, so each part can link its list to the next one's.
CRK_INLINE void put_off(const crk_view *view, int64_t group)
{
    const int64_t first = take_from_pool(&view->reductions->chunks_used, HEAVY_PARTS);
    if (lane_number() == 0 && first + HEAVY_PARTS <= view->chunk_capacity) {
        view->first_chunk[group] = static_cast<uint32_t>(first);
        view->bins.near[group] = CRK_HEAVY;
        view->bins.heavy_list[atomicAdd(&view->reductions->heavy_groups, 1U)] = static_cast<uint32_t>(group);
    }
}

__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<CRK_PASS_VOLUME, CRK_FORM_DEFAULT>)
    search_kernel(VIEW_PARAMETER view)
{
    __shared__ search_memory memory[WARPS_PER_BLOCK];
    const int64_t group = listed_group(&view, warp_number());
    if (group < own_groups(&view) && is_near(&view, group)) {
        searcher search(&view, group, &memory[warp_in_block()]);
        search.walk_cells(false, 0);
        search.end_list(group, CRK_NO_CHUNK);
    }
}

// The first launch takes the near groups, and the second the parts of those that have proved heavy.
__global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS<CRK_PASS_VOLUME, CRK_FORM_DEFAULT>)
    shared_search_kernel(VIEW_PARAMETER view, bool of_heavy, int most_visits)
{
    __shared__ search_memory memory[WARPS_PER_BLOCK];
    const uint32_t items = of_heavy ? heavy_parts(&view) : view.bins.near_groups;
#pragma unroll 1
    for (uint32_t item = warp_number(); item < items; item += gridDim.x * WARPS_PER_BLOCK) {
        const uint32_t group =
            of_heavy ? view.bins.heavy_list[item / HEAVY_PARTS] : view.bins.near_list[item];
        searcher search(&view, group, &memory[warp_in_block()]);
        uint32_t sequel = CRK_NO_CHUNK;
        if (of_heavy) {
            const uint32_t part = item % HEAVY_PARTS;
            search.share = share_of_part(part);
            search.reserved_chunk = view.first_chunk[group] + part;
            sequel = part + 1 < HEAVY_PARTS ? search.reserved_chunk + 1 : CRK_NO_CHUNK;
        }
        if (search.walk_cells(!of_heavy, most_visits)) {
            search.end_list(group, sequel);
        } else {
            put_off(&view, group);
        }
    }
}

} // namespace VARIANT_NAMESPACE
