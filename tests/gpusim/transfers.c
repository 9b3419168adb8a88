/* The entry points for allocating and copying. */
#include "device_memory.h"
#include "runtime.h"

cudaError_t cudaMalloc(void **devPtr, size_t size)
{
    open_context();
    const uint64_t address = device_allocate(size, current_device());
    memcpy(devPtr, &address, sizeof address);
    ++gpusim_host()->allocations;
    return result(address != 0 ? cudaSuccess : cudaErrorMemoryAllocation);
}

static cudaError_t refuse_freeing(void *context)
{
    (void)context;
    fault("memory is freed while work is queued, which may still use it");
}

cudaError_t cudaFree(void *devPtr)
{
    open_context();
    ++gpusim_host()->synchronisations;
    if (work_is_queued) {
        (void)guarded(refuse_freeing, NULL);
    }
    return result(devPtr == NULL || device_free((uintptr_t)devPtr) ? cudaSuccess : cudaErrorInvalidValue);
}

cudaError_t cudaMallocHost(void **ptr, size_t size)
{
    *ptr = open_handle(size);
    ++gpusim_host()->allocations;
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *ptr)
{
    return close_handle(ptr);
}

cudaError_t cudaPointerGetAttributes(struct cudaPointerAttributes *attributes, const void *ptr)
{
    *attributes = (struct cudaPointerAttributes){.type = cudaMemoryTypeUnregistered};
    if (is_device_address((uintptr_t)ptr)) {
        attributes->type = cudaMemoryTypeDevice;
        attributes->device = allocations[((uintptr_t)ptr >> OFFSET_BITS) % MOST_ALLOCATIONS].device;
    }
    return result(cudaSuccess);
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total)
{
    *total = device_capacity();
    *free = *total > device_bytes_in_use() ? *total - device_bytes_in_use() : 0;
    return result(cudaSuccess);
}

typedef struct {
    void *target;
    const void *source;
    size_t bytes;
    enum cudaMemcpyKind kind;
    int fill;
} transfer;

static cudaError_t copy_within(const transfer *t)
{
    const allocation from = device_range((uintptr_t)t->source, t->bytes);
    const allocation to = device_range((uintptr_t)t->target, t->bytes);
    if ((uintptr_t)t->source < (uintptr_t)t->target + t->bytes &&
        (uintptr_t)t->target < (uintptr_t)t->source + t->bytes) {
        fault("a copy overlaps itself");
    }
    check_initialised(from, t->bytes);
    memcpy(to.bytes, from.bytes, t->bytes);
    mark_written(to, t->bytes);
    return cudaSuccess;
}

static cudaError_t copy(void *context)
{
    const transfer *t = context;
    if (t->kind == cudaMemcpyDeviceToDevice) {
        return copy_within(t);
    }
    const bool to_device = t->kind == cudaMemcpyHostToDevice;
    if (!to_device && t->kind != cudaMemcpyDeviceToHost) {
        fault("this kind of copy is not implemented");
    }
    if (is_device_address((uintptr_t)(to_device ? t->source : t->target))) {
        fault("device pointer used as a host pointer in a copy");
    }
    const allocation range = device_range((uintptr_t)(to_device ? t->target : t->source), t->bytes);
    if (to_device) {
        memcpy(range.bytes, t->source, t->bytes);
        mark_written(range, t->bytes);
        gpusim_host()->bytes_to_device += t->bytes;
    } else {
        check_initialised(range, t->bytes);
        memcpy(t->target, range.bytes, t->bytes);
        gpusim_host()->bytes_to_host += t->bytes;
    }
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    (void)stream;
    transfer t = {dst, src, count, kind, 0};
    work_is_queued = true;
    return guarded(copy, &t);
}

static cudaError_t fill(void *context)
{
    const transfer *t = context;
    const allocation range = device_range((uintptr_t)t->target, t->bytes);
    memset(range.bytes, t->fill, t->bytes);
    mark_written(range, t->bytes);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *devPtr, int value, size_t count, cudaStream_t stream)
{
    (void)stream;
    transfer t = {.target = devPtr, .bytes = count, .fill = value};
    work_is_queued = true;
    return guarded(fill, &t);
}
