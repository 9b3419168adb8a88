/* Faults, and the runtime's error state. */
#include "runtime.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf escape;
static cudaError_t last_error, sticky_error;

void fault(const char *format, ...)
{
    char position[2048];
    describe_position(position, sizeof position);
    va_list arguments;
    va_start(arguments, format);
    (void)fputs("gpusim: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fprintf(stderr, "%s\n", position);
    va_end(arguments);
    sticky_error = cudaErrorLaunchFailure;
    longjmp(escape, 1);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (memory == NULL) {
        (void)fputs("gpusim: the host is out of memory\n", stderr);
        abort();
    }
    return memory;
}

cudaError_t result(cudaError_t error)
{
    error = sticky_error != cudaSuccess ? sticky_error : error;
    last_error = error != cudaSuccess ? error : last_error;
    return error;
}

cudaError_t guarded(cudaError_t (*work)(void *context), void *context)
{
    if (sticky_error == cudaSuccess) {
        if (setjmp(escape) == 0) {
            return result(work(context));
        }
        end_launch();
    }
    return result(sticky_error);
}

cudaError_t cudaPeekAtLastError(void)
{
    return last_error;
}

cudaError_t cudaGetLastError(void)
{
    const cudaError_t error = last_error;
    last_error = sticky_error;
    return error;
}

const char *cudaGetErrorString(cudaError_t error)
{
    switch (error) {
    case cudaSuccess: return "no error";
    case cudaErrorMemoryAllocation: return "out of memory";
    case cudaErrorInvalidConfiguration: return "the launch is over the device's limits";
    case cudaErrorNoKernelImageForDevice: return "no code for this device";
    case cudaErrorLaunchFailure: return "the simulator found a fault";
    default: return "invalid argument";
    }
}
