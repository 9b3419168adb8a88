/* The CUDA backend: device memory, one stream, and the launches on it. */
#include "backends/gpu/gpu.h"

#include "backends/gpu/device.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* Some packagings of the toolkit lack NVTX, whose calls only label a profiler's timeline. */
#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#else
#define nvtxRangePushA(name) (void)(name)
#define nvtxRangePop() (void)0
#endif

/* A sort and an evaluation enter each phase once; the rest is room to spare. */
enum { MOST_MARKS = 2 * CRKSPH_PHASE_COUNT };

enum { MAILBOX_BYTES = 1 << 18 };

typedef struct {
    crk_backend backend;
    const crk_cuda_kernels *kernels;
    int device, multiprocessors;
    crk_context context;
    cudaStream_t stream;
    /* Posted bytes wait in this pinned memory until the stream has next been seen to be idle. */
    char *mailbox;
    size_t posted_bytes;
    /* This message is empty until a launch or a copy has failed. */
    char failure[512];

    /* Event k is where phase[k] starts. */
    cudaEvent_t events[MOST_MARKS];
    crksph_phase phase[MOST_MARKS];
    int marks;
    bool in_range;
} gpu_backend;

#define CUDA_TRY(call, action) CRK_TRY(crk_cuda_check(call, action))

static crksph_status claim(crk_backend *backend, gpu_backend **gpu)
{
    *gpu = (gpu_backend *)backend;
    if ((*gpu)->failure[0] != '\0') {
        return crk_fail(CRKSPH_DEVICE_ERROR, "this simulation cannot go on, since %s", (*gpu)->failure);
    }
    return crk_cuda_check(crk_enter_context(&(*gpu)->context), "selecting the device");
}

/* Work that fails may leave the state half changed, so nothing may follow it. That holds for a lack of memory
   too, which a launch can meet because CUDA loads each kernel on its first use. */
static crksph_status check_work(gpu_backend *gpu, cudaError_t error, const char *action)
{
    if (crk_cuda_check(error, action) == CRKSPH_OK) {
        return CRKSPH_OK;
    }
    crk_append(gpu->failure, sizeof gpu->failure, "%s", crksph_error_message());
    return CRKSPH_DEVICE_ERROR;
}

static crksph_status allocate(crk_backend *backend, size_t bytes, void **memory)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    char action[64] = "";
    crk_append(action, sizeof action, "allocating %.1f MB more", (double)bytes / 1e6);
    return crk_cuda_check(cudaMalloc(memory, bytes), action);
}

/* Clean-up drops its errors, so as to keep the message of the failure that led to it. A device that has
   failed fails the next checked call too. */
static void forget_error(cudaError_t error)
{
    if (error != cudaSuccess) {
        (void)cudaGetLastError();
    }
}

/* Call this before freeing memory. Queued work may still use it, and CUDA does not promise to wait. */
static void finish_work(crk_backend *backend)
{
    gpu_backend *gpu = (gpu_backend *)backend;
    forget_error(crk_enter_context(&gpu->context));
    forget_error(gpu->stream != NULL ? cudaStreamSynchronize(gpu->stream) : cudaSuccess);
}

static void release(crk_backend *backend, void *memory)
{
    finish_work(backend);
    forget_error(cudaFree(memory));
}

static crksph_status available_bytes(crk_backend *backend, size_t *bytes)
{
    gpu_backend *gpu = NULL;
    size_t total = 0;
    CRK_TRY(claim(backend, &gpu));
    return crk_cuda_check(cudaMemGetInfo(bytes, &total), "reporting its free memory");
}

static crksph_status copy(crk_backend *backend, void *target, const void *source, size_t bytes,
                          enum cudaMemcpyKind kind)
{
    if (bytes == 0) {
        return CRKSPH_OK;
    }
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    CRK_TRY(check_work(gpu, cudaMemcpyAsync(target, source, bytes, kind, gpu->stream), "copying data"));
    gpu->posted_bytes = 0;
    return check_work(gpu, cudaStreamSynchronize(gpu->stream), "running kernels");
}

static crksph_status upload(crk_backend *backend, void *target, const void *host, size_t bytes)
{
    return copy(backend, target, host, bytes, cudaMemcpyHostToDevice);
}

static crksph_status download(crk_backend *backend, void *host, const void *source, size_t bytes)
{
    return copy(backend, host, source, bytes, cudaMemcpyDeviceToHost);
}

static crksph_status post(crk_backend *backend, void *target, const void *host, size_t bytes)
{
    gpu_backend *gpu = (gpu_backend *)backend;
    if (bytes == 0 || bytes > MAILBOX_BYTES - gpu->posted_bytes) {
        return upload(backend, target, host, bytes);
    }
    CRK_TRY(claim(backend, &gpu));
    const void *posted = memcpy(gpu->mailbox + gpu->posted_bytes, host, bytes);
    gpu->posted_bytes += bytes;
    return check_work(gpu, cudaMemcpyAsync(target, posted, bytes, cudaMemcpyHostToDevice, gpu->stream),
                      "copying data");
}

static crksph_status copy_within(crk_backend *backend, void *target, const void *source, size_t bytes)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, cudaMemcpyAsync(target, source, bytes, cudaMemcpyDeviceToDevice, gpu->stream),
                      "copying data");
}

static crksph_status allocate_pinned(crk_backend *backend, size_t bytes, void **memory)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return crk_cuda_check(cudaMallocHost(memory, bytes), "pinning host memory");
}

static void release_pinned(crk_backend *backend, void *memory)
{
    finish_work(backend);
    forget_error(cudaFreeHost(memory));
}

static crksph_status wait_for_work(crk_backend *backend)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, cudaStreamSynchronize(gpu->stream), "running kernels");
}

/* If the GPU can reach the array, this waits for the whole device, since our stream waits for no other. */
static crksph_status can_reach(crk_backend *backend, const void *memory, bool *reaches)
{
    gpu_backend *gpu = NULL;
    struct cudaPointerAttributes about;
    CRK_TRY(claim(backend, &gpu));
    CUDA_TRY(cudaPointerGetAttributes(&about, memory), "finding where an array lies");
    *reaches = about.type == cudaMemoryTypeDevice || about.type == cudaMemoryTypeManaged;
    if (about.type == cudaMemoryTypeDevice && about.device != gpu->device) {
        return crk_fail(CRKSPH_BAD_INPUT, "the array is on GPU %d, and the simulation is on GPU %d",
                        about.device, gpu->device);
    }
    return *reaches ? crk_cuda_check(cudaDeviceSynchronize(), "waiting for the caller's kernels") : CRKSPH_OK;
}

static crksph_status workspace_bytes(crk_backend *backend, int64_t count, size_t *bytes)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    CUDA_TRY(crk_cub_workspace_bytes(count, bytes), "sizing the sort");
    const size_t for_reduction = CRK_PARTIAL_RESULTS * sizeof(crk_summary);
    *bytes = *bytes > for_reduction ? *bytes : for_reduction;
    return CRKSPH_OK;
}

static crksph_status run_task(crk_backend *backend, const crk_view *view, crk_task task, int64_t count,
                              crk_task_argument argument)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, gpu->kernels->task(view, task, count, argument, gpu->stream),
                      "launching a particle kernel");
}

static crksph_status run_reduction(crk_backend *backend, const crk_view *view, crk_reduction reduction)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, gpu->kernels->reduce(view, reduction, gpu->stream), "launching a reduction");
}

static crksph_status sort(crk_backend *backend, crk_view *view, int64_t count, int bits)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, crk_cub_sort(view, count, bits, gpu->stream), "sorting");
}

static crksph_status scan(crk_backend *backend, const crk_view *view, uint64_t *items, int64_t count)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, crk_cub_scan(view, items, count, gpu->stream), "adding up counts");
}

static crksph_status search(crk_backend *backend, const crk_view *view)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, gpu->kernels->search(view, gpu->stream), "launching the search");
}

static crksph_status run_pass(crk_backend *backend, const crk_view *view, crk_pass pass)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    /* Unlike the CPU, a GPU has no room to keep each pair's kernel, so it runs the two passes apart. */
    if (pass == CRK_PASS_CORRECTIONS_AND_DENSITY) {
        CRK_TRY(check_work(gpu, gpu->kernels->pass(view, CRK_PASS_CORRECTIONS, backend->loop, gpu->stream),
                           "launching a pass"));
        pass = CRK_PASS_DENSITY;
    }
    return check_work(gpu, gpu->kernels->pass(view, pass, backend->loop, gpu->stream), "launching a pass");
}

static crksph_status walk(crk_backend *backend, const crk_view *view)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    return check_work(gpu, gpu->kernels->walk(view, gpu->multiprocessors, gpu->stream),
                      "launching the walk of self-gravity");
}

static void end_range(gpu_backend *gpu)
{
    if (gpu->in_range) {
        nvtxRangePop();
        gpu->in_range = false;
    }
}

static crksph_status enter_phase(crk_backend *backend, crksph_phase phase)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    end_range(gpu);
    if (phase != CRKSPH_PHASE_COUNT) {
        nvtxRangePushA(crk_phase_name(phase));
        gpu->in_range = true;
    }
    /* Only evaluations that failed leave marks behind. */
    gpu->marks %= MOST_MARKS;
    gpu->phase[gpu->marks] = phase;
    return check_work(gpu, cudaEventRecord(gpu->events[gpu->marks++], gpu->stream), "recording an event");
}

static crksph_status collect_phases(crk_backend *backend, double seconds[CRKSPH_PHASE_COUNT])
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    const int marks = gpu->marks;
    gpu->marks = 0;
    for (int k = 0; k + 1 < marks; ++k) {
        float milliseconds = 0;
        CUDA_TRY(cudaEventElapsedTime(&milliseconds, gpu->events[k], gpu->events[k + 1]), "timing a pass");
        if (gpu->phase[k] != CRKSPH_PHASE_COUNT) {
            seconds[gpu->phase[k]] += 1e-3 * milliseconds;
        }
    }
    return CRKSPH_OK;
}

/* Doubles the work until it takes long enough to time well. */
static crksph_status measure_peak(crk_backend *backend, double *flops)
{
    gpu_backend *gpu = NULL;
    CRK_TRY(claim(backend, &gpu));
    float milliseconds = 0;
    for (int rounds = 64; milliseconds < 50 && rounds < 1 << 28; rounds *= 2) {
        double operations = 0;
        CUDA_TRY(cudaEventRecord(gpu->events[0], gpu->stream), "recording an event");
        CUDA_TRY(gpu->kernels->burn(48 * gpu->multiprocessors, rounds, &operations, gpu->stream),
                 "measuring its peak");
        CUDA_TRY(cudaEventRecord(gpu->events[1], gpu->stream), "recording an event");
        CUDA_TRY(cudaStreamSynchronize(gpu->stream), "measuring its peak");
        CUDA_TRY(cudaEventElapsedTime(&milliseconds, gpu->events[0], gpu->events[1]), "measuring its peak");
        *flops = operations / (1e-3 * milliseconds);
    }
    return CRKSPH_OK;
}

static void yield(crk_backend *backend)
{
    gpu_backend *gpu = (gpu_backend *)backend;
    end_range(gpu);
    crk_leave_context(&gpu->context);
}

static void close_backend(crk_backend *backend)
{
    gpu_backend *gpu = (gpu_backend *)backend;
    finish_work(backend);
    for (int k = 0; k < MOST_MARKS && gpu->events[k] != NULL; ++k) {
        forget_error(cudaEventDestroy(gpu->events[k]));
    }
    if (gpu->mailbox != NULL) {
        forget_error(cudaFreeHost(gpu->mailbox));
    }
    if (gpu->stream != NULL) {
        forget_error(cudaStreamDestroy(gpu->stream));
    }
    yield(backend);
    free(gpu);
}

static const crk_backend_calls calls = {
    .allocate = allocate,
    .release = release,
    .available_bytes = available_bytes,
    .upload = upload,
    .download = download,
    .post = post,
    .copy = copy_within,
    .allocate_pinned = allocate_pinned,
    .release_pinned = release_pinned,
    .wait = wait_for_work,
    .can_reach = can_reach,
    .workspace_bytes = workspace_bytes,
    .task = run_task,
    .reduce = run_reduction,
    .sort = sort,
    .scan = scan,
    .search = search,
    .pass = run_pass,
    .walk = walk,
    .enter_phase = enter_phase,
    .collect_phases = collect_phases,
    .measure_peak = measure_peak,
    .yield = yield,
    .close = close_backend,
};

static crksph_status create_stream(gpu_backend *gpu)
{
    CRK_TRY(claim(&gpu->backend, &gpu));
    CUDA_TRY(cudaStreamCreateWithFlags(&gpu->stream, cudaStreamNonBlocking), "creating a stream");
    for (int k = 0; k < MOST_MARKS; ++k) {
        CUDA_TRY(cudaEventCreate(&gpu->events[k]), "creating an event");
    }
    return allocate_pinned(&gpu->backend, MAILBOX_BYTES, (void **)&gpu->mailbox);
}

#define KERNELS(dim, precision) crk_cuda_kernels_##dim##_##precision,

crksph_status crk_gpu_open(const crk_backend_request *request, crk_backend **backend)
{
    static const crk_cuda_kernels *(*const variants[])(void) = {CRK_VARIANTS(KERNELS)};
    const crk_cuda_kernels *kernels = variants[crk_variant_index(request)]();
    struct cudaDeviceProp properties;
    int device = 0;
    CRK_TRY(crk_device_for(request, &device));
    crk_context context;
    CRK_TRY(crk_select_device(device, kernels, &properties, &context));
    gpu_backend *gpu = malloc(sizeof *gpu);
    if (gpu == NULL) {
        return CRK_OUT_OF_MEMORY("the CUDA backend");
    }
    *gpu = (gpu_backend){.backend = {.calls = &calls,
                                     .name = "cuda",
                                     .loop = request->loop == CRK_LOOP_AUTO ? CRK_LOOP_WALK : request->loop},
                         .kernels = kernels,
                         .device = device,
                         .context = context,
                         .multiprocessors = properties.multiProcessorCount};
    crk_describe_device(&properties, gpu->backend.hardware, sizeof gpu->backend.hardware);
    if (request->node_peers > 0) {
        crk_append(gpu->backend.hardware, sizeof gpu->backend.hardware, ", device %d", device);
    }
    const crksph_status status = create_stream(gpu);
    if (status == CRKSPH_OK) {
        *backend = &gpu->backend;
    } else {
        close_backend(&gpu->backend);
    }
    return status;
}
