// The records of 32 candidates in shared memory.
#pragma once

#include "core/access.h"
#include "hydro/passes.h"
#include "warp.cuh"

namespace VARIANT_NAMESPACE
{

// A hand is the half of a chunk that a warp loads at once, with two lanes to each candidate.
constexpr uint32_t HAND = CRK_GROUP / 2;

// A field is a row of 32 single numbers. Each candidate then has a bank of its own, and reads never conflict,
// whichever candidates the lanes choose.
template <crk_pass PASS, crk_form FORM, bool BLENDS>
struct tile {
    // Two lanes load a sector of 32 bytes, a piece each.
    static constexpr int SECTOR_FIELDS = 2 * PIECE_FIELDS;
    static constexpr pass_reads READS = reads_of(PASS, FORM == CRK_FORM_SPH);
    static constexpr int FIRST_MOTION = READS.first_motion / SECTOR_FIELDS * SECTOR_FIELDS;
    static constexpr int MOTION_SECTORS =
        (READS.first_motion + READS.motion_count - FIRST_MOTION + SECTOR_FIELDS - 1) / SECTOR_FIELDS;
    static constexpr int SECTORS = MOTION_SECTORS + (READS.fluid_count + SECTOR_FIELDS - 1) / SECTOR_FIELDS;

    // Each of the two lanes takes half of the timing.
    static constexpr int TIMING_ROWS = READS.timing_count / 2;
    static constexpr int FIRST_TIMING = SECTORS * PIECE_FIELDS * CRK_GROUP;

    // The second lane's rows start 16 banks on, so that the two do not conflict when they write.
    static constexpr int SIDE = FIRST_TIMING + TIMING_ROWS * CRK_GROUP + HAND;

    // The blend's weights follow both lanes' rows.
    static constexpr int WEIGHTS = 2 * SIDE - HAND;

    // The tile's address in shared memory is kept, or the compiler would work it out again for every pair.
    unsigned address;

    __device__ tile()
    {
        __shared__ real numbers[WARPS_PER_BLOCK][WEIGHTS + (BLENDS ? CRK_GROUP : 0)];
        address = static_cast<unsigned>(__cvta_generic_to_shared(numbers[warp_in_block()]));
        asm volatile("" : "+r"(address));
    }

    __device__ real *column_at(uint32_t place) const
    {
        unsigned column = 0;
        asm("mad.lo.u32 %0, %1, %2, %3;" : "=r"(column) : "r"(place), "n"(sizeof(real)), "r"(address));
        return static_cast<real *>(__cvta_shared_to_generic(column));
    }

    // This lane's piece of the sector that starts with field FIRST.
    template <int FIRST>
    __device__ static void load_motion(real *fields, const piece *motion_piece)
    {
        constexpr unsigned WRITTEN = (motion_written_by(PASS) >> FIRST) % (1U << SECTOR_FIELDS);
        static_assert(WRITTEN % (1U << (SECTOR_FIELDS - 1)) == 0,
                      "only a sector's last field can be left out");
        if constexpr (WRITTEN == 0) {
            load_piece<FIRST / PIECE_FIELDS>(fields, motion_piece);
        } else {
            load_most_of_piece<FIRST / PIECE_FIELDS>(fields, motion_piece);
            // The second lane takes another field twice, which costs less than a branch.
            fields[PIECE_FIELDS - 1] = __ldg(reinterpret_cast<const real *>(motion_piece) + FIRST +
                                             PIECE_FIELDS - 1 - lane_number() % 2);
        }
    }

    template <int SECTOR>
    __device__ static void copy_sectors(real *column, const piece *motion_piece, const piece *fluid_piece)
    {
        if constexpr (SECTOR < SECTORS) {
            real fields[PIECE_FIELDS];
            if constexpr (SECTOR < MOTION_SECTORS) {
                load_motion<FIRST_MOTION + SECTOR * SECTOR_FIELDS>(fields, motion_piece);
            } else {
                load_piece<2 * (SECTOR - MOTION_SECTORS)>(fields, fluid_piece);
            }
            FOR_UNROLLED (k, PIECE_FIELDS) {
                column[(SECTOR * PIECE_FIELDS + k) * CRK_GROUP] = fields[k];
            }
            copy_sectors<SECTOR + 1>(column, motion_piece, fluid_piece);
        }
    }

    // Loads a chunk's candidates from `first` on, into the same places of the tile.
    __device__ void fill_hand(const crk_view *view, const uint32_t *candidates, uint32_t first) const
    {
        const uint32_t place = first + lane_number() / 2;
        const uint32_t side = lane_number() % 2;
        const int64_t index = __ldg(candidates + place);
        copy_sectors<0>(column_at(side * SIDE + place),
                        reinterpret_cast<const piece *>(RECORD(view, motion, index)) + side,
                        reinterpret_cast<const piece *>(RECORD(view, fluid, index)) + side);
        FOR_UNROLLED (k, TIMING_ROWS) {
            column_at(side * SIDE + place)[FIRST_TIMING + k * CRK_GROUP] =
                __ldg(reinterpret_cast<const real *>(RECORD(view, timing, index)) + side * TIMING_ROWS + k);
        }
        if (BLENDS && side == 0) {
            column_at(place)[WEIGHTS] = __ldg(&RECORD(view, blend, index)->weight);
        }
    }

    // The row of a field of the sector that has this place in the tile.
    __device__ static constexpr int row_of(int sector, int field)
    {
        return field / PIECE_FIELDS * SIDE + (sector * PIECE_FIELDS + field % PIECE_FIELDS) * CRK_GROUP;
    }

    // Prepares the viscosity once for each candidate, and not once for each of its pairs.
    __device__ void prepare_hand(uint32_t first, const constants *k) const
    {
        constexpr int FIELD = FIELD_INDEX(motion, sound_speed) - FIRST_MOTION;
        if (lane_number() < static_cast<int>(HAND)) {
            particle candidate;
            read(&candidate, first + lane_number());
            prepare_viscosity(&candidate, k);
            column_at(first + lane_number())[row_of(FIELD / SECTOR_FIELDS, FIELD % SECTOR_FIELDS)] =
                candidate.motion.sound_speed;
        }
    }

    __device__ void read(particle *p, uint32_t place) const
    {
        const real *column = column_at(place);
        if constexpr (BLENDS) {
            p->blend.weight = column[WEIGHTS];
        }
        FOR_UNROLLED (sector, SECTORS) {
            real *fields =
                sector < MOTION_SECTORS
                    ? reinterpret_cast<real *>(&p->motion) + FIRST_MOTION + sector * SECTOR_FIELDS
                    : reinterpret_cast<real *>(&p->fluid) + (sector - MOTION_SECTORS) * SECTOR_FIELDS;
            FOR_UNROLLED (k, SECTOR_FIELDS) {
                fields[k] = column[row_of(sector, k)];
            }
        }
        FOR_UNROLLED (k, TIMING_ROWS) {
            FOR_UNROLLED (side, 2) {
                reinterpret_cast<real *>(&p->timing)[side * TIMING_ROWS + k] =
                    column[side * SIDE + FIRST_TIMING + k * CRK_GROUP];
            }
        }
    }
};

} // namespace VARIANT_NAMESPACE
