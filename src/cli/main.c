#include "cli/commands.h"
#include "cli/world.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int print_help(void)
{
    (void)fputs(
        "usage: crksph run PROBLEM [options]       run a problem file, or a built-in problem by name\n"
        "       crksph resume DIR [options]        go on from the newest checkpoint\n"
        "       crksph verify DIR [--csv]          print a run's errors against its solution, and its "
        "measures\n"
        "       crksph plot SNAPSHOT|DIR [options] draw a snapshot, or all of a run's on one scale, as PNG\n"
        "       crksph problems [NAME]             list the built-in problems, or print one to start from\n"
        "       crksph bench [options]             measure throughput and memory\n"
        "       crksph info                        show the version, devices and vector instructions\n"
        "\n"
        "options of run; resume takes the first three:\n"
        "  --set KEY=VALUE           override a setting, as in --set constants.n=64; may be repeated\n"
        "  --backend auto|cuda|cpu   auto takes the GPU if one works\n"
        "  --threads N               CPU threads (default: all)\n"
        "  --output DIR              the output directory (default: the problem's, else out)\n"
        "  --overwrite               replace an earlier run in that directory\n"
        "  --dry-run                 check the input and print the size of the run; write nothing\n"
        "\n"
        "options of plot:\n"
        "  --field NAME              density (default), pressure, internal_energy, speed, velocity_x, "
        "velocity_y,\n"
        "                            velocity_z, mass, support, material or id\n"
        "  --log                     a logarithmic scale\n"
        "  --range LOW,HIGH          the ends of the scale (default: those of the data)\n"
        "  --axis x|y|z              the line of sight in 3D (default: z)\n"
        "  --at POSITION             where the slice cuts it (default: the middle)\n"
        "  --project                 integrate along it instead\n"
        "  --box LEFT,RIGHT,BOTTOM,TOP   the part to draw (default: the domain)\n"
        "  --size N                  pixels along the longer side (default 640)\n"
        "  --output PATH             the picture, or a directory for a run's (default: beside the "
        "snapshots)\n"
        "\n"
        "options of bench (a LIST is separated by commas):\n"
        "  --backend LIST            cpu, cuda (default: all that work)\n"
        "  --pair-work LIST          recompute, store, fused (default: all)\n"
        "  --precision LIST          mixed, double (default: both)\n"
        "  --workload LIST           uniform, sedov, clump (default: uniform,sedov)\n"
        "  --size LIST               particles along a side (default: 32,48 on the CPU, 64,128 on a GPU)\n"
        "  --steps N, --repeats N    steps in a timing (default 8), and timings (default 3)\n"
        "  --threads N, --set KEY=VALUE   as for run\n"
        "  --output FILE             the JSON report (default: crksph_bench.json)\n"
        "\n"
        "run, resume and bench also work under mpirun.\n"
        "exit status: 0 finished, 1 the run failed, 2 bad input or usage, 75 stopped early with a "
        "checkpoint\n",
        stdout);
    return EXIT_SUCCESS;
}

void print_lines(const char *prefix, const char *text)
{
    (void)fflush(stdout);
    for (const char *line = text; *line != '\0' && speaks();) {
        const size_t length = strcspn(line, "\n");
        (void)fprintf(stderr, "%s%.*s\n", prefix, (int)length, line);
        line += length + (line[length] == '\n');
    }
}

int report_failure(int exit_status)
{
    print_lines("crksph: ", crksph_error_message());
    return exit_status;
}

int report_refusal(crksph_status status)
{
    return report_failure(status == CRKSPH_RUN_FAILED || status == CRKSPH_DEVICE_ERROR ? EXIT_RUN_FAILED
                                                                                       : EXIT_BAD_INPUT);
}

int usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (speaks()) {
        (void)fputs("crksph: ", stderr);
        (void)vfprintf(stderr, format, arguments);
        (void)fputs("\nsee 'crksph --help'\n", stderr);
    }
    va_end(arguments);
    return EXIT_BAD_INPUT;
}

int option_error(int code, char **argv)
{
    return code == ':' ? usage_error("%s needs a value", argv[optind - 1])
                       : usage_error("unknown option %s", argv[optind - 1]);
}

int apply_text(crksph_problem *problem, const char *key, const char *text)
{
    return crksph_problem_set_text(problem, key, text) == CRKSPH_OK ? EXIT_SUCCESS
                                                                    : report_failure(EXIT_BAD_INPUT);
}

int apply_setting(crksph_problem *problem, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (equals == NULL) {
        return usage_error("--set %s: expected KEY=VALUE", assignment);
    }
    char key[512];
    (void)snprintf(key, sizeof key, "%.*s", (int)(equals - assignment), assignment);
    return crksph_problem_set(problem, key, equals + 1) == CRKSPH_OK ? EXIT_SUCCESS
                                                                     : report_failure(EXIT_BAD_INPUT);
}

static int command_info(int argc, char **argv)
{
    if (argc > 1) {
        return usage_error("%s takes no arguments", argv[0]);
    }
    char machine[8192];
    crksph_describe_machine(machine, sizeof machine);
    printf("crksph %s\n%s", crksph_version(), machine);
    return EXIT_SUCCESS;
}

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    /* The others are left to the first rank. */
    bool on_all_ranks;
} commands[] = {
    {"run", command_run, true},     {"resume", command_resume, true},
    {"bench", command_bench, true}, {"verify", command_verify, false},
    {"plot", command_plot, false},  {"problems", command_problems, false},
    {"info", command_info, false},
};

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        return usage_error("a command is needed: run, resume, verify, plot, problems, bench or info");
    }
    const char *command = argv[1];
    for (size_t k = 0; k < sizeof commands / sizeof commands[0]; ++k) {
        if (strcmp(command, commands[k].name) == 0) {
            return commands[k].on_all_ranks || speaks() ? commands[k].run(argc - 1, argv + 1) : EXIT_SUCCESS;
        }
    }
    if (strcmp(command, "--version") == 0) {
        printf("crksph %s\n", crksph_version());
        return EXIT_SUCCESS;
    }
    if (strcmp(command, "--help") == 0 || strcmp(command, "-h") == 0 || strcmp(command, "help") == 0) {
        return print_help();
    }
    return usage_error("unknown command '%s'", command);
}

int main(int argc, char **argv)
{
    int status = join_world();
    status = status == EXIT_SUCCESS ? dispatch(argc, argv) : status;
    (void)fflush(stdout);
    crksph_leave_world();
    return status;
}
