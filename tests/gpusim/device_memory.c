#include "device_memory.h"

#include <inttypes.h>
#include <stdlib.h>

allocation allocations[MOST_ALLOCATIONS];
static size_t bytes_in_use;
/* Slots are taken in turn, so that a freed address stays invalid for long. */
static size_t next_slot = 1;

size_t device_capacity(void)
{
    const char *setting = getenv("GPUSIM_MEMORY");
    return setting != NULL ? (size_t)strtod(setting, NULL) : (size_t)8e9;
}

size_t device_bytes_in_use(void)
{
    return bytes_in_use;
}

uint64_t device_allocate(size_t size, int device)
{
    for (int tried = 0;
         tried < MOST_ALLOCATIONS && size <= device_capacity() && bytes_in_use <= device_capacity() - size;
         ++tried) {
        const size_t slot = next_slot++ % MOST_ALLOCATIONS;
        if (allocations[slot].bytes == NULL) {
            allocations[slot] = (allocation){allocate(size + 1, 1),
                                             allocate(size / 4 + 1, sizeof(word_history)), size, device};
            bytes_in_use += size;
            return DEVICE_BASE + ((uint64_t)slot << OFFSET_BITS);
        }
    }
    return 0;
}

bool device_free(uint64_t address)
{
    allocation *whole = &allocations[(address >> OFFSET_BITS) % MOST_ALLOCATIONS];
    if (!is_device_address(address) || address % (UINT64_C(1) << OFFSET_BITS) != 0 || whole->bytes == NULL) {
        return false;
    }
    bytes_in_use -= whole->size;
    free(whole->bytes);
    free(whole->history);
    *whole = (allocation){NULL, NULL, 0, 0};
    return true;
}

void fault_at(uint64_t address, size_t size)
{
    if (!is_device_address(address)) {
        fault("host pointer used as a device pointer: 0x%" PRIx64, address);
    }
    const allocation *whole = &allocations[(address >> OFFSET_BITS) % MOST_ALLOCATIONS];
    if (whole->bytes == NULL) {
        fault("access to freed memory, or before the start of an allocation");
    }
    fault("out of bounds: %zu bytes at offset %" PRIu64 " of an allocation of %zu", size,
          address % (UINT64_C(1) << OFFSET_BITS), whole->size);
}

void mark_written(allocation range, size_t size)
{
    for (size_t word = 0; 4 * word < size; ++word) {
        range.history[word].write.block = THE_HOST;
    }
}
