/* The subcommands of crksph, and what they share. */
#pragma once

#include "crksph.h"

#include <stdbool.h>

enum { EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_STOPPED = 75 };

/* Each takes its own name and arguments, and returns the exit status. */
int command_run_or_resume(int argc, char **argv);
int command_verify(int argc, char **argv);
int command_bodies(int argc, char **argv);
int command_plot(int argc, char **argv);
int command_problems(int argc, char **argv);
int command_bench(int argc, char **argv);
int command_check(int argc, char **argv);
int command_report(int argc, char **argv);

/* Prints the version and a description of the machine, and returns the description. */
const char *print_machine(void);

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

/* Ends a command on what getopt_long returns for --help, an unknown option or a missing value. */
int help_or_error(int code, char **argv);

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

enum { MOST_SETTINGS = 32 };

/* What --set gives to a command that makes its own problems. NULL ends the list. */
typedef struct {
    int count;
    const char *list[MOST_SETTINGS + 1];
} setting_list;

/* These return an exit status. The second is for a command that chooses its own physics. */
int add_setting(setting_list *settings, const char *assignment);
int add_compute_setting(setting_list *settings, const char *assignment);

/* The last value that was given for this key. */
const char *last_setting(const setting_list *settings, const char *key, const char *otherwise);

/* True if they name no backend. */
bool asks_for_gpu(const setting_list *settings);

/* The processes that a launcher has started. Only the first prints. */
crksph_status join_world(void);

const crksph_world *the_world(void);

static inline bool speaks(void)
{
    return the_world()->rank == 0;
}

/* After the making of a problem, with its status: all ranks learn of a failure, or else share the problem. */
crksph_status share_problem(crksph_problem *problem, crksph_status status);

bool holds_on_all_ranks(bool holds);

/* From now on, SIGTERM, SIGINT and SIGUSR1 ask for a stop, and SIGUSR2 for a checkpoint. */
void catch_signals(void);

bool stop_was_asked(void);

/* Also passes on the signals caught so far. NULL before the simulation is freed. */
void send_signals_to(crksph_simulation *simulation);
