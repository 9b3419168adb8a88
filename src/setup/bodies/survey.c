/* The mass, size and resolution of the gas in a file, which is read a part at a time. */
#include "setup/setup.h"

enum { ROWS_AT_A_TIME = 1 << 22 };

typedef struct {
    double mass, centre[3], inertia, volume, least_volume;
    bool lacks_densities;
} sums;

static void add_particles(sums *all, const crk_particle_set *particles)
{
    for (int64_t i = 0; i < particles->count; ++i) {
        const double mass = particles->mass[i];
        all->mass += mass;
        for (int axis = 0; axis < 3; ++axis) {
            const double offset = particles->position[3 * i + axis] - all->centre[axis];
            all->centre[axis] += mass / all->mass * offset;
            all->inertia += mass * offset * (particles->position[3 * i + axis] - all->centre[axis]);
        }
        all->lacks_densities |= !(particles->density[i] > 0);
        all->volume += mass / particles->density[i];
        all->least_volume = fmin(all->least_volume, mass / particles->density[i]);
    }
}

crksph_status crk_survey_file(const crk_initial_file *file, const crk_initial_header *header,
                              const crk_solver_settings *settings, crk_file_survey *survey)
{
    sums all = {.least_volume = INFINITY};
    for (crk_share rows = {0, 0, header->count}; rows.first < rows.total; rows.first += rows.count) {
        rows.count = rows.total - rows.first < ROWS_AT_A_TIME ? rows.total - rows.first : ROWS_AT_A_TIME;
        crk_particle_set particles = {.dimensions = 3};
        const crksph_status status = crk_read_initial_particles(file, header, settings, rows, &particles);
        if (status == CRKSPH_OK) {
            add_particles(&all, &particles);
        }
        crk_particle_set_free(&particles);
        CRK_TRY(status);
    }
    /* This is the radius of an even sphere with the same inertia. A little thin gas may fill far more. */
    const double even_radius = sqrt(5 * all.inertia / (3 * all.mass));
    *survey = (crk_file_survey){all.mass, even_radius, even_radius / cbrt((double)header->count)};
    if (!all.lacks_densities) {
        survey->radius = fmin(cbrt(all.volume / (4 * M_PI / 3)), 2 * even_radius);
        survey->spacing = cbrt(all.least_volume);
    }
    return survey->mass > 0 && survey->spacing > 0 && isfinite(survey->radius)
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "%s: its particles have no finite mass and size",
                          file->path.text);
}
