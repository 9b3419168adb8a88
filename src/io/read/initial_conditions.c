#include "io/read/initial_conditions.h"

#include "base/text.h"
#include "io/read/hdf5_particles.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* All but HDF5, which is read a field at a time. */
static const struct {
    crksph_status (*read_header)(const char *path, const crk_import *import, crk_initial_header *header);
    crksph_status (*read_rows)(const char *path, const crk_row_request *request);
} formats[] = {[CRK_GADGET] = {crk_read_gadget_header, crk_read_gadget_rows},
               [CRK_TIPSY] = {crk_read_tipsy_header, crk_read_tipsy_rows},
               [CRK_TEXT_TABLE] = {crk_read_table_header, crk_read_table_rows}};

/* A short decimal that has been through single precision, such as 0.699999988 for 0.7. */
static double as_it_was_typed(double value)
{
    double decimal = 0;
    return fabs(value) < FLT_MAX && crk_read_decimal(crk_rounded_number(value, FLT_DIG).text, &decimal) &&
                   (double)(float)decimal == value
               ? decimal
               : value;
}

/* Black holes come first. A file without any has its sinks in type 3 if it is SWIFT's, and among the stars if
 * it is Tipsy's. */
static void name_numbered_types(crk_initial_header *header)
{
    enum { SWIFT_SINK_TYPE = 3, STAR_TYPE = 4 };
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        crk_append(header->type_names[type], CRK_TYPE_NAME_BYTES, "%d", type);
    }
    const int other = header->format == CRK_TIPSY ? STAR_TYPE : SWIFT_SINK_TYPE;
    const bool has_black_holes = header->other_counts[CRK_POINT_MASS_TYPE] > 0;
    header->sink_types =
        crk_type_alone(has_black_holes || header->format == CRK_GADGET ? CRK_POINT_MASS_TYPE : other);
}

static crksph_status choose_axes(const crk_initial_file *file, crk_initial_header *header)
{
    const crk_import *import = &file->import;
    double box[3] = {0, 0, 0};
    for (int k = 0; k < import->axis_count; ++k) {
        if (import->axes[k] >= header->position_columns) {
            return crk_fail(CRKSPH_BAD_INPUT, "%s: import.axes names %c, which its positions lack",
                            file->path.text, "xyz"[import->axes[k]]);
        }
        box[k] = header->box[import->axes[k]];
    }
    if (import->axis_count > 0) {
        memcpy(header->box, box, sizeof box);
        header->dimensions = import->axis_count;
    }
    return CRKSPH_OK;
}

/* Moves the chosen ones of a row's `columns` numbers to the front of `target`, which may overlap it. */
static void pick_axes(const crk_import *import, int dimensions, const double *row, int columns,
                      double *target)
{
    double all[3] = {0, 0, 0};
    memcpy(all, row, (size_t)columns * sizeof *all);
    for (int axis = 0; axis < dimensions; ++axis) {
        target[axis] = all[crk_file_axis(import, axis)];
    }
}

/* How many of the file's axes must be read to reach all those of the run. */
static int columns_for(const crk_import *import, int dimensions)
{
    int columns = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        columns = crk_file_axis(import, axis) < columns ? columns : crk_file_axis(import, axis) + 1;
    }
    return columns;
}

crksph_status crk_read_initial_header(crk_initial_file *file, crk_initial_header *header)
{
    crk_path first = file->path;
    crk_append(first.text, sizeof first.text, ".0");
    if (access(file->path.text, F_OK) != 0 && access(first.text, F_OK) == 0) {
        file->path = first;
    }
    const char *path = file->path.text;
    CRK_TRY(crk_find_format(path, &header->format));
    header->position_columns = 3;
    CRK_TRY(header->format == CRK_HDF5 ? crk_read_hdf5_header(path, header)
                                       : formats[header->format].read_header(path, &file->import, header));
    if (header->format != CRK_TEXT_TABLE) {
        name_numbered_types(header);
    }
    header->time = crk_is_own_snapshot(header) ? header->time : as_it_was_typed(header->time);
    if (header->count > CRK_MOST_PARTICLES) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: its %" PRId64 " gas particles pass the limit of %d", path,
                        header->count, CRK_MOST_PARTICLES);
    }
    return header->count > 0 ? choose_axes(file, header)
                             : crk_fail(CRKSPH_BAD_INPUT, "%s: it holds no gas particles", path);
}

typedef struct {
    void *target;
    int dimensions;
    int64_t taken;
} taking;

static crksph_status take_rows(const crk_initial_file *file, const crk_initial_header *header,
                               crk_row_request request, taking t)
{
    static const crk_tracer_names none;
    request.import = &file->import;
    request.header = header;
    request.tracers = request.tracers != NULL ? request.tracers : &none;
    request.context = &t;
    CRK_TRY(formats[header->format].read_rows(file->path.text, &request));
    return t.taken == request.end - request.first
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "%s: it changed while it was being read", file->path.text);
}

static void take_particle(void *context, const crk_row *row)
{
    taking *t = context;
    crk_particle_set *p = t->target;
    const int64_t i = t->taken++;
    memcpy(p->position + t->dimensions * i, row->position, (size_t)t->dimensions * sizeof(double));
    memcpy(p->velocity + t->dimensions * i, row->velocity, (size_t)t->dimensions * sizeof(double));
    for (int k = 0; k < p->tracer_count; ++k) {
        p->tracers[p->tracer_count * i + k] = row->tracers[k];
    }
    p->mass[i] = row->mass;
    p->energy[i] = row->energy;
    p->h[i] = row->h;
    p->material[i] = row->material;
    p->id[i] = row->has_id ? row->id : p->id[i];
}

static crksph_status read_gas(const crk_initial_file *file, const crk_initial_header *header,
                              const crk_solver_settings *settings, crk_share share,
                              crk_particle_set *particles)
{
    if (header->format == CRK_HDF5) {
        const crk_hdf5_request request = {
            share, crk_kernel_reach(settings->physics.kernel), &settings->tracers, file->import.renumbers,
            crk_has_condensed_matter(settings) || settings->physics.density == CRK_DENSITY_EVOLVED};
        return crk_read_hdf5_gas(file->path.text, &request, particles);
    }
    if (header->position_columns < particles->dimensions) {
        return crk_fail(CRKSPH_BAD_INPUT,
                        "%s: its positions have %d column%s, and the problem has %d dimensions",
                        file->path.text, header->position_columns, header->position_columns > 1 ? "s" : "",
                        particles->dimensions);
    }
    particles->first = share.first;
    CRK_TRY(crk_particle_set_resize(particles, share.count));
    const crk_row_request request = {.first = share.first,
                                     .end = share.first + share.count,
                                     .tracers = &settings->tracers,
                                     .take = take_particle};
    return take_rows(file, header, request, (taking){particles, particles->dimensions, 0});
}

crksph_status crk_read_initial_particles(const crk_initial_file *file, const crk_initial_header *header,
                                         const crk_solver_settings *settings, crk_share share,
                                         crk_particle_set *particles)
{
    const crk_import *import = &file->import;
    const int dimensions = particles->dimensions;
    const int columns = particles->dimensions = columns_for(import, dimensions);
    const crksph_status status = read_gas(file, header, settings, share, particles);
    particles->dimensions = dimensions;
    for (int64_t i = 0; status == CRKSPH_OK && import->axis_count > 0 && i < particles->count; ++i) {
        pick_axes(import, dimensions, particles->position + columns * i, columns,
                  particles->position + dimensions * i);
        pick_axes(import, dimensions, particles->velocity + columns * i, columns,
                  particles->velocity + dimensions * i);
    }
    return status;
}

static void take_point_mass(void *context, const crk_row *row)
{
    taking *t = context;
    crksph_point_mass *body = &((crk_point_mass *)t->target)[t->taken++].body;
    memcpy(body->position, row->position, (size_t)t->dimensions * sizeof(double));
    memcpy(body->velocity, row->velocity, (size_t)t->dimensions * sizeof(double));
    body->mass = row->mass;
    body->id = row->id;
}

crksph_status crk_read_initial_point_masses(const crk_initial_file *file, const crk_initial_header *header,
                                            int type, int dimensions, crk_point_mass *points)
{
    const crk_import *import = &file->import;
    const int count = (int)header->other_counts[type];
    const int columns = columns_for(import, dimensions);
    memset(points, 0, (size_t)count * sizeof *points);
    const crk_row_request request = {.type = type, .end = count, .take = take_point_mass};
    CRK_TRY(header->format == CRK_HDF5
                ? crk_read_hdf5_point_masses(file->path.text, type, columns, import->renumbers, points, count)
                : take_rows(file, header, request, (taking){points, columns, 0}));
    for (int k = 0; k < count; ++k) {
        double *const vectors[] = {points[k].body.position, points[k].body.velocity};
        for (int v = 0; v < CRK_LENGTH(vectors); ++v) {
            pick_axes(import, dimensions, vectors[v], columns, vectors[v]);
            memset(vectors[v] + dimensions, 0, (size_t)(3 - dimensions) * sizeof(double));
        }
    }
    return CRKSPH_OK;
}

static void widen_bounds(void *context, const crk_row *row)
{
    taking *t = context;
    double *const *corners = t->target;
    ++t->taken;
    for (int axis = 0; axis < t->dimensions; ++axis) {
        if (isfinite(row->position[axis])) {
            corners[0][axis] = fmin(corners[0][axis], row->position[axis]);
            corners[1][axis] = fmax(corners[1][axis], row->position[axis]);
        }
    }
}

crksph_status crk_read_file_bounds(const crk_initial_file *file, const crk_initial_header *header,
                                   int columns, double lower[3], double upper[3])
{
    for (int axis = 0; axis < columns; ++axis) {
        lower[axis] = INFINITY;
        upper[axis] = -INFINITY;
    }
    double *corners[] = {lower, upper};
    return header->format == CRK_HDF5
               ? crk_read_hdf5_bounds(file->path.text, columns, lower, upper)
               : take_rows(file, header, (crk_row_request){.end = header->count, .take = widen_bounds},
                           (taking){corners, columns, 0});
}

crksph_status crk_read_initial_bounds(const crk_initial_file *file, const crk_initial_header *header,
                                      int dimensions, double lower[3], double upper[3])
{
    const int columns = columns_for(&file->import, dimensions);
    CRK_TRY(crk_read_file_bounds(file, header, columns, lower, upper));
    pick_axes(&file->import, dimensions, lower, columns, lower);
    pick_axes(&file->import, dimensions, upper, columns, upper);
    return CRKSPH_OK;
}
