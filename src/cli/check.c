/* crksph check: the GPU against the CPU, in every way that it can run, and a verdict. */
#include "base/error.h"
#include "cli/commands.h"
#include "cli/trials.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STORE "hydro.pair_work=store"
#define FUSED "hydro.pair_work=fused"
#define INDIVIDUAL "time.steps=individual"
#define WENDLAND "hydro.kernel=wendland_c4"
#define BLENDED "hydro.corrections=blended"
#define COMPSPH "hydro.scheme=compsph"

static const method methods[] = {
    {.name = "small crksph recompute"},
    {.name = "small crksph store", .settings = {STORE}},
    {.name = "small crksph fused", .settings = {FUSED}},
    {.name = "small crksph total-energy", .settings = {"hydro.energy=total"}},
    {.name = "small crksph fast", .settings = {"hydro.preset=fast", "time.steps=global"}},
    {.name = "small crksph individual", .settings = {INDIVIDUAL}, .has_hot_corner = true},
    {.name = "small fast individual", .settings = {"hydro.preset=fast"}, .has_hot_corner = true},
    {.name = "small wendland individual", .settings = {WENDLAND, INDIVIDUAL}, .has_hot_corner = true},
    {.name = "small wendland two-pass ticks",
     .settings = {WENDLAND, INDIVIDUAL, "hydro.passes=2"},
     .has_hot_corner = true},
    {.name = "small wendland recompute", .settings = {WENDLAND}},
    {.name = "small wendland store", .settings = {WENDLAND, STORE, "hydro.viscosity.form=acoustic"}},
    {.name = "small wendland fused", .settings = {WENDLAND, FUSED, "hydro.passes=2"}},
    {.name = "small compsph recompute", .settings = {COMPSPH}},
    {.name = "small compsph store", .settings = {COMPSPH, STORE}},
    {.name = "small compsph fused", .settings = {COMPSPH, FUSED}},
    /* The switch divides the rounding of the divergence by the short first steps; beta_c damps that. */
    {.name = "small psph", .settings = {"hydro.scheme=psph", "hydro.viscosity.beta_c=20"}},
    {.name = "small walls gravity", .walled = true},
    {.name = "small attraction", .settings = {BLENDED}, .attracts = true},
    {.name = "small attraction clocked",
     .settings = {BLENDED, INDIVIDUAL},
     .attracts = true,
     .has_hot_corner = true},
    {.name = "small attraction store", .settings = {BLENDED, STORE}, .attracts = true},
    {.name = "small attraction fast",
     .settings = {BLENDED, "hydro.preset=fast", "time.steps=global"},
     .attracts = true},
    {.name = "small attraction fast ticks",
     .settings = {BLENDED, "hydro.preset=fast"},
     .attracts = true,
     .has_hot_corner = true},
    {.name = "small evolved ticks",
     .settings = {"hydro.preset=fast", "hydro.density=evolved"},
     .has_hot_corner = true},
    {.name = "small stirred",
     .settings = {"driving={mach: 2}", "cooling={time: 0.1, sound_speed: 1}",
                  "hydro.kinematic_viscosity=0.01"}},
    {.name = "small vacuum", .settings = {"hydro.preset=fast"}, .crosses_vacuum = true},
    {.name = "small wind written", .settings = {"hydro.preset=fast"}, .blows = true},
    /* These fill many multiprocessors, and sort and scan with several blocks. */
    {.name = "large crksph fused",
     .settings = {FUSED},
     .dimensions = 2,
     .side = 100,
     .quick_side = 16,
     .in_double = true},
    {.name = "large crksph recompute", .dimensions = 3, .side = 28, .quick_side = 5},
    {.name = "large crksph store", .settings = {STORE}, .dimensions = 3, .side = 28, .quick_side = 5},
    /* With this many groups, each has one warp to walk the tree. */
    {.name = "large attraction",
     .settings = {"hydro.preset=fast", "time.steps=global"},
     .attracts = true,
     .dimensions = 3,
     .side = 68,
     .quick_side = 5},
};

static const char *const precisions[] = {"mixed", "double"};

typedef struct {
    double difference, conservation;
} errors;

/* For each precision. The difference leaves room for a card's approximate divisions and roots. */
static const errors limits[] = {{1e-4, 1e-6}, {1e-10, 1e-12}};

/* In mixed precision, rounding soon wakes some particle a tick earlier on one machine than on the other. So a
   long run is compared by its totals. */
static const double limit_of_totals = 1e-3;

/* The particles are sorted again after eight steps. */
enum { SMALL_STEPS = 3, LARGE_STEPS = 9, LONG_TICKS = 100, QUICK_TICKS = 9 };

enum { NAME_BYTES = 64 };

/* What is being checked: the last word of a case's name, and its settings. */
typedef struct {
    const char *name, *settings[3];
} machine;

static const machine machines[] = {{"walk", {"compute.backend=cuda", "compute.gpu_loop=walk"}},
                                   {"tile", {"compute.backend=cuda", "compute.gpu_loop=tile"}},
                                   {"cpu", {"compute.backend=cpu"}}};

typedef struct {
    const char *only;
    setting_list compute;
    bool quick, on_cpu, skips_long_runs;
    /* NULL for both. */
    const char *loop;
    int cases, failures;
    char hardware[sizeof((outcome){0}).hardware];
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

static bool is_long(const method *m)
{
    return m->problem != NULL;
}

static bool judge(checker *c, const trial *t, const char *name, const outcome *tested,
                  const outcome *reference)
{
    const char *field = NULL;
    const bool by_totals = is_long(t->method) && !t->in_double;
    const errors found = {(by_totals ? totals_difference : outcome_difference)(tested, reference, &field),
                          worse_of(tested->conservation, reference->conservation)};
    const errors limit = {by_totals ? limit_of_totals : limits[t->in_double].difference,
                          limits[t->in_double].conservation};
    errors *worst = &c->worst[t->in_double];
    *worst = (errors){worse_of(worst->difference, found.difference),
                      worse_of(worst->conservation, found.conservation)};
    (void)snprintf(c->hardware, sizeof c->hardware, "%s", tested->hardware);
    const bool passes = found.difference <= limit.difference && found.conservation <= limit.conservation;
    const bool passes_on_all = holds_on_all_ranks(passes);
    if (!passes_on_all) {
        printf("FAILED %s: the %s differs by %.1e; conservation is %.1e, and %.1e in the reference%s\n", name,
               field, found.difference, tested->conservation, reference->conservation,
               passes ? "; another rank differs by more" : "");
    }
    return passes_on_all;
}

/* A race between threads would show as two runs that differ. */
static crksph_status check_repeat(const trial *t, const machine *on, const char *name, const outcome *first,
                                  bool *passes)
{
    outcome second;
    const crksph_status status = run_trial(t, on->settings, &second);
    if (status == CRKSPH_OK && !holds_on_all_ranks(outcomes_are_equal(&second, first))) {
        printf("FAILED %s: two equal runs differ\n", name);
        *passes = false;
    }
    free_outcome(&second);
    return status;
}

static int repeats_of(const checker *c, const method *m)
{
    return m->side == 0 ? 0 : is_long(m) && !c->quick ? 2 : 1;
}

/* Returns a failure only if no further case can run. */
static crksph_status check_case(checker *c, const trial *t, const machine *on, const char *name,
                                outcome *reference)
{
    const char *const cpu[] = {"compute.backend=cpu", c->on_cpu ? "compute.vectors=baseline" : NULL, NULL};
    outcome tested;
    crksph_status status = run_trial(t, on->settings, &tested);
    if (status == CRKSPH_OK && reference->statistics.step == 0) {
        status = run_trial(t, cpu, reference);
    }
    bool passes = status == CRKSPH_OK && judge(c, t, name, &tested, reference);
    for (int k = 0; passes && status == CRKSPH_OK && k < repeats_of(c, t->method); ++k) {
        status = check_repeat(t, on, name, &tested, &passes);
    }
    free_outcome(&tested);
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

static bool is_chosen(const checker *c, const machine *on)
{
    return strcmp(on->name, "cpu") == 0
               ? c->on_cpu
               : !c->on_cpu && (c->loop == NULL || strcasecmp(c->loop, on->name) == 0);
}

static crksph_status check_trial(checker *c, const trial *t)
{
    outcome reference = {.conservation = 0};
    crksph_status status = CRKSPH_OK;
    for (const machine *on = machines; status == CRKSPH_OK && on < machines + CRK_LENGTH(machines); ++on) {
        char name[NAME_BYTES];
        (void)snprintf(name, sizeof name, "%s %dD %s %s", t->method->name, t->dimensions,
                       precisions[t->in_double], on->name);
        if (is_chosen(c, on) && has_every_word(name, c->only)) {
            status = check_case(c, t, on, name, &reference);
        }
    }
    free_outcome(&reference);
    return status;
}

static void print_row(const char *name, const errors by_precision[2])
{
    printf("%-27s", name);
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
    const int steps = m->side == 0  ? SMALL_STEPS
                      : !is_long(m) ? LARGE_STEPS
                      : c->quick    ? QUICK_TICKS
                                    : LONG_TICKS;
    c->worst[0] = c->worst[1] = (errors){-1, -1};
    for (int k = 0; k < 3 * CRK_LENGTH(precisions); ++k) {
        const trial t = {m,     1 + k / 2, k % 2 == 1, c->compute.list, c->quick ? m->quick_side : m->side,
                         steps, 0};
        if (m->side == 0 || (t.dimensions == m->dimensions && (is_long(m) || t.in_double == m->in_double))) {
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
    if (c->hardware[0] != '\0') {
        printf("\n%s: %s", c->on_cpu ? "CPU" : "GPU", c->hardware);
    }
    if (c->failures > 0) {
        printf("\nverdict: FAILED in %d of %d cases%s. Do not trust this %s, and put all of this text into a "
               "bug "
               "report.\n",
               c->failures, c->cases, status == CRKSPH_OK ? "" : ", and the rest could not run",
               c->on_cpu ? "build's results" : "GPU's results: use --backend cpu");
        return EXIT_RUN_FAILED;
    }
    printf("\nverdict: PASSED all %d cases%s%s%s%s\n", c->cases, c->only[0] != '\0' ? " with the words " : "",
           c->only, c->quick ? ", at their quick sizes" : "",
           c->on_cpu ? ", on the CPU; no GPU was checked" : "");
    return EXIT_SUCCESS;
}

static int run_checks(checker *c)
{
    print_machine();
    for (int k = 0; k < c->compute.count; ++k) {
        printf("setting: %s\n", c->compute.list[k]);
    }
    if (c->skips_long_runs) {
        printf("note: a simulator would take hours for the long cases, so they run only with --quick or "
               "--only long\n");
    }
    printf("ranks: %d\n\nThe largest relative errors over all dimensions and loops, %s:\n"
           "%-27s %24s %24s\n%-27s %11s %12s %11s %12s\n",
           the_world()->ranks, c->on_cpu ? "the CPU against its portable loops" : "GPU against CPU", "",
           "in mixed precision", "in double precision", "", "difference", "conservation", "difference",
           "conservation");
    print_row("limit", limits);
    crksph_status status = CRKSPH_OK;
    for (int k = 0; status == CRKSPH_OK && k < CRK_LENGTH(methods); ++k) {
        status = check_method(c, &methods[k]);
    }
    if (status == CRKSPH_OK && !c->skips_long_runs) {
        print_row("limit for long runs", (errors[]){{limit_of_totals, limits[0].conservation}, limits[1]});
    }
    for (int k = 0; status == CRKSPH_OK && !c->skips_long_runs && k < LONG_RUNS; ++k) {
        status = check_method(c, &long_runs[k]);
    }
    return give_verdict(c, status);
}

static int choose_machines(checker *c)
{
    const char *backend = last_setting(&c->compute, "compute.backend", "auto");
    const char *loop = last_setting(&c->compute, "compute.gpu_loop", "auto");
    c->on_cpu = strcasecmp(backend, "cpu") == 0;
    c->loop = strcasecmp(loop, "auto") != 0 ? loop : NULL;
    if (!c->on_cpu && !asks_for_gpu(&c->compute)) {
        return usage_error("compute.backend is '%s', and must be auto, cuda or cpu", backend);
    }
    if (c->loop != NULL && strcasecmp(loop, "walk") != 0 && strcasecmp(loop, "tile") != 0) {
        return usage_error("compute.gpu_loop is '%s', and must be auto, walk or tile", loop);
    }
    c->skips_long_runs = !c->on_cpu && !c->quick && strcasestr(c->only, "long") == NULL && gpu_is_simulated();
    return EXIT_SUCCESS;
}

int command_check(int argc, char **argv)
{
    static const struct option options[] = {{"only", required_argument, NULL, 'w'},
                                            {"set", required_argument, NULL, 's'},
                                            {"quick", no_argument, NULL, 'q'},
                                            {"help", no_argument, NULL, 'h'},
                                            {NULL, 0, NULL, 0}};
    checker c = {.only = ""};
    int status = EXIT_SUCCESS;
    for (int code = 0;
         status == EXIT_SUCCESS && (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        switch (code) {
        case 'w': c.only = optarg; break;
        case 'q': c.quick = true; break;
        case 's': status = add_compute_setting(&c.compute, optarg); break;
        default: return help_or_error(code, argv);
        }
    }
    if (status == EXIT_SUCCESS && optind < argc) {
        return usage_error("check takes only options; what is '%s'?", argv[optind]);
    }
    status = status == EXIT_SUCCESS ? choose_machines(&c) : status;
    return status == EXIT_SUCCESS ? run_checks(&c) : status;
}
