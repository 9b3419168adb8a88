/* The entry points through which nvcc's code registers and launches kernels. */
#include "runtime.h"
#include "traffic.h"

#include <stdio.h>
#include <stdlib.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the names are the CUDA runtime's and the C++ library's

char *__cxa_demangle(const char *name, char *buffer, size_t *length, int *status);

/* The layout of a fat binary, as far as it is needed to find the PTX. */
typedef struct {
    uint32_t magic;
    uint16_t version, header_bytes;
    uint64_t bytes;
} fat_header;

typedef struct {
    uint16_t kind, version;
    uint32_t header_bytes;
    uint64_t bytes;
    uint32_t compressed_bytes, unknown[2], architecture;
} fat_entry;

typedef struct {
    uint32_t magic, version;
    const fat_header *header;
} fat_wrapper;

typedef struct {
    const void *host_function;
    const fat_header *module;
    const char *name;
    bool parsed;
    program program;
    gpusim_kernel_counts counts;
} kernel;

enum { MOST_KERNELS = 2048, PTX_ENTRY = 1 };
static kernel kernels[MOST_KERNELS];
static int kernel_count;

/* The newest PTX that this architecture can run, or NULL. */
static const fat_entry *find_ptx(const fat_header *module, int architecture)
{
    const fat_entry *best = NULL;
    const char *at = (const char *)module + module->header_bytes;
    for (const char *end = at + module->bytes; at < end;) {
        const fat_entry *entry = (const fat_entry *)at;
        if (entry->kind == PTX_ENTRY && (int)entry->architecture <= architecture &&
            (best == NULL || entry->architecture > best->architecture)) {
            best = entry;
        }
        at += entry->header_bytes + entry->bytes;
    }
    return best;
}

int newest_ptx(void)
{
    const fat_entry *entry = kernel_count > 0 ? find_ptx(kernels[0].module, INT32_MAX) : NULL;
    return entry != NULL ? (int)entry->architecture : 80;
}

void **__cudaRegisterFatBinary(void *wrapper)
{
    return (void **)((const fat_wrapper *)wrapper)->header;
}

void __cudaRegisterFunction(void **module, const char *host_function, char *device_function, const char *name,
                            ...)
{
    (void)device_function;
    if (kernel_count == MOST_KERNELS) {
        (void)fputs("gpusim: too many kernels\n", stderr);
        abort();
    }
    const char *readable = __cxa_demangle(name, NULL, NULL, NULL);
    kernels[kernel_count++] = (kernel){.host_function = host_function,
                                       .module = (const fat_header *)module,
                                       .name = name,
                                       .counts.name = readable != NULL ? readable : name};
}

/* A kernel that uses a device variable is refused when it is parsed. */
void __cudaRegisterVar(void **module, ...)
{
    (void)module;
}

void __cudaRegisterFatBinaryEnd(void **module)
{
    (void)module;
}

void __cudaUnregisterFatBinary(void **module)
{
    (void)module;
}

static _Thread_local struct {
    dim3 grid, shape;
    size_t shared_bytes;
    void *stream;
} pushed;

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 shape, size_t shared_bytes, void *stream)
{
    pushed.grid = grid;
    pushed.shape = shape;
    pushed.shared_bytes = shared_bytes;
    pushed.stream = stream;
    return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3 *grid, dim3 *shape, size_t *shared_bytes, void **stream)
{
    *grid = pushed.grid;
    *shape = pushed.shape;
    *shared_bytes = pushed.shared_bytes;
    *stream = pushed.stream;
    return cudaSuccess;
}

cudaError_t __cudaGetKernel(kernel **found, const void *host_function)
{
    for (*found = kernels; *found < kernels + kernel_count; ++*found) {
        if ((*found)->host_function == host_function) {
            return cudaSuccess;
        }
    }
    return result(cudaErrorInvalidDeviceFunction);
}

static cudaError_t parse_once(void *context)
{
    kernel *k = context;
    const fat_entry *entry = k->parsed ? NULL : find_ptx(k->module, device_architecture());
    if (entry != NULL) {
        if (entry->compressed_bytes != 0) {
            fault("the PTX is compressed; build with -Xfatbin=-compress=false");
        }
        parse_program(&k->program, (const char *)entry + entry->header_bytes, k->name);
        k->parsed = true;
    }
    return k->parsed ? cudaSuccess : cudaErrorNoKernelImageForDevice;
}

typedef struct {
    kernel *kernel;
    launch request;
} call;

static bool within_limits(const program *code, const launch *request)
{
    const uint64_t threads = (uint64_t)request->shape[0] * request->shape[1] * request->shape[2];
    const unsigned *grid = request->grid;
    return threads > 0 && threads <= (code->most_threads > 0 ? code->most_threads : MOST_THREADS) &&
           request->shape[2] <= 64 && grid[0] - 1 < INT32_MAX && grid[1] - 1 < UINT16_MAX &&
           grid[2] - 1 < UINT16_MAX &&
           code->shared_bytes + request->dynamic_shared_bytes <= MOST_SHARED_BYTES;
}

static void spoil_if_asked(kernel *k)
{
    const char *wrong = getenv("GPUSIM_WRONG_KERNEL");
    if (wrong != NULL && strstr(k->counts.name, wrong) != NULL) {
        const char *after = getenv("GPUSIM_WRONG_AFTER");
        if (k->counts.launches == (after != NULL ? strtoull(after, NULL, 10) : 0)) {
            spoil_products(&k->program);
        }
    }
}

static cudaError_t perform(void *context)
{
    call *c = context;
    const cudaError_t error = parse_once(c->kernel);
    if (error != cudaSuccess) {
        return error;
    }
    if (!within_limits(&c->kernel->program, &c->request)) {
        return cudaErrorInvalidConfiguration;
    }
    spoil_if_asked(c->kernel);
    run_launch(&c->kernel->program, &c->request, &c->kernel->counts);
    end_launch();
    return cudaSuccess;
}

static int64_t launches_until_failure = -1;
static cudaError_t planned_failure;

int64_t gpusim_fail_launch(int64_t number, int error)
{
    const int64_t left = launches_until_failure;
    launches_until_failure = number;
    planned_failure = (cudaError_t)error;
    return left;
}

cudaError_t __cudaLaunchKernel(kernel *k, dim3 grid, dim3 shape, void **arguments, size_t shared_bytes,
                               cudaStream_t stream)
{
    const cudaError_t error = launches_until_failure-- == 0 ? result(planned_failure) : check_stream(stream);
    if (error != cudaSuccess) {
        return error;
    }
    call c = {k, {{grid.x, grid.y, grid.z}, {shape.x, shape.y, shape.z}, shared_bytes, arguments}};
    open_context();
    work_is_queued = true;
    return guarded(perform, &c);
}

/* CUDA 12 launches through this instead. */
cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args, size_t sharedMem,
                             cudaStream_t stream)
{
    kernel *k = NULL;
    const cudaError_t error = __cudaGetKernel(&k, func);
    return error != cudaSuccess ? error : __cudaLaunchKernel(k, gridDim, blockDim, args, sharedMem, stream);
}

/* CUB launches through this on architectures from sm_90 on. Its attributes only allow kernels to overlap. */
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t *config, const void *func, void **args)
{
    return cudaLaunchKernel(func, config->gridDim, config->blockDim, args, config->dynamicSmemBytes,
                            config->stream);
}

// NOLINTEND(bugprone-reserved-identifier)

cudaError_t cudaFuncGetAttributes(struct cudaFuncAttributes *attr, const void *func)
{
    kernel *k = NULL;
    cudaError_t error = __cudaGetKernel(&k, func);
    error = error == cudaSuccess ? guarded(parse_once, k) : error;
    if (error == cudaSuccess) {
        const int architecture = (int)find_ptx(k->module, device_architecture())->architecture;
        *attr = (struct cudaFuncAttributes){.sharedSizeBytes = k->program.shared_bytes,
                                            .maxThreadsPerBlock = MOST_THREADS,
                                            .ptxVersion = architecture,
                                            .binaryVersion = architecture};
    }
    return error;
}

const gpusim_kernel_counts *gpusim_kernel(int index)
{
    return index < kernel_count ? &kernels[index].counts : NULL;
}

void gpusim_reset_counts(void)
{
    for (int k = 0; k < kernel_count; ++k) {
        kernels[k].counts = (gpusim_kernel_counts){.name = kernels[k].counts.name};
    }
    *gpusim_host() = (gpusim_host_counts){0};
    counts_traffic = true;
}
