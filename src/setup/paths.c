/* Paths in a problem file. */
#include "base/text.h"
#include "setup/setup.h"

void crk_as_path(crk_reader *reader, crk_node *node, const char *directory, crk_path *path)
{
    const char *text = crk_as_text(reader, node);
    const char *base = node != NULL && node->line > 0 ? directory : "";
    crk_path absolute;
    if (text[0] == '\0') {
        return;
    }
    if (crk_join_path(path, base, text) != CRKSPH_OK ||
        crk_absolute_path(&absolute, base, text) != CRKSPH_OK) {
        crk_complain(reader, node, "%s", crksph_error_message());
        path->text[0] = '\0';
        return;
    }
    if (!crk_is_utf8(absolute.text)) {
        crk_complain(reader, node, "the path is not UTF-8, so problem.yml could not record it; rename it");
    }
    reader->out_of_memory |= !crk_node_set_text(node, absolute.text);
}
