#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int command_info(int argc, char **argv)
{
    if (argc > 1) {
        return asks_for_help(argv[1]) ? print_help(argv[0]) : usage_error("%s takes no arguments", argv[0]);
    }
    print_machine();
    return EXIT_SUCCESS;
}

/* The Python package's own crksph command takes this one before it comes here. */
static int command_figure(int argc, char **argv)
{
    if (argc > 1 && asks_for_help(argv[1])) {
        return print_help(argv[0]);
    }
    print_lines("crksph: ", "figure is part of the Python package, so run it as 'python -m crksph figure'\n"
                            "install that with 'pip install .' in the source, or from the wheel");
    return EXIT_BAD_INPUT;
}

static int join_other_ranks(void)
{
    if (join_world() != CRKSPH_OK) {
        return report_failure(EXIT_BAD_INPUT);
    }
    return speaks() || freopen("/dev/null", "w", stdout) != NULL ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    bool uses_ranks;
} commands[] = {
    {"run", command_run_or_resume, true},  {"resume", command_run_or_resume, true},
    {"bench", command_bench, true},        {"verify", command_verify, false},
    {"bodies", command_bodies, false},     {"plot", command_plot, false},
    {"problems", command_problems, false}, {"info", command_info, false},
    {"check", command_check, true},        {"figure", command_figure, false},
    {"report", command_report, false},
};

int main(int argc, char **argv)
{
    if (argc < 2) {
        return usage_error("a command is needed: run, resume, verify, bodies, plot, figure, problems, bench, "
                           "check, report or info");
    }
    const char *command = argv[1];
    for (size_t k = 0; k < sizeof commands / sizeof commands[0]; ++k) {
        if (strcmp(command, commands[k].name) == 0) {
            name_command(command);
            int status = commands[k].uses_ranks ? join_other_ranks() : EXIT_SUCCESS;
            status = status == EXIT_SUCCESS ? commands[k].run(argc - 1, argv + 1) : status;
            /* Once one rank has ended, the launcher may kill the others. */
            (void)fflush(stdout);
            crksph_leave_world();
            return status;
        }
    }
    if (strcmp(command, "--version") == 0) {
        printf("crksph %s\n", crksph_version());
        return EXIT_SUCCESS;
    }
    if (asks_for_help(command) || strcmp(command, "help") == 0) {
        return print_help(argc > 2 ? argv[2] : "");
    }
    return usage_error("unknown command '%s'", command);
}
