/* statistics.csv and sinks.csv, whose rows start with their step. */
#include "io/write/outputs.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char statistics_heading[] =
    "step,time,dt,mass,kinetic_energy,thermal_energy,potential_energy,total_energy,"
    "momentum_x,momentum_y,momentum_z,angular_momentum_x,angular_momentum_y,angular_momentum_z,"
    "mean_neighbours,zeroth_order_particles,guarded_particles,external_work,energy_error,"
    "negative_thermal_energy,active_particles,radiated_energy,accreted_mass,accreted_energy,particles,"
    "written_mass,written_energy,inflow_mass,inflow_energy,outflow_mass,outflow_energy\n";

static int columns_in(const char *line)
{
    int columns = 1;
    for (; *line != '\0'; ++line) {
        columns += *line == ',';
    }
    return columns;
}

static bool cut_rows(FILE *file, const char *heading, int64_t step, int *width)
{
    off_t kept = 0;
    char line[1024];
    rewind(file);
    *width = columns_in(heading);
    while (fgets(line, sizeof line, file) != NULL && strchr(line, '\n') != NULL &&
           (kept == 0 || strtoll(line, NULL, 10) < step)) {
        *width = kept == 0 ? columns_in(line) : *width;
        kept += (off_t)strlen(line);
    }
    return !ferror(file) && ftruncate(fileno(file), kept) == 0 && fseeko(file, 0, SEEK_END) == 0 &&
           (kept > 0 || fputs(heading, file) >= 0);
}

bool crk_cut_statistics(FILE *file, int64_t step, int *width)
{
    return cut_rows(file, statistics_heading, step, width);
}

static void put_numbers(FILE *file, const double *numbers, int count)
{
    for (int k = 0; k < count; ++k) {
        (void)fprintf(file, ",%s", crk_number(numbers[k]).text);
    }
}

void crk_put_statistics(FILE *file, const crksph_statistics *now, int width)
{
    const double columns[] = {now->time,
                              now->dt,
                              now->mass,
                              now->kinetic_energy,
                              now->thermal_energy,
                              now->potential_energy,
                              now->total_energy,
                              now->momentum[0],
                              now->momentum[1],
                              now->momentum[2],
                              now->angular_momentum[0],
                              now->angular_momentum[1],
                              now->angular_momentum[2],
                              now->mean_neighbours};
    (void)fprintf(file, "%" PRId64, now->step);
    put_numbers(file, columns, CRK_LENGTH(columns));
    (void)fprintf(file, ",%" PRId64 ",%" PRId64, now->zeroth_order_particles, now->guarded_particles);
    /* Earlier releases began files with fewer of these. Counts have far fewer digits than a double. */
    const double later[] = {now->external_work,
                            now->energy_error,
                            now->negative_thermal_energy,
                            (double)now->active_particles,
                            now->radiated_energy,
                            now->accreted_mass,
                            now->accreted_energy,
                            (double)now->particles,
                            now->written_mass,
                            now->written_energy,
                            now->inflow_mass,
                            now->inflow_energy,
                            now->outflow_mass,
                            now->outflow_energy};
    const int room = width - CRK_LENGTH(columns) - 3;
    put_numbers(file, later, room < CRK_LENGTH(later) ? room : CRK_LENGTH(later));
    (void)fputc('\n', file);
}

bool crk_cut_sinks(FILE *file, int64_t step)
{
    int width = 0;
    return cut_rows(file, "step,time,id,mass,x,y,z,vx,vy,vz,spin_x,spin_y,spin_z\n", step, &width);
}

void crk_put_sinks(FILE *file, const crk_solver *solver)
{
    const crksph_statistics *now = crk_solver_statistics(solver);
    for (int k = 0; k < crk_solver_point_count(solver); ++k) {
        const crksph_point_mass *sink = &crk_solver_point_masses(solver)[k].body;
        (void)fprintf(file, "%" PRId64 ",%s,%" PRIu64 ",%s", now->step, crk_number(now->time).text, sink->id,
                      crk_number(sink->mass).text);
        put_numbers(file, sink->position, 3);
        put_numbers(file, sink->velocity, 3);
        put_numbers(file, sink->spin, 3);
        (void)fputc('\n', file);
    }
}
