#include "solver/buffers.h"

#include "base/error.h"

#include <string.h>

/* What a buffer has one item for. */
typedef enum {
    STATE,
    /* State that only some runs have. */
    CARRIED,
    SWITCHED,
    HELD,
    PRESCRIBED,
    PARTICLE,
    PARTICLE_OR_GHOST,
    SORTED,
    CELL,
    GROUP,
    CHUNK,
    STORED,
    MATERIAL,
    WORKSPACE,
    ONE
} extent;

typedef struct {
    /* Checkpoints use the names of the state. */
    const char *name;
    size_t offset;
    extent extent;
    /* An item holds `elements`, and `per_axis` more for each dimension. */
    size_t element_bytes;
    int elements, per_axis;
} buffer;

#define IN_VIEW(member) #member, offsetof(crk_view, member)
/* An element in the precision of the pair arithmetic. */
#define REAL 0

static const buffer table[] = {
    {IN_VIEW(position), STATE, sizeof(double), 0, 1},
    {IN_VIEW(velocity), STATE, sizeof(double), 0, 1},
    {IN_VIEW(energy), STATE, sizeof(double), 1, 0},
    {IN_VIEW(h), STATE, sizeof(double), 1, 0},
    {IN_VIEW(mass), STATE, sizeof(double), 1, 0},
    {IN_VIEW(material), STATE, sizeof(int32_t), 1, 0},
    {IN_VIEW(place), STATE, sizeof(uint32_t), 1, 0},
    {IN_VIEW(rates), STATE, REAL, CRK_EXTRA_RATES, 1},
    {IN_VIEW(density), CARRIED, sizeof(double), 1, 0},
    {IN_VIEW(shock_alpha), SWITCHED, REAL, 2, 0},
    {IN_VIEW(role), HELD, sizeof(int32_t), 1, 0},
    {IN_VIEW(prescribed), PRESCRIBED, sizeof(double), 4, 4},
    {IN_VIEW(motion), PARTICLE_OR_GHOST, REAL, CRK_MOTION_FIELDS, 0},
    {IN_VIEW(fluid), PARTICLE_OR_GHOST, REAL, 0, CRK_FLUID_FIELDS_PER_AXIS},
    {IN_VIEW(drive), PARTICLE, REAL, CRK_DRIVE_FIELDS, 0},
    {IN_VIEW(survey), PARTICLE, REAL, CRK_SURVEY_FIELDS, 0},
    {IN_VIEW(work), PARTICLE, REAL, 1, 0},
    {IN_VIEW(first_ghost), PARTICLE, sizeof(uint64_t), 1, 0},
    {IN_VIEW(keys), SORTED, sizeof(uint64_t), 1, 0},
    {IN_VIEW(spare_keys), SORTED, sizeof(uint64_t), 1, 0},
    {IN_VIEW(values), SORTED, sizeof(uint32_t), 1, 0},
    {IN_VIEW(spare_values), SORTED, sizeof(uint32_t), 1, 0},
    {IN_VIEW(cells), CELL, REAL, CRK_CELL_FIELDS, 0},
    {IN_VIEW(first_chunk), GROUP, sizeof(uint32_t), 1, 0},
    {IN_VIEW(first_stored), GROUP, sizeof(int64_t), 1, 0},
    {IN_VIEW(chunks), CHUNK, sizeof(crk_chunk), 1, 0},
    {IN_VIEW(next_chunk), CHUNK, sizeof(uint32_t), 1, 0},
    {IN_VIEW(stored), STORED, REAL, 1, 0},
    {IN_VIEW(workspace), WORKSPACE, 1, 1, 0},
    {IN_VIEW(gammas), MATERIAL, sizeof(double), 1, 0},
    {IN_VIEW(lattice_sums), ONE, sizeof(double), CRK_LATTICE_ENTRIES, 0},
    {IN_VIEW(board), ONE, sizeof(crk_board), 1, 0},
};
_Static_assert(CRK_LENGTH(table) <= CRK_MOST_BUFFERS, "crk_buffers keeps a size for each buffer");

int crk_cell_levels(int64_t level_start[CRK_MOST_LEVELS + 1], int64_t particles)
{
    int levels = 0;
    int64_t cells = particles;
    level_start[0] = 0;
    do {
        cells = crk_groups_in(cells);
        level_start[levels + 1] = level_start[levels] + cells;
        ++levels;
    } while (cells > CRK_GROUP);
    return levels;
}

static int64_t item_count(extent kind, const crk_capacity *capacity)
{
    int64_t level_start[CRK_MOST_LEVELS + 1];
    switch (kind) {
    case STATE: return capacity->particles;
    case CARRIED: return capacity->carries_density ? capacity->particles : 0;
    case SWITCHED: return capacity->switches_viscosity ? capacity->particles : 0;
    case HELD: return capacity->holds_particles ? capacity->particles : 0;
    case PRESCRIBED: return capacity->prescribed;
    /* Whole groups, and room for the total that ends a scan. */
    case PARTICLE: return crk_groups_in(capacity->particles + 1) * CRK_GROUP;
    case PARTICLE_OR_GHOST: return crk_groups_in(capacity->particles + capacity->ghosts) * CRK_GROUP;
    case SORTED: return capacity->particles > capacity->ghosts ? capacity->particles : capacity->ghosts;
    case CELL: return level_start[crk_cell_levels(level_start, capacity->particles + capacity->ghosts)];
    case GROUP: return crk_groups_in(capacity->particles);
    case CHUNK: return capacity->chunks;
    case STORED: return capacity->stored;
    case MATERIAL: return capacity->materials;
    case WORKSPACE: return (int64_t)capacity->workspace_bytes;
    default: return 1;
    }
}

static size_t item_bytes(const buffer *entry, const crk_capacity *capacity)
{
    const size_t element =
        entry->element_bytes == REAL ? crk_real_bytes(capacity->precision) : entry->element_bytes;
    return element * (size_t)(entry->elements + entry->per_axis * capacity->dimensions);
}

static size_t buffer_bytes(const buffer *entry, const crk_capacity *capacity)
{
    return item_bytes(entry, capacity) * (size_t)item_count(entry->extent, capacity);
}

size_t crk_capacity_bytes(const crk_capacity *capacity)
{
    size_t bytes = 0;
    for (int k = 0; k < CRK_LENGTH(table); ++k) {
        bytes += buffer_bytes(&table[k], capacity);
    }
    return bytes;
}

static void *memory_of(const crk_view *view, const buffer *entry)
{
    void *memory = NULL;
    memcpy(&memory, (const char *)view + entry->offset, sizeof memory);
    return memory;
}

static void set_memory(crk_view *view, const buffer *entry, void *memory)
{
    memcpy((char *)view + entry->offset, &memory, sizeof memory);
}

static void release_one(crk_buffers *buffers, crk_backend *backend, crk_view *view, int k)
{
    if (buffers->bytes[k] > 0) {
        backend->calls->release(backend, memory_of(view, &table[k]));
        set_memory(view, &table[k], NULL);
        buffers->held_bytes -= buffers->bytes[k];
        buffers->bytes[k] = 0;
    }
}

crksph_status crk_buffers_reserve(crk_buffers *buffers, crk_backend *backend, crk_view *view,
                                  crk_capacity capacity)
{
    CRK_TRY(backend->calls->workspace_bytes(backend, item_count(SORTED, &capacity) + 1,
                                            &capacity.workspace_bytes));
    if (capacity.chunks > CRK_NO_CHUNK) {
        return crk_fail(CRKSPH_OUT_OF_MEMORY, "the neighbour lists would pass their limit of a terabyte");
    }
    buffers->capacity = capacity;
    for (int k = 0; k < CRK_LENGTH(table); ++k) {
        const size_t bytes = buffer_bytes(&table[k], &capacity);
        if (bytes == buffers->bytes[k]) {
            continue;
        }
        release_one(buffers, backend, view, k);
        void *memory = NULL;
        CRK_TRY(backend->calls->allocate(backend, bytes, &memory));
        set_memory(view, &table[k], memory);
        buffers->bytes[k] = bytes;
        buffers->held_bytes += bytes;
        buffers->peak_bytes =
            buffers->held_bytes > buffers->peak_bytes ? buffers->held_bytes : buffers->peak_bytes;
    }
    view->chunk_capacity = capacity.chunks;
    view->stored_capacity = capacity.stored;
    view->workspace_bytes = capacity.workspace_bytes;
    return CRKSPH_OK;
}

void crk_buffers_release(crk_buffers *buffers, crk_backend *backend, crk_view *view)
{
    for (int k = 0; k < CRK_LENGTH(table); ++k) {
        release_one(buffers, backend, view, k);
    }
}

int crk_state_arrays(const crk_buffers *buffers, const crk_view *view,
                     crk_state_array arrays[CRK_MOST_BUFFERS])
{
    int count = 0;
    for (int k = 0; table[k].extent <= HELD; ++k) {
        if (buffers->bytes[k] > 0) {
            arrays[count++] = (crk_state_array){table[k].name, memory_of(view, &table[k]), buffers->bytes[k]};
        }
    }
    return count;
}

crksph_status crk_buffers_reorder(const crk_buffers *buffers, crk_backend *backend, crk_view *view)
{
    crk_state_array arrays[CRK_MOST_BUFFERS];
    const int count = crk_state_arrays(buffers, view, arrays);
    for (int k = 0; k < count; ++k) {
        view->field = arrays[k].memory;
        view->field_words = (int)(arrays[k].bytes / sizeof(uint32_t) / (size_t)view->count);
        CRK_TRY(backend->calls->task(backend, view, CRK_TASK_PERMUTE, view->count));
        CRK_TRY(backend->calls->task(backend, view, CRK_TASK_RESTORE, view->count * view->field_words));
    }
    return CRKSPH_OK;
}
