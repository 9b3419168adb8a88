#include "io/write/outputs.h"

#include "base/text.h"
#include "comm/trade.h"
#include "io/files.h"
#include "io/hdf5_file.h"
#include "io/kernel_gamma.h"
#include "io/point_mass_fields.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const crk_unit_names[CRK_UNIT_COUNT] = {"Unit length in cgs (U_L)", "Unit mass in cgs (U_M)",
                                                    "Unit time in cgs (U_t)", "Unit current in cgs (U_I)",
                                                    "Unit temperature in cgs (U_T)"};

static const double unused_coordinate = 0.5;

typedef struct {
    crk_h5_writer h5;
    const crk_snapshot_source *source;
    crk_ranks *ranks;
    /* The particles of this rank's share, and room for three numbers each. */
    int64_t own;
    double *values;
    const crk_point_mass *points;
    int point_count;
    /* The box that covers every particle. Along a periodic axis it is the domain, and `wraps` says whether
       any of the gas lies outside that. */
    double corner[3], size[3];
    bool wraps;
    /* SWIFT's readers multiply SmoothingLengths by this to get the support radius. */
    double kernel_gamma;
} snapshot;

typedef struct {
    float mass, length, time, temperature;
} exponents;

static void put_double(snapshot *s, const char *object, const char *name, double value)
{
    crk_h5_attribute(&s->h5, object, name, H5T_NATIVE_DOUBLE, &value, 1);
}

static void put_integer(snapshot *s, const char *object, const char *name, int32_t value)
{
    crk_h5_attribute(&s->h5, object, name, H5T_NATIVE_INT32, &value, 1);
}

static void put_exponents(snapshot *s, const char *path, exponents units)
{
    static const char *const names[] = {"U_M exponent", "U_L exponent",     "U_t exponent",    "U_I exponent",
                                        "U_T exponent", "a-scale exponent", "h-scale exponent"};
    const float values[CRK_LENGTH(names)] = {units.mass, units.length, units.time, 0, units.temperature};
    for (int k = 0; k < CRK_LENGTH(names); ++k) {
        crk_h5_attribute(&s->h5, path, names[k], H5T_NATIVE_FLOAT, &values[k], 1);
    }
}

typedef struct {
    crk_h5_writer *h5;
    const char *path;
    hid_t given;
} open_dataset;

static crksph_status put_rows(void *context, const void *values, crk_share rows)
{
    const open_dataset *dataset = context;
    crk_h5_rows(dataset->h5, dataset->path, dataset->given, values, (hsize_t)rows.first, (hsize_t)rows.count);
    return CRKSPH_OK;
}

/* Of the snapshot's values, or of the IDs. */
static crksph_status put_field(snapshot *s, const char *path, hid_t type, int columns, exponents units)
{
    const bool ids = type == H5T_STD_U64LE;
    crk_h5_empty_dataset(&s->h5, path, type, (hsize_t)s->source->count, (hsize_t)columns);
    put_exponents(s, path, units);
    return crk_gather(s->ranks, ids ? (const void *)crk_solver_ids(s->source->solver) : s->values, s->own,
                      (size_t)columns * sizeof(double), put_rows,
                      &(open_dataset){&s->h5, path, ids ? H5T_NATIVE_UINT64 : H5T_NATIVE_DOUBLE});
}

static crksph_status read_vectors(snapshot *s, crksph_field field, double unused_axes)
{
    const int dimensions = s->source->settings->backend.dimensions;
    CRK_TRY(crk_solver_read(s->source->solver, field, s->values));
    for (int64_t i = s->own - 1; i >= 0; --i) {
        for (int axis = 2; axis >= 0; --axis) {
            s->values[3 * i + axis] = axis < dimensions ? s->values[dimensions * i + axis] : unused_axes;
        }
    }
    return CRKSPH_OK;
}

static bool is_periodic(const snapshot *s, int axis)
{
    const crk_solver_settings *settings = s->source->settings;
    return axis < settings->backend.dimensions && settings->domain.boundary[axis][0] == CRK_PERIODIC;
}

static crksph_status find_box(snapshot *s, int axis)
{
    const crk_domain *domain = &s->source->settings->domain;
    const bool used = axis < s->source->settings->backend.dimensions;
    const bool periodic = is_periodic(s, axis);
    double upper = used ? domain->upper[axis] : 1;
    double least[2] = {used ? domain->lower[axis] : 0, INFINITY};
    for (int64_t i = 0; i < s->own; ++i) {
        least[0] = fmin(least[0], s->values[3 * i + axis]);
        least[1] = fmin(least[1], -s->values[3 * i + axis]);
    }
    for (int k = 0; k < s->point_count && used && !periodic; ++k) {
        least[0] = fmin(least[0], s->points[k].body.position[axis]);
        least[1] = fmin(least[1], -s->points[k].body.position[axis]);
    }
    CRK_TRY(crk_allreduce(s->ranks, least, 0, 2));
    const double lower = periodic ? domain->lower[axis] : least[0];
    const double highest = -least[1];
    s->wraps |= periodic && (least[0] < lower || highest >= upper);
    /* Readers drop a particle that lies on the upper face. */
    if (highest >= upper && !periodic) {
        upper = highest + 1e-6 * (highest - lower);
    }
    s->corner[axis] = lower;
    s->size[axis] = upper - lower;
    return CRKSPH_OK;
}

/* The readers for planets take half of the box's side off every coordinate. So the box is a cube about the
 * middle of the domain. */
static void centre_box(snapshot *s)
{
    const crk_domain *domain = &s->source->settings->domain;
    double middle[3];
    double reach = 0;
    for (int axis = 0; axis < 3; ++axis) {
        middle[axis] = (domain->lower[axis] + domain->upper[axis]) / 2;
        reach =
            fmax(reach, fmax(middle[axis] - s->corner[axis], s->corner[axis] + s->size[axis] - middle[axis]));
    }
    for (int axis = 0; axis < 3; ++axis) {
        s->corner[axis] = middle[axis] - reach;
        s->size[axis] = 2 * reach;
    }
}

static void shift_into_box(snapshot *s, int64_t rows)
{
    for (int axis = 0; axis < 3; ++axis) {
        const bool periodic = is_periodic(s, axis);
        const double size = s->size[axis];
        for (double *value = s->values + axis; value < s->values + 3 * rows; value += 3) {
            const double shifted = periodic ? fmod(*value - s->corner[axis], size) : *value - s->corner[axis];
            *value = fmin(shifted < 0 ? shifted + size : shifted, nextafter(size, 0));
        }
    }
}

static crksph_status write_positions(snapshot *s)
{
    const exponents length = {0, 1, 0, 0};
    CRK_TRY(read_vectors(s, CRKSPH_POSITION, unused_coordinate));
    for (int axis = 0; axis < 3; ++axis) {
        CRK_TRY(find_box(s, axis));
    }
    if (s->source->settings->gravity.self && crk_has_condensed_matter(s->source->settings)) {
        centre_box(s);
    }
    const bool shifts = s->wraps || s->corner[0] != 0 || s->corner[1] != 0 || s->corner[2] != 0;
    if (shifts) {
        CRK_TRY(put_field(s, "/PartType0/Positions", H5T_IEEE_F64LE, 3, length));
        shift_into_box(s, s->own);
    }
    CRK_TRY(put_field(s, "/PartType0/Coordinates", H5T_IEEE_F64LE, 3, length));
    if (!shifts) {
        crk_h5_link(&s->h5, "/PartType0/Positions", "/PartType0/Coordinates");
    }
    return CRKSPH_OK;
}

static void put_counts(snapshot *s, const char *group, int fields, int64_t count)
{
    put_integer(s, group, "NumberOfFields", fields);
    crk_h5_attribute(&s->h5, group, "NumberOfParticles", H5T_NATIVE_INT64, &count, 1);
    crk_h5_attribute(&s->h5, group, "TotalNumberOfParticles", H5T_NATIVE_INT64, &count, 1);
}

static crksph_status write_tracers(snapshot *s)
{
    const crk_tracer_names *tracers = &s->source->settings->tracers;
    const exponents none = {0, 0, 0, 0};
    if (tracers->count > 0) {
        crk_h5_group(&s->h5, CRK_TRACER_GROUP);
        put_exponents(s, CRK_TRACER_GROUP, none);
    }
    for (int k = 0; k < tracers->count; ++k) {
        char path[CRK_FIELD_PATH_BYTES] = "";
        crk_append(path, sizeof path, "%s/%s", CRK_TRACER_GROUP, tracers->name[k]);
        CRK_TRY(crk_solver_read(s->source->solver, CRK_FIRST_TRACER + k, s->values));
        CRK_TRY(put_field(s, path, H5T_IEEE_F64LE, 1, none));
    }
    return CRKSPH_OK;
}

static crksph_status write_particles(snapshot *s)
{
    const crk_solver_settings *settings = s->source->settings;
    const double reach = crk_kernel_reach(settings->physics.kernel);
    const struct {
        const char *path;
        crksph_field field;
        exponents units;
        /* This is 0 for a field that the run lacks. */
        double factor;
    } scalars[] = {
        {"/PartType0/Masses", CRKSPH_MASS, {1, 0, 0, 0}, 1},
        {"/PartType0/Densities", CRKSPH_DENSITY, {1, -3, 0, 0}, 1},
        {"/PartType0/InternalEnergies", CRKSPH_INTERNAL_ENERGY, {0, 2, -2, 0}, 1},
        {"/PartType0/Pressures", CRKSPH_PRESSURE, {1, -1, -2, 0}, 1},
        {"/PartType0/SmoothingLength", CRKSPH_SMOOTHING_LENGTH, {0, 1, 0, 0}, reach},
        {"/PartType0/SmoothingLengths", CRKSPH_SMOOTHING_LENGTH, {0, 1, 0, 0}, reach / s->kernel_gamma},
        {"/PartType0/MaterialIDs", CRKSPH_MATERIAL, {0, 0, 0, 0}, 1},
        {"/PartType0/Potentials", CRKSPH_POTENTIAL, {0, 2, -2, 0}, settings->gravity.self},
        {"/PartType0/Temperatures", CRKSPH_TEMPERATURE, {0, 0, 0, 1}, crk_has_temperatures(settings)},
        {"/PartType0/Entropies", CRKSPH_ENTROPY, {0, 2, -2, -1}, crk_has_eos(settings, CRK_EOS_table)},
    };
    crk_h5_group(&s->h5, "/PartType0");
    CRK_TRY(write_positions(s));
    CRK_TRY(read_vectors(s, CRKSPH_VELOCITY, 0));
    CRK_TRY(put_field(s, "/PartType0/Velocities", H5T_IEEE_F64LE, 3, (exponents){0, 1, -1, 0}));
    int fields = 4;
    for (int k = 0; k < CRK_LENGTH(scalars); ++k) {
        if (scalars[k].factor == 0) {
            continue;
        }
        ++fields;
        CRK_TRY(crk_solver_read(s->source->solver, scalars[k].field, s->values));
        for (int64_t i = 0; i < s->own; ++i) {
            s->values[i] = scalars[k].field == CRKSPH_MATERIAL ? settings->material_ids[(int)s->values[i]]
                                                               : s->values[i] * scalars[k].factor;
        }
        CRK_TRY(put_field(s, scalars[k].path,
                          scalars[k].field == CRKSPH_MATERIAL ? H5T_STD_I32LE : H5T_IEEE_F64LE, 1,
                          scalars[k].units));
    }
    CRK_TRY(put_field(s, "/PartType0/ParticleIDs", H5T_STD_U64LE, 1, (exponents){0, 0, 0, 0}));
    crk_h5_link(&s->h5, "/PartType0/Density", "/PartType0/Densities");
    crk_h5_link(&s->h5, "/PartType0/InternalEnergy", "/PartType0/InternalEnergies");

    put_counts(s, "/PartType0", fields, s->source->count);
    return write_tracers(s);
}

static void put_point_field(snapshot *s, const char *name, const crk_point_mass_field *field)
{
    char path[CRK_FIELD_PATH_BYTES] = "";
    crk_append(path, sizeof path, "/PartType5/%s", name);
    const bool is_real = field->kind == CRK_REAL_FIELD;
    crk_h5_dataset(&s->h5, path, is_real ? H5T_IEEE_F64LE : H5T_STD_U64LE,
                   is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64, s->values, (hsize_t)s->point_count,
                   (hsize_t)field->columns);
    put_exponents(s, path, (exponents){field->exponents[0], field->exponents[1], field->exponents[2], 0});
}

static void write_point_masses(snapshot *s)
{
    crk_h5_group(&s->h5, "/PartType5");
    for (int number = 0; number < CRK_LENGTH(crk_point_mass_fields); ++number) {
        const crk_point_mass_field *field = &crk_point_mass_fields[number];
        const bool is_position = field->offset == offsetof(crksph_point_mass, position);
        for (int k = 0; k < s->point_count; ++k) {
            memcpy(s->values + field->columns * k, (const char *)&s->points[k].body + field->offset,
                   (size_t)field->columns * sizeof *s->values);
            if (is_position && s->source->settings->backend.dimensions == 2) {
                s->values[3 * k + 2] = unused_coordinate;
            }
        }
        put_point_field(s, field->name, field);
        if (is_position) {
            shift_into_box(s, s->point_count);
            put_point_field(s, field->other_name, field);
        }
    }
    put_counts(s, "/PartType5", CRK_LENGTH(crk_point_mass_fields) + 1, s->point_count);
}

static void write_header(snapshot *s)
{
    const uint32_t counts[6] = {(uint32_t)s->source->count, [CRK_POINT_MASS_TYPE] = (uint32_t)s->point_count};
    const uint32_t zeros[6] = {0};
    const double no_masses[6] = {0};
    crk_h5_group(&s->h5, "/Header");
    crk_h5_text_attribute(&s->h5, "/Header", "Code", "SWIFT");
    crk_h5_text_attribute(&s->h5, "/Header", "Producer", "crksph " CRKSPH_VERSION);
    /* Release 0.1 would take any material for an ideal gas, and may read all other snapshots. */
    put_integer(s, "/Header", "FormatVersion",
                crk_has_other_gases(s->source->settings) ? CRK_SNAPSHOT_VERSION : 1);
    crk_h5_attribute(&s->h5, "/Header", "BoxSize", H5T_NATIVE_DOUBLE, s->size, 3);
    put_integer(s, "/Header", "Dimension", 3);
    put_double(s, "/Header", "Time", crk_solver_statistics(s->source->solver)->time);
    put_double(s, "/Header", "Redshift", 0);
    put_double(s, "/Header", "Scale-factor", 1);
    put_integer(s, "/Header", "NumFilesPerSnapshot", 1);
    /* pynbody 2.0, the last for Python 3.10, insists on this. */
    put_integer(s, "/Header", "Virtual", 0);
    crk_h5_attribute(&s->h5, "/Header", "NumPart_ThisFile", H5T_NATIVE_UINT32, counts, 6);
    crk_h5_attribute(&s->h5, "/Header", "NumPart_Total", H5T_NATIVE_UINT32, counts, 6);
    crk_h5_attribute(&s->h5, "/Header", "NumPart_Total_HighWord", H5T_NATIVE_UINT32, zeros, 6);
    crk_h5_attribute(&s->h5, "/Header", "Flag_Entropy_ICs", H5T_NATIVE_UINT32, zeros, 6);
    crk_h5_attribute(&s->h5, "/Header", "MassTable", H5T_NATIVE_DOUBLE, no_masses, 6);
}

static void write_run_description(snapshot *s)
{
    static const char *const groups[] = {"/Units",     "/InternalCodeUnits", "/RuntimePars",  "/Policy",
                                         "/Cosmology", "/HydroScheme",       "/SubgridScheme"};
    static const char *const schemes[] = {
        [CRK_CRKSPH] = "CRKSPH", [CRK_COMPSPH] = "compSPH", [CRK_PSPH] = "PSPH"};
    const crk_solver_settings *settings = s->source->settings;
    for (int k = 0; k < CRK_LENGTH(groups); ++k) {
        crk_h5_group(&s->h5, groups[k]);
    }
    for (int k = 0; k < CRK_UNIT_COUNT; ++k) {
        put_double(s, "/Units", crk_unit_names[k], s->source->units[k]);
        put_double(s, "/InternalCodeUnits", crk_unit_names[k], s->source->units[k]);
    }
    bool periodic = true;
    for (int axis = 0; axis < settings->backend.dimensions; ++axis) {
        periodic &= is_periodic(s, axis);
    }
    put_integer(s, "/RuntimePars", "PeriodicBoundariesOn", periodic);
    crk_h5_attribute(&s->h5, "/RuntimePars", "Centre", H5T_NATIVE_DOUBLE, s->source->centre, 3);
    put_integer(s, "/Policy", "cosmological integration", 0);
    put_integer(s, "/Cosmology", "Cosmological run", 0);
    crk_h5_text_attribute(&s->h5, "/HydroScheme", "Scheme", schemes[settings->physics.scheme]);
    put_double(s, "/HydroScheme", "Adiabatic index", settings->eos[0].gamma);
    put_double(s, "/HydroScheme", "Kernel gamma", s->kernel_gamma);
    put_integer(s, "/HydroScheme", "Dimension", settings->backend.dimensions);
}

static void write_cell_entry(snapshot *s, const char *group, hid_t type, const double *of_gas,
                             const double *of_points, hsize_t columns)
{
    crk_h5_group(&s->h5, group);
    for (int k = 0; k <= (s->point_count > 0); ++k) {
        char path[64] = "";
        crk_append(path, sizeof path, "%s/PartType%d", group, k * CRK_POINT_MASS_TYPE);
        crk_h5_dataset(&s->h5, path, type, H5T_NATIVE_DOUBLE, k == 0 ? of_gas : of_points, 1, columns);
    }
}

static void write_cells(snapshot *s)
{
    const double centre[3] = {s->size[0] / 2, s->size[1] / 2, s->size[2] / 2};
    const double zeros[3] = {0, 0, 0};
    const double count = (double)s->source->count;
    const int32_t one_cell[3] = {1, 1, 1};
    crk_h5_group(&s->h5, "/Cells");
    crk_h5_dataset(&s->h5, "/Cells/Centres", H5T_IEEE_F64LE, H5T_NATIVE_DOUBLE, centre, 1, 3);
    crk_h5_group(&s->h5, "/Cells/Meta-data");
    crk_h5_attribute(&s->h5, "/Cells/Meta-data", "size", H5T_NATIVE_DOUBLE, s->size, 3);
    crk_h5_attribute(&s->h5, "/Cells/Meta-data", "dimension", H5T_NATIVE_INT32, one_cell, 3);
    put_integer(s, "/Cells/Meta-data", "nr_cells", 1);
    write_cell_entry(s, "/Cells/Counts", H5T_STD_I64LE, &count, &(double){s->point_count}, 1);
    write_cell_entry(s, "/Cells/OffsetsInFile", H5T_STD_I64LE, zeros, zeros, 1);
    write_cell_entry(s, "/Cells/Files", H5T_STD_I32LE, zeros, zeros, 1);
    write_cell_entry(s, "/Cells/MinPositions", H5T_IEEE_F64LE, zeros, zeros, 3);
    write_cell_entry(s, "/Cells/MaxPositions", H5T_IEEE_F64LE, s->size, s->size, 3);
}

/* The numbers from 0 up. XDMF 3 makes no cells without them, and ParaView then shows nothing. */
static void write_vertices(snapshot *s)
{
    int32_t numbers[8192];
    const int64_t count = s->source->count;
    crk_h5_empty_dataset(&s->h5, CRK_VERTICES, H5T_STD_I32LE, (hsize_t)count, 1);
    for (int64_t first = 0; first < count; first += CRK_LENGTH(numbers)) {
        const int64_t rows = count - first < CRK_LENGTH(numbers) ? count - first : CRK_LENGTH(numbers);
        for (int64_t k = 0; k < rows; ++k) {
            numbers[k] = (int32_t)(first + k);
        }
        crk_h5_rows(&s->h5, CRK_VERTICES, H5T_NATIVE_INT32, numbers, (hsize_t)first, (hsize_t)rows);
    }
}

static crksph_status count_parameter(void *bytes, const char *key, const char *text, const crk_node *node)
{
    (void)node;
    *(size_t *)bytes += 2 * (strlen(key) + strlen(text) + 96);
    return CRKSPH_OK;
}

/* With room to spare for HDF5's own records. */
static size_t most_bytes(const crk_snapshot_source *source)
{
    enum { VECTORS = 3, SCALARS = 12, RECORDS = 64 << 10 };
    size_t bytes = RECORDS + (3 * VECTORS + SCALARS) * sizeof(double) * (size_t)source->count;
    bytes +=
        (size_t)source->settings->tracers.count * (RECORDS / 16 + sizeof(double) * (size_t)source->count);
    const size_t points = (size_t)crk_solver_point_count(source->solver);
    bytes += points > 0 ? RECORDS + 2 * sizeof(crksph_point_mass) * points : 0;
    (void)crk_visit_settings(source->parameters, count_parameter, &bytes);
    return bytes;
}

static crksph_status write_file(snapshot *s, const char *partial, const char *path)
{
    errno = 0;
    s->h5 = crk_h5_create(partial, most_bytes(s->source));
    if (s->h5.file < 0) {
        return crk_cannot_write_because(path, crk_h5_reason());
    }
    errno = 0;
    const crksph_status status = write_particles(s);
    if (s->point_count > 0) {
        write_point_masses(s);
    }
    write_header(s);
    write_run_description(s);
    crk_h5_settings(&s->h5, "/Parameters", s->source->parameters);
    write_cells(s);
    write_vertices(s);
    s->h5.failed |= H5Fclose(s->h5.file) < 0;
    return status == CRKSPH_OK && s->h5.failed ? crk_cannot_write_because(path, crk_h5_reason()) : status;
}

crksph_status crk_write_snapshot(const char *path, const crk_snapshot_source *source)
{
    crk_path partial;
    CRK_TRY(crk_partial_path(&partial, path));
    snapshot s = {.h5.file = -1,
                  .source = source,
                  .ranks = source->settings->ranks,
                  .own = crk_solver_share(source->solver)->count,
                  .points = crk_solver_point_masses(source->solver),
                  .point_count = crk_solver_point_count(source->solver),
                  .kernel_gamma = crk_kernel_gamma(source->settings->physics.kernel,
                                                   source->settings->backend.dimensions)};
    s.values = malloc(3 * (size_t)(s.own + s.point_count + 1) * sizeof(double));
    if (s.values == NULL) {
        return CRK_OUT_OF_MEMORY("a snapshot");
    }
    const bool writes = crk_is_first(s.ranks);
    crk_h5_silence();
    const crksph_status status = writes ? write_file(&s, partial.text, path) : write_particles(&s);
    crk_h5_restore();
    free(s.values);
    return writes ? crk_publish(&partial, path, NULL, status) : status;
}
