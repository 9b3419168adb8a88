#include "io/write/outputs.h"

#include "base/text.h"

#include <inttypes.h>

bool crk_cut_sinks(FILE *file, int64_t step)
{
    int width = 0;
    return crk_cut_rows(file, "step,time,id,mass,x,y,z,vx,vy,vz,spin_x,spin_y,spin_z\n", step, &width);
}

void crk_put_sinks(FILE *file, const crk_solver *solver)
{
    const crksph_statistics *now = crk_solver_statistics(solver);
    for (int k = 0; k < crk_solver_point_count(solver); ++k) {
        const crksph_point_mass *sink = &crk_solver_point_masses(solver)[k].body;
        (void)fprintf(file, "%" PRId64 ",%s,%" PRIu64 ",%s", now->step, crk_number(now->time).text, sink->id,
                      crk_number(sink->mass).text);
        const double *const vectors[] = {sink->position, sink->velocity, sink->spin};
        for (int column = 0; column < 9; ++column) {
            (void)fprintf(file, ",%s", crk_number(vectors[column / 3][column % 3]).text);
        }
        (void)fputc('\n', file);
    }
}
