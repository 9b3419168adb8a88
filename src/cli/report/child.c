#include "cli/report/report.h"

#include "base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CANNOT_RUN = 127 };

static _Noreturn void become(const char *const *arguments, int output)
{
    (void)setpgid(0, 0);
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    (void)dup2(output, STDOUT_FILENO);
    (void)dup2(output, STDERR_FILENO);
    execv(arguments[0], (char *const *)arguments);
    (void)dprintf(STDERR_FILENO, "cannot run %s: %s\n", arguments[0], strerror(errno));
    _exit(CANNOT_RUN);
}

static bool ends_by(pid_t child, double deadline, bool heeds_signals, int *status)
{
    while (waitpid(child, status, WNOHANG) != child) {
        if (crk_wall_seconds() > deadline || (heeds_signals && stop_was_asked())) {
            return false;
        }
        (void)nanosleep(&(struct timespec){0, 10000000}, NULL);
    }
    return true;
}

static void read_output(int file, char *text, size_t size)
{
    static const char gap[] = "\n[...]\n";
    const off_t length = lseek(file, 0, SEEK_END);
    const ssize_t count = pread(file, text, size - 1, 0);
    text[count > 0 ? count : 0] = '\0';
    if (length >= (off_t)size &&
        pread(file, text + size / 2, size / 2 - 1, length - (off_t)(size / 2 - 1)) > 0) {
        memcpy(text + size / 2, gap, sizeof gap - 1);
    }
}

void run_child(const char *const *arguments, double seconds, child_result *result)
{
    const double start = crk_wall_seconds();
    const double grace = fmin(1, seconds / 4);
    const int output = memfd_create("output", MFD_CLOEXEC);
    /* Whoever started this process may have had it ignore its children's ends. */
    (void)signal(SIGCHLD, SIG_DFL);
    const pid_t child = output >= 0 ? fork() : -1;
    if (child == 0) {
        become(arguments, output);
    }
    *result = (child_result){CHILD_EXITED, CANNOT_RUN, 0, ""};
    int status = 0;
    if (child < 0) {
        (void)snprintf(result->output, sizeof result->output, "cannot start a process: %s\n",
                       strerror(errno));
    } else if (ends_by(child, start + seconds - 2 * grace, true, &status)) {
        result->ending = WIFEXITED(status) ? CHILD_EXITED : CHILD_CRASHED;
        result->status = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
    } else {
        result->ending = stop_was_asked() ? CHILD_STOPPED : CHILD_TIMED_OUT;
        (void)kill(-child, SIGTERM);
        const bool ended = ends_by(child, crk_wall_seconds() + grace, false, &status);
        (void)kill(-child, SIGKILL);
        /* A process that is stuck in the GPU's driver may outlast even that. */
        (void)(ended || ends_by(child, crk_wall_seconds() + grace, false, &status));
    }
    result->seconds = crk_wall_seconds() - start;
    if (child > 0) {
        read_output(output, result->output, sizeof result->output);
    }
    if (output >= 0) {
        (void)close(output);
    }
}
