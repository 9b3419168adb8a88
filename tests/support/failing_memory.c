#include "failing_memory.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names

void *__real_malloc(size_t bytes);
void *__real_realloc(void *old, size_t bytes);
int __real_posix_memalign(void **memory, size_t alignment, size_t bytes);
void __real_free(void *memory);

enum { MOST_LIVING = 4096 };

static void *living[MOST_LIVING];
static int living_count;
static long countdown = -1;
static bool has_failed;

static bool must_fail(void)
{
    const bool fails = countdown-- == 0;
    has_failed |= fails;
    errno = fails ? ENOMEM : errno;
    return fails;
}

static void *remember(void *memory)
{
    if (living_count == MOST_LIVING) {
        abort();
    }
    if (memory != NULL) {
        living[living_count++] = memory;
    }
    return memory;
}

/* What the C library allocated for us was never remembered. */
static void forget(const void *memory)
{
    for (int k = living_count - 1; k >= 0; --k) {
        if (living[k] == memory) {
            living[k] = living[--living_count];
            return;
        }
    }
}

void *__wrap_malloc(size_t bytes)
{
    return must_fail() ? NULL : remember(__real_malloc(bytes));
}

void *__wrap_calloc(size_t count, size_t bytes)
{
    void *memory = __wrap_malloc(count * bytes);
    return memory != NULL ? memset(memory, 0, count * bytes) : NULL;
}

char *__wrap_strdup(const char *text)
{
    char *copy = __wrap_malloc(strlen(text) + 1);
    return copy != NULL ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

void *__wrap_realloc(void *old, size_t bytes)
{
    if (must_fail()) {
        return NULL;
    }
    forget(old);
    return remember(__real_realloc(old, bytes));
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes)
{
    const int error = must_fail() ? ENOMEM : __real_posix_memalign(memory, alignment, bytes);
    (void)remember(error == 0 ? *memory : NULL);
    return error;
}

void __wrap_free(void *memory)
{
    forget(memory);
    __real_free(memory);
}

/* Thousands of runs need not wait for the disk. */
int __wrap_fsync(int descriptor)
{
    (void)descriptor;
    return 0;
}

#if HAS_CUDA
int __real_cudaMalloc(void **memory, size_t bytes);
int __real_cudaFree(void *memory);

int __wrap_cudaMalloc(void **memory, size_t bytes)
{
    const int out_of_memory = 2;
    const int error = must_fail() ? out_of_memory : __real_cudaMalloc(memory, bytes);
    (void)remember(error == 0 ? *memory : NULL);
    return error;
}

int __wrap_cudaFree(void *memory)
{
    forget(memory);
    return __real_cudaFree(memory);
}
#endif

// NOLINTEND(bugprone-reserved-identifier)

void watch_json_allocations(void)
{
    json_set_alloc_funcs(__wrap_malloc, __wrap_free);
}

void fail_allocation(long number)
{
    countdown = number;
    has_failed = false;
}

bool allocation_has_failed(void)
{
    return has_failed;
}

int living_allocations(void)
{
    return living_count;
}
