#include "io/initial_conditions.h"

#include "base/text.h"
#include "io/hdf5_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path;
    hid_t file;
    crk_h5_printing printing;
} input;

#define REFUSE(in, format, ...) crk_fail(CRKSPH_BAD_INPUT, "%s: " format, (in)->path, __VA_ARGS__)

static crksph_status open_input(input *in, const char *path)
{
    FILE *probe = fopen(path, "rb");
    if (probe == NULL) {
        return crk_fail(CRKSPH_BAD_INPUT, "%s: %s", path, strerror(errno));
    }
    (void)fclose(probe);
    *in = (input){.path = path, .printing = crk_h5_silence()};
    in->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (in->file < 0) {
        crk_h5_restore(in->printing);
        return REFUSE(in, "%s", "not an HDF5 file, or a damaged one");
    }
    return CRKSPH_OK;
}

static crksph_status close_input(input *in, crksph_status status)
{
    H5Fclose(in->file);
    crk_h5_restore(in->printing);
    return status;
}

static double number_or(const input *in, const char *object, const char *name, double fallback)
{
    (void)crk_h5_numbers(in->file, object, name, &fallback, 1);
    return fallback;
}

static bool is_ours(const input *in)
{
    char producer[64] = "";
    return crk_h5_text(in->file, "/Header", "Producer", producer, sizeof producer) &&
           strncmp(producer, "crksph ", 7) == 0;
}

/* A dataset of the gas, which may bear either name. */
typedef struct {
    const char *name, *other_name;
} names;

static names position_names(const input *in)
{
    return is_ours(in) ? (names){"Positions", "Coordinates"} : (names){"Coordinates", "Coordinate"};
}

/* Negative if there is none. A shape that is no table gives no columns. */
static hid_t open_field(const input *in, names field, hsize_t shape[2])
{
    hid_t dataset = -1;
    for (int k = 0; k < 2 && dataset < 0; ++k) {
        char path[64] = "";
        crk_append(path, sizeof path, "/PartType0/%s", k == 0 ? field.name : field.other_name);
        dataset = H5Dopen2(in->file, path, H5P_DEFAULT);
    }
    shape[0] = shape[1] = 0;
    if (dataset >= 0) {
        const hid_t space = H5Dget_space(dataset);
        const int rank = H5Sget_simple_extent_ndims(space);
        if (rank == 1 || rank == 2) {
            shape[1] = 1;
            H5Sget_simple_extent_dims(space, shape, NULL);
        }
        H5Sclose(space);
    }
    return dataset;
}

/* Reads the first `columns` columns. Without `found`, the field is required. */
static crksph_status read_field(const input *in, names field, hid_t type, void *values, int64_t rows,
                                int columns, bool *found)
{
    hsize_t shape[2];
    const hid_t dataset = open_field(in, field, shape);
    if (found != NULL) {
        *found = dataset >= 0;
    }
    if (dataset < 0) {
        return found != NULL ? CRKSPH_OK : REFUSE(in, "/PartType0/%s is missing", field.name);
    }
    crksph_status status = CRKSPH_OK;
    if (shape[0] != (hsize_t)rows || shape[1] < (hsize_t)columns || shape[1] > 3) {
        status =
            REFUSE(in, "/PartType0/%s has the shape %llu x %llu, and should have %" PRId64 " x %d",
                   field.name, (unsigned long long)shape[0], (unsigned long long)shape[1], rows, columns);
    } else {
        const hsize_t start[2] = {0, 0};
        const hsize_t wanted[2] = {(hsize_t)rows, (hsize_t)columns};
        const hid_t source = H5Dget_space(dataset);
        const hid_t target = H5Screate_simple(H5Sget_simple_extent_ndims(source), wanted, NULL);
        if (H5Sselect_hyperslab(source, H5S_SELECT_SET, start, NULL, wanted, NULL) < 0 ||
            H5Dread(dataset, type, target, source, H5P_DEFAULT, values) < 0) {
            status = REFUSE(in, "/PartType0/%s cannot be read as numbers", field.name);
        }
        H5Sclose(target);
        H5Sclose(source);
    }
    H5Dclose(dataset);
    return status;
}

/* Running such a file as if it were plain gas would give a wrong answer without a word. */
static crksph_status refuse_unsupported(const input *in)
{
    if (number_or(in, "/Cosmology", "Cosmological run", 0) != 0 ||
        number_or(in, "/Policy", "cosmological integration", 0) != 0 ||
        number_or(in, "/Parameters", "ComovingIntegrationOn", 0) != 0 ||
        number_or(in, "/Header", "ComovingIntegrationOn", 0) != 0) {
        return REFUSE(in, "%s", "this is a cosmological file, and crksph has no comoving coordinates");
    }
    if (number_or(in, "/Header", "NumFilesPerSnapshot", 1) > 1) {
        return REFUSE(in, "%s", "this is one of several files (NumFilesPerSnapshot); merge them into one");
    }
    if (number_or(in, "/Header", "Flag_Entropy_ICs", 0) != 0) {
        return REFUSE(in, "%s",
                      "the energy field holds entropies (Flag_Entropy_ICs); give internal energies");
    }
    if (is_ours(in) && number_or(in, "/Header", "FormatVersion", 0) > CRK_SNAPSHOT_VERSION) {
        return REFUSE(in, "%s", "a newer crksph wrote this snapshot; upgrade to read it");
    }
    double counts[8] = {0};
    (void)crk_h5_numbers(in->file, "/Header", "NumPart_ThisFile", counts, CRK_LENGTH(counts));
    for (int type = 1; type < CRK_LENGTH(counts); ++type) {
        if (counts[type] > 0) {
            return REFUSE(in, "it holds %.0f particles of type %d, and crksph evolves gas (type 0) only",
                          counts[type], type);
        }
    }
    return CRKSPH_OK;
}

/* Copies /Parameters/<path>, or else the list <path>.0, <path>.1, ... Returns false if memory runs out. */
static bool copy_parameter(const input *in, crk_node *parent, const char *key, const char *path)
{
    char text[1024];
    if (crk_h5_text(in->file, "/Parameters", path, text, sizeof text)) {
        return crk_node_add(parent, CRK_SCALAR, key, text, CRK_LINE_DEFAULT) != NULL;
    }
    crk_node *list = NULL;
    for (int index = 0;; ++index) {
        char item[96] = "";
        crk_append(item, sizeof item, "%s.%d", path, index);
        if (!crk_h5_text(in->file, "/Parameters", item, text, sizeof text)) {
            return true;
        }
        list = list != NULL ? list : crk_node_add(parent, CRK_LIST, key, NULL, CRK_LINE_DEFAULT);
        if (list == NULL || crk_node_add(list, CRK_SCALAR, NULL, text, CRK_LINE_DEFAULT) == NULL) {
            return false;
        }
    }
}

static bool copy_materials(const input *in, crk_node *materials)
{
    for (int index = 0; materials != NULL; ++index) {
        char name[64] = "";
        char gamma[64] = "";
        crk_append(name, sizeof name, "materials.%d.name", index);
        crk_append(gamma, sizeof gamma, "materials.%d.gamma", index);
        if (H5Aexists_by_name(in->file, "/Parameters", gamma, H5P_DEFAULT) <= 0) {
            return true;
        }
        crk_node *material = crk_node_add(materials, CRK_MAP, NULL, NULL, CRK_LINE_DEFAULT);
        if (material == NULL || !copy_parameter(in, material, "name", name) ||
            !copy_parameter(in, material, "gamma", gamma)) {
            break;
        }
    }
    return false;
}

static crksph_status read_own_settings(const input *in, crk_initial_header *header)
{
    crk_node *root = header->settings = crk_node_add(NULL, CRK_MAP, NULL, NULL, CRK_LINE_DEFAULT);
    crk_node *domain = root != NULL ? crk_node_add(root, CRK_MAP, "domain", NULL, CRK_LINE_DEFAULT) : NULL;
    crk_node *sides =
        domain != NULL ? crk_node_add(domain, CRK_MAP, "boundaries", NULL, CRK_LINE_DEFAULT) : NULL;
    const bool copied = sides != NULL && copy_parameter(in, root, "dimensions", "dimensions") &&
                        copy_parameter(in, domain, "lower", "domain.lower") &&
                        copy_parameter(in, domain, "upper", "domain.upper") &&
                        copy_parameter(in, sides, "x", "domain.boundaries.x") &&
                        copy_parameter(in, sides, "y", "domain.boundaries.y") &&
                        copy_parameter(in, sides, "z", "domain.boundaries.z") &&
                        copy_materials(in, crk_node_add(root, CRK_LIST, "materials", NULL, CRK_LINE_DEFAULT));
    return copied ? CRKSPH_OK : CRK_OUT_OF_MEMORY(in->path);
}

static crksph_status count_particles(const input *in, int64_t *count)
{
    hsize_t shape[2];
    const hid_t dataset = open_field(in, position_names(in), shape);
    if (dataset < 0) {
        return REFUSE(in, "%s", "/PartType0/Coordinates is missing");
    }
    H5Dclose(dataset);
    *count = (int64_t)shape[0];
    return shape[0] > 0 && shape[0] <= CRK_MOST_PARTICLES
               ? CRKSPH_OK
               : REFUSE(in, "it holds %llu gas particles, and must hold from 1 to %d",
                        (unsigned long long)shape[0], CRK_MOST_PARTICLES);
}

static crksph_status read_header(const input *in, crk_initial_header *header)
{
    CRK_TRY(refuse_unsupported(in));
    CRK_TRY(count_particles(in, &header->count));
    const double dimensions = number_or(in, "/Header", "Dimension", 0);
    header->dimensions = dimensions >= 1 && dimensions <= 3 ? (int)dimensions : 0;
    header->time = number_or(in, "/Header", "Time", 0);
    if (crk_h5_numbers(in->file, "/Header", "BoxSize", header->box, 3) == 1) {
        header->box[1] = header->box[2] = header->box[0];
    }
    for (int k = 0; k < CRK_UNIT_COUNT; ++k) {
        header->units[k] = number_or(in, "/Units", crk_unit_names[k], 1);
    }
    return is_ours(in) ? read_own_settings(in, header) : CRKSPH_OK;
}

crksph_status crk_read_initial_header(const char *path, crk_initial_header *header)
{
    input in;
    CRK_TRY(open_input(&in, path));
    return close_input(&in, read_header(&in, header));
}

static crksph_status refuse_flat(const input *in, const crk_particle_set *particles)
{
    for (int64_t i = 1; i < particles->count; ++i) {
        if (particles->position[3 * i + 2] != particles->position[2]) {
            return CRKSPH_OK;
        }
    }
    return REFUSE(
        in, "%s",
        "z is the same for all particles, and the file gives no Dimension; set `dimensions` in the problem");
}

static crksph_status read_masses(const input *in, crk_particle_set *particles)
{
    const double common_mass = number_or(in, "/Header", "MassTable", 0);
    bool found = true;
    CRK_TRY(read_field(in, (names){"Masses", "Mass"}, H5T_NATIVE_DOUBLE, particles->mass, particles->count, 1,
                       common_mass > 0 ? &found : NULL));
    for (int64_t i = 0; !found && i < particles->count; ++i) {
        particles->mass[i] = common_mass;
    }
    return CRKSPH_OK;
}

static crksph_status read_particles(const input *in, bool dimensions_given, double kernel_reach,
                                    crk_particle_set *particles)
{
    int64_t count = 0;
    CRK_TRY(count_particles(in, &count));
    CRK_TRY(crk_particle_set_resize(particles, count));
    const int dimensions = particles->dimensions;
    const hid_t real = H5T_NATIVE_DOUBLE;
    bool found = false;
    CRK_TRY(read_field(in, position_names(in), real, particles->position, count, dimensions, NULL));
    if (!dimensions_given) {
        CRK_TRY(refuse_flat(in, particles));
    }
    CRK_TRY(read_field(in, (names){"Velocities", "Velocity"}, real, particles->velocity, count, dimensions,
                       NULL));
    CRK_TRY(read_masses(in, particles));
    CRK_TRY(read_field(in, (names){"InternalEnergy", "InternalEnergies"}, real, particles->energy, count, 1,
                       NULL));
    CRK_TRY(read_field(in, (names){"ParticleIDs", "ParticleID"}, H5T_NATIVE_UINT64, particles->id, count, 1,
                       &found));
    CRK_TRY(read_field(in, (names){"MaterialIDs", "MaterialID"}, H5T_NATIVE_INT32, particles->material, count,
                       1, &found));
    /* Only a guess, since conventions differ; ours is the support radius. */
    CRK_TRY(
        read_field(in, (names){"SmoothingLength", "SmoothingLengths"}, real, particles->h, count, 1, &found));
    const double scale = is_ours(in) ? 1 / kernel_reach : 1;
    for (int64_t i = 0; i < count; ++i) {
        particles->h[i] *= scale;
    }
    /* Other codes' initial conditions often hold placeholders there. */
    return is_ours(in)
               ? read_field(in, (names){"Densities", "Density"}, real, particles->density, count, 1, &found)
               : CRKSPH_OK;
}

crksph_status crk_read_initial_particles(const char *path, bool dimensions_given, double kernel_reach,
                                         crk_particle_set *particles)
{
    input in;
    CRK_TRY(open_input(&in, path));
    return close_input(&in, read_particles(&in, dimensions_given, kernel_reach, particles));
}

crksph_status crk_read_snapshot_pressures(const char *path, double *pressures, int64_t count)
{
    input in;
    CRK_TRY(open_input(&in, path));
    return close_input(
        &in, read_field(&in, (names){"Pressures", "Pressure"}, H5T_NATIVE_DOUBLE, pressures, count, 1, NULL));
}
