#include "child.h"

#include "shell.h"

#include <sys/wait.h>
#include <unistd.h>

child spawn(const char *command)
{
    int ends[2];
    char line[4096];
    (void)snprintf(line, sizeof line, "exec %s 2>&1", command);
    assert_int_equal(pipe(ends), 0);
    const pid_t id = fork();
    if (id == 0) {
        (void)dup2(ends[1], STDOUT_FILENO);
        (void)execl("/bin/sh", "sh", "-c", line, NULL);
        _exit(127);
    }
    assert_true(id > 0 && close(ends[1]) == 0);
    return (child){id, fdopen(ends[0], "r")};
}

void await_output(child c)
{
    assert_true(fgetc(c.printed) != EOF);
}

int await_end(child c)
{
    while (fgetc(c.printed) != EOF) {
    }
    int status = 0;
    assert_true(fclose(c.printed) == 0 && waitpid(c.id, &status, 0) == c.id);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

void await_file(const char *path)
{
    for (int tries = 0; tries < 60000 && !exists(path); ++tries) {
        (void)usleep(1000);
    }
    assert_true(exists(path));
}

void await_steps(int steps)
{
    await_file("out/statistics.csv");
    const int rows = occurrences("out/statistics.csv", "\n") + steps;
    for (int tries = 0; tries < 60000 && occurrences("out/statistics.csv", "\n") < rows; ++tries) {
        (void)usleep(1000);
    }
    assert_true(occurrences("out/statistics.csv", "\n") >= rows);
}
