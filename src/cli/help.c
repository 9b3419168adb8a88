/* The overview of the commands, and a page of help for each. */
#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SET_OPTION "  --set KEY=VALUE   override a setting, as in --set constants.n=64; may be repeated\n"
#define COMPUTE_OPTIONS                                                                                      \
    "  --backend NAME    auto, cuda or cpu; auto takes the GPU if one works, and gpu means cuda\n"           \
    "  --threads N       the number of CPU threads (default: all)\n"
#define RUN_STATUS                                                                                           \
    "The exit status is 0 when the run has finished, 1 if it failed, 2 for bad input, and 75 if\n"           \
    "it stopped early with a checkpoint. This command also works under mpirun.\n"

static const char overview[] =
    "usage: crksph COMMAND [arguments]\n"
    "\n"
    "  run PROBLEM         run a problem file, or a built-in problem by name\n"
    "  resume DIR          continue a run from its newest checkpoint\n"
    "  verify DIR          print a run's measures, and its errors against its exact solution\n"
    "  bodies SNAPSHOT|DIR find the bound bodies, their discs, and the fallback of debris\n"
    "  plot SNAPSHOT|DIR   take a quick look at a snapshot or a run, as PNG\n"
    "  figure SNAPSHOT|DIR draw a figure for a paper, or a movie (needs the Python package)\n"
    "  problems [NAME]     list the built-in problems, or print one to start from\n"
    "  bench               measure throughput and memory\n"
    "  check               compare the GPU with the CPU, and give a verdict\n"
    "  report              check, time and profile a GPU, into one file to send in\n"
    "  info                show the version, the devices and the vector instructions\n"
    "\n"
    "'crksph COMMAND --help' explains a command and its options.\n";

static const char run_page[] =
    "usage: crksph run PROBLEM [options]\n"
    "\n"
    "Runs a YAML problem file, or a built-in problem if no file has that name. It writes\n"
    "snapshots, statistics and checkpoints into an output directory.\n"
    "\n" SET_OPTION COMPUTE_OPTIONS
    "  --output DIR      the output directory (default: the problem's own, or else out)\n"
    "  --overwrite       replace an earlier run in that directory\n"
    "  --dry-run         check the input and print the size of the run, but write nothing\n"
    "\n"
    "example: crksph run sedov_3d --set constants.n=32 --set hydro.preset=fast --output blast\n"
    "\n" RUN_STATUS;

static const char resume_page[] =
    "usage: crksph resume DIR [options]\n"
    "\n"
    "Continues the run in DIR from its newest checkpoint. You may change time.end,\n"
    "time.max_steps, hydro.cfl, hydro.pair_work, and the keys of output, checkpoint, compute,\n"
    "solution and measures.\n"
    "\n"
    "  --set KEY=VALUE   change a setting from here on; may be repeated\n" COMPUTE_OPTIONS "\n"
    "example: crksph resume blast --set time.end=1\n"
    "\n" RUN_STATUS;

static const char verify_page[] =
    "usage: crksph verify DIR [--csv]\n"
    "\n"
    "Prints the problem's measures for each snapshot of the run in DIR. If the problem has a\n"
    "solution, it then prints the errors of the last snapshot in which that solution holds.\n"
    "Both are read from DIR/problem.yml, so you can add them there after the run.\n"
    "\n"
    "  --csv             print the errors and the measures of every snapshot, as CSV\n"
    "\n"
    "example: crksph verify blast\n";

static const char bodies_page[] =
    "usage: crksph bodies SNAPSHOT|DIR [--fallback]\n"
    "\n"
    "Lists the bound bodies in a snapshot, or in a run's last one: the mass, centre, velocity,\n"
    "spin and make-up of each, the disc about it, and the mass that is unbound.\n"
    "\n"
    "  --fallback        instead print dM/dE and the fallback rate of the debris about the\n"
    "                    heaviest point mass, as CSV\n"
    "\n"
    "example: crksph bodies disruption --fallback > fallback.csv\n";

static const char plot_page[] =
    "usage: crksph plot SNAPSHOT|DIR [options]\n"
    "\n"
    "Draws a snapshot as PNG, or all of a run's snapshots on one scale. For PDF, SVG, units,\n"
    "radial profiles and movies, use 'crksph figure'.\n"
    "\n"
    "  --field NAME      density or rho (the default), pressure or P, internal_energy or u,\n"
    "                    velocity_x or vx (and so for y and z), speed, mass or m,\n"
    "                    smoothing_length or h, support, material, id, x, y, z, r, or a tracer\n"
    "  --log             use a logarithmic scale\n"
    "  --range LOW,HIGH  the ends of the scale (default: those of the data)\n"
    "  --axis x|y|z      the line of sight in 3D (default: z)\n"
    "  --at POSITION     where the slice cuts that axis (default: the middle)\n"
    "  --project         integrate along the line of sight instead of slicing\n"
    "  --box LEFT,RIGHT,BOTTOM,TOP\n"
    "                    the part to draw (default: the domain)\n"
    "  --size N          the pixels along the longer side (default: 640); the text follows it\n"
    "  --output PATH     the picture, or for a run a directory (default: beside the snapshots)\n"
    "\n"
    "example: crksph plot blast --field P --log --at 0\n";

static const char problems_page[] =
    "usage: crksph problems [NAME]\n"
    "\n"
    "Lists the built-in problems. With a name, it prints that problem's file.\n"
    "\n"
    "example: crksph problems sod_2d > mine.yml\n";

static const char bench_page[] =
    "usage: crksph bench [options]\n"
    "\n"
    "Times every combination of the choices below, and reports throughput and memory. A LIST\n"
    "is separated by commas. This command also works under mpirun.\n"
    "\n"
    "  --backend LIST    cpu, cuda (default: all that work)\n"
    "  --preset LIST     paper, fast (default: paper)\n"
    "  --pair-work LIST  recompute, store, fused (default: all)\n"
    "  --precision LIST  mixed, double (default: both)\n"
    "  --workload LIST   uniform, sedov, clump, blast, evrard, disc (default: uniform,sedov)\n"
    "  --size LIST       particles along a side (default: 32,48 on the CPU, 64,128 on a GPU)\n"
    "  --steps N         the steps in one timing (default: 8)\n"
    "  --repeats N       the timings of each case (default: 3)\n"
    "  --threads N       the number of CPU threads (default: all)\n"
    "  --set KEY=VALUE   override a setting in every case; may be repeated\n"
    "  --output FILE     the report, as .json, .md or .csv (default: crksph_bench.json)\n"
    "\n"
    "example: crksph bench --preset paper,fast --precision mixed --output report.md\n";

static const char check_page[] =
    "usage: crksph check [options]\n"
    "\n"
    "Runs every scheme, strategy, loop and precision on the GPU and on the CPU, and compares\n"
    "them. Run it once on each new machine or build. It also works under mpirun.\n"
    "\n"
    "  --only WORDS      run only the cases whose names have all of these words\n"
    "  --quick           make the large and the long cases small and short\n"
    "  --set KEY=VALUE   set a key of compute: device chooses the GPU, gpu_loop one of its\n"
    "                    loops, and backend=cpu checks the CPU's vector loops instead\n"
    "\n"
    "example: crksph check --only 3D,mixed,tile\n"
    "\n"
    "The exit status is 0 if it passed, 1 if it failed, and 2 if nothing could be checked.\n";

static const char report_page[] =
    "usage: crksph report [options]\n"
    "\n"
    "Checks, times and profiles a GPU in under eight minutes. It writes a Markdown file and its\n"
    "JSON, and saves both after every job. Each job has a time limit of its own.\n"
    "\n"
    "  --output FILE     the Markdown file (default: crksph_report.md); the JSON goes beside it\n"
    "  --only LIST       some of the parts machine, check, bench, runs, profile and sanitizer\n"
    "  --seconds N       the time for all the chosen parts together\n"
    "  --quick           use tiny sizes, to try the command itself\n"
    "  --set KEY=VALUE   set a key of compute; compute.device chooses the GPU\n"
    "\n"
    "These two do one of its jobs alone, and make no report:\n"
    "  --twice NAME      run blast, evrard, disc or wind twice, compare, and print JSON\n"
    "  --mark step|tick  put the NVTX range 'profiled' around one step or tick of a blast\n"
    "\n"
    "example: crksph report --output h100.md\n"
    "\n"
    "The exit status is 0 if it passed, 1 if a job failed, 2 if there is no GPU, and 75 if a job\n"
    "ran out of time or was stopped.\n";

static const char info_page[] =
    "usage: crksph info\n"
    "\n"
    "Shows the version, the GPUs, the architectures that this build has code for, the CPU's\n"
    "vector instructions, and whether the build has MPI.\n";

static const char figure_page[] =
    "usage: crksph figure SNAPSHOT|DIR OUTPUT [options]\n"
    "\n"
    "Draws figures as PDF, SVG or PNG, and movies, with matplotlib. It is part of the Python\n"
    "package: 'python -m crksph figure --help' lists its options.\n";

static const char *const pages[][2] = {
    {"run", run_page},     {"resume", resume_page}, {"verify", verify_page},     {"bodies", bodies_page},
    {"plot", plot_page},   {"figure", figure_page}, {"problems", problems_page}, {"bench", bench_page},
    {"check", check_page}, {"info", info_page},     {"report", report_page},
};

const char *print_machine(void)
{
    static char machine[8192];
    crksph_describe_machine(machine, sizeof machine);
    printf("crksph %s\n%s", crksph_version(), machine);
    return machine;
}

bool gpu_is_simulated(void)
{
    char machine[8192];
    crksph_describe_machine(machine, sizeof machine);
    return strstr(machine, SIMULATOR_NAME) != NULL;
}

bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

int print_help(const char *command)
{
    const char *page = overview;
    for (size_t k = 0; k < sizeof pages / sizeof pages[0]; ++k) {
        page = strcmp(command, pages[k][0]) == 0 ? pages[k][1] : page;
    }
    (void)fputs(page, stdout);
    return EXIT_SUCCESS;
}
