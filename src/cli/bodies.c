/* crksph bodies */
#include "cli/commands.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* With 365.25 days, and the Sun's mass from the IAU's nominal G M. */
static const double seconds_in_a_year = 31557600, grams_in_a_sun = 1.98841e33;

static void print_vector(const char *name, const double vector[3])
{
    printf("  %-22s%.6g, %.6g, %.6g\n", name, vector[0], vector[1], vector[2]);
}

static void print_mass(const char *name, double mass, const double *parts, const crksph_census *census)
{
    printf("%-24s%.6g", name, mass);
    int shown = 0;
    for (int k = 0; k < census->materials && census->materials > 1; ++k) {
        if (parts[k] > 0) {
            printf("%s%.4g%% %s", shown++ > 0 ? ", " : " (", 100 * parts[k] / mass,
                   census->material_names[k]);
        }
    }
    printf("%s\n", shown > 0 ? ")" : "");
}

static void print_body(const crksph_census *census, int number)
{
    const crksph_body *body = &census->bodies[number];
    if (body->point_mass != 0) {
        printf("body %d: the point mass with ID %" PRIu64, number, body->point_mass);
    } else {
        printf("body %d: %" PRId64 " particles", number, body->particles);
    }
    if (body->host >= 0) {
        printf(", bound to body %d", body->host);
    }
    printf("\n");
    print_mass("  mass", body->mass, body->material_masses, census);
    printf("  %-22s%.6g\n", "radius", body->radius);
    print_vector("centre", body->position);
    print_vector("velocity", body->velocity);
    print_vector("spin", body->spin);
    print_mass(body->point_mass != 0 ? "  bound gas" : "  disc", body->disc_mass, body->disc_material_masses,
               census);
    print_vector("its angular momentum", body->disc_angular_momentum);
}

static void print_census(const crksph_census *census)
{
    printf("at t = %.6g there %s %d bound bod%s\n", census->time, census->body_count == 1 ? "is" : "are",
           census->body_count, census->body_count == 1 ? "y" : "ies");
    for (int number = 0; number < census->body_count; ++number) {
        print_body(census, number);
    }
    print_mass("unbound mass", census->unbound_mass, census->unbound_material_masses, census);
    const crksph_debris_bin *peak = census->debris;
    for (const crksph_debris_bin *bin = census->debris; bin < census->debris + census->debris_bins; ++bin) {
        peak = bin->fallback_rate > peak->fallback_rate ? bin : peak;
    }
    if (peak->fallback_rate > 0) {
        printf("the debris falls back fastest, at %.4g, a time of %.4g after its pericentre",
               peak->fallback_rate, peak->return_time);
        if (census->units[0] > 0) {
            printf(" (%.3g suns a year, after %.3g days)",
                   peak->fallback_rate * census->units[1] / grams_in_a_sun * seconds_in_a_year /
                       census->units[2],
                   peak->return_time * census->units[2] / 86400);
        }
        printf("\n");
    }
}

static int print_debris(const crksph_census *census)
{
    if (census->debris_bins == 0) {
        print_lines("crksph: ",
                    "this snapshot has no debris about a point mass that is ten times as heavy as the gas");
        return EXIT_BAD_INPUT;
    }
    printf("energy,mass_per_energy,return_time,fallback_rate\n");
    for (const crksph_debris_bin *bin = census->debris; bin < census->debris + census->debris_bins; ++bin) {
        printf("%.9g,%.9g,%.9g,%.9g\n", bin->energy, bin->mass_per_energy, bin->return_time,
               bin->fallback_rate);
    }
    return EXIT_SUCCESS;
}

int command_bodies(int argc, char **argv)
{
    static const struct option options[] = {
        {"fallback", no_argument, NULL, 'f'}, {"help", no_argument, NULL, 'h'}, {NULL, 0, NULL, 0}};
    bool wants_fallback = false;
    for (int code = 0; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (code != 'f') {
            return help_or_error(code, argv);
        }
        wants_fallback = true;
    }
    if (argc - optind != 1) {
        return usage_error("bodies takes one snapshot, or the directory of one run");
    }
    crksph_census *census = NULL;
    const crksph_status status = crksph_find_bodies(argv[optind], &census);
    if (status != CRKSPH_OK) {
        return report_refusal(status);
    }
    const int exit_status = wants_fallback ? print_debris(census) : EXIT_SUCCESS;
    if (!wants_fallback) {
        print_census(census);
    }
    crksph_census_free(census);
    return exit_status;
}
