#include "io/read/hdf5_particles.h"

#include "base/text.h"
#include "io/files.h"
#include "io/point_mass_fields.h"
#include "io/read/hdf5_input.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_FILES = 100000, MOST_TYPES = 8, PIECE_ROWS = 1 << 16 };

static const crk_names material_names = {"MaterialIDs", "MaterialID"};
static const crk_names energy_names = {"InternalEnergy", "InternalEnergies"};

static crk_names position_names(const crk_input *in)
{
    return in->is_ours ? (crk_names){"Positions", "Coordinates"} : (crk_names){"Coordinates", "Coordinate"};
}

/* Where the number starts in name.3.hdf5, or NULL. */
static const char *file_number_in(const char *path)
{
    const char *extension = strrchr(path, '.');
    const char *number = extension;
    while (number != NULL && number > path && number[-1] >= '0' && number[-1] <= '9') {
        --number;
    }
    return number != extension && number > path && number[-1] == '.' ? number : NULL;
}

static void sibling_path(crk_path *sibling, const char *path, int index)
{
    sibling->text[0] = '\0';
    crk_append(sibling->text, sizeof sibling->text, "%.*s%d%s", (int)(file_number_in(path) - path), path,
               index, strrchr(path, '.'));
}

/* 0 where the file does not say. */
static double stated_total(const crk_input *in)
{
    const double low = crk_number_or(in, "/Header", "NumPart_Total", 0);
    return low < 0x1p32 ? low + 0x1p32 * crk_number_or(in, "/Header", "NumPart_Total_HighWord", 0) : low;
}

/* The header's word is not enough: merged files often keep it, and scripts that split one leave it out. */
static crksph_status count_files(const crk_input *in, int *files)
{
    hsize_t shape[2];
    (void)crk_field_shape(in, position_names(in), shape, NULL);
    const double stated = crk_number_or(in, "/Header", "NumFilesPerSnapshot", 1);
    *files = 1;
    if (file_number_in(in->path) == NULL) {
        return stated > 1 && stated_total(in) != (double)shape[0]
                   ? CRK_REFUSE(in, "%s",
                                "this is one of several files (NumFilesPerSnapshot); name them name.0.hdf5, "
                                "name.1.hdf5, ...")
                   : CRKSPH_OK;
    }
    if (stated > 1) {
        *files = (int)fmin(stated, MOST_FILES);
        return CRKSPH_OK;
    }
    for (crk_path sibling; stated_total(in) > (double)shape[0] && *files < MOST_FILES; ++*files) {
        sibling_path(&sibling, in->path, *files);
        if (access(sibling.text, F_OK) != 0) {
            break;
        }
    }
    return CRKSPH_OK;
}

static crksph_status refuse_without_gas(const crk_input *in)
{
    const bool is_phantom =
        H5Lexists(in->file, "/header", H5P_DEFAULT) > 0 && H5Lexists(in->file, "/particles", H5P_DEFAULT) > 0;
    return CRK_REFUSE(in, "%s",
                      is_phantom
                          ? "it is a dump in Phantom's HDF5 layout, which crksph does not read; write the "
                            "datasets of /particles as a text table, or read them with h5py and give "
                            "them to crksph.Problem.from_arrays"
                          : "/PartType0/Coordinates is missing");
}

typedef crksph_status (*file_visitor)(const crk_input *in, int64_t rows, void *context);

static crksph_status visit_file(const char *path, bool alone, file_visitor visit, void *context,
                                int64_t *total)
{
    crk_input in;
    hsize_t shape[2];
    CRK_TRY(crk_open_input(&in, path));
    bool found = false;
    const crksph_status opened = crk_field_shape(&in, position_names(&in), shape, &found);
    if (opened != CRKSPH_OK) {
        return crk_close_input(&in, opened);
    }
    if (!found && (alone || crk_number_or(&in, "/Header", "NumPart_ThisFile", 0) > 0)) {
        return crk_close_input(&in, refuse_without_gas(&in));
    }
    if (shape[0] > (hsize_t)(CRK_MOST_PARTICLES - *total)) {
        return crk_close_input(&in, CRK_REFUSE(&in, "its %llu gas particles pass the limit of %d",
                                               (unsigned long long)shape[0], CRK_MOST_PARTICLES));
    }
    *total += (int64_t)shape[0];
    return crk_close_input(&in, visit(&in, (int64_t)shape[0], context));
}

/* In the order of their numbers. A file of a set may have no gas. */
static crksph_status visit_files(const char *path, file_visitor visit, void *context)
{
    crk_input in;
    int files = 1;
    CRK_TRY(crk_open_input(&in, path));
    const double stated = stated_total(&in);
    CRK_TRY(crk_close_input(&in, count_files(&in, &files)));
    int64_t total = 0;
    for (int index = 0; index < files; ++index) {
        crk_path sibling;
        if (files > 1) {
            sibling_path(&sibling, path, index);
        }
        const crksph_status status =
            visit_file(files > 1 ? sibling.text : path, files == 1, visit, context, &total);
        if (status != CRKSPH_OK) {
            return files == 1 ? status
                              : crk_fail(status, "%s (file %d of a set of %d)", crksph_error_message(),
                                         index + 1, files);
        }
    }
    if (files > 1 && stated > 0 && stated != (double)total) {
        return CRK_REFUSE(&in, "its %d files hold %" PRId64 " gas particles, and NumPart_Total says %.0f",
                          files, total, stated);
    }
    return CRKSPH_OK;
}

static bool is_cosmological(const crk_input *in)
{
    const double redshift = crk_number_or(in, "/Header", "Redshift", 0);
    const double scale =
        crk_number_or(in, "/Header", "Scale-factor", crk_number_or(in, "/Header", "Time", 0));
    return crk_number_or(in, "/Cosmology", "Cosmological run", 0) != 0 ||
           crk_number_or(in, "/Policy", "cosmological integration", 0) != 0 ||
           crk_number_or(in, "/Parameters", "ComovingIntegrationOn", 0) != 0 ||
           crk_number_or(in, "/Header", "ComovingIntegrationOn", 0) != 0 ||
           crk_looks_cosmological(redshift, scale, crk_number_or(in, "/Header", "Omega0", 0));
}

/* A group may be there although the header does not count it. */
static void count_other_types(const crk_input *in, crk_initial_header *header)
{
    double counts[MOST_TYPES] = {0};
    (void)crk_h5_numbers(in->file, "/Header", "NumPart_ThisFile", counts, MOST_TYPES);
    for (int type = 1; type < MOST_TYPES; ++type) {
        char path[48] = "";
        crk_append(path, sizeof path, "/PartType%d/Coordinates", type);
        hsize_t shape[2];
        (void)crk_field_shape(in, (crk_names){path, path}, shape, NULL);
        header->other_counts[type] += (int64_t)fmin(fmax(counts[type], (double)shape[0]), 1e13);
    }
}

static herr_t add_tracer(hid_t group, const char *name, const H5L_info_t *about, void *tracers)
{
    (void)group;
    (void)about;
    return crk_add_tracer(tracers, name) < 0;
}

static crksph_status list_tracers(const crk_input *in, crk_tracer_names *tracers)
{
    return H5Lexists(in->file, CRK_TRACER_GROUP, H5P_DEFAULT) <= 0 ||
                   H5Literate_by_name(in->file, CRK_TRACER_GROUP, H5_INDEX_NAME, H5_ITER_INC, NULL,
                                      add_tracer, tracers, H5P_DEFAULT) == 0
               ? CRKSPH_OK
               : CRK_REFUSE(in,
                            "%s must be a group of at most %d datasets, with names of under %d characters",
                            CRK_TRACER_GROUP, CRK_MOST_TRACERS, CRK_TRACER_NAME_BYTES);
}

static crksph_status list_materials(const crk_input *in, int64_t file_rows, crk_initial_header *header)
{
    int32_t ids[8192];
    bool found = !in->is_ours;
    for (crk_share rows = {.total = file_rows}; found && rows.first < file_rows; rows.first += rows.count) {
        rows.count = file_rows - rows.first < CRK_LENGTH(ids) ? file_rows - rows.first : CRK_LENGTH(ids);
        CRK_TRY(crk_read_field(in, material_names, H5T_NATIVE_INT32, ids, rows, 1, &found));
        for (int64_t i = 0; found && i < rows.count; ++i) {
            int k = 0;
            while (k < header->material_count && header->material_ids[k] != ids[i]) {
                ++k;
            }
            if (k == header->material_count && k < CRK_MOST_LISTED_IDS) {
                header->material_ids[header->material_count++] = ids[i];
            }
        }
    }
    return CRKSPH_OK;
}

static crksph_status add_to_header(const crk_input *in, int64_t rows, void *context)
{
    crk_initial_header *header = context;
    const bool is_first_gas = header->count == 0 && (rows > 0 || in->is_ours);
    header->count += rows;
    count_other_types(in, header);
    hsize_t shape[2];
    bool found = false;
    CRK_TRY(crk_field_shape(in, energy_names, shape, &found));
    header->lacks_energies |= rows > 0 && !found;
    CRK_TRY(list_materials(in, rows, header));
    if (!is_first_gas) {
        return CRKSPH_OK;
    }
    if (in->is_ours && crk_number_or(in, "/Header", "FormatVersion", 0) > CRK_SNAPSHOT_VERSION) {
        return CRK_REFUSE(in, "%s", "a newer crksph wrote this snapshot; upgrade to read it");
    }
    (void)crk_field_shape(in, position_names(in), shape, NULL);
    const double dimensions = crk_number_or(in, "/Header", "Dimension", 0);
    header->dimensions = dimensions >= 1 && dimensions <= 3 ? (int)dimensions : 0;
    header->is_isolated = crk_number_or(in, "/RuntimePars", "PeriodicBoundariesOn", 1) == 0;
    header->cosmological = is_cosmological(in);
    header->holds_entropies = crk_number_or(in, "/Header", "Flag_Entropy_ICs", 0) != 0;
    header->time = crk_number_or(in, "/Header", "Time", 0);
    header->gamma = crk_number_or(in, "/HydroScheme", "Adiabatic index", 0);
    const int sides = crk_h5_numbers(in->file, "/Header", "BoxSize", header->box, 3);
    if (sides == 1) {
        header->box[1] = header->box[2] = header->box[0];
    }
    header->position_columns = shape[1] < 3 ? (int)shape[1] : 3;
    header->suggested_dimensions = shape[1] < 3 ? (int)shape[1] : sides == 2 ? 2 : 0;
    crk_read_hdf5_units(in, header);
    CRK_TRY(list_tracers(in, &header->tracers));
    if (!in->is_ours) {
        return CRKSPH_OK;
    }
    header->has_vertices = H5Lexists(in->file, CRK_VERTICES, H5P_DEFAULT) > 0;
    return crk_read_own_settings(in, header);
}

crksph_status crk_read_hdf5_header(const char *path, crk_initial_header *header)
{
    return visit_files(path, add_to_header, header);
}

typedef struct {
    crk_particle_set *particles;
    const crk_hdf5_request *request;
    /* The rows that are wanted, counted from the start of the present file. */
    int64_t first, end;
} reading;

static crksph_status read_masses(const crk_input *in, double *mass, crk_share rows)
{
    const double common_mass = crk_number_or(in, "/Header", "MassTable", 0);
    bool found = true;
    CRK_TRY(crk_read_field(in, (crk_names){"Masses", "Mass"}, H5T_NATIVE_DOUBLE, mass, rows, 1,
                           common_mass > 0 ? &found : NULL));
    for (int64_t i = 0; !found && i < rows.count; ++i) {
        mass[i] = common_mass;
    }
    return CRKSPH_OK;
}

/* Each passes through the room of the masses, which are read later. */
static crksph_status read_tracers(const crk_input *in, const reading *r, int64_t first, crk_share rows)
{
    crk_particle_set *p = r->particles;
    for (int k = 0; k < p->tracer_count; ++k) {
        char path[CRK_FIELD_PATH_BYTES] = "";
        crk_append(path, sizeof path, "%s/%s", CRK_TRACER_GROUP, r->request->tracers->name[k]);
        bool found = false;
        CRK_TRY(
            crk_read_field(in, (crk_names){path, path}, H5T_NATIVE_DOUBLE, p->mass + first, rows, 1, &found));
        for (int64_t i = first; found && i < first + rows.count; ++i) {
            p->tracers[p->tracer_count * i + k] = p->mass[i];
        }
    }
    return CRKSPH_OK;
}

static crksph_status add_particles(const crk_input *in, int64_t file_rows, void *context)
{
    reading *r = context;
    crk_particle_set *p = r->particles;
    const int64_t first = p->count;
    const hid_t real = H5T_NATIVE_DOUBLE;
    bool found = false;
    crk_share rows = {.first = r->first > 0 ? r->first : 0, .total = file_rows};
    rows.count = (r->end < file_rows ? r->end : file_rows) - rows.first;
    r->first -= file_rows;
    r->end -= file_rows;
    if (rows.count <= 0) {
        return CRKSPH_OK;
    }
    CRK_TRY(crk_particle_set_resize(p, first + rows.count));
    CRK_TRY(crk_read_field(in, position_names(in), real, p->position + p->dimensions * first, rows,
                           p->dimensions, NULL));
    CRK_TRY(crk_read_field(in, (crk_names){"Velocities", "Velocity"}, real,
                           p->velocity + p->dimensions * first, rows, p->dimensions, NULL));
    CRK_TRY(read_tracers(in, r, first, rows));
    CRK_TRY(read_masses(in, p->mass + first, rows));
    CRK_TRY(crk_read_field(in, energy_names, real, p->energy + first, rows, 1, &found));
    CRK_TRY(r->request->renumbers ? CRKSPH_OK
                                  : crk_read_field(in, (crk_names){"ParticleIDs", "ParticleID"},
                                                   H5T_NATIVE_UINT64, p->id + first, rows, 1, &found));
    CRK_TRY(crk_read_field(in, material_names, H5T_NATIVE_INT32, p->material + first, rows, 1, &found));
    /* Only a guess, since conventions differ; ours is the support radius. */
    CRK_TRY(crk_read_field(in, (crk_names){"SmoothingLength", "SmoothingLengths"}, real, p->h + first, rows,
                           1, &found));
    for (int64_t i = first; in->is_ours && i < p->count; ++i) {
        p->h[i] /= r->request->kernel_reach;
    }
    /* Other codes' initial conditions often hold placeholders there. */
    return in->is_ours || r->request->needs_densities
               ? crk_read_field(in, (crk_names){"Densities", "Density"}, real, p->density + first, rows, 1,
                                &found)
               : CRKSPH_OK;
}

crksph_status crk_read_hdf5_gas(const char *path, const crk_hdf5_request *request,
                                crk_particle_set *particles)
{
    const crk_share share = request->share;
    particles->first = share.first;
    CRK_TRY(crk_particle_set_resize(particles, 0));
    CRK_TRY(visit_files(path, add_particles,
                        &(reading){particles, request, share.first, share.first + share.count}));
    return particles->count == share.count
               ? CRKSPH_OK
               : crk_fail(CRKSPH_BAD_INPUT, "%s: it changed while it was being read", path);
}

crksph_status crk_read_hdf5_particles(const char *path, crk_share share, double kernel_reach,
                                      const crk_tracer_names *tracers, crk_particle_set *particles)
{
    return crk_read_hdf5_gas(path, &(crk_hdf5_request){share, kernel_reach, tracers, false, false},
                             particles);
}

typedef struct {
    int type, dimensions;
    bool renumbers;
    crk_point_mass *points;
    int64_t left;
    /* Room for three numbers each. */
    uint64_t *words;
} point_reading;

static crksph_status read_point_field(const crk_input *in, const point_reading *r, int number, int64_t rows)
{
    const crk_point_mass_field *field = &crk_point_mass_fields[number];
    const int columns =
        field->columns == 3 && number < CRK_COMMON_POINT_FIELDS ? r->dimensions : field->columns;
    const bool is_mass = field->offset == offsetof(crksph_point_mass, mass);
    const bool required = number < CRK_REQUIRED_POINT_FIELDS && !(is_mass && r->points->body.mass > 0);
    if (r->renumbers && field->offset == offsetof(crksph_point_mass, id)) {
        return CRKSPH_OK;
    }
    char paths[2][CRK_FIELD_PATH_BYTES] = {"", ""};
    for (int k = 0; k < 2; ++k) {
        crk_append(paths[k], sizeof paths[k], "/PartType%d/%s", r->type,
                   k == 0 ? field->name : field->other_name);
    }
    bool found = true;
    CRK_TRY(crk_read_field(in, (crk_names){paths[0], paths[1]},
                           field->kind == CRK_REAL_FIELD ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64, r->words,
                           crk_all_of(rows), columns, required ? NULL : &found));
    for (int64_t k = 0; k < rows && found; ++k) {
        memcpy((char *)&r->points[k].body + field->offset, r->words + columns * k,
               (size_t)columns * sizeof *r->words);
    }
    return CRKSPH_OK;
}

static crksph_status add_point_masses(const crk_input *in, int64_t gas_rows, void *context)
{
    (void)gas_rows;
    point_reading *r = context;
    crk_initial_header counted = {0};
    double masses[MOST_TYPES] = {0};
    count_other_types(in, &counted);
    (void)crk_h5_numbers(in->file, "/Header", "MassTable", masses, MOST_TYPES);
    const int64_t rows = counted.other_counts[r->type];
    if (rows > r->left) {
        return CRK_REFUSE(in, "%s", "it changed while it was being read");
    }
    for (int64_t k = 0; k < rows; ++k) {
        r->points[k].body.mass = masses[r->type];
    }
    for (int k = 0;
         rows > 0 && k < (in->is_ours ? CRK_LENGTH(crk_point_mass_fields) : CRK_COMMON_POINT_FIELDS); ++k) {
        CRK_TRY(read_point_field(in, r, k, rows));
    }
    r->points += rows;
    r->left -= rows;
    return CRKSPH_OK;
}

crksph_status crk_read_hdf5_point_masses(const char *path, int type, int dimensions, bool renumbers,
                                         crk_point_mass *points, int count)
{
    point_reading r = {type,   dimensions, renumbers,
                       points, count,      malloc(3 * (size_t)count * sizeof *r.words)};
    const crksph_status status =
        r.words != NULL ? visit_files(path, add_point_masses, &r) : CRK_OUT_OF_MEMORY(path);
    free(r.words);
    return status;
}

typedef struct {
    int dimensions;
    double *lower, *upper, *piece;
} bounds;

static crksph_status widen_bounds(const crk_input *in, int64_t file_rows, void *context)
{
    const bounds *b = context;
    for (crk_share rows = {.total = file_rows}; rows.first < file_rows; rows.first += rows.count) {
        rows.count = file_rows - rows.first < PIECE_ROWS ? file_rows - rows.first : PIECE_ROWS;
        CRK_TRY(
            crk_read_field(in, position_names(in), H5T_NATIVE_DOUBLE, b->piece, rows, b->dimensions, NULL));
        for (int64_t k = 0; k < b->dimensions * rows.count; ++k) {
            const int64_t axis = k % b->dimensions;
            b->lower[axis] = isfinite(b->piece[k]) ? fmin(b->lower[axis], b->piece[k]) : b->lower[axis];
            b->upper[axis] = isfinite(b->piece[k]) ? fmax(b->upper[axis], b->piece[k]) : b->upper[axis];
        }
    }
    return CRKSPH_OK;
}

crksph_status crk_read_hdf5_bounds(const char *path, int dimensions, double lower[3], double upper[3])
{
    bounds b = {dimensions, lower, upper, malloc(sizeof(double[PIECE_ROWS][3]))};
    const crksph_status status =
        b.piece != NULL ? visit_files(path, widen_bounds, &b) : CRK_OUT_OF_MEMORY(path);
    free(b.piece);
    return status;
}

crksph_status crk_read_snapshot_field(const char *path, const char *name, double *values, int64_t count)
{
    crk_input in;
    CRK_TRY(crk_open_input(&in, path));
    return crk_close_input(&in, crk_read_field(&in, (crk_names){name, name}, H5T_NATIVE_DOUBLE, values,
                                               crk_all_of(count), 1, NULL));
}
