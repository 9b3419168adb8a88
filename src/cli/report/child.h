/* Running another program under a time limit, so that neither its crash nor its hang can end the report. */
#pragma once

typedef enum { CHILD_EXITED, CHILD_CRASHED, CHILD_TIMED_OUT, CHILD_STOPPED } child_ending;

typedef struct {
    child_ending ending;
    /* The exit status, or the signal of a crash. */
    int status;
    double seconds;
    /* What it printed, without the middle if that was very much. */
    char output[32768];
} child_result;

/* `arguments` starts with the program's path, and ends with NULL. The child and all that it has started are
   ended within `seconds`, or when this process is asked to stop. */
void run_child(const char *const *arguments, double seconds, child_result *result);
