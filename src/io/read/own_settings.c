/* What one of our snapshots says of its own problem. */
#include "base/text.h"
#include "hydro/eos/eos.h"
#include "io/read/hdf5_input.h"

#include <string.h>

/* These two copy /Parameters/<path> if it is text, and return false if memory runs out. */
static bool copy_scalar(const crk_input *in, crk_node *parent, const char *key, const char *path)
{
    char text[1024];
    return !crk_h5_text(in->file, "/Parameters", path, text, sizeof text) ||
           crk_node_add(parent, CRK_SCALAR, key, text, CRK_LINE_DEFAULT) != NULL;
}

/* This one also takes the list <path>.0, <path>.1, ... */
static bool copy_parameter(const crk_input *in, crk_node *parent, const char *key, const char *path)
{
    char text[1024];
    if (crk_h5_text(in->file, "/Parameters", path, text, sizeof text)) {
        return copy_scalar(in, parent, key, path);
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

#define EOS_KEYS(name, barotropic, ...) __VA_ARGS__,

static bool copy_materials(const crk_input *in, crk_node *materials)
{
    static const char *const keys[] = {
        "name", "eos", "id", "substance", "checksum", "tension", CRK_EQUATIONS_OF_STATE(EOS_KEYS)};
    for (int index = 0; materials != NULL; ++index) {
        crk_node *material = NULL;
        for (int k = 0; k < CRK_LENGTH(keys); ++k) {
            char path[64] = "";
            crk_append(path, sizeof path, "materials.%d.%s", index, keys[k]);
            if (H5Aexists_by_name(in->file, "/Parameters", path, H5P_DEFAULT) <= 0 ||
                crk_node_find(material, keys[k]) != NULL) {
                continue;
            }
            material =
                material != NULL ? material : crk_node_add(materials, CRK_MAP, NULL, NULL, CRK_LINE_DEFAULT);
            if (material == NULL || !copy_scalar(in, material, keys[k], path)) {
                return false;
            }
        }
        if (material == NULL) {
            return true;
        }
    }
    return false;
}

static herr_t add_inflow_tracer(hid_t group, const char *key, const H5A_info_t *about, void *tracers)
{
    (void)about;
    static const char prefix[] = "domain.inflow.tracers.";
    char text[256] = "";
    return strncmp(key, prefix, strlen(prefix)) == 0 && crk_h5_text(group, ".", key, text, sizeof text) &&
           crk_node_add(tracers, CRK_SCALAR, key + strlen(prefix), text, CRK_LINE_DEFAULT) == NULL;
}

static bool copy_inflow(const crk_input *in, crk_node *domain)
{
    static const char *const keys[] = {"density",  "pressure", "internal_energy",
                                       "velocity", "material", "spacing"};
    if (H5Aexists_by_name(in->file, "/Parameters", "domain.inflow.density", H5P_DEFAULT) <= 0) {
        return true;
    }
    crk_node *inflow = crk_node_add(domain, CRK_MAP, "inflow", NULL, CRK_LINE_DEFAULT);
    bool copied = inflow != NULL;
    for (int k = 0; k < CRK_LENGTH(keys) && copied; ++k) {
        char path[64] = "";
        crk_append(path, sizeof path, "domain.inflow.%s", keys[k]);
        copied = copy_parameter(in, inflow, keys[k], path);
    }
    crk_node *tracers = copied ? crk_node_add(inflow, CRK_MAP, "tracers", NULL, CRK_LINE_DEFAULT) : NULL;
    return tracers != NULL && H5Aiterate_by_name(in->file, "/Parameters", H5_INDEX_NAME, H5_ITER_INC, NULL,
                                                 add_inflow_tracer, tracers, H5P_DEFAULT) <= 0;
}

static herr_t add_parameter(hid_t group, const char *key, const H5A_info_t *about, void *parameters)
{
    (void)about;
    char text[256] = "";
    (void)crk_h5_text(group, ".", key, text, sizeof text);
    return crk_node_add(parameters, CRK_SCALAR, key, text, CRK_LINE_DEFAULT) == NULL;
}

crksph_status crk_read_own_settings(const crk_input *in, crk_initial_header *header)
{
    crk_node *root = header->settings = crk_node_add(NULL, CRK_MAP, NULL, NULL, CRK_LINE_DEFAULT);
    crk_node *domain = root != NULL ? crk_node_add(root, CRK_MAP, "domain", NULL, CRK_LINE_DEFAULT) : NULL;
    crk_node *sides =
        domain != NULL ? crk_node_add(domain, CRK_MAP, "boundaries", NULL, CRK_LINE_DEFAULT) : NULL;
    const bool copied = sides != NULL && copy_scalar(in, root, "dimensions", "dimensions") &&
                        copy_parameter(in, domain, "lower", "domain.lower") &&
                        copy_parameter(in, domain, "upper", "domain.upper") &&
                        copy_parameter(in, sides, "x", "domain.boundaries.x") &&
                        copy_parameter(in, sides, "y", "domain.boundaries.y") &&
                        copy_parameter(in, sides, "z", "domain.boundaries.z") && copy_inflow(in, domain) &&
                        copy_materials(in, crk_node_add(root, CRK_LIST, "materials", NULL, CRK_LINE_DEFAULT));
    header->parameters = copied ? crk_node_add(NULL, CRK_MAP, NULL, NULL, CRK_LINE_DEFAULT) : NULL;
    const bool listed = header->parameters != NULL &&
                        H5Aiterate_by_name(in->file, "/Parameters", H5_INDEX_NAME, H5_ITER_INC, NULL,
                                           add_parameter, header->parameters, H5P_DEFAULT) <= 0;
    return listed ? CRKSPH_OK : CRK_OUT_OF_MEMORY(in->path);
}
