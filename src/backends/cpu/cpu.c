#include "backends/cpu/cpu.h"

#include "backends/cpu/loops.h"
#include "backends/cpu/slab_room.h"
#include "base/clock.h"
#include "base/text.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define DECLARE_LOOPS(dim, precision)                                                                        \
    extern const crk_particle_loops crk_particle_loops_##dim##_##precision;                                  \
    extern const crk_pair_loops crk_avx512_loops_##dim##_##precision, crk_avx2_loops_##dim##_##precision,    \
        crk_baseline_loops_##dim##_##precision;
CRK_VARIANTS(DECLARE_LOOPS)

#define PARTICLE_LOOPS(dim, precision) &crk_particle_loops_##dim##_##precision,
#define AVX512_LOOPS(dim, precision) &crk_avx512_loops_##dim##_##precision,
#define AVX2_LOOPS(dim, precision) &crk_avx2_loops_##dim##_##precision,
#define BASELINE_LOOPS(dim, precision) &crk_baseline_loops_##dim##_##precision,

static const crk_particle_loops *const particle_loops[] = {CRK_VARIANTS(PARTICLE_LOOPS)};
static const crk_pair_loops *const pair_loops[CRK_VECTORS_BASELINE + 1][CRK_LENGTH(particle_loops)] = {
#ifdef CRK_HAS_avx512
    [CRK_VECTORS_AVX512] = {CRK_VARIANTS(AVX512_LOOPS)},
#endif
#ifdef CRK_HAS_avx2
    [CRK_VECTORS_AVX2] = {CRK_VARIANTS(AVX2_LOOPS)},
#endif
#ifdef CRK_HAS_baseline
    [CRK_VECTORS_BASELINE] = {CRK_VARIANTS(BASELINE_LOOPS)},
#endif
};
static const char *const vector_names[] = {
    [CRK_VECTORS_AVX512] = "AVX-512", [CRK_VECTORS_AVX2] = "AVX2", [CRK_VECTORS_BASELINE] = "baseline"};

typedef struct {
    crk_backend backend;
    const crk_particle_loops *particles;
    const crk_pair_loops *pairs;
    int threads, node_peers;
    size_t real_bytes;
    bool individual_steps;
    crksph_phase phase;
    double phase_start, seconds[CRKSPH_PHASE_COUNT];
} cpu_backend;

static cpu_backend *cpu_of(crk_backend *backend)
{
    return (cpu_backend *)backend;
}

static crksph_status allocate(crk_backend *backend, size_t bytes, void **memory)
{
    (void)backend;
    /* Neighbours are scattered over many small pages; huge ones spare the address translations. */
    const size_t huge_page = (size_t)2 << 20;
    if (posix_memalign(memory, bytes >= huge_page ? huge_page : 64, bytes) != 0) {
        return crk_fail(CRKSPH_OUT_OF_MEMORY, "out of host memory: could not allocate %.1f MB more",
                        (double)bytes / 1e6);
    }
#ifdef MADV_HUGEPAGE
    if (bytes >= huge_page) {
        (void)madvise(*memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
    }
#endif
    return CRKSPH_OK;
}

static void release(crk_backend *backend, void *memory)
{
    (void)backend;
    free(memory);
}

static crksph_status available_bytes(crk_backend *backend, size_t *bytes)
{
    *bytes = crk_host_available_bytes() / (size_t)(cpu_of(backend)->node_peers + 1);
    return CRKSPH_OK;
}

static crksph_status copy(crk_backend *backend, void *target, const void *source, size_t bytes)
{
    (void)backend;
    if (bytes > 0) {
        memcpy(target, source, bytes);
    }
    return CRKSPH_OK;
}

static crksph_status wait_for_work(crk_backend *backend)
{
    (void)backend;
    return CRKSPH_OK;
}

static crksph_status can_reach(crk_backend *backend, const void *memory, bool *reaches)
{
    (void)backend;
    (void)memory;
    *reaches = true;
    return CRKSPH_OK;
}

static crksph_status workspace_bytes(crk_backend *backend, int64_t count, size_t *bytes)
{
    const cpu_backend *cpu = cpu_of(backend);
    const size_t for_sums =
        crk_cpu_sort_bytes(cpu->threads) + (size_t)(count / CRK_REDUCTION_BLOCK + 1) * sizeof(crk_summary);
    const size_t for_slabs =
        crk_slab_room_for(count, cpu->threads, cpu->real_bytes, cpu->individual_steps).bytes;
    *bytes = for_sums > for_slabs ? for_sums : for_slabs;
    return CRKSPH_OK;
}

static crksph_status run_task(crk_backend *backend, const crk_view *view, crk_task task, int64_t count,
                              crk_task_argument argument)
{
    cpu_of(backend)->particles->task(view, task, count, argument, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status run_reduction(crk_backend *backend, const crk_view *view, crk_reduction reduction)
{
    cpu_of(backend)->particles->reduce(view, reduction, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status sort(crk_backend *backend, crk_view *view, int64_t count, int bits)
{
    crk_cpu_sort(view, count, bits, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status scan(crk_backend *backend, const crk_view *view, uint64_t *items, int64_t count)
{
    crk_cpu_scan(view, items, count, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status search(crk_backend *backend, const crk_view *view)
{
    cpu_of(backend)->pairs->search(view, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status run_pass(crk_backend *backend, const crk_view *view, crk_pass pass)
{
    cpu_of(backend)->pairs->pass(view, pass, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status walk(crk_backend *backend, const crk_view *view)
{
    cpu_of(backend)->pairs->walk(view, cpu_of(backend)->threads);
    return CRKSPH_OK;
}

static crksph_status enter_phase(crk_backend *backend, crksph_phase phase)
{
    cpu_backend *cpu = cpu_of(backend);
    const double now = crk_wall_seconds();
    if (cpu->phase != CRKSPH_PHASE_COUNT) {
        cpu->seconds[cpu->phase] += now - cpu->phase_start;
    }
    cpu->phase = phase;
    cpu->phase_start = now;
    return CRKSPH_OK;
}

static crksph_status collect_phases(crk_backend *backend, double seconds[CRKSPH_PHASE_COUNT])
{
    for (int phase = 0; phase < CRKSPH_PHASE_COUNT; ++phase) {
        seconds[phase] += cpu_of(backend)->seconds[phase];
        cpu_of(backend)->seconds[phase] = 0;
    }
    return CRKSPH_OK;
}

static crksph_status measure_peak(crk_backend *backend, double *flops)
{
    const cpu_backend *cpu = cpu_of(backend);
    *flops = 0;
    for (int repeat = 0; repeat < 5; ++repeat) {
        double operations = 0;
        const double start = crk_wall_seconds();
#pragma omp parallel num_threads(cpu->threads) reduction(+ : operations)
        operations += cpu->pairs->burn(8000000);
        const double rate = operations / (crk_wall_seconds() - start);
        *flops = rate > *flops ? rate : *flops;
    }
    return CRKSPH_OK;
}

static void close_backend(crk_backend *backend)
{
    free(backend);
}

static const crk_backend_calls calls = {
    .allocate = allocate,
    .release = release,
    .available_bytes = available_bytes,
    .upload = copy,
    .download = copy,
    .post = copy,
    .copy = copy,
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
    .close = close_backend,
};

static bool processor_has(crk_vectors vectors)
{
#ifdef __x86_64__
    const bool avx2 =
        __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    if (vectors == CRK_VECTORS_AVX512) {
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    }
    if (vectors == CRK_VECTORS_AVX2) {
        return avx2;
    }
#endif
    return vectors == CRK_VECTORS_BASELINE;
}

bool crk_cpu_supports(crk_vectors vectors)
{
    return processor_has(vectors) && pair_loops[vectors][0] != NULL;
}

static crk_vectors widest_vectors(void)
{
    crk_vectors vectors = CRK_VECTORS_AVX512;
    while (vectors != CRK_VECTORS_BASELINE && !crk_cpu_supports(vectors)) {
        ++vectors;
    }
    return vectors;
}

/* Ranks that the launcher has not bound to cores of their own must not each take all of them. */
static int default_threads(int node_peers)
{
    const int allowed = omp_get_max_threads();
    const int fair = (int)sysconf(_SC_NPROCESSORS_ONLN) / (node_peers + 1);
    return node_peers == 0 || allowed <= fair || getenv("OMP_NUM_THREADS") != NULL ? allowed
           : fair > 1                                                              ? fair
                                                                                   : 1;
}

crksph_status crk_cpu_open(const crk_backend_request *request, crk_backend **backend)
{
    const crk_vectors vectors = request->vectors == CRK_VECTORS_AUTO ? widest_vectors() : request->vectors;
    if (!processor_has(vectors)) {
        return crk_fail(CRKSPH_BAD_INPUT, "compute.vectors: this processor has no %s", vector_names[vectors]);
    }
    if (!crk_cpu_supports(vectors)) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "compute.vectors: this build has no %s loops; build again with the CMake option "
                        "-DCRKSPH_LOOPS=all",
                        vector_names[vectors]);
    }
    cpu_backend *cpu = malloc(sizeof *cpu);
    if (cpu == NULL) {
        return CRK_OUT_OF_MEMORY("the CPU backend");
    }
    *cpu = (cpu_backend){.backend = {.calls = &calls, .name = "cpu"},
                         .particles = particle_loops[crk_variant_index(request)],
                         .pairs = pair_loops[vectors][crk_variant_index(request)],
                         .threads =
                             request->threads > 0 ? request->threads : default_threads(request->node_peers),
                         .node_peers = request->node_peers,
                         .real_bytes = crk_real_bytes(request->precision),
                         .individual_steps = request->individual_steps,
                         .phase = CRKSPH_PHASE_COUNT};
    cpu->backend.store_slack = (int64_t)cpu->threads * CRK_STORE_BLOCK;
    crk_host_processor(cpu->backend.hardware, sizeof cpu->backend.hardware);
    crk_append(cpu->backend.hardware, sizeof cpu->backend.hardware, ", %d thread%s, %s", cpu->threads,
               cpu->threads == 1 ? "" : "s", vector_names[vectors]);
    *backend = &cpu->backend;
    return CRKSPH_OK;
}

void crk_cpu_describe(char *text, size_t size)
{
    char processor[128];
    crk_host_processor(processor, sizeof processor);
    crk_append(text, size, "cpu: %s, %d threads, %.1f GB free\n", processor, omp_get_max_threads(),
               (double)crk_host_available_bytes() / 1e9);
    crk_append(text, size, "vector instructions: %s (built:", vector_names[widest_vectors()]);
    for (int vectors = CRK_VECTORS_AVX512; vectors <= CRK_VECTORS_BASELINE; ++vectors) {
        if (pair_loops[vectors][0] != NULL) {
            crk_append(text, size, " %s", vector_names[vectors]);
        }
    }
    crk_append(text, size, ")\n");
}
