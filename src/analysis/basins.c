/* A watershed: from the densest particle down, each joins the hill of its densest neighbour. The density is
   that of the particles' crowding, since scattered rock keeps the density of a solid. */
#include "analysis/census.h"

#include "base/order.h"

#include <stdlib.h>

enum { MOST_IN_A_LEAF = 16, DEEPEST = 64 };

/* Neighbours lie within this share of a support, which is under two spacings. */
static const double link_share = 0.55;
/* Two hills are one if the pass between them is higher than this share of the lower. */
static const double least_pass = 0.25;

/* The sites form a k-d tree: the middle one of a stretch parts the others along its `axis`. */
typedef struct {
    double x[3];
    float height;
    /* `parent` is a site of the same hill, or -1 until the site has been reached. */
    int32_t particle, parent, axis;
} site;

typedef struct {
    int32_t first, end;
} stretch;

static int widest_axis(const site *sites, stretch part)
{
    double width[3];
    for (int axis = 0; axis < 3; ++axis) {
        double least = INFINITY;
        double most = -INFINITY;
        for (int64_t k = part.first; k < part.end; k += 1 + (part.end - part.first) / 64) {
            least = fmin(least, sites[k].x[axis]);
            most = fmax(most, sites[k].x[axis]);
        }
        width[axis] = most - least;
    }
    return width[0] >= fmax(width[1], width[2]) ? 0 : width[1] >= width[2] ? 1 : 2;
}

static void build_tree(site *sites, int32_t count)
{
    stretch stack[DEEPEST] = {{0, count}};
    for (int height = 1; height > 0;) {
        const stretch part = stack[--height];
        if (part.end - part.first > MOST_IN_A_LEAF) {
            const int axis = widest_axis(sites, part);
            const int32_t middle = part.first + (part.end - part.first) / 2;
            crk_halve(sites + part.first, part.end - part.first, sizeof *sites,
                      offsetof(site, x) + (size_t)axis * sizeof(double));
            sites[middle].axis = axis;
            stack[height++] = (stretch){part.first, middle};
            stack[height++] = (stretch){middle + 1, part.end};
        }
    }
}

static int32_t peak_above(site *sites, int32_t k)
{
    for (; sites[k].parent != k; k = sites[k].parent) {
        sites[k].parent = sites[sites[k].parent].parent;
    }
    return k;
}

/* `best` is the densest neighbour so far, or the site itself if it has met none. */
static void meet(site *sites, int32_t own, int32_t other, double reach, int32_t *best)
{
    const double *x = sites[own].x;
    const double *y = sites[other].x;
    if (sites[other].parent < 0 ||
        pow(x[0] - y[0], 2) + pow(x[1] - y[1], 2) + pow(x[2] - y[2], 2) > reach * reach) {
        return;
    }
    if (*best != own) {
        const int32_t one = peak_above(sites, *best);
        const int32_t two = peak_above(sites, other);
        const int32_t lower = sites[one].height < sites[two].height ? one : two;
        if (sites[own].height > least_pass * sites[lower].height) {
            sites[lower].parent = one + (two - lower);
        }
    }
    *best = *best == own || sites[other].height > sites[*best].height ? other : *best;
}

static void join_hill(site *sites, int32_t count, int32_t own, double reach)
{
    int32_t best = own;
    stretch stack[DEEPEST] = {{0, count}};
    for (int height = 1; height > 0;) {
        const stretch part = stack[--height];
        if (part.end - part.first <= MOST_IN_A_LEAF) {
            for (int32_t k = part.first; k < part.end; ++k) {
                meet(sites, own, k, reach, &best);
            }
            continue;
        }
        const int32_t middle = part.first + (part.end - part.first) / 2;
        const double beyond = sites[own].x[sites[middle].axis] - sites[middle].x[sites[middle].axis];
        meet(sites, own, middle, reach, &best);
        if (beyond <= reach) {
            stack[height++] = (stretch){part.first, middle};
        }
        if (beyond >= -reach) {
            stack[height++] = (stretch){middle + 1, part.end};
        }
    }
    sites[own].parent = best;
}

static int by_falling_height(const void *left, const void *right, void *sites)
{
    const int32_t one = *(const int32_t *)left;
    const int32_t other = *(const int32_t *)right;
    const float rise = ((const site *)sites)[other].height - ((const site *)sites)[one].height;
    return rise != 0 ? (rise > 0) - (rise < 0) : (one > other) - (one < other);
}

crksph_status crk_find_basins(const crk_particle_set *gas, int32_t *peak_of)
{
    const int32_t count = (int32_t)gas->count;
    site *sites = malloc(((size_t)count + 1) * sizeof *sites);
    if (sites == NULL) {
        return CRK_OUT_OF_MEMORY("finding the bodies");
    }
    for (int32_t i = 0; i < count; ++i) {
        const double *x = gas->position + 3 * (int64_t)i;
        sites[i] = (site){{x[0], x[1], x[2]},
                          (float)(gas->mass[i] / gas->mass[0] * pow(gas->h[0] / gas->h[i], 3)),
                          i,
                          -1,
                          0};
        peak_of[i] = i;
    }
    build_tree(sites, count);
    qsort_r(peak_of, (size_t)count, sizeof *peak_of, by_falling_height, sites);
    for (int32_t k = 0; k < count; ++k) {
        join_hill(sites, count, peak_of[k], link_share * gas->h[sites[peak_of[k]].particle]);
    }
    for (int32_t k = 0; k < count; ++k) {
        peak_of[sites[k].particle] = sites[peak_above(sites, k)].particle;
    }
    free(sites);
    return CRKSPH_OK;
}
