#include "cli/bench_answers.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const char *text_in(const json_t *result, const char *key)
{
    return json_string_value(json_object_get(result, key));
}

static double number_in(const json_t *result, const char *key)
{
    return json_number_value(json_object_get(result, key));
}

static bool agree_in(const json_t *left, const json_t *right, const char *key)
{
    return json_equal(json_object_get(left, key), json_object_get(right, key));
}

/* The same work with this backend and strategy, at the nearest size. NULL if it was not measured. */
static const json_t *counterpart(const json_t *results, const json_t *result, const char *backend,
                                 const char *pair_work)
{
    const json_t *nearest = NULL;
    double least_distance = INFINITY;
    for (size_t k = 0; k < json_array_size(results); ++k) {
        const json_t *other = json_array_get(results, k);
        const double distance = fabs(log(number_in(other, "particles") / number_in(result, "particles")));
        if (agree_in(result, other, "workload") && agree_in(result, other, "preset") &&
            agree_in(result, other, "precision") && strcmp(text_in(other, "backend"), backend) == 0 &&
            strcmp(text_in(other, "pair_work"), pair_work) == 0 && distance < least_distance) {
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
        const json_t *recompute = counterpart(results, result, text_in(result, "backend"), "recompute");
        recompute = recompute != NULL && agree_in(result, recompute, "particles") ? recompute : NULL;
        set_ratio(result, "speed_over_recompute", recompute, "particle_steps_per_second");
        set_ratio(result, "memory_over_recompute", recompute, "bytes_per_particle");
        const json_t *cpu = strcmp(text_in(result, "backend"), "cpu") == 0
                                ? NULL
                                : counterpart(results, result, "cpu", text_in(result, "pair_work"));
        set_ratio(result, "speed_over_cpu", cpu, "particle_steps_per_second");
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
        if (number_in(result, "speed_over_cpu") > 0) {
            (void)fprintf(file, "%s%sGPU over CPU: %.3g times the speed (%s, ", gap, bullet,
                          number_in(result, "speed_over_cpu"), text_in(result, "pair_work"));
            write_case(file, result);
            (void)fprintf(file, " against the CPU's %.0f)\n", number_in(result, "cpu_particles"));
            gap = "";
        }
    }
}
