/* The arithmetic of one pair in each pass, as a function each, for bench/count-operations to count. Both
   particles are unknown to the compiler, so it can take nothing out of the count. */
#include "hydro/passes.h"

#ifndef COUNTED_FORM
#define COUNTED_FORM CRK_FORM_DEFAULT
#endif

typedef struct {
    particle i, j;
    constants given;
    lane_mask live;
    lane sums[MOST_SUMS];
    contact stored;
    state_sums state;
    exchange own, other;
} operands;

CRK_INLINE constants counted_constants(const operands *o)
{
    constants k = constants_for(COUNTED_FORM, CRK_PASS_FORCE, &o->given);
    k.blends = false;
    return k;
}

void volume(operands *o)
{
    const constants k = counted_constants(o);
    gather_add(CRK_PASS_VOLUME, o->sums, &o->i, &o->j, o->live, &k);
}

/* With the density and the velocity gradient, which can share its kernel. */
void corrections(operands *o)
{
    const constants k = counted_constants(o);
    const sample s = sample_of(&o->i.motion, &o->j.motion, o->live, &k);
    moments_add((moment_sums *)o->sums, &s);
    state_add(&o->state, &s, &o->i.fluid.correction, &o->i.motion, &o->j.motion, &k);
}

void combined(operands *o)
{
    const constants k = counted_constants(o);
    gather_add(CRK_PASS_COMBINED, o->sums, &o->i, &o->j, o->live, &k);
}

void force(operands *o)
{
    const constants k = counted_constants(o);
    const contact c = crk_contact(&o->i, &o->j, &k);
    push_add(&o->own.push, &o->other.push, &c);
    o->own.signal = lane_max(o->own.signal, lane_max(c.signal_i, c.signal_j));
}

void work(operands *o)
{
    work_add(CRK_PASS_ENERGY, &o->own, &o->other, &o->stored, &o->i.motion, &o->j.motion, &o->given);
}

void energy(operands *o)
{
    const constants k = counted_constants(o);
    const contact c = crk_contact(&o->i, &o->j, &k);
    work_add(CRK_PASS_ENERGY, &o->own, &o->other, &c, &o->i.motion, &o->j.motion, &k);
}
