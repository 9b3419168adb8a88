/* A field is one array in the backend's memory. The feature that owns it describes it once. Allocation,
 * sorting, ghosts, messages between ranks, checkpoints and the dropping of stale results all follow from that
 * description. */
#pragma once

#include "base/particle_set.h"
#include "core/backend.h"

typedef struct crk_solver crk_solver;

/* The counts that can grow as a run goes on. */
typedef struct {
    size_t real_bytes;
    int64_t particles, prescribed, ghosts, chunks, stored, workspace_bytes;
    /* These count only in a run on several ranks. */
    int64_t peers, peer_zones, imports, exports, outbox_bytes, inbox_bytes;
} crk_capacity;

typedef enum {
    CRK_NO_UNIT,
    CRK_LENGTH_UNIT,
    CRK_SPEED_UNIT,
    CRK_SPECIFIC_ENERGY_UNIT,
    CRK_MASS_UNIT,
    CRK_H_UNIT,
    CRK_DENSITY_UNIT
} crk_unit;

/* Results that follow from the state, and that are kept between steps until the state changes. The last
 * tells which groups took part in the last tick. */
enum { CRK_CACHED_DENSITIES = 1, CRK_CACHED_GROUPS = 2, CRK_CACHED_NEARNESS = 4 };

typedef struct {
    /* CRK_AT names the field's pointer in the view. */
    size_t offset;
    /* A run that does not need the field gives 0, and the pointer is then NULL. */
    size_t row_bytes;
    /* CRK_PER names the count of its rows, or else `rows` finds it. Neither is given for state or for a field
     * that ghosts need, whose counts are implied. */
    size_t count_offset;
    int64_t (*rows)(const crk_capacity *capacity);
    bool is_scanned;
    /* The cache that is lost if the field is allocated anew. */
    unsigned cache;

    /* A field with a name on disk is state: it has a row for each particle, which stays with that particle,
     * and checkpoints keep it. The name may never change. */
    const char *name_on_disk;
    /* Checkpoints in a format before this one lack the field, which is then read as zeros. */
    int first_format;
    /* Fails if no run could have saved these rows. It may overwrite them. */
    crksph_status (*check)(crk_solver *solver, void *rows);
    /* CRK_FROM names the array of the particle set that it starts from. It starts as zeros without one. */
    size_t source_offset;
    /* The unit of that array, if it holds doubles that must be scaled. */
    crk_unit unit;

    /* The time at which ghosts need the whole row, and what a mirror does to the row. */
    crk_ghost_need ghosts;
    crk_parity parity;
} crk_field;

#define CRK_AT(member) .offset = offsetof(crk_view, member)
#define CRK_PER(count) .count_offset = offsetof(crk_capacity, count)
#define CRK_FROM(array) .source_offset = offsetof(crk_particle_set, array)

/* Some reals of a field's row, which ghosts need at another time than the rest. */
typedef struct {
    size_t offset;
    crk_ghost_need ghosts;
    int first, count;
    crk_parity parity;
} crk_field_part;

enum { CRK_MOST_FIELDS = 96 };

typedef struct {
    int dimensions;
    size_t real_bytes;
    int count, part_count;
    crk_field list[CRK_MOST_FIELDS];
    crk_field_part parts[CRK_GHOST_NEEDS * CRK_MOST_GHOST_COLUMNS];

    crk_capacity capacity;
    size_t bytes[CRK_MOST_FIELDS];
    size_t held_bytes, peak_bytes;
    /* The caches that hold for the present state and order. */
    unsigned valid_caches;
} crk_fields;

void crk_declare_fields(crk_fields *all, const crk_field *fields, int count);
void crk_declare_parts(crk_fields *all, const crk_field_part *parts, int count);

/* Lets a feature amend another's field. It returns NULL if the run lacks that field. */
crk_field *crk_find_field(crk_fields *all, size_t offset);

size_t crk_capacity_bytes(const crk_fields *all, const crk_capacity *capacity);

/* Allocates anew the fields whose size changes. Only the state keeps its contents. */
crksph_status crk_reserve_fields(crk_fields *all, crk_backend *backend, crk_view *view,
                                 crk_capacity capacity);
void crk_release_fields(crk_fields *all, crk_backend *backend, crk_view *view);

typedef struct {
    const crk_field *field;
    void *memory;
    size_t item_bytes;
} crk_state_array;

/* Lists the fields that are state, and returns their number. */
int crk_state_arrays(const crk_fields *all, const crk_view *view, crk_state_array arrays[CRK_MOST_FIELDS]);

/* Lists the columns that each ghost copies from its source for this need. */
crk_ghost_columns crk_columns_for(const crk_fields *all, const crk_view *view, crk_ghost_need need);

/* The most that one particle takes up in a message of the halo. */
size_t crk_widest_ghost_bytes(const crk_fields *all);

/* Fills in where each level of a tree starts, and returns the number of levels. The top one has at most
 * `branches` nodes. */
int crk_tree_levels(int64_t *level_start, int64_t leaves, int branches);

/* The usual counts of rows. The padded ones fill whole groups, with room for the total that ends a scan.
 * Records are for particles and ghosts alike. */
int64_t crk_one_row(const crk_capacity *capacity);
int64_t crk_group_rows(const crk_capacity *capacity);
int64_t crk_padded_rows(const crk_capacity *capacity);
int64_t crk_record_rows(const crk_capacity *capacity);
int64_t crk_cell_rows(const crk_capacity *capacity);
int64_t crk_source_rows(const crk_capacity *capacity);

static inline int64_t crk_groups_in(int64_t count)
{
    return (count + CRK_GROUP - 1) / CRK_GROUP;
}

/* The room for each particle in view->reorder_scratch. Wider rows go through it in parts. */
static inline size_t crk_reorder_row_bytes(const crk_fields *all)
{
    return CRK_MOTION_FIELDS * all->real_bytes;
}

/* Adds enough to `needed` that a steady run does not have to grow again. */
static inline int64_t crk_with_spare(int64_t needed)
{
    return needed + needed / 16 + CRK_GROUP;
}

/* Raises `*room` to hold `needed`, and returns whether it had to. */
static inline bool crk_make_room(int64_t *room, int64_t needed)
{
    const bool short_of_room = needed > *room;
    *room = short_of_room ? crk_with_spare(needed) : *room;
    return short_of_room;
}
