/* Everything that a backend's loops can see: pointers into its memory, and a few numbers. The solver owns
   the view; CUDA kernels receive it by value. */
#pragma once

#include "base/role.h"
#include "boundaries/open/view.h"
#include "comm/view.h"
#include "core/reduction_table.h"
#include "core/sizes.h"
#include "forcing/view.h"
#include "gravity/view.h"
#include "hydro/settings.h"
#include "hydro/view.h"
#include "integrate/look_ahead/view.h"
#include "integrate/time_bins/view.h"
#include "neighbours/view.h"
#include "user_fields/view.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    /* The state of the real particles. `global_index` is a particle's index in the caller's order. */
    double *position, *velocity, *energy, *h, *mass;
    int32_t *material;
    uint32_t *global_index;
    void *rates;
    /* NULL unless the run needs them: densities that are carried instead of summed; the Cullen-Dehnen
       alpha_0, as it is and as the running step would leave it; and each particle's role. */
    double *density;
    void *shock_alpha;
    /* NULL but for global steps that gather once. Individual steps keep the volume in `activation`. */
    void *volume;
    int32_t *role;
    /* NULL unless the run has bodies: the entropy that the particle began with, or that the caller last gave
       it. It is 0 until it has been found, and negative if there is none to watch. */
    void *first_entropy;
    /* A row of `tracer_count` for each particle. */
    double *tracers;
    int tracer_count;
    /* NULL but for individual steps, which also make `fluid` and `blend` part of the state. */
    void *activation;
    /* For each prescribed particle, its x, v, u and density at the step's midpoint, then at its end. */
    double *prescribed;

    /* Records of the real particles, then of the ghosts. The motion records are dead between evaluations, so
     * their room then serves to reorder, read and write the state. */
    union {
        void *motion, *reorder_scratch;
        /* The number of rows that a task has listed for the host, and then those rows. */
        unsigned long long *listed_rows;
        crk_crossing *crossings;
        crk_flight_box *flight_boxes;
    };
    void *fluid, *timing, *blend;
    /* Records of the real particles alone. A tick's tree of zones and the shock detector have finished before
     * the force pass starts. */
    union {
        void *accumulators, *zone_cells, *detector;
    };
    void *diagnostics;
    /* NULL unless there are walls under gravity. */
    void *wall_force;
    /* NULL unless particles can leave. */
    uint32_t *removal_flags;
    /* For each group, the support that a member must pass to be a stray; 0 if none does. */
    void *stray_threshold;

    /* Sorted pairs. For a ghost, the key names its image and the value its source. */
    uint64_t *keys;
    union {
        uint64_t *spare_keys;
        /* Once the ghosts are sorted: each particle's share of the pair work, under global steps. */
        void *work;
    };
    union {
        uint32_t *values;
        /* Between steps, for each group: whether gas may be closing in on it too fast. */
        uint32_t *in_doubt;
    };
    uint32_t *spare_values;

    /* Scratch room with an item for each particle. These arrays use it one after the other. */
    union {
        void *scratch;
        uint64_t *first_ghost, *costs;
        void *kicks;
        double *exported, *safe_steps;
    };

    /* A zone for each group. */
    crk_zone *group_zones;

    void *cells;
    int64_t level_start[CRK_MOST_LEVELS + 1];
    int levels;

    /* Each group's chunks form a linked list. */
    crk_chunk *chunks;
    uint32_t *first_chunk, *next_chunk;
    int64_t chunk_capacity;

    /* The pair forces of the store strategy, in reals. */
    void *stored;
    int64_t *first_stored;
    int64_t stored_capacity;

    void *workspace;
    size_t workspace_bytes;
    crk_reductions *reductions;
    double *gammas;
    /* This table is of reals. */
    void *lattice_sums;

    /* The count includes the vacant rows. */
    int64_t count, vacancies, ghosts;
    crk_physics physics;
    crk_hydro_view hydro;
    crk_external_field external;
    crk_domain domain;
    /* The sides relative to the origin, and the periods. Converting a double is dear on many GPUs. */
    float rounded_sides[3][2], rounded_periods[3];
    /* Records hold positions and velocities relative to these. */
    double origin[3], frame_velocity[3];
    /* About how wide the gas was at the start, without its strays. */
    double bulk;
    /* The time from the start of the run to the start of the step. */
    double elapsed;
    double dt, previous_dt, cfl;
    /* Whether the running evaluation takes a step, or only looks at the present state. */
    bool is_step;
    /* Whether the particles' work was taken at the predicted velocities. */
    bool fused;

    crk_halo_view halo;
    crk_time_bin_view bins;
    crk_approach_view approach;
    crk_gravity_view gravity;
    crk_forcing_view forcing;
    crk_buffer_zone_view buffer_zones;
    /* What the caller is writing, and under global steps the tightest limit of any particle before that. */
    crk_user_array change;
    double limit_before_change;
    crk_velocity_jump jump;
} crk_view;

/* Whether an evaluation has run out of room. It then finishes without effect, and the host repeats it. */
CRK_HOST_INLINE bool crk_has_overflowed(const crk_view *view, const crk_reductions *reductions)
{
    return (int64_t)reductions->chunks_used > view->chunk_capacity ||
           (int64_t)reductions->stored_used > view->stored_capacity;
}

static inline void crk_swap_sorted(crk_view *view)
{
    uint64_t *keys = view->keys;
    uint32_t *values = view->values;
    view->keys = view->spare_keys;
    view->values = view->spare_values;
    view->spare_keys = keys;
    view->spare_values = values;
}
