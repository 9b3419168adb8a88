/* The reader of materials, compiled with rows that a new equation of state might have. It takes the place of
   the library's own. */
#include "support.h"

#include "hydro/eos/eos.h"

#define ELEVEN "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k"
#define VALUES "a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1, h: 1, i: 1, j: 1, k: 1"

#undef CRK_EQUATIONS_OF_STATE
#define CRK_EQUATIONS_OF_STATE(X)                                                                            \
    X(ideal, false, "gamma", ELEVEN)                                                                         \
    X(isothermal, true, ELEVEN, "l")                                                                         \
    X(polytropic, true, "gamma", ELEVEN, "l")                                                                \
    X(stiffened, false, "gamma", "p_inf")                                                                    \
    X(gas_and_radiation, false, ELEVEN)                                                                      \
    X(tillotson, false, ELEVEN)                                                                              \
    X(table, false, "file")

#include "hydro/eos/keys.c" // NOLINT(bugprone-suspicious-include)

static void a_row_may_have_gamma_and_eleven_constants_but_no_more(void **state)
{
    (void)state;
    crksph_free(start(make_problem("sound_wave", SETTINGS("materials=[{" VALUES "}]"))));
    expect_refusal(make_problem("sound_wave", SETTINGS("materials=[{eos: isothermal, " VALUES ", l: 1}]")),
                   "has more than 11 constants");
    expect_refusal(
        make_problem("sound_wave", SETTINGS("materials=[{eos: polytropic, gamma: 2, " VALUES ", l: 1}]")),
        "has more than 11 constants");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_row_may_have_gamma_and_eleven_constants_but_no_more)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
