/* What the passes know of a particle. In memory each struct is a record of reals, laid out so that every
   pass reads whole groups of four; core/sizes.h holds the sizes. */
#pragma once

#include "hydro/tensor.h"

#define RECORD_ALIGNED __attribute__((aligned(4 * sizeof(real))))

typedef struct motion {
    /* The position is x_high + x_low, so that separations keep their digits far from the origin. */
    lane x_high[3], inverse_h;
    lane x_low[3], volume;
    lane velocity[3], sound_speed;
    /* The density pass reads these three. The energy pass comes later, and reuses their room. */
    union {
        struct {
            /* A sleeping particle has no use for its gamma, and is marked by a negative one. */
            lane mass, material, gamma;
        };
        lane half_velocity[3];
    };
    union {
        /* Until the density pass, this is a density to use in place of the sum, or else 0. */
        lane carried_density;
        lane entropy;
        /* An evolved density shares no work by entropy, and has u here instead. */
        lane energy;
    };
} RECORD_ALIGNED motion;

/* With x = x_i - x_j, the corrected kernel is (a + b . x) W (Frontiere et al. 2017, eq. 8, with a = A and b =
   A B). Its gradient (eq. 9) is (a + b . x) grad W + (offset + grad_b x) W, where offset = grad a + b. */
typedef struct correction {
    lane a, b[CRK_DIM];
    lane offset[CRK_DIM], grad_b[CRK_DIM][CRK_DIM];
} correction;

typedef struct fluid {
    struct correction correction;
    /* The method needs only x . G . x of the velocity gradient G, so these are that form's coefficients. */
    lane strain[SYMMETRIC2];
    lane pressure, density;
#if CRK_DIM < 3
    lane padding[CRK_DIM];
#endif
} RECORD_ALIGNED fluid;

/* What the comparison schemes keep in the room of `fluid`. */
typedef struct sph_fluid {
    lane mass, density, pressure, divergence;
    /* P / (Omega rho^2) in compSPH, and (gamma - 1) u / P in PSPH. */
    lane load;
    /* The factor on the viscosity. */
    lane alpha;
    /* PSPH's (gamma - 1) u, and its grad-h term: f_ij = 1 - grad_h / (m_j heat_j) (eq. G.7). */
    lane heat, grad_h;
} RECORD_ALIGNED sph_fluid;

/* A particle's time step as its pairs see it, in the running tick of individual time steps. */
typedef struct timing {
    /* The time since its last activation, and how far the present is past the one that it then planned. */
    lane since, overdue;
    /* The time until the activation that it plans now. */
    lane ahead;
    /* The squared rate that limits its step, in the units of a signal. It is 0 only if the particle
       sleeps. */
    lane limit;
} RECORD_ALIGNED timing;

/* Only runs that blend the force have this. */
typedef struct blend {
    /* How far the particle trusts its corrections: 1 within the gas, and 0 at a free surface. */
    lane weight;
} blend;

/* An impulse, and the work that goes with it. */
typedef struct {
    lane impulse[3], work;
} RECORD_ALIGNED kick;

/* What a tick's pairs give for the time up to the present, and in advance for the time after it. */
typedef struct {
    kick closing, opening;
} kicks;

typedef struct {
    struct motion motion;
    struct timing timing;
    union {
        struct fluid fluid;
        struct sph_fluid sph;
    };
    struct blend blend;
} particle;

/* The sums of the force pass. Ghosts have none. */
typedef struct {
    lane force[3];
    /* m du/dt, which predicts the next midpoint. */
    lane heating;
} RECORD_ALIGNED accumulators;

typedef struct {
    lane slope_sum, neighbours;
    /* 1 where the corrections fell back to zeroth order. The combined pass adds 2 in place of `guarded`. */
    lane singular;
    union {
        /* 1 where the summed density gave way to m / V. */
        lane guarded;
        /* The rate at which an evolved density must rise to match the particles' crowding. */
        lane crowding;
        /* The combined pass leaves the next evaluation's volume here. */
        lane volume;
    };
    /* CRKSPH keeps div v here; the comparison schemes keep it in sph_fluid. */
    lane divergence;
    /* The largest (pair signal speed / h)^2. */
    lane signal;
    /* For a detached stray, the (closing speed / h)^2 of the gas that it has left, and never 0. Else 0. */
    lane stray_signal;
} diagnostics;

/* The Cullen-Dehnen switch's inputs. They borrow `accumulators`, which is idle until the force pass. */
typedef struct {
    /* S : S, where S is the traceless symmetric part of the velocity gradient. */
    lane shear2;
    /* The sum of sign(div v_j) m_j W_i. */
    lane expanding_density;
    lane signal_speed, unused;
} RECORD_ALIGNED detector;

/* Where a pass writes: the records of consecutive particles, of which `lanes` has a bit for each to write. */
typedef struct {
    real *motion, *fluid, *diagnostics, *detector, *blend;
    uint32_t lanes;
} pass_output;

#define PUT_AT(out, type, index, value)                                                                      \
    lane_put((out)->type + (index), FIELD_COUNT(type), (out)->lanes, value)
#define PUT(out, type, member, value) PUT_AT(out, type, FIELD_INDEX(type, member), value)
#define PUT_SPH(out, member, value) PUT_AT(out, fluid, FIELD_INDEX(sph_fluid, member), value)
