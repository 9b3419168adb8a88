/* Global memory. Its addresses are not valid on the host, so a host access to one crashes, as it would with a
   real card. */
#pragma once

#include "program.h"

/* Who touched a word: nobody, the host, or from there on a block's serial. */
enum { NOBODY, THE_HOST, FIRST_BLOCK_SERIAL };

enum { TIME_BITS = 19, THREAD_BITS = 11 };

typedef struct {
    uint32_t block;
    /* By the block's clock, since the block began. */
    uint32_t time : TIME_BITS;
    uint32_t thread : THREAD_BITS;
    uint32_t coherent : 1, read_only : 1;
} global_access;

/* Of four bytes: the last write, and the reads that a later write would have to follow. */
typedef struct {
    global_access write, read;
} word_history;

typedef struct {
    unsigned char *bytes;
    word_history *history;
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
    return (allocation){whole->bytes + offset, whole->history + offset / 4, whole->size - offset,
                        whole->device};
}

static inline void check_initialised(allocation range, size_t size)
{
    for (size_t word = 0; 4 * word < size; ++word) {
        if (range.history[word].write.block == NOBODY) {
            fault("read of uninitialised memory, %zu bytes before the end of its allocation",
                  range.size - 4 * word);
        }
    }
}

void mark_written(allocation range, size_t size);
