#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>

void print_machine(void)
{
    char machine[8192];
    crksph_describe_machine(machine, sizeof machine);
    printf("crksph %s\n%s", crksph_version(), machine);
}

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
        "       crksph check [options]             compare the GPU with the CPU, and give a verdict\n"
        "       crksph info                        show the version, devices and vector instructions\n"
        "\n"
        "options of run; resume takes the first three:\n"
        "  --set KEY=VALUE           override a setting, as in --set constants.n=64; may be repeated\n"
        "  --backend auto|cuda|cpu   auto takes the GPU if one works; gpu is another name for cuda\n"
        "  --threads N               CPU threads (default: all)\n"
        "  --output DIR              the output directory (default: the problem's, else out)\n"
        "  --overwrite               replace an earlier run in that directory\n"
        "  --dry-run                 check the input and print the size of the run; write nothing\n"
        "\n"
        "options of plot:\n"
        "  --field NAME              density (default), pressure, internal_energy, speed, velocity_x, "
        "velocity_y,\n"
        "                            velocity_z, mass, support, material, id or a tracer\n"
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
        "  --preset LIST             paper, fast (default: paper)\n"
        "  --pair-work LIST          recompute, store, fused (default: all)\n"
        "  --precision LIST          mixed, double (default: both)\n"
        "  --workload LIST           uniform, sedov, clump, blast (default: uniform,sedov)\n"
        "  --size LIST               particles along a side (default: 32,48 on the CPU, 64,128 on a GPU)\n"
        "  --steps N, --repeats N    steps in a timing (default 8), and timings (default 3)\n"
        "  --threads N, --set KEY=VALUE   as for run\n"
        "  --output FILE             the report, as .json, .md or .csv (default: crksph_bench.json)\n"
        "\n"
        "options of check:\n"
        "  --only WORDS              run the cases whose names have all these words, as in 3D,mixed,tile\n"
        "  --set compute.KEY=VALUE   as for run; compute.device chooses the GPU\n"
        "\n"
        "run, resume, bench and check also work under mpirun.\n"
        "exit status: 0 finished, 1 the run failed, 2 bad input or usage, 75 stopped early with a "
        "checkpoint\n",
        stdout);
    return EXIT_SUCCESS;
}
