// The neighbour search. A warp walks the cells with a lane to each child, queues the particles near its
// group's box, tests 32 of them at a time against every member, and packs the ones reached into chunks.
#pragma once

#include "particles/search.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

// Up to 63 items in shared memory, in the order of the lanes that pushed them.
template <typename Item>
struct warp_queue {
    Item *items;
    uint32_t *indices;
    int count;

    __device__ void push(bool wanted, const Item &item, uint32_t index)
    {
        const unsigned pushing = __ballot_sync(ALL_LANES, wanted);
        if (wanted) {
            const int place = count + __popc(pushing & ((1U << lane_number()) - 1));
            items[place] = item;
            indices[place] = index;
        }
        count += __popc(pushing);
        __syncwarp();
    }

    // Gives each lane one of the first 32 items. A lane beyond the last gets that one again, and false.
    __device__ bool pop(Item *item, uint32_t *index)
    {
        const int lane = lane_number();
        const bool present = lane < count;
        *item = items[present ? lane : count - 1];
        *index = indices[present ? lane : count - 1];
        count = count > CRK_GROUP ? count - CRK_GROUP : 0;
        if (lane < count) {
            items[lane] = items[lane + CRK_GROUP];
            indices[lane] = indices[lane + CRK_GROUP];
        }
        __syncwarp();
        return present;
    }
};

struct search_memory {
    point members[CRK_GROUP];
    point near[2 * CRK_GROUP];
    uint32_t near_index[2 * CRK_GROUP], kept[2 * CRK_GROUP], kept_index[2 * CRK_GROUP];
};

// Bit c of lane m's result is bit m of lane c's word.
CRK_INLINE uint32_t transpose_bits(uint32_t word)
{
    uint32_t low_halves = 0x0000ffffU;
    FOR_UNROLLED (step, 5) {
        const int width = 16 >> step;
        const uint32_t other = __shfl_xor_sync(ALL_LANES, word, width);
        word = (lane_number() & width) != 0 ? (word & ~low_halves) | ((other >> width) & low_halves)
                                            : (word & low_halves) | ((other << width) & ~low_halves);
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
    const point *members;
    uint32_t member_bits;
    cell own, box;
    motion origin;
    real slack;
    warp_queue<point> near;
    // Each item has a bit for every member that reaches the particle.
    warp_queue<uint32_t> kept;
    uint32_t *link;

    __device__ point point_at(int64_t index) const
    {
        motion record;
        load_fields<0, FIELD_INDEX(motion, velocity)>(&record, view->motion, index);
        return point_of(&record, &origin, slack);
    }

    __device__ searcher(const crk_view *searched, int64_t group, search_memory *memory)
        : view(searched), members(memory->members), member_bits(low_bits(group_size(searched, group))),
          own(static_cast<const cell *>(searched->cells)[group]), box(), origin(),
          slack(frame_slack(&own)), near{memory->near, memory->near_index, 0}, kept{memory->kept,
                                                                                    memory->kept_index, 0},
          link(searched->first_chunk + group)
    {
        const auto lowest = [](real left, real right) { return lane_min(left, right); };
        const auto highest = [](real left, real right) { return lane_max(left, right); };
        load_fields<0, FIELD_INDEX(motion, velocity)>(&origin, view->motion, group * CRK_GROUP);
        const point member = point_at(group * CRK_GROUP + min(lane_number(), group_size(view, group) - 1));
        FOR_AXIS (a) {
            box.lower[a] = across_warp(member.x[a], lowest);
            box.upper[a] = across_warp(member.x[a], highest);
        }
        box.support = across_warp(member.inside, lowest);
        memory->members[lane_number()] = member;
        __syncwarp();
    }

    __device__ void emit_chunk()
    {
        uint32_t reached_by = 0;
        uint32_t index = 0;
        const bool present = kept.pop(&reached_by, &index);
        const uint32_t reached = transpose_bits(present ? reached_by : 0);
        const int64_t number = take_from_pool(&view->board->chunks_used, 1);
        if (number < view->chunk_capacity) {
            view->chunks[number].candidate[lane_number()] = index;
            view->chunks[number].reached[lane_number()] = reached;
            if (lane_number() == 0) {
                *link = static_cast<uint32_t>(number);
            }
            link = view->next_chunk + number;
        }
    }

    __device__ void test_queued()
    {
        point candidate;
        uint32_t index = 0;
        const bool present = near.pop(&candidate, &index);
        uint32_t reached_by = 0;
        FOR_UNROLLED (m, CRK_GROUP) {
            const point member = members[CRK_GROUP - 1 - m];
            reached_by = append_sign(reached_by, points_gap(&member, &candidate));
        }
        reached_by &= present ? member_bits : 0;
        kept.push(reached_by != 0, reached_by, index);
        if (kept.count >= CRK_GROUP) {
            emit_chunk();
        }
    }

    __device__ void queue_cell(uint32_t number)
    {
        const uint32_t last = static_cast<uint32_t>(view->count + view->ghosts - 1);
        const uint32_t index = number * CRK_GROUP + lane_number();
        const point candidate = point_at(min(index, last));
        near.push(index <= last && point_near_group(&box, &candidate), candidate, index);
        if (near.count >= CRK_GROUP) {
            test_queued();
        }
    }

    // A bit for each of the 32 cells from `first` on that the group may reach.
    __device__ unsigned touched_cells(int level, uint32_t first) const
    {
        const int64_t number = first + lane_number();
        const bool exists = number < cells_in_level(view, level);
        cell other;
        load_fields<0, FIELD_COUNT(cell)>(&other, view->cells,
                                          view->level_start[level] + (exists ? number : first));
        return __ballot_sync(ALL_LANES, exists && cells_touch(&own, &other));
    }

    // Depth first. Lane L remembers the cells of level L that are still to visit.
    __device__ void walk_cells()
    {
        int level = view->levels - 1;
        uint32_t first = 0;
        unsigned remembered = 0;
        unsigned pending = touched_cells(level, first);
        while (pending != 0 || level < view->levels - 1) {
            if (pending == 0) {
                pending = __shfl_sync(ALL_LANES, remembered, ++level);
                first = first / CRK_GROUP / CRK_GROUP * CRK_GROUP;
                continue;
            }
            const uint32_t number = first + __ffs(static_cast<int>(pending)) - 1;
            pending &= pending - 1;
            if (level == 0) {
                queue_cell(number);
            } else {
                remembered = lane_number() == level ? pending : remembered;
                first = number * CRK_GROUP;
                pending = touched_cells(--level, first);
            }
        }
    }
};

__global__ void __launch_bounds__(BLOCK_THREADS) search_kernel(VIEW_PARAMETER view)
{
    __shared__ search_memory memory[WARPS_PER_BLOCK];
    if (warp_number() * CRK_GROUP >= view.count) {
        return;
    }
    searcher search(&view, warp_number(), &memory[warp_in_block()]);
    search.walk_cells();
    if (search.near.count > 0) {
        search.test_queued();
    }
    if (search.kept.count > 0) {
        search.emit_chunk();
    }
    if (lane_number() == 0) {
        *search.link = CRK_NO_CHUNK;
    }
}

} // namespace VARIANT_NAMESPACE
