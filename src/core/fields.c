#include "core/fields.h"

#include "base/error.h"

#include <string.h>

void crk_declare_fields(crk_fields *all, const crk_field *fields, int count)
{
    for (const crk_field *given = fields; given < fields + count; ++given) {
        if (given->row_bytes == 0) {
            continue;
        }
        crk_field *field = &all->list[all->count++];
        *field = *given;
        if (field->ghosts != CRK_NEEDS_NOTHING) {
            const crk_field_part whole = {field->offset, field->ghosts, 0,
                                          (int)(field->row_bytes / all->real_bytes), field->parity};
            crk_declare_parts(all, &whole, 1);
            field->rows = crk_record_rows;
        } else if (field->name_on_disk != NULL) {
            field->count_offset = offsetof(crk_capacity, particles);
        }
    }
}

void crk_declare_parts(crk_fields *all, const crk_field_part *parts, int count)
{
    for (int k = 0; k < count; ++k) {
        if (parts[k].count > 0) {
            all->parts[all->part_count++] = parts[k];
        }
    }
}

static int number_of(const crk_fields *all, size_t offset)
{
    int k = 0;
    while (k < all->count && all->list[k].offset != offset) {
        ++k;
    }
    return k;
}

crk_field *crk_find_field(crk_fields *all, size_t offset)
{
    const int k = number_of(all, offset);
    return k < all->count ? &all->list[k] : NULL;
}

int crk_tree_levels(int64_t *level_start, int64_t leaves, int branches)
{
    int levels = 1;
    level_start[0] = 0;
    level_start[1] = leaves;
    for (int64_t nodes = leaves; nodes > branches; ++levels) {
        nodes = (nodes + branches - 1) / branches;
        level_start[levels + 1] = level_start[levels] + nodes;
    }
    return levels;
}

int64_t crk_one_row(const crk_capacity *capacity)
{
    (void)capacity;
    return 1;
}

int64_t crk_group_rows(const crk_capacity *capacity)
{
    return crk_groups_in(capacity->particles);
}

int64_t crk_padded_rows(const crk_capacity *capacity)
{
    return crk_groups_in(capacity->particles + 1) * CRK_GROUP;
}

int64_t crk_source_rows(const crk_capacity *capacity)
{
    return crk_groups_in(capacity->particles + capacity->imports + 1) * CRK_GROUP;
}

int64_t crk_record_rows(const crk_capacity *capacity)
{
    return crk_groups_in(capacity->particles + capacity->imports + capacity->ghosts) * CRK_GROUP;
}

int64_t crk_cell_rows(const crk_capacity *capacity)
{
    /* A plan may be for far more particles than a run can have. */
    int64_t level_start[2 * CRK_MOST_LEVELS];
    return level_start[crk_tree_levels(level_start, crk_record_rows(capacity) / CRK_GROUP, CRK_GROUP)];
}

static int64_t rows_of(const crk_field *field, const crk_capacity *capacity)
{
    return field->rows != NULL ? field->rows(capacity)
                               : *(const int64_t *)((const char *)capacity + field->count_offset);
}

static size_t bytes_of(const crk_field *field, const crk_capacity *capacity)
{
    return field->row_bytes * (size_t)rows_of(field, capacity);
}

size_t crk_capacity_bytes(const crk_fields *all, const crk_capacity *capacity)
{
    size_t bytes = 0;
    for (int k = 0; k < all->count; ++k) {
        bytes += bytes_of(&all->list[k], capacity);
    }
    return bytes;
}

static void *memory_at(const crk_view *view, size_t offset)
{
    void *memory = NULL;
    memcpy(&memory, (const char *)view + offset, sizeof memory);
    return memory;
}

static void replace_memory(crk_fields *all, crk_backend *backend, crk_view *view, int k, void *memory,
                           size_t bytes)
{
    if (all->bytes[k] > 0) {
        backend->calls->release(backend, memory_at(view, all->list[k].offset));
    }
    memcpy((char *)view + all->list[k].offset, &memory, sizeof memory);
    all->held_bytes += bytes - all->bytes[k];
    all->peak_bytes = all->held_bytes > all->peak_bytes ? all->held_bytes : all->peak_bytes;
    all->bytes[k] = bytes;
    all->valid_caches &= ~all->list[k].cache;
}

static crksph_status reallocate(crk_fields *all, crk_backend *backend, crk_view *view, int k)
{
    const crk_field *field = &all->list[k];
    const size_t bytes = bytes_of(field, &all->capacity);
    const bool holds_state = field->name_on_disk != NULL && all->bytes[k] > 0 && view->count > 0;
    if (!holds_state) {
        replace_memory(all, backend, view, k, NULL, 0);
    }
    void *memory = NULL;
    CRK_TRY(backend->calls->allocate(backend, bytes, &memory));
    const crksph_status status = holds_state
                                     ? backend->calls->copy(backend, memory, memory_at(view, field->offset),
                                                            (size_t)view->count * field->row_bytes)
                                     : CRKSPH_OK;
    replace_memory(all, backend, view, k, memory, bytes);
    return status;
}

crksph_status crk_reserve_fields(crk_fields *all, crk_backend *backend, crk_view *view, crk_capacity capacity)
{
    int64_t longest = 0;
    for (const crk_field *field = all->list; field < all->list + all->count; ++field) {
        const int64_t items = field->is_scanned ? (int64_t)(bytes_of(field, &capacity) / sizeof(uint64_t)) +
                                                      1 + capacity.imports
                                                : 0;
        longest = items > longest ? items : longest;
    }
    size_t workspace_bytes = 0;
    CRK_TRY(backend->calls->workspace_bytes(backend, longest, &workspace_bytes));
    /* The workspace also takes a table of the state's arrays. */
    const size_t for_table = CRK_MOST_FIELDS * sizeof(crk_field_rows);
    workspace_bytes = workspace_bytes > for_table ? workspace_bytes : for_table;
    capacity.workspace_bytes = (int64_t)workspace_bytes;
    if (capacity.chunks > CRK_NO_CHUNK) {
        return crk_fail(CRKSPH_OUT_OF_MEMORY, "the neighbour lists would pass their limit of a terabyte");
    }
    all->capacity = capacity;
    for (int k = 0; k < all->count; ++k) {
        CRK_TRY(bytes_of(&all->list[k], &capacity) != all->bytes[k] ? reallocate(all, backend, view, k)
                                                                    : CRKSPH_OK);
    }
    view->chunk_capacity = capacity.chunks;
    view->stored_capacity = capacity.stored;
    view->workspace_bytes = workspace_bytes;
    return CRKSPH_OK;
}

void crk_release_fields(crk_fields *all, crk_backend *backend, crk_view *view)
{
    for (int k = 0; k < all->count; ++k) {
        replace_memory(all, backend, view, k, NULL, 0);
    }
}

int crk_state_arrays(const crk_fields *all, const crk_view *view, crk_state_array arrays[CRK_MOST_FIELDS])
{
    int count = 0;
    for (const crk_field *field = all->list; field < all->list + all->count; ++field) {
        if (field->name_on_disk != NULL) {
            arrays[count++] = (crk_state_array){field, memory_at(view, field->offset), field->row_bytes};
        }
    }
    return count;
}

crk_ghost_columns crk_columns_for(const crk_fields *all, const crk_view *view, crk_ghost_need need)
{
    crk_ghost_columns columns = {0};
    for (const crk_field_part *part = all->parts; part < all->parts + all->part_count; ++part) {
        if (part->ghosts == need) {
            const size_t stride = all->list[number_of(all, part->offset)].row_bytes / all->real_bytes;
            columns.list[columns.count++] =
                (crk_ghost_column){memory_at(view, part->offset), (int16_t)stride, (int16_t)part->first,
                                   (int16_t)part->count, (int16_t)part->parity};
            columns.width += part->count;
        }
    }
    return columns;
}

size_t crk_widest_ghost_bytes(const crk_fields *all)
{
    int widths[CRK_GHOST_NEEDS] = {0};
    int widest = 0;
    for (const crk_field_part *part = all->parts; part < all->parts + all->part_count; ++part) {
        widths[part->ghosts] += part->count;
        widest = widths[part->ghosts] > widest ? widths[part->ghosts] : widest;
    }
    return (size_t)widest * all->real_bytes;
}
