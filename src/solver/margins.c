#include "solver/margins.h"

#include "solver/lattice_edges.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* With an inflow, the IDs of the other margins start this far after its own, which no run uses up. */
static const int64_t inflow_ids = INT64_C(1) << 44;

typedef struct {
    const crk_solver_settings *settings;
    const crk_domain *walls;
    crk_margins *margins;
    const crk_particle_set *walled;
    crk_particle_set *particles;
} filling;

static double face_of(const filling *f, int side)
{
    return side % 2 == 0 ? f->walls->lower[side / 2] : f->walls->upper[side / 2];
}

static double outward_of(int side)
{
    return side % 2 == 0 ? -1 : 1;
}

/* For a particle with this h, in the kernel's own terms. */
static double margin_for(const filling *f, double h)
{
    const crk_physics *physics = &f->settings->physics;
    return crk_margin_rows(physics->points_per_h * crk_kernel_reach(physics->kernel) / CRK_KERNEL_SUPPORT) *
           h / physics->points_per_h;
}

/* Means over the gas that lies within a spacing of a side, or over all if none does. Those after the volume
 * are weighted by it. */
enum { COUNT, MASS, H, DEPTH, VOLUME, PRESSURE, STIFFNESS, GAMMA, OUTWARD_SPEED, MEANS };

static crksph_status survey_side(const filling *f, int side, double means[MEANS])
{
    double sums[2][MEANS] = {{0}};
    for (int64_t i = 0; i < f->walled->count; ++i) {
        const double depth = crk_depth_inside(f->walls, f->particles, side, i);
        double *sum = sums[depth > f->walled->h[i] / f->settings->physics.points_per_h];
        sum[COUNT] += 1;
        sum[MASS] += f->particles->mass[i];
        sum[H] += f->walled->h[i];
        sum[DEPTH] += depth;
        const crk_eos *eos = &f->settings->eos[f->particles->material[i]];
        const double density = f->walled->density[i];
        const double volume = f->particles->mass[i] / density;
        const double pressure = crk_eos_pressure(eos, density, f->particles->energy[i]);
        sum[VOLUME] += volume;
        sum[PRESSURE] += volume * pressure;
        sum[STIFFNESS] += volume * density * crk_eos_sound_speed2(eos, density, pressure);
        sum[GAMMA] += volume * eos->gamma;
        sum[OUTWARD_SPEED] +=
            volume * outward_of(side) * f->particles->velocity[f->particles->dimensions * i + side / 2];
    }
    CRK_TRY(crk_add_up(f->settings->ranks, sums[0], MEANS));
    CRK_TRY(crk_add_up(f->settings->ranks, sums[1], MEANS));
    const double *sum = sums[sums[0][COUNT] == 0];
    for (int k = 0; k < MEANS; ++k) {
        means[k] = k == COUNT ? sums[0][COUNT] : sum[k] / sum[k > VOLUME ? VOLUME : COUNT];
    }
    return CRKSPH_OK;
}

static crksph_status find_first_id(const filling *f, int64_t *first)
{
    const crk_attraction_settings *attraction = &f->settings->attraction;
    uint64_t highest = 0;
    for (int64_t i = 0; i < f->particles->count + attraction->point_count; ++i) {
        const uint64_t id = i < f->particles->count ? f->particles->id[i]
                                                    : attraction->points[i - f->particles->count].body.id;
        highest = id > highest ? id : highest;
    }
    uint64_t *each = NULL;
    const crksph_status status = crk_gather(f->settings->ranks, &highest, sizeof highest, &each);
    for (int rank = 0; status == CRKSPH_OK && rank < crk_size_of(f->settings->ranks); ++rank) {
        highest = each[rank] > highest ? each[rank] : highest;
    }
    free(each);
    CRK_TRY(status);
    if (highest >= UINT64_C(1) << 61) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "the ID %" PRIu64 " leaves no room for those of new particles; with inflow or "
                        "outflow sides, IDs must be below 2^61",
                        highest);
    }
    *first = (int64_t)highest + 1;
    return CRKSPH_OK;
}

/* Along the wind, the first site is the nearest to the side. */
typedef struct {
    double first[3], spacing[3], sites[3];
    double mass, h;
} lattice;

/* Whole rows fit across the domain, and go on into the margins of any outflow sides along the wind. */
static void lay_rows(const filling *f, int axis, lattice *l)
{
    const crk_domain *domain = &f->settings->domain;
    const double rows = fmax(1, round((domain->upper[axis] - domain->lower[axis]) / l->spacing[axis]));
    l->spacing[axis] = (domain->upper[axis] - domain->lower[axis]) / rows;
    const double below = round(f->margins->depth[axis][0] / l->spacing[axis]);
    l->first[axis] = domain->lower[axis] + (0.5 - below) * l->spacing[axis];
    l->sites[axis] = rows + below + round(f->margins->depth[axis][1] / l->spacing[axis]);
}

static crksph_status plan_inflow(const filling *f, int side, lattice *l)
{
    const crk_inflow *inflow = &f->settings->inflow;
    const int dimensions = f->particles->dimensions;
    const int along = side / 2;
    double means[MEANS];
    CRK_TRY(survey_side(f, side, means));
    double volume = 1;
    for (int axis = 0; axis < 3; ++axis) {
        volume *= axis < dimensions ? inflow->spacing[axis] : 1;
    }
    *l = (lattice){.sites = {1, 1, 1},
                   .mass = inflow->spacing_is_given ? inflow->density * volume : means[MASS]};
    const double scale = pow(l->mass / inflow->density / volume, 1.0 / dimensions);
    double spacing = l->mass / inflow->density;
    l->h = f->settings->physics.points_per_h * pow(spacing, 1.0 / dimensions);
    for (int axis = 0; axis < 3; ++axis) {
        if (axis != along && axis < dimensions) {
            l->spacing[axis] = scale * inflow->spacing[axis];
            lay_rows(f, axis, l);
            spacing /= l->spacing[axis];
        }
    }
    /* A lattice of the gas goes on without a seam, wherever its last layer happens to lie. */
    const bool continues = means[COUNT] > 0 && fabs(means[H] / l->h - 1) < 0.05 && means[DEPTH] < spacing;
    l->first[along] =
        face_of(f, side) + outward_of(side) * (continues ? spacing - means[DEPTH] : spacing / 2);
    l->spacing[along] = outward_of(side) * spacing;
    l->sites[along] = ceil(margin_for(f, l->h) / spacing - 0.01);
    f->margins->depth[along][side % 2] = l->sites[along] * spacing;
    const double sites = l->sites[0] * l->sites[1] * l->sites[2];
    return sites < CRK_MOST_PARTICLES / 2.0
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT,
                          "domain.inflow: it would need %.3g particles at its side; give it a wider spacing",
                          sites);
}

static void place_inflow_site(const filling *f, const lattice *l, int along, int64_t site, int64_t i)
{
    const crk_inflow *inflow = &f->settings->inflow;
    crk_particle_set *p = f->particles;
    /* The layers vary slowest, so that the IDs rise as the particles come in. */
    for (int k = 1; k <= 3; ++k) {
        const int axis = (along + k) % 3;
        if (axis < p->dimensions) {
            p->position[p->dimensions * i + axis] =
                l->first[axis] + (double)(site % (int64_t)l->sites[axis]) * l->spacing[axis];
            p->velocity[p->dimensions * i + axis] = inflow->velocity[axis];
        }
        site /= (int64_t)l->sites[axis];
    }
    for (int k = 0; k < p->tracer_count; ++k) {
        p->tracers[p->tracer_count * i + k] = inflow->tracers[k];
    }
    p->mass[i] = l->mass;
    p->energy[i] = inflow->energy;
    p->h[i] = l->h;
    p->density[i] = inflow->density;
    p->material[i] = inflow->material;
    p->role[i] = CRK_INFLOW_MARGIN;
}

static crksph_status fill_inflow(const filling *f, int side)
{
    lattice l;
    CRK_TRY(plan_inflow(f, side, &l));
    const crk_share own = crk_even_share(f->settings->ranks, (int64_t)(l.sites[0] * l.sites[1] * l.sites[2]));
    const int64_t start = f->particles->count;
    CRK_TRY(crk_particle_set_resize(f->particles, start + own.count));
    for (int64_t k = 0; k < own.count; ++k) {
        place_inflow_site(f, &l, side / 2, own.first + k, start + k);
        f->particles->id[start + k] = (uint64_t)(f->margins->next_id + own.first + k);
    }
    f->margins->particles = f->margins->of_inflow = own.total;
    f->margins->next_id += inflow_ids;
    return CRKSPH_OK;
}

/* `sides` has one for each axis, or -1. A particle that lies on a side would coincide with its image. */
static bool has_image(const filling *f, const int sides[3], int64_t i)
{
    bool has = true;
    for (int axis = 0; axis < 3; ++axis) {
        if (sides[axis] >= 0) {
            const double depth = crk_depth_inside(f->walls, f->particles, sides[axis], i);
            const double needed = margin_for(f, f->walled->h[i]);
            has &= depth > 1e-3 * needed && depth < fmax(f->margins->depth[axis][sides[axis] % 2], needed);
        }
    }
    return has;
}

/* Mirror images that keep their velocities, so that nothing changes across the side. */
static crksph_status add_images(const filling *f, const int sides[3])
{
    crk_particle_set *p = f->particles;
    int64_t count = 0;
    for (int64_t i = 0; i < f->walled->count; ++i) {
        count += has_image(f, sides, i);
    }
    crk_share own;
    CRK_TRY(crk_line_up(f->settings->ranks, count, &own));
    int64_t image = p->count;
    CRK_TRY(crk_particle_set_resize(p, image + count));
    for (int64_t i = 0; i < f->walled->count; ++i) {
        if (!has_image(f, sides, i)) {
            continue;
        }
        crk_copy_particle(p, image, p, i);
        for (int axis = 0; axis < 3; ++axis) {
            if (sides[axis] >= 0) {
                p->position[p->dimensions * image + axis] =
                    2 * face_of(f, sides[axis]) - p->position[p->dimensions * i + axis];
            }
        }
        p->h[image] = f->walled->h[i];
        p->density[image] = f->walled->density[i];
        p->role[image] = CRK_OUTFLOW_MARGIN;
        p->id[image++] = (uint64_t)(f->margins->next_id + own.first++);
    }
    f->margins->next_id += own.total;
    f->margins->particles += own.total;
    return CRKSPH_OK;
}

/* Beyond every face, edge and corner whose sides all let gas out, and have gas at them. */
static crksph_status fill_outflows(const filling *f)
{
    for (int code = 1; code < 27; ++code) {
        const int choices[3] = {code % 3, code / 3 % 3, code / 9};
        int sides[3];
        bool wanted = true;
        for (int axis = 0; axis < 3; ++axis) {
            sides[axis] = choices[axis] == 0 ? -1 : 2 * axis + choices[axis] - 1;
            wanted &= choices[axis] == 0 || f->margins->far[axis][choices[axis] - 1].density > 0;
        }
        CRK_TRY(wanted ? add_images(f, sides) : CRKSPH_OK);
    }
    return CRKSPH_OK;
}

crksph_status crk_fill_margins(crk_solver *solver, const crk_domain *walls, const crk_particle_set *walled,
                               crk_particle_set *particles)
{
    const filling f = {&solver->settings, walls, &solver->margins, walled, particles};
    CRK_TRY(find_first_id(&f, &solver->margins.next_id));
    for (int side = 0; side < 6; ++side) {
        double means[MEANS];
        if (f.settings->passage[side / 2][side % 2] == CRK_OUTFLOW) {
            CRK_TRY(survey_side(&f, side, means));
            solver->margins.depth[side / 2][side % 2] = margin_for(&f, means[H]);
            const double density = means[MASS] / means[VOLUME];
            solver->margins.far[side / 2][side % 2] =
                (crk_far_gas){means[COUNT] > 0 ? density : 0, means[PRESSURE],
                              sqrt(means[STIFFNESS] / density), means[GAMMA], means[OUTWARD_SPEED]};
        }
    }
    const int inflow = crk_side_with(f.settings, CRK_INFLOW);
    CRK_TRY(inflow >= 0 ? fill_inflow(&f, inflow) : CRKSPH_OK);
    return fill_outflows(&f);
}

void crk_scale_margins(crk_solver *solver)
{
    const crk_units *units = &solver->frame.units;
    const double density = crk_density_unit(units, solver->settings.backend.dimensions);
    crk_margin_view *view = &solver->view.margins;
    for (int side = 0; side < 6; ++side) {
        const crk_far_gas *far = &solver->margins.far[side / 2][side % 2];
        view->passage[side / 2][side % 2] = solver->settings.passage[side / 2][side % 2];
        view->depth[side / 2][side % 2] = solver->margins.depth[side / 2][side % 2] / units->length;
        view->far[side / 2][side % 2] =
            (crk_far_gas){far->density / density, far->pressure / (density * units->speed * units->speed),
                          far->sound_speed / units->speed, far->gamma, far->outward_speed / units->speed};
    }
}
