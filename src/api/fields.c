/* Reading and writing the particles' fields and tracers. */
#include "api/simulation.h"

static size_t numbers_in(const crksph_simulation *simulation, int field, int64_t particles)
{
    return (size_t)particles * (size_t)crk_field_width(field, simulation->plan.dimensions);
}

static crksph_status read_field(crksph_simulation *simulation, int field, double *values, size_t capacity)
{
    const size_t needed = numbers_in(simulation, field, crksph_share_of(simulation)->count);
    if (capacity < needed || (values == NULL && capacity > 0)) {
        return crk_fail(CRKSPH_BAD_INPUT, "this field has %zu numbers, and the array has room for %zu",
                        needed, values != NULL ? capacity : 0);
    }
    /* Blank the tail, so that a caller who uses the initial count does not take old values for particles. */
    const size_t first = numbers_in(simulation, field, simulation->first_count);
    const size_t end = capacity < first ? capacity : first;
    CRK_TRY(end > needed ? crk_solver_blank(simulation->solver, values + needed, end - needed) : CRKSPH_OK);
    return crk_solver_read(simulation->solver, field, values);
}

/* Ranks that write different fields would wait for each other for ever. */
static crksph_status write_field(crksph_simulation *simulation, int field, const double *values, size_t count)
{
    const size_t needed = numbers_in(simulation, field, crksph_share_of(simulation)->count);
    if (count != needed || (values == NULL && count > 0)) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "nothing was written: this field has %zu numbers, and %zu were given", needed,
                        values != NULL ? count : 0);
    }
    double least[2] = {field, -field};
    CRK_TRY(crk_allreduce(simulation->ranks, least, 0, 2));
    CRK_TRY(least[0] == -least[1]
                ? CRKSPH_OK
                : crk_fail(CRKSPH_BAD_INPUT, "nothing was written: the ranks gave different fields"));
    CRK_TRY(crk_solver_write(simulation->solver, field, values));
    ++simulation->writes;
    return CRKSPH_OK;
}

crksph_status crksph_read(crksph_simulation *simulation, crksph_field field, double *values, size_t capacity)
{
    return crk_end_call(simulation,
                        (unsigned)field < CRK_FIRST_TRACER
                            ? read_field(simulation, (int)field, values, capacity)
                            : crk_fail(CRKSPH_BAD_INPUT, "there is no field number %d", (int)field));
}

crksph_status crksph_write(crksph_simulation *simulation, crksph_field field, const double *values,
                           size_t count)
{
    const bool writable = field == CRKSPH_VELOCITY || field == CRKSPH_INTERNAL_ENERGY || field == CRKSPH_MASS;
    return crk_end_call(
        simulation,
        writable ? write_field(simulation, (int)field, values, count)
                 : crk_fail(CRKSPH_BAD_INPUT,
                            "only the velocity, the internal energy, the mass and tracers can be written"));
}

const char *crksph_tracer_name(const crksph_simulation *simulation, int number)
{
    const crk_tracer_names *tracers = &simulation->setup.solver.tracers;
    return number >= 0 && number < tracers->count ? tracers->name[number] : NULL;
}

static crksph_status find_tracer(const crksph_simulation *simulation, const char *name, int *field)
{
    const crk_tracer_names *tracers = &simulation->setup.solver.tracers;
    *field = CRK_FIRST_TRACER + crk_find_tracer(tracers, name != NULL ? name : "");
    char known[1024] = "";
    for (int k = 0; k < tracers->count; ++k) {
        crk_append(known, sizeof known, "%s%s", k > 0 ? ", " : "", tracers->name[k]);
    }
    return *field >= CRK_FIRST_TRACER
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "there is no tracer '%s'; the problem has %s",
                          name != NULL ? name : "", tracers->count > 0 ? known : "none");
}

crksph_status crksph_read_tracer(crksph_simulation *simulation, const char *name, double *values,
                                 size_t capacity)
{
    int field = 0;
    const crksph_status status = find_tracer(simulation, name, &field);
    return crk_end_call(simulation,
                        status == CRKSPH_OK ? read_field(simulation, field, values, capacity) : status);
}

crksph_status crksph_write_tracer(crksph_simulation *simulation, const char *name, const double *values,
                                  size_t count)
{
    int field = 0;
    const crksph_status status = find_tracer(simulation, name, &field);
    return crk_end_call(simulation,
                        status == CRKSPH_OK ? write_field(simulation, field, values, count) : status);
}
