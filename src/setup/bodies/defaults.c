/* What `bodies` implies for the rest of a problem, which is added to it before that is read. */
#include "setup/setup.h"

#include <stdlib.h>
#include <string.h>

static bool are_alike(const crk_node *one, const crk_node *other)
{
    bool alike = crk_node_length(one) == crk_node_length(other);
    for (const crk_node *key = one->first; key != NULL && alike; key = key->next) {
        const crk_node *twin = crk_node_find(other, key->key);
        alike = twin != NULL && twin->text != NULL && key->text != NULL && strcmp(key->text, twin->text) == 0;
    }
    return alike;
}

/* A problem that lists no materials takes those of all its files. */
static void inherit_materials(crk_section *root, const crk_body *body)
{
    const crk_node *list = crk_node_find(body->header.settings, "materials");
    if (list == NULL) {
        crk_add_planetary_materials(root, &body->header, crk_node_find(body->node, "file"));
        return;
    }
    crk_node *own = crk_default_child(root->reader, root->node, CRK_LIST, "materials", NULL);
    for (const crk_node *item = list->first; item != NULL && own != NULL; item = item->next) {
        const crk_node *name = crk_node_find(item, "name");
        const crk_node *twin = own->first;
        while (twin != NULL && name != NULL && crk_node_find(twin, "name") != NULL &&
               strcmp(crk_node_find(twin, "name")->text, name->text) != 0) {
            twin = twin->next;
        }
        if (twin == NULL) {
            root->reader->out_of_memory |= crk_node_copy(own, NULL, item) == NULL;
        } else if (name != NULL && !are_alike(item, twin)) {
            crk_complain(root->reader, body->node,
                         "an earlier file has another material named '%s'; list `materials`, and give this "
                         "body a `material`",
                         name->text);
        }
    }
}

static bool open_file(crk_section *root, crk_body *body, const char *directory, bool lists_materials)
{
    crk_node *file = crk_node_find(body->node, "file");
    crk_as_path(root->reader, file, directory, &body->file.path);
    if (body->file.path.text[0] == '\0' ||
        !crk_accept(root->reader, file, crk_read_initial_header(&body->file, &body->header))) {
        return false;
    }
    const crk_node *dimensions = crk_node_find(body->header.settings, "dimensions");
    int64_t others = 0;
    for (int type = 1; type < CRK_PARTICLE_TYPES; ++type) {
        others += body->header.other_counts[type];
    }
    if (others > 0 || body->header.lacks_energies || body->header.holds_entropies ||
        (dimensions != NULL && strcmp(dimensions->text, "3") != 0)) {
        crk_complain(root->reader, file,
                     "%s must hold nothing but gas, in three dimensions and with its internal energies",
                     body->file.path.text);
        return false;
    }
    if (!lists_materials) {
        inherit_materials(root, body);
    }
    if (body->header.has_units && crk_node_find(root->node, "units") == NULL) {
        crk_add_units(root, body->header.units);
    }
    const crk_node *constant = crk_node_find(body->header.parameters, "gravity.constant");
    if (constant != NULL) {
        crk_default_child(root->reader, crk_node_find(root->node, "gravity"), CRK_SCALAR, "constant",
                          constant->text);
    }
    return true;
}

void crk_default_to_space(crk_section *root)
{
    crk_reader *reader = root->reader;
    crk_default_child(reader, crk_default_child(reader, root->node, CRK_MAP, "domain", NULL), CRK_SCALAR,
                      "boundaries", "open");
    crk_default_child(reader, crk_default_child(reader, root->node, CRK_MAP, "gravity", NULL), CRK_MAP,
                      "self", NULL);
}

bool crk_open_bodies(crk_section *root, crk_setup *setup, const crksph_problem *problem)
{
    crk_node *list = crk_optional(root, "bodies");
    if (list != NULL && crk_node_length(list) > CRK_MOST_BODIES) {
        crk_complain(root->reader, list, "more than %d bodies", CRK_MOST_BODIES);
        return false;
    }
    crk_node *node = crk_read_items(root->reader, list, sizeof(crk_body), &setup->bodies);
    if (node == NULL) {
        return list == NULL;
    }
    crk_default_child(root->reader, root->node, CRK_SCALAR, "dimensions", "3");
    crk_default_to_space(root);
    setup->solver.builds_bodies = true;
    const bool lists_materials = crk_node_find(root->node, "materials") != NULL;
    bool has_profile = false;
    for (; node != NULL; node = node->next) {
        crk_body *body = &setup->bodies[setup->body_count++];
        body->node = node;
        body->is_imported = crk_node_find(node, "file") != NULL;
        has_profile |= crk_node_find(node, "profile") != NULL;
        if (body->is_imported && !problem->is_record &&
            !open_file(root, body, problem->directory.text, lists_materials)) {
            return false;
        }
    }
    if (has_profile && crk_node_find(root->node, "units") == NULL &&
        crk_node_find(crk_node_find(root->node, "gravity"), "constant") == NULL) {
        crk_add_units(root, (const double[]){1, 1, 1});
        CRK_NOTE(setup, "%s: it gives no units, so it is in cgs", setup->name.text);
    }
    return true;
}

void crk_free_bodies(crk_setup *setup)
{
    for (int k = 0; k < setup->body_count; ++k) {
        free(setup->bodies[k].structure.levels);
        crk_free_initial_header(&setup->bodies[k].header);
    }
    free(setup->bodies);
}
