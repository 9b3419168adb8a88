/* What the solver asks of a machine: memory, and loops over the view. Calls may only queue their work;
   `download` waits for all of it. */
#pragma once

#include "core/task_table.h"
#include "crksph.h"

typedef struct crk_backend crk_backend;

typedef struct {
    crksph_status (*allocate)(crk_backend *backend, size_t bytes, void **memory);
    /* Waits for any queued work that may use the memory. */
    void (*release)(crk_backend *backend, void *memory);
    crksph_status (*available_bytes)(crk_backend *backend, size_t *bytes);
    /* `upload` and `download` accept any pointer with 0 bytes, since a rank may have no particles. */
    crksph_status (*upload)(crk_backend *backend, void *target, const void *host, size_t bytes);
    crksph_status (*download)(crk_backend *backend, void *host, const void *source, size_t bytes);
    /* Uploads without waiting, if it can. The host may reuse its bytes at once. */
    crksph_status (*post)(crk_backend *backend, void *target, const void *host, size_t bytes);
    /* Copies within the backend's memory. The two ranges must not overlap. */
    crksph_status (*copy)(crk_backend *backend, void *target, const void *source, size_t bytes);
    /* Pinned host memory is copied at full speed. These are NULL if the backend's memory is the host's. */
    crksph_status (*allocate_pinned)(crk_backend *backend, size_t bytes, void **memory);
    void (*release_pinned)(crk_backend *backend, void *memory);
    crksph_status (*wait)(crk_backend *backend);
    /* Tells whether the loops can use the caller's memory as it is, and if so waits for the caller's work. */
    crksph_status (*can_reach)(crk_backend *backend, const void *memory, bool *reaches);

    /* Gives the room that `reduce`, `sort`, `scan` and `pass` need in view->workspace for `count` items. */
    crksph_status (*workspace_bytes)(crk_backend *backend, int64_t count, size_t *bytes);
    crksph_status (*task)(crk_backend *backend, const crk_view *view, crk_task task, int64_t count,
                          crk_task_argument argument);
    crksph_status (*reduce)(crk_backend *backend, const crk_view *view, crk_reduction reduction);
    /* Sorts keys and values, stably, by the keys' low bits. It may swap them with the spare ones. */
    crksph_status (*sort)(crk_backend *backend, crk_view *view, int64_t count, int bits);
    /* Replaces the items by their exclusive prefix sum. */
    crksph_status (*scan)(crk_backend *backend, const crk_view *view, uint64_t *items, int64_t count);
    crksph_status (*search)(crk_backend *backend, const crk_view *view);
    crksph_status (*pass)(crk_backend *backend, const crk_view *view, crk_pass pass);
    /* Finds the pulls of self-gravity, in three dimensions. */
    crksph_status (*walk)(crk_backend *backend, const crk_view *view);

    /* Ends the running phase and starts this one; CRKSPH_PHASE_COUNT starts none. */
    crksph_status (*enter_phase)(crk_backend *backend, crksph_phase phase);
    /* After a download: adds the times of the phases that have ended, and forgets them. */
    crksph_status (*collect_phases)(crk_backend *backend, double seconds[CRKSPH_PHASE_COUNT]);
    crksph_status (*measure_peak)(crk_backend *backend, double *flops);
    /* Makes the caller's GPU current again, before the caller's own code runs. It may be NULL. */
    void (*yield)(crk_backend *backend);
    void (*close)(crk_backend *backend);
} crk_backend_calls;

/* How a CUDA warp reaches its neighbours; both give the same sums in the same order. */
typedef enum { CRK_LOOP_AUTO, CRK_LOOP_WALK, CRK_LOOP_TILE } crk_gpu_loop;

struct crk_backend {
    const crk_backend_calls *calls;
    const char *name;
    char hardware[256];
    /* CRK_LOOP_AUTO on a backend that has no such choice. */
    crk_gpu_loop loop;
    /* The reals of the pair store that may be taken and left unused, depending on how work is dealt out. */
    int64_t store_slack;
};

typedef enum { CRK_BACKEND_AUTO, CRK_BACKEND_CUDA, CRK_BACKEND_CPU } crk_backend_kind;
typedef enum { CRK_VECTORS_AUTO, CRK_VECTORS_AVX512, CRK_VECTORS_AVX2, CRK_VECTORS_BASELINE } crk_vectors;
typedef enum { CRK_MIXED, CRK_DOUBLE_PRECISION } crk_precision;

typedef struct {
    crk_backend_kind kind;
    int dimensions;
    crk_precision precision;
    bool individual_steps;
    /* 0 leaves the choice to OpenMP. */
    int threads;
    crk_vectors vectors;
    int device;
    crk_gpu_loop loop;
    /* Whether MPI gets pointers to the GPU's memory, instead of copies on the host. */
    bool gpu_aware_mpi;
    /* This process's rank among those that share the machine, and the number of the others. */
    int node_rank, node_peers;
} crk_backend_request;

static inline size_t crk_real_bytes(crk_precision precision)
{
    return precision == CRK_MIXED ? sizeof(float) : sizeof(double);
}

static inline const char *crk_phase_name(crksph_phase phase)
{
    static const char *const names[CRKSPH_PHASE_COUNT] = {"sort",        "ghosts", "search", "volume",
                                                          "corrections", "force",  "energy", "advance"};
    return (unsigned)phase < CRKSPH_PHASE_COUNT ? names[phase] : "";
}

/* Calls X(dimensions, precision) for every variant that is built, in the order of crk_variant_index. */
#ifdef CRK_MIXED_ONLY
#define CRK_VARIANTS(X) X(1d, mixed) X(2d, mixed) X(3d, mixed)
#else
#define CRK_VARIANTS(X) X(1d, mixed) X(2d, mixed) X(3d, mixed) X(1d, double) X(2d, double) X(3d, double)
#endif

static inline int crk_variant_index(const crk_backend_request *request)
{
    return (request->precision == CRK_MIXED ? 0 : 3) + request->dimensions - 1;
}
