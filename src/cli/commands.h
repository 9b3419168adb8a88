/* The subcommands of crksph. Each takes its own arguments, and returns the exit status. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

enum { EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_STOPPED = 75 };

int command_run(int argc, char **argv);
int command_resume(int argc, char **argv);
int command_verify(int argc, char **argv);
int command_bodies(int argc, char **argv);
int command_plot(int argc, char **argv);
int command_problems(int argc, char **argv);
int command_bench(int argc, char **argv);
int command_check(int argc, char **argv);
int command_report(int argc, char **argv);

/* With the version. */
void print_machine(void);

/* Whether the PTX simulator stands in for the GPU. Its times say nothing of a card's. */
bool gpu_is_simulated(void);
#define SIMULATOR_NAME "PTX simulator"

/* To standard error. */
void print_lines(const char *prefix, const char *text);

/* Prints the library's message, and returns `exit_status`. */
int report_failure(int exit_status);

/* For a run that did not start: that is the input's fault, unless the hardware or the physics failed. */
int report_refusal(crksph_status status);

/* Prints the message with a pointer to the help, and returns EXIT_BAD_INPUT. */
int usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* For what getopt_long returns on an unknown option or a missing value. */
int option_error(int code, char **argv);

/* From here on, usage_error points to this command's help. */
void name_command(const char *command);

bool asks_for_help(const char *argument);

/* The page of that command, or the overview for any other word. */
int print_help(const char *command);

/* KEY=VALUE, which must have its sign. */
crksph_status assign(crksph_problem *problem, const char *assignment);

/* These apply a key and its text, or KEY=VALUE, and return an exit status. */
int apply_text(crksph_problem *problem, const char *key, const char *text);
int apply_setting(crksph_problem *problem, const char *assignment);

enum { MOST_COMPUTE_SETTINGS = 32 };

/* What --set gives to a command that chooses its own physics. NULL ends the list. */
typedef struct {
    int count;
    const char *list[MOST_COMPUTE_SETTINGS + 1];
} compute_settings;

/* Returns an exit status. */
int add_compute_setting(compute_settings *settings, const char *assignment);

/* The last value that was given for this key. */
const char *compute_setting(const compute_settings *settings, const char *key, const char *otherwise);

/* True if they name no backend. */
bool asks_for_gpu(const compute_settings *settings);
