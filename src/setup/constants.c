/* The key `constants`, and the names that are free for them. */
#include "setup/setup.h"
#include "setup/spelling.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool crk_is_free_name(const crk_scope *scope, const char *name)
{
    static const char *const reserved[] = {"x", "y", "z", "r", "dx", "dy", "dz", "rho", "pi"};
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    return isalpha((unsigned char)name[0]) && name[length] == '\0' && length < 64 &&
           crk_find_name(name, reserved, CRK_LENGTH(reserved)) < 0 && !crk_scope_has(scope, name);
}

void crk_read_constants(crk_section *root, crk_scope *scope)
{
    crk_reader *reader = root->reader;
    const crk_section constants = crk_open_section(root, "constants");
    for (crk_node *node = constants.node != NULL ? constants.node->first : NULL; node != NULL;
         node = node->next) {
        if (node->added) {
            crk_complain(reader, node, "the problem has no such constant%s",
                         crk_suggest(node->key, scope->name, scope->count).text);
        } else if (scope->count == CRK_MOST_CONSTANTS) {
            crk_complain(reader, node, "more than %d constants", CRK_MOST_CONSTANTS);
            return;
        } else if (!crk_is_free_name(scope, node->key)) {
            crk_complain(reader, node,
                         "a constant needs a name of its own, made of letters, digits and _; "
                         "x, y, z, r, dx, dy, dz, rho and pi are taken");
        } else {
            const double value = crk_as_number(reader, node, CRK_ANY_NUMBER);
            /* After a mistake, 2 stands in, so that the mistake is not reported again at every use. */
            crk_scope_add(scope, node->key, isnan(value) ? 2 : value);
        }
    }
}
