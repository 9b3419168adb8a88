/* The conservative pair force. */
#pragma once

#include "physics/viscosity.h"

typedef struct {
    /* The force on i is (load_i + load_j) area, where a load is P + Q. */
    lane area[CRK_DIM];
    lane load_i, load_j;
    lane relative_velocity[CRK_DIM];
    /* Each side's (signal speed / h)^2. */
    lane signal_i, signal_j;
} contact;

/* volumes (grad W^R_ij - grad W^R_ji) */
CRK_INLINE void contact_area(lane area[CRK_DIM], const pair *p, lane volumes, const correction *i,
                             const correction *j)
{
    lane factor = i->a + j->a;
    FOR_AXIS (a) {
        factor += (i->b[a] - j->b[a]) * p->x[a];
    }
    const lane radial = factor * (volumes * p->slope);
    const lane kernel = volumes * p->kernel;
    FOR_AXIS (g) {
        lane gradient = i->offset[g] - j->offset[g];
        FOR_AXIS (a) {
            gradient += (i->grad_b[g][a] + j->grad_b[g][a]) * p->x[a];
        }
        area[g] = radial * p->x[g] + kernel * gradient;
    }
}

CRK_INLINE contact contact_of(const particle *i, const particle *j, const constants *k)
{
    const pair p = pair_of(&i->motion, &j->motion);
    contact c;
    FOR_AXIS (a) {
        c.relative_velocity[a] = i->motion.velocity[a] - j->motion.velocity[a];
    }
    const lane approach = dot(c.relative_velocity, p.x);
    const lane closing = negative_part(limited_approach(approach, &p, &i->fluid, &j->fluid, k));
    const lane viscosity_i = specific_viscosity(closing, p.eta_i, &i->motion, k);
    const lane viscosity_j = specific_viscosity(closing, p.eta_j, &j->motion, k);
    c.load_i = i->fluid.pressure + i->fluid.density * viscosity_i;
    c.load_j = j->fluid.pressure + j->fluid.density * viscosity_j;

    /* The search may list a pair that rounding puts just out of reach; it must not set the time step. */
    const lane_mask touching = lane_less(lane_of(0), p.kernel);
    const lane speed2 = square(negative_part(approach) * p.inverse_distance);
    c.signal_i =
        lane_select(touching, lane_max(viscosity_i, speed2) * square(i->motion.inverse_h), lane_of(0));
    c.signal_j =
        lane_select(touching, lane_max(viscosity_j, speed2) * square(j->motion.inverse_h), lane_of(0));

    contact_area(c.area, &p, (real)-0.5 * i->motion.volume * j->motion.volume, &i->fluid.correction,
                 &j->fluid.correction);
    return c;
}

CRK_INLINE void contact_force(lane force_on_i[CRK_DIM], const contact *c)
{
    const lane load = c->load_i + c->load_j;
    FOR_AXIS (a) {
        force_on_i[a] = load * c->area[a];
    }
}

/* The pair adds load_j times this to m_i du_i/dt, and load_i times this to m_j du_j/dt. */
CRK_INLINE lane contact_compression(const contact *c)
{
    return -dot(c->relative_velocity, c->area);
}
