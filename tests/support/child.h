/* A command that runs beside the test, to be signalled or killed. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

typedef struct {
    pid_t id;
    FILE *printed;
} child;

child spawn(const char *command);

/* It prints its plan just before it opens its directory. */
void await_output(child c);

/* The exit status, or minus the signal that ended it. */
int await_end(child c);

void await_file(const char *path);

/* Until the run in `out` has taken this many more steps. */
void await_steps(int steps);
