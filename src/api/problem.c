#include "base/text.h"
#include "io/run_directory.h"
#include "io/yaml_file.h"
#include "setup/setup.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static crksph_status wrap_document(crk_node *document, const char *name, size_t directory_length,
                                   crksph_problem **problem)
{
    *problem = calloc(1, sizeof **problem);
    if (*problem == NULL) {
        crk_node_free(document);
        return CRK_OUT_OF_MEMORY("a problem");
    }
    (*problem)->document = document;
    crk_append((*problem)->name.text, sizeof(crk_path), "%s", name);
    crk_append((*problem)->directory.text, sizeof(crk_path), "%.*s", (int)directory_length, name);
    return CRKSPH_OK;
}

crksph_status crksph_problem_load(const char *path, crksph_problem **problem)
{
    *problem = NULL;
    crk_node *document = NULL;
    struct stat about;
    const bool is_there = stat(path, &about) == 0;
    /* A run's directory often bears its problem's name. */
    const char *text = is_there && !S_ISDIR(about.st_mode) ? NULL : crksph_problem_text(path);
    if (text == NULL && !is_there && strpbrk(path, "/.") == NULL) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: No such file, nor a problem of that name; 'crksph problems' lists them", path);
    }
    if (text == NULL && is_there && S_ISDIR(about.st_mode)) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: Is a directory; to carry on the run in it, use 'crksph resume %s'", path, path);
    }
    CRK_TRY(text != NULL ? crk_yaml_parse(path, text, strlen(text), false, &document)
                         : crk_yaml_load(path, &document));
    const char *slash = strrchr(path, '/');
    return wrap_document(document, path, slash != NULL ? (size_t)(slash - path) + 1 : 0, problem);
}

static bool add_if_missing(crk_node *section, const char *key, const char *text)
{
    return section == NULL || section->kind != CRK_MAP || crk_node_find(section, key) != NULL ||
           crk_node_add(section, CRK_SCALAR, key, text, CRK_LINE_DEFAULT) != NULL;
}

/* A run from before these choices took global steps and the paper's viscosity, whatever its preset. Returns
   false if memory runs out. */
static bool add_later_keys(crk_node *record)
{
    return add_if_missing(crk_node_find(record, "time"), "steps", "global") &&
           add_if_missing(crk_node_find(crk_node_find(record, "hydro"), "viscosity"), "form", "paper");
}

crksph_status crksph_problem_reopen(const char *directory, crksph_problem **problem)
{
    *problem = NULL;
    crk_path path;
    CRK_TRY(crk_join_path(&path, directory, CRK_PROBLEM_NAME));
    if (directory[0] == '\0' || access(path.text, F_OK) != 0) {
        return crk_fail(CRKSPH_BAD_INPUT, "'%s' is not the output directory of a run: it has no problem.yml",
                        directory);
    }
    CRK_TRY(crksph_problem_load(path.text, problem));
    (*problem)->is_record = true;
    crk_append((*problem)->run_directory.text, sizeof(crk_path), "%s", directory);
    /* The directory may have been moved since. */
    crksph_status status = crksph_problem_set_text(*problem, "output.directory", directory);
    if (status == CRKSPH_OK && !add_later_keys((*problem)->document)) {
        status = CRK_OUT_OF_MEMORY("a setting");
    }
    if (status != CRKSPH_OK) {
        crksph_problem_free(*problem);
        *problem = NULL;
    }
    return status;
}

crksph_status crksph_problem_parse(const char *text, crksph_problem **problem)
{
    *problem = NULL;
    crk_node *document = NULL;
    CRK_TRY(crk_yaml_parse("problem", text, strlen(text), false, &document));
    return wrap_document(document, "problem", 0, problem);
}

static crksph_status override_with(crksph_problem *problem, const char *key, crk_node *value)
{
    const crksph_status status =
        value != NULL ? crk_node_override(problem->document, key, value) : CRK_OUT_OF_MEMORY("a setting");
    crk_node_free(value);
    return status;
}

crksph_status crksph_problem_set_text(crksph_problem *problem, const char *key, const char *text)
{
    return override_with(problem, key, crk_node_add(NULL, CRK_SCALAR, NULL, text, CRK_LINE_OVERRIDE));
}

crksph_status crksph_problem_set(crksph_problem *problem, const char *key, const char *value)
{
    /* Only lists, maps and quoted text are parsed, since formulas hold characters that YAML reserves. */
    if (value[0] == '\0' || strchr("[{\"'", value[0]) == NULL) {
        return crksph_problem_set_text(problem, key, value);
    }
    crk_node *parsed = NULL;
    CRK_TRY(crk_yaml_parse(key, value, strlen(value), true, &parsed));
    return override_with(problem, key, parsed);
}

static void forget_tracers(crksph_problem *problem)
{
    for (; problem->tracers.count > 0; --problem->tracers.count) {
        free(problem->tracer_values[problem->tracers.count - 1]);
        problem->tracer_values[problem->tracers.count - 1] = NULL;
    }
}

crksph_status crksph_problem_set_tracer(crksph_problem *problem, const char *name, const double *values,
                                        size_t count)
{
    if (problem->particles.dimensions == 0 || count != (size_t)problem->particles.count || name == NULL ||
        (values == NULL && count > 0)) {
        return crk_fail(CRKSPH_BAD_INPUT, "a tracer needs a name, and one value for each particle that "
                                          "crksph_problem_set_particles has given");
    }
    double *copy = malloc((count + 1) * sizeof *copy);
    if (copy == NULL) {
        return CRK_OUT_OF_MEMORY("a tracer");
    }
    const int number = crk_add_tracer(&problem->tracers, name);
    if (number < 0) {
        free(copy);
        return crk_fail(CRKSPH_BAD_INPUT, "tracer '%s': there may be %d, with names of under %d characters",
                        name, CRK_MOST_TRACERS, CRK_TRACER_NAME_BYTES);
    }
    for (size_t i = 0; i < count; ++i) {
        copy[i] = values[i];
    }
    free(problem->tracer_values[number]);
    problem->tracer_values[number] = copy;
    return CRKSPH_OK;
}

crksph_status crksph_problem_set_particles(crksph_problem *problem, const crksph_particles *particles)
{
    if (particles->count < (problem->has_communicator ? 0 : 1) || particles->dimensions < 1 ||
        particles->dimensions > 3) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "particles: the count must be 1 or more, and the dimensions 1, 2 or 3");
    }
    if (particles->count > 0 &&
        (particles->positions == NULL || particles->velocities == NULL || particles->masses == NULL)) {
        return crk_fail(CRKSPH_BAD_INPUT, "particles: positions, velocities and masses are all needed");
    }
    problem->lacks_energies = particles->count > 0 && particles->internal_energies == NULL;
    forget_tracers(problem);
    problem->ids_given = particles->ids != NULL;
    const crksph_status status = crk_particle_set_copy(&problem->particles, particles);
    if (status != CRKSPH_OK) {
        crk_particle_set_free(&problem->particles);
    }
    return status;
}

crksph_status crksph_problem_set_densities(crksph_problem *problem, const double *densities, size_t count)
{
    if (problem->particles.dimensions == 0 || count != (size_t)problem->particles.count ||
        (densities == NULL && count > 0)) {
        return crk_fail(
            CRKSPH_BAD_INPUT,
            "there must be one density for each particle that crksph_problem_set_particles has given");
    }
    for (size_t i = 0; i < count; ++i) {
        if (!(densities[i] > 0 && isfinite(densities[i]))) {
            return crk_fail(CRKSPH_BAD_INPUT,
                            "particles: density number %zu is %g, and must be finite and above 0", i,
                            densities[i]);
        }
    }
    for (size_t i = 0; i < count; ++i) {
        problem->particles.density[i] = densities[i];
    }
    return CRKSPH_OK;
}

void crksph_problem_set_listener(crksph_problem *problem, crksph_listener listener, void *context)
{
    problem->listener = (crk_listener){listener, context};
}

void crksph_problem_set_communicator(crksph_problem *problem, int communicator)
{
    problem->has_communicator = true;
    problem->communicator = communicator;
}

void crksph_problem_free(crksph_problem *problem)
{
    if (problem != NULL) {
        forget_tracers(problem);
        crk_node_free(problem->document);
        crk_particle_set_free(&problem->particles);
        free(problem);
    }
}
