#include "cli/bench.h"

#include <math.h>
#include <string.h>

static bool agree_in(const json_t *left, const json_t *right, const char *key)
{
    return json_equal(json_object_get(left, key), json_object_get(right, key));
}

/* The same work with this backend, strategy and kind of time step, at the nearest size. NULL if it was not
 * measured. */
static const json_t *counterpart(const json_t *results, const json_t *result, const char *backend,
                                 const char *pair_work, const char *time_steps)
{
    const json_t *nearest = NULL;
    double least_distance = INFINITY;
    for (size_t k = 0; k < json_array_size(results); ++k) {
        const json_t *other = json_array_get(results, k);
        const double distance = fabs(log(number_in(other, "particles") / number_in(result, "particles")));
        if (agree_in(result, other, "workload") && agree_in(result, other, "preset") &&
            agree_in(result, other, "precision") && strcmp(text_in(other, "backend"), backend) == 0 &&
            strcmp(text_in(other, "pair_work"), pair_work) == 0 &&
            strcmp(text_in(other, "time_steps"), time_steps) == 0 && distance < least_distance) {
            nearest = other;
            least_distance = distance;
        }
    }
    return nearest == result ? NULL : nearest;
}

static void set_ratio(json_t *result, const char *name, const json_t *other, const char *key)
{
    json_object_set_new(result, name,
                        other != NULL ? json_real(number_in(result, key) / number_in(other, key))
                                      : json_null());
}

void add_ratios(json_t *results)
{
    for (size_t k = 0; k < json_array_size(results); ++k) {
        json_t *result = json_array_get(results, k);
        const json_t *recompute =
            counterpart(results, result, text_in(result, "backend"), "recompute", "global");
        recompute = recompute != NULL && agree_in(result, recompute, "particles") ? recompute : NULL;
        set_ratio(result, "speed_over_recompute", recompute, "particle_steps_per_second");
        set_ratio(result, "memory_over_recompute", recompute, "bytes_per_particle");
        const json_t *cpu = strcmp(text_in(result, "backend"), "cpu") == 0
                                ? NULL
                                : counterpart(results, result, "cpu", text_in(result, "pair_work"),
                                              text_in(result, "time_steps"));
        set_ratio(result, "speed_over_cpu", cpu, "particle_steps_per_second");
        const json_t *global =
            counterpart(results, result, text_in(result, "backend"), text_in(result, "pair_work"), "global");
        const bool is_whole_run = number_in(result, "seconds_to_solution") > 0;
        global = is_whole_run && global != NULL && agree_in(result, global, "particles") ? global : NULL;
        set_ratio(result, "time_over_global", global, "seconds_to_solution");
        json_object_set(result, "cpu_particles",
                        cpu != NULL ? json_object_get(cpu, "particles") : json_null());
    }
}

static void write_case(FILE *file, const json_t *result)
{
    (void)fprintf(file, "%s, %s, %s, %.0f particles", text_in(result, "workload"), text_in(result, "preset"),
                  text_in(result, "precision"), number_in(result, "particles"));
}

void write_answers(FILE *file, const json_t *results, const char *bullet)
{
    const char *gap = "\n";
    for (size_t k = 0; k < json_array_size(results); ++k) {
        const json_t *result = json_array_get(results, k);
        if (number_in(result, "speed_over_recompute") > 0) {
            (void)fprintf(file, "%s%s%s over recompute: %.2f times the speed, %.2f times the memory (%s, ",
                          gap, bullet, text_in(result, "pair_work"),
                          number_in(result, "speed_over_recompute"),
                          number_in(result, "memory_over_recompute"), text_in(result, "backend"));
            write_case(file, result);
            (void)fputs(")\n", file);
            gap = "";
        }
    }
    for (size_t k = 0; k < json_array_size(results); ++k) {
        const json_t *result = json_array_get(results, k);
        if (number_in(result, "time_over_global") > 0) {
            (void)fprintf(file, "%s%sindividual over global time steps: %.2f times as soon, in %.3g s (%s, ",
                          gap, bullet, 1 / number_in(result, "time_over_global"),
                          number_in(result, "seconds_to_solution"), text_in(result, "backend"));
            write_case(file, result);
            (void)fputs(")\n", file);
            gap = "";
        }
        if (number_in(result, "speed_over_cpu") > 0) {
            (void)fprintf(file, "%s%sGPU over CPU: %.3g times the speed (%s, ", gap, bullet,
                          number_in(result, "speed_over_cpu"), text_in(result, "pair_work"));
            write_case(file, result);
            (void)fprintf(file, " against the CPU's %.0f)\n", number_in(result, "cpu_particles"));
            gap = "";
        }
    }
}
