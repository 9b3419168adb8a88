/* Global memory. Its addresses are not valid on the host, so a host access to one crashes, as it would with a
   real card. */
#pragma once

#include "program.h"

/* Who last wrote a 4-byte word: nobody, someone who needs no ordering, or from there on a block's serial. */
enum { NEVER_WRITTEN, ORDERED_WRITE, FIRST_BLOCK_SERIAL };

typedef struct {
    unsigned char *bytes;
    uint32_t *writers;
    size_t size;
    int device;
} allocation;

enum { OFFSET_BITS = 40, MOST_ALLOCATIONS = 4096 };
#define DEVICE_BASE (UINT64_C(1) << 60)

extern allocation allocations[MOST_ALLOCATIONS];

size_t device_capacity(void);
size_t device_bytes_in_use(void);

/* 0 if the device is full. */
uint64_t device_allocate(size_t size, int device);

/* False unless the address starts a live allocation. */
bool device_free(uint64_t address);

static inline bool is_device_address(uint64_t address)
{
    return (address - DEVICE_BASE) >> OFFSET_BITS < MOST_ALLOCATIONS;
}

_Noreturn void fault_at(uint64_t address, size_t size);

/* The rest of the allocation from this address. Faults unless all `size` bytes lie in it. */
static inline allocation device_range(uint64_t address, size_t size)
{
    const uint64_t offset = address % (UINT64_C(1) << OFFSET_BITS);
    const allocation *whole = &allocations[(address >> OFFSET_BITS) % MOST_ALLOCATIONS];
    if (!is_device_address(address) || offset + size > whole->size) {
        fault_at(address, size);
    }
    return (allocation){whole->bytes + offset, whole->writers + offset / 4, whole->size - offset,
                        whole->device};
}

static inline void check_initialised(allocation range, size_t size)
{
    for (size_t word = 0; 4 * word < size; ++word) {
        if (range.writers[word] == NEVER_WRITTEN) {
            fault("read of uninitialised memory, %zu bytes before the end of its allocation",
                  range.size - 4 * word);
        }
    }
}

void mark_written(allocation range, size_t size);
