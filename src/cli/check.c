/* crksph check: the GPU against the CPU, in every way that it can run, and a verdict. */
#include "base/error.h"
#include "cli/commands.h"
#include "cli/trials.h"
#include "cli/world.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STORE "hydro.pair_work=store"
#define FUSED "hydro.pair_work=fused"
#define INDIVIDUAL "time.steps=individual"
#define WENDLAND "hydro.kernel=wendland_c4"
#define COMPSPH "hydro.scheme=compsph"

static const method methods[] = {
    {.name = "small crksph recompute"},
    {.name = "small crksph store", .settings = {STORE}},
    {.name = "small crksph fused", .settings = {FUSED}},
    {.name = "small crksph total-energy", .settings = {"hydro.energy=total"}},
    {.name = "small crksph fast", .settings = {"hydro.preset=fast", "time.steps=global"}},
    {.name = "small crksph individual", .settings = {INDIVIDUAL}},
    {.name = "small fast individual", .settings = {"hydro.preset=fast"}},
    {.name = "small wendland individual", .settings = {WENDLAND, INDIVIDUAL}},
    {.name = "small wendland recompute", .settings = {WENDLAND}},
    {.name = "small wendland store", .settings = {WENDLAND, STORE}},
    {.name = "small wendland fused", .settings = {WENDLAND, FUSED}},
    {.name = "small compsph recompute", .settings = {COMPSPH}},
    {.name = "small compsph store", .settings = {COMPSPH, STORE}},
    {.name = "small compsph fused", .settings = {COMPSPH, FUSED}},
    /* The switch divides the rounding of the divergence by the short first steps; beta_c damps that. */
    {.name = "small psph", .settings = {"hydro.scheme=psph", "hydro.viscosity.beta_c=20"}},
    {.name = "small walls gravity", .walled = true},
    {.name = "small attraction", .attracts = true},
    {.name = "small attraction clocked", .settings = {INDIVIDUAL}, .attracts = true},
    {.name = "small wind written", .settings = {"hydro.preset=fast"}, .blows = true},
    /* These fill many multiprocessors, and sort and scan with several blocks. */
    {.name = "large crksph fused", .settings = {FUSED}, .dimensions = 2, .side = 100, .in_double = true},
    {.name = "large crksph recompute", .dimensions = 3, .side = 28},
    {.name = "large crksph store", .settings = {STORE}, .dimensions = 3, .side = 28},
};

static const char *const loops[] = {"walk", "tile"};
static const char *const precisions[] = {"mixed", "double"};

typedef struct {
    double difference, conservation;
} errors;

/* For each precision. The difference leaves room for a card's approximate divisions and roots. */
static const errors limits[] = {{1e-4, 1e-6}, {1e-10, 1e-12}};

enum { MOST_SETTINGS = 32, NAME_BYTES = 64 };

typedef struct {
    const char *only, *settings[MOST_SETTINGS + 1];
    int cases, failures;
    char gpu[sizeof((outcome){0}).hardware];
    /* Of the present method, for each precision; negative until a case has run. */
    errors worst[2];
} checker;

static bool has_every_word(const char *name, const char *words)
{
    char padded_name[NAME_BYTES + 2];
    (void)snprintf(padded_name, sizeof padded_name, " %s ", name);
    for (words += strspn(words, ", "); *words != '\0'; words += strspn(words, ", ")) {
        char word[NAME_BYTES];
        (void)snprintf(word, sizeof word, " %.*s ", (int)strcspn(words, ", "), words);
        if (strcasestr(padded_name, word) == NULL) {
            return false;
        }
        words += strcspn(words, ", ");
    }
    return true;
}

static bool holds_on_all_ranks(bool holds)
{
    return crksph_agree(the_world(), holds ? CRKSPH_OK : CRKSPH_RUN_FAILED) == CRKSPH_OK;
}

static bool judge(checker *c, const trial *t, const char *name, const outcome *gpu, const outcome *cpu)
{
    const char *field = NULL;
    const errors found = {outcome_difference(gpu, cpu, &field),
                          worse_of(gpu->conservation, cpu->conservation)};
    const errors limit = limits[t->in_double];
    errors *worst = &c->worst[t->in_double];
    *worst = (errors){worse_of(worst->difference, found.difference),
                      worse_of(worst->conservation, found.conservation)};
    (void)snprintf(c->gpu, sizeof c->gpu, "%s", gpu->hardware);
    const bool passes = found.difference <= limit.difference && found.conservation <= limit.conservation;
    const bool passes_on_all = holds_on_all_ranks(passes);
    if (!passes_on_all) {
        printf("FAILED %s: the %s differs by %.1e; conservation is %.1e on the GPU and %.1e on the CPU%s\n",
               name, field, found.difference, gpu->conservation, cpu->conservation,
               passes ? "; another rank differs by more" : "");
    }
    return passes_on_all;
}

/* A race between threads would show as two runs that differ. */
static crksph_status check_repeat(const trial *t, const char *loop, const char *name, const outcome *first,
                                  bool *passes)
{
    outcome second;
    const char *field = NULL;
    const crksph_status status = run_trial(t, loop, &second);
    if (status == CRKSPH_OK && !holds_on_all_ranks(outcome_difference(&second, first, &field) == 0)) {
        printf("FAILED %s: two equal runs on the GPU differ\n", name);
        *passes = false;
    }
    free_outcome(&second);
    return status;
}

/* Returns a failure only if no further case can run. */
static crksph_status check_case(checker *c, const trial *t, const char *loop, const char *name, outcome *cpu)
{
    outcome gpu;
    crksph_status status = run_trial(t, loop, &gpu);
    if (status == CRKSPH_OK && cpu->time == 0) {
        status = run_trial(t, NULL, cpu);
    }
    bool passes = status == CRKSPH_OK && judge(c, t, name, &gpu, cpu);
    status = passes && t->method->side > 0 ? check_repeat(t, loop, name, &gpu, &passes) : status;
    free_outcome(&gpu);
    if (status == CRKSPH_NO_DEVICE || status == CRKSPH_BAD_INPUT) {
        return status;
    }
    if (status != CRKSPH_OK) {
        printf("FAILED %s: %s\n", name, crksph_error_message());
    }
    ++c->cases;
    c->failures += !passes || status != CRKSPH_OK;
    return status == CRKSPH_RUN_FAILED ? CRKSPH_OK : status;
}

static crksph_status check_trial(checker *c, const trial *t)
{
    outcome cpu = {.time = 0};
    crksph_status status = CRKSPH_OK;
    for (int k = 0; status == CRKSPH_OK && k < CRK_LENGTH(loops); ++k) {
        char name[NAME_BYTES];
        (void)snprintf(name, sizeof name, "%s %dD %s %s", t->method->name, t->dimensions,
                       precisions[t->in_double], loops[k]);
        status = has_every_word(name, c->only) ? check_case(c, t, loops[k], name, &cpu) : CRKSPH_OK;
    }
    free_outcome(&cpu);
    return status;
}

static void print_row(const char *name, const errors by_precision[2])
{
    printf("%-26s", name);
    for (int k = 0; k < 2; ++k) {
        if (by_precision[k].difference < 0) {
            printf(" %11s %12s", "-", "-");
        } else {
            printf(" %11.1e %12.1e", by_precision[k].difference, by_precision[k].conservation);
        }
    }
    printf("\n");
    (void)fflush(stdout);
}

static crksph_status check_method(checker *c, const method *m)
{
    const int cases_before = c->cases;
    c->worst[0] = c->worst[1] = (errors){-1, -1};
    for (int k = 0; k < 3 * CRK_LENGTH(precisions); ++k) {
        const trial t = {m, 1 + k / 2, k % 2 == 1, c->settings};
        if (m->side == 0 || (t.dimensions == m->dimensions && t.in_double == m->in_double)) {
            CRK_TRY(check_trial(c, &t));
        }
    }
    if (c->cases > cases_before) {
        print_row(m->name, c->worst);
    }
    return CRKSPH_OK;
}

static int give_verdict(const checker *c, crksph_status status)
{
    if (status == CRKSPH_NO_DEVICE || status == CRKSPH_BAD_INPUT) {
        printf("\nverdict: NOT CHECKED; %s\n", crksph_error_message());
        return EXIT_BAD_INPUT;
    }
    if (c->cases == 0) {
        return usage_error("no case has every word of --only '%s'", c->only);
    }
    if (c->gpu[0] != '\0') {
        printf("\nGPU: %s", c->gpu);
    }
    if (c->failures > 0) {
        printf("\nverdict: FAILED in %d of %d cases%s. Do not trust this GPU's results: use --backend cpu, "
               "and put all of "
               "this text into a bug report.\n",
               c->failures, c->cases, status == CRKSPH_OK ? "" : ", and the rest could not run");
        return EXIT_RUN_FAILED;
    }
    printf("\nverdict: PASSED all %d cases%s%s\n", c->cases, c->only[0] != '\0' ? " with the words " : "",
           c->only);
    return EXIT_SUCCESS;
}

static int run_checks(checker *c)
{
    print_machine();
    for (const char *const *setting = c->settings; *setting != NULL; ++setting) {
        printf("setting: %s\n", *setting);
    }
    printf("ranks: %d\n\nThe largest relative errors over all dimensions and both loops, GPU against CPU:\n"
           "%-26s %24s %24s\n%-26s %11s %12s %11s %12s\n",
           the_world()->ranks, "", "in mixed precision", "in double precision", "", "difference",
           "conservation", "difference", "conservation");
    print_row("limit", limits);
    crksph_status status = CRKSPH_OK;
    for (int k = 0; status == CRKSPH_OK && k < CRK_LENGTH(methods); ++k) {
        status = check_method(c, &methods[k]);
    }
    return give_verdict(c, status);
}

int command_check(int argc, char **argv)
{
    static const struct option options[] = {{"only", required_argument, NULL, 'w'},
                                            {"set", required_argument, NULL, 's'},
                                            {"help", no_argument, NULL, 'h'},
                                            {NULL, 0, NULL, 0}};
    checker c = {.only = ""};
    int settings = 0;
    for (int code = 0; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (code == 'h') {
            return print_help(argv[0]);
        }
        if (code == 'w') {
            c.only = optarg;
        } else if (code != 's') {
            return option_error(code, argv);
        } else if (strncmp(optarg, "compute.", strlen("compute.")) != 0 || strchr(optarg, '=') == NULL) {
            return usage_error("check takes only settings of compute, as in --set compute.device=1");
        } else if (settings == MOST_SETTINGS) {
            return usage_error("--set is given more than %d times", MOST_SETTINGS);
        } else {
            c.settings[settings++] = optarg;
        }
    }
    return optind < argc ? usage_error("check takes only options; what is '%s'?", argv[optind])
                         : run_checks(&c);
}
