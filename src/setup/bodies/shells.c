/* A body's particles lie in shells that are one spacing apart, each an even spiral that is turned at random
   (after Kegerreis et al. 2019). Within a layer all masses are equal, and its edges fall between shells. */
#include "setup/setup.h"

#include "base/random.h"

/* The sums over a layer's or a shell's mass take this many steps. */
enum { LAYER_SAMPLES = 4096, SHELL_SAMPLES = 32 };

typedef struct {
    const crk_body *body;
    crk_share share;
    crk_particle_set *particles;
    /* The particles of the layers inside the present one, and their mass. */
    int64_t before;
    double mass_before;
    int material;
    double particle_mass;
} placing;

/* A turn about a random axis, from an even spread of unit quaternions. */
static void turn(double x[3], uint64_t seed, uint64_t shell)
{
    const double split = crk_random_uniform(seed, 3 * shell);
    const double first = 2 * M_PI * crk_random_uniform(seed, 3 * shell + 1);
    const double second = 2 * M_PI * crk_random_uniform(seed, 3 * shell + 2);
    const double q[4] = {sqrt(split) * sin(first), sqrt(split) * cos(first), sqrt(1 - split) * sin(second),
                         sqrt(1 - split) * cos(second)};
    double cross[3];
    for (int a = 0; a < 3; ++a) {
        cross[a] = 2 * (q[(a + 1) % 3] * x[(a + 2) % 3] - q[(a + 2) % 3] * x[(a + 1) % 3]);
    }
    for (int a = 0; a < 3; ++a) {
        x[a] += q[3] * cross[a] + q[(a + 1) % 3] * cross[(a + 2) % 3] - q[(a + 2) % 3] * cross[(a + 1) % 3];
    }
}

/* `first` and `end` count the layer's particles. */
static void place_shell(const placing *p, int64_t first, int64_t end)
{
    const double count = (double)(end - first);
    crk_level mean = {0};
    for (int k = 0; k < SHELL_SAMPLES; ++k) {
        const crk_level level = crk_level_at(
            &p->body->structure,
            p->mass_before + p->particle_mass * ((double)first + count * (k + 0.5) / SHELL_SAMPLES));
        mean.radius += level.radius / SHELL_SAMPLES;
        mean.density += level.density / SHELL_SAMPLES;
        mean.energy += level.energy / SHELL_SAMPLES;
    }
    const double golden_angle = M_PI * (3 - sqrt(5));
    for (int64_t k = 0; k < end - first; ++k) {
        const int64_t i = p->before + first + k - p->share.first;
        if (i < 0 || i >= p->share.count) {
            continue;
        }
        double *x = p->particles->position + 3 * i;
        const double height = 1 - (2 * (double)k + 1) / count;
        x[0] = mean.radius * sqrt(1 - height * height) * cos(golden_angle * (double)k);
        x[1] = mean.radius * sqrt(1 - height * height) * sin(golden_angle * (double)k);
        x[2] = mean.radius * height;
        turn(x, p->body->seed, (uint64_t)(p->before + first));
        p->particles->mass[i] = p->particle_mass;
        p->particles->density[i] = mean.density;
        p->particles->energy[i] = mean.energy;
        p->particles->material[i] = p->material;
    }
}

/* The depth of one sample of the layer's mass, in particle spacings. The samples crowd toward the layer's
   inner edge, where the radius grows fastest. */
static double spacings_in(const placing *p, int64_t count, int sample)
{
    const double mass = p->particle_mass * (double)count;
    const double inner = p->mass_before + mass * pow((double)sample / LAYER_SAMPLES, 3);
    const double outer = p->mass_before + mass * pow((sample + 1.0) / LAYER_SAMPLES, 3);
    const double depth =
        crk_level_at(&p->body->structure, outer).radius - crk_level_at(&p->body->structure, inner).radius;
    return depth * cbrt(crk_level_at(&p->body->structure, (inner + outer) / 2).density / p->particle_mass);
}

static void place_layer(const placing *p, int64_t count)
{
    double depth = 0;
    for (int sample = 0; sample < LAYER_SAMPLES; ++sample) {
        depth += spacings_in(p, count, sample);
    }
    const double shells = fmax(round(depth), 1);
    double reached = 0;
    double shell = 1;
    int64_t first = 0;
    for (int sample = 0; sample < LAYER_SAMPLES && shell < shells; ++sample) {
        const double step = spacings_in(p, count, sample);
        reached += step;
        if (reached >= depth * shell / shells) {
            const double edge = sample + 1 - (reached - depth * shell / shells) / step;
            const int64_t end = llround((double)count * pow(edge / LAYER_SAMPLES, 3));
            /* A shell of fewer than four would be lopsided, and joins the next. */
            if (end >= first + 4 && end <= count - 4) {
                place_shell(p, first, end);
                first = end;
            }
            ++shell;
        }
    }
    place_shell(p, first, count);
}

crksph_status crk_place_shells(const crk_body *body, crk_share share, crk_particle_set *particles)
{
    particles->first = share.first;
    CRK_TRY(crk_particle_set_resize(particles, share.count));
    placing p = {.body = body, .share = share, .particles = particles};
    for (const crk_layer *layer = body->layers; layer < body->layers + body->layer_count; ++layer) {
        const double mass = layer->share * body->mass;
        const int64_t count =
            llround((p.mass_before + mass) / body->mass * (double)body->particles) - p.before;
        p.material = layer->material;
        p.particle_mass = mass / (double)count;
        place_layer(&p, count);
        p.before += count;
        p.mass_before += mass;
    }
    return CRKSPH_OK;
}
