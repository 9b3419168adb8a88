#include "shell.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

char *output;

int shell(const char *command)
{
    char line[8192];
    (void)snprintf(line, sizeof line, "(%s) > printed.txt 2>&1", command);
    const int status = system(line); // NOLINT(cert-env33-c): the test's own commands
    free(output);
    output = read_text("printed.txt");
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

int occurrences(const char *path, const char *part)
{
    char *text = read_text(path);
    int count = 0;
    for (const char *at = text; (at = strstr(at, part)) != NULL; ++at) {
        ++count;
    }
    free(text);
    return count;
}

void assert_same_results(const char *directory, const char *other)
{
    char command[512];
    (void)snprintf(command, sizeof command,
                   "test -f %s/snapshot_0001.hdf5 && diff -rq -x '*.crk' -x summary.json %s %s", directory,
                   directory, other);
    const int status = shell(command);
    assert_string_equal(output, "");
    assert_int_equal(status, 0);
}

double number_in(const json_t *object, const char *key)
{
    assert_true(json_is_number(json_object_get(object, key)));
    return json_number_value(json_object_get(object, key));
}
