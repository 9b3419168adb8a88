#include <crksph.h>
#include <stdio.h>

enum { N = 200 };

int main(void)
{
    double x[N], v[N], mass[N], energy[N], density[N];
    for (int i = 0; i < N; ++i) {
        x[i] = (i + 0.5) / N;
        v[i] = 0;
        mass[i] = 1.0 / N;
        energy[i] = x[i] < 0.5 ? 10 : 1;
    }
    const crksph_particles gas = {.count = N,
                                  .dimensions = 1,
                                  .positions = x,
                                  .velocities = v,
                                  .masses = mass,
                                  .internal_energies = energy};

    crksph_problem *problem = NULL;
    crksph_simulation *simulation = NULL;
    const int failed =
        crksph_problem_parse("{domain: {upper: [1], boundaries: reflecting}, time: {end: 0.1}}", &problem) ||
        crksph_problem_set_particles(problem, &gas) || crksph_create(problem, &simulation) ||
        crksph_advance(simulation, 0.1) || crksph_read(simulation, CRKSPH_DENSITY, density, N);
    if (failed) {
        printf("%s\n", crksph_error_message());
    } else {
        printf("density behind the shock: %.2f\n", density[125]);
    }
    crksph_free(simulation);
    crksph_problem_free(problem);
    return failed;
}
