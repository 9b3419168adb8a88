/* Documents to and from YAML text, through libyaml. */
#pragma once

#include "io/document.h"

enum { CRK_MOST_YAML_BYTES = 4 << 20, CRK_MOST_YAML_DEPTH = 32, CRK_MOST_YAML_NODES = 200000 };

/* `name` is for messages. In an override, the nodes carry CRK_LINE_OVERRIDE for their lines. */
crksph_status crk_yaml_parse(const char *name, const char *text, size_t length, bool override,
                             crk_node **root);

crksph_status crk_yaml_load(const char *path, crk_node **root);

crksph_status crk_yaml_save(const char *path, const crk_node *root);
