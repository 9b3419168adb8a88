/* Which devices a program takes. They all have one memory: enough to see that. */
#include "runtime.h"

#include <cuda.h>
#include <stdio.h>
#include <stdlib.h>

/* The device of each context on the thread's stack. The lowest is what the runtime takes when none is pushed.
 */
enum { MOST_PUSHED = 8 };
static _Thread_local int stack[MOST_PUSHED + 1], depth;

/* A context is the address of its device's entry. */
static char contexts[64];

int device_count(void)
{
    const char *setting = getenv("GPUSIM_DEVICES");
    return setting != NULL ? (int)strtol(setting, NULL, 10) : 1;
}

static void open_context_on(int device)
{
    const char *path = contexts[device] == 0 ? getenv("GPUSIM_CONTEXTS") : NULL;
    FILE *file = path != NULL ? fopen(path, "a") : NULL;
    if (file != NULL) {
        (void)fprintf(file, "device %d\n", device);
        (void)fclose(file);
    }
    contexts[device] = 1;
}

int current_device(void)
{
    return stack[depth];
}

void open_context(void)
{
    open_context_on(current_device());
}

cudaError_t cudaGetDevice(int *device)
{
    *device = current_device();
    return cudaSuccess;
}

static bool exists(int device)
{
    return device >= 0 && device < device_count() && device < (int)sizeof contexts;
}

cudaError_t check_device(int device)
{
    return result(exists(device) ? cudaSuccess : cudaErrorInvalidDevice);
}

static bool is_busy(int device)
{
    const char *busy = getenv("GPUSIM_BUSY_DEVICE");
    return busy != NULL && strtol(busy, NULL, 10) == device;
}

cudaError_t cudaSetDevice(int device)
{
    if (is_busy(device)) {
        return result(cudaErrorDevicesUnavailable);
    }
    if (exists(device)) {
        stack[depth] = device;
        open_context();
    }
    return check_device(device);
}

/* These few of the driver's calls are here too. */

CUresult cuDeviceGet(CUdevice *device, int ordinal)
{
    *device = ordinal;
    return exists(ordinal) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *pctx, CUdevice dev)
{
    if (is_busy(dev)) {
        return CUDA_ERROR_DEVICE_UNAVAILABLE;
    }
    open_context_on(dev);
    *pctx = (CUcontext)&contexts[dev];
    return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext ctx)
{
    if (depth == MOST_PUSHED) {
        return CUDA_ERROR_INVALID_VALUE;
    }
    stack[++depth] = (int)((char *)ctx - contexts);
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *pctx)
{
    if (depth == 0) {
        return CUDA_ERROR_INVALID_CONTEXT;
    }
    *pctx = (CUcontext)&contexts[stack[depth--]];
    return CUDA_SUCCESS;
}
