/* The manual against the product. The linker lets this see every key that the parser asks for. */
#include "shell.h"
#include "small_problems.h"

#include "base/text.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    char keys[256][64];
} key_set;

static key_set parsed, documented;

static bool has_key(const key_set *set, const char *key)
{
    for (int k = 0; k < set->count; ++k) {
        if (strcmp(set->keys[k], key) == 0) {
            return true;
        }
    }
    return false;
}

/* With the sections above it. */
static void add_key(key_set *set, char *key)
{
    for (char *end = key + strlen(key); end != NULL; end = strrchr(key, '.')) {
        *end = '\0';
        if (!has_key(set, key)) {
            assert_true(set->count < COUNT(set->keys));
            crk_append(set->keys[set->count++], sizeof set->keys[0], "%s", key);
        }
    }
}

/* As the manual has it: N for an item of a list, and NAME for a measure. */
static void append_path(const crk_node *node, char *path, size_t size) // NOLINT(misc-no-recursion)
{
    if (node->parent != NULL) {
        append_path(node->parent, path, size);
        crk_append(path, size, "%s.",
                   node->key == NULL                ? "N"
                   : strcmp(path, "measures.") == 0 ? "NAME"
                                                    : node->key);
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
void __real_crk_close_section(const crk_section *section);

void __wrap_crk_close_section(const crk_section *section)
{
    for (int k = 0; section->node != NULL && k < section->asked; ++k) {
        char key[64] = "";
        append_path(section->node, key, sizeof key);
        crk_append(key, sizeof key, "%s", section->keys[k]);
        add_key(&parsed, key);
    }
    __real_crk_close_section(section);
}
// NOLINTEND(bugprone-reserved-identifier)

static void parse(crksph_problem *problem)
{
    static crk_setup setup;
    assert_ok(crk_read_setup(&setup, problem, NULL));
    crk_setup_free(&setup);
    crksph_problem_free(problem);
}

/* In a row's first cell, `.upper` after `domain.lower` stands for `domain.upper`. */
static void read_row(const char *row)
{
    char section[64] = "";
    const char *end = strchr(row + 1, '|');
    for (const char *at = strchr(row, '`'); at != NULL && at < end;
         at = strchr(strchr(at + 1, '`') + 1, '`')) {
        char key[64] = "";
        crk_append(key, sizeof key, "%s%.*s", at[1] == '.' ? section : "", (int)strcspn(at + 1, "`"), at + 1);
        const char *dot = strrchr(key, '.');
        (void)snprintf(section, sizeof section, "%.*s", dot != NULL ? (int)(dot - key) : 0, key);
        add_key(&documented, key);
    }
}

static int report_missing(const key_set *set, const key_set *from, const char *where)
{
    int missing = 0;
    for (int k = 0; k < set->count; ++k) {
        if (!has_key(from, set->keys[k])) {
            print_error("%s is not in the %s\n", set->keys[k], where);
            ++missing;
        }
    }
    return missing;
}

static void the_manual_lists_the_keys_of_the_parser(void **state)
{
    (void)state;
    for (int number = 0; crksph_problem_name(number) != NULL; ++number) {
        parse(make_problem(crksph_problem_name(number), NULL));
    }
    parse(make_problem("sod_1d", SETTINGS("hydro.scheme=psph", "units.time=2")));
    parse(make_problem("{domain: {upper: [1]}, regions: [{lattice: [8]}], time: {end: 1},"
                       " materials: [{eos: polytropic, k: 1, gamma: 2}]}",
                       NULL));
    parse(make_problem(
        "{initial_conditions: '" SOURCE_DIRECTORY "/tests/data/snapshot_v1.hdf5', time: {end: 9}}", NULL));
    parse(make_problem("{initial_conditions: '" SOURCE_DIRECTORY
                       "/tests/data/snapshot_v1.hdf5', time: {end: 9}}",
                       SETTINGS("gravity.constant=1", "import.point_masses={softening: 1}")));
    write_small_files();
    for (int k = 0; k < SMALL_PROBLEMS; ++k) {
        parse(make_problem(small_problems[k], NULL));
    }
    char *page = read_text(SOURCE_DIRECTORY "/docs/problem-files.md");
    for (const char *row = page; (row = strstr(row, "\n| `")) != NULL;) {
        read_row(++row);
    }
    free(page);
    assert_below(100, parsed.count);
    assert_int_equal(
        report_missing(&parsed, &documented, "manual") + report_missing(&documented, &parsed, "parser"), 0);
}

#define COMMANDS "run resume verify bodies plot figure problems bench check report info"

static void each_command_has_its_own_help(void **state)
{
    (void)state;
    assert_int_equal(
        shell("for command in " COMMANDS "; do " CRKSPH "$command --help > page.txt && " CRKSPH
              "help $command | cmp - page.txt && grep -q \"^usage: crksph $command\" page.txt && " CRKSPH
              "--help | grep -q \"^  $command \" || exit; done"),
        0);
    assert_int_equal(shell(CRKSPH "resume -h"), 0);
    assert_null(strstr(output, "--overwrite"));
    assert_int_equal(shell(CRKSPH "plot --colour"), 2);
    assert_contains(output, "see 'crksph plot --help'");
}

static void every_option_is_in_the_manual_the_man_page_and_the_completion(void **state)
{
    (void)state;
    assert_int_equal(shell("sed 's/\\\\-/-/g' '" SOURCE_DIRECTORY
                           "/packaging/crksph.1' > man.txt && for command in " COMMANDS "; do " CRKSPH
                           "$command --help; done"),
                     0);
    static const char *const pages[] = {SOURCE_DIRECTORY "/docs/command-line.md", "man.txt",
                                        SOURCE_DIRECTORY "/packaging/completion.bash"};
    int options = 0;
    for (const char *at = output; (at = strstr(at, "--")) != NULL; at += 2, ++options) {
        char option[32] = "";
        crk_append(option, sizeof option, "%.*s", (int)strspn(at, "-abcdefghijklmnopqrstuvwxyz"), at);
        for (int k = 0; k < COUNT(pages); ++k) {
            if (occurrences(pages[k], option) == 0) {
                fail_msg("%s lacks %s", pages[k], option);
            }
        }
    }
    assert_below(20, options);
}

static void the_examples_in_the_manual_are_the_ones_that_are_run(void **state)
{
    (void)state;
    static const char *const quoted[][2] = {
        {"library.md", "tube.c"},
        {"library.md", "blast/CMakeLists.txt"},
        {"python.md", "sod.py"},
        {"python.md", "arrays.py"},
        {"figures.md", "figure.py"},
        {"several-gpus.md", "slurm.sh"},
        {"tutorial.md", "bubble.yml"},
        {"stars.md", "disruption.yml"},
        {"planets.md", "impact.yml"},
        {"clouds.md", "cloud.yml"},
        {"own-problems.md", "cooling.py"},
        {"own-problems.md", "wind.yml"},
        {"own-problems.md", "glass.yml"},
        {"own-problems.md", "dye.yml"},
        {"own-problems.md", "table/gas.csv"},
        {"own-problems.md", "table/table.yml"},
    };
    for (int k = 0; k < COUNT(quoted); ++k) {
        char page[4096] = "";
        char example[4096] = "";
        crk_append(page, sizeof page, "%s/docs/%s", SOURCE_DIRECTORY, quoted[k][0]);
        crk_append(example, sizeof example, "%s/examples/%s", SOURCE_DIRECTORY, quoted[k][1]);
        char *text = read_text(example);
        if (occurrences(page, text) != 1) {
            fail_msg("%s does not quote %s as it is", page, example);
        }
        free(text);
    }
}

static double tutorial_error(const char *size)
{
    char *text = read_text(SOURCE_DIRECTORY "/examples/bubble.yml");
    const double error = final_measure(text, SETTINGS(size, "time.end=0.1"), "density.l1");
    free(text);
    return error;
}

static void the_tutorial_runs_and_converges(void **state)
{
    (void)state;
    assert_int_equal(shell(CRKSPH "run '" SOURCE_DIRECTORY
                                  "/examples/bubble.yml' --set constants.n=16 && " CRKSPH
                                  "plot out --size 64 --box -0.4,1.2,-0.5,0.5"),
                     0);
    assert_contains(output, "wrote out/snapshot_0008_density.png");
    assert_int_equal(shell(CRKSPH "verify out"), 0);
    assert_contains(output, "errors at t = 0.1, over");
    assert_null(strstr(output, "nan"));
    assert_int_equal(shell("rm out/snapshot_000[01].hdf5 && " CRKSPH "verify out"), 0);
    assert_contains(output, "there are no errors to give");
    assert_in_range(100 * tutorial_error("constants.n=60") / tutorial_error("constants.n=30"), 40, 65);
}

static double last_value_of(const char *example, const char *measure)
{
    char path[4096] = "";
    crk_append(path, sizeof path, "%s/examples/%s", SOURCE_DIRECTORY, example);
    crksph_problem *problem = NULL;
    assert_ok(crksph_problem_load(path, &problem));
    assert_ok(crksph_problem_set(problem, "compute.backend", "cpu"));
    assert_ok(crksph_problem_set(problem, "measures.marked", measure));
    crksph_simulation *simulation = start(problem);
    run_to_end(simulation);
    const double value = measure_of(simulation, "marked");
    crksph_free(simulation);
    return value;
}

static void the_examples_of_own_problems_do_what_they_say(void **state)
{
    (void)state;
    assert_below(fabs(last_value_of("wind.yml", "{max: abs(rho - 1)}")), 0.01);
    assert_below(0.01, last_value_of("dye.yml", "carried_across"));
    assert_true(last_value_of("table/table.yml", "{sum: m * dye}") == 0.5);
}

static const char *row_with(const char *page, const char *folder)
{
    char name[64] = "";
    crk_append(name, sizeof name, "%s/`", folder);
    const char *row = strstr(page, name);
    assert_non_null(row);
    while (row[-1] != '\n') {
        --row;
    }
    return row;
}

/* The table of layers in the manual gives the order. A feature's keys belong to the setup. */
static void folders_include_only_those_below_them(void **state)
{
    (void)state;
    assert_int_equal(
        shell("cd '" SOURCE_DIRECTORY "' && grep -r '^#include \"[a-z_]*/' src cuda |"
              " sed -E 's|^[a-z/]*/keys.c|setup/|; s|^(src/)?([a-z_]*)/.*\"([a-z_]*)/.*|\\2 \\3|' | sort -u"),
        0);
    char *page = read_text(SOURCE_DIRECTORY "/docs/architecture.md");
    const char *table = strstr(page, "| Layer");
    assert_non_null(table);
    int pairs = 0;
    for (char *user = strtok(output, " "); user != NULL; user = strtok(NULL, " "), ++pairs) {
        const char *used = strtok(NULL, "\n");
        if (row_with(table, used) < row_with(table, user)) {
            fail_msg("%s includes %s, which is above it", user, used);
        }
    }
    free(page);
    assert_below(20, pairs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(the_manual_lists_the_keys_of_the_parser),
        IN_SCRATCH(each_command_has_its_own_help),
        IN_SCRATCH(every_option_is_in_the_manual_the_man_page_and_the_completion),
        cmocka_unit_test(the_examples_in_the_manual_are_the_ones_that_are_run),
        IN_SCRATCH(the_tutorial_runs_and_converges),
        cmocka_unit_test(the_examples_of_own_problems_do_what_they_say),
        IN_SCRATCH(folders_include_only_those_below_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
