/* HDF5 where things go wrong around it: no locks, damaged files, and a clock that moves. */
#include "shell.h"

#include "io/hdf5_file.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static const char from_file[] = "{initial_conditions: gas.hdf5, time: {end: 1}}";
static int lock_error;

/* HDF5 calls this one instead of the system's. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the system's names are reserved
__attribute__((visibility("default"))) int flock(int descriptor, int operation)
{
    (void)descriptor;
    (void)operation;
    errno = lock_error;
    return lock_error != 0 ? -1 : 0;
}

static void write_gas(const char *path)
{
    crksph_simulation *simulation = start(make_problem("sod_1d", SETTINGS("constants.n=10")));
    assert_ok(crksph_write_snapshot(simulation, path));
    crksph_free(simulation);
}

static void a_file_system_needs_no_locks(void **state)
{
    (void)state;
    static const int errors[] = {ENOLCK, 524, ENOSYS};
    for (int k = 0; k < COUNT(errors); ++k) {
        lock_error = errors[k];
        write_gas("gas.hdf5");
        crksph_free(start(make_problem(from_file, NULL)));
    }
    /* The stand-in does reach HDF5. */
    lock_error = ENOLCK;
    crk_h5_silence();
    crk_h5_forget_reason();
    const hid_t file = H5Fopen("gas.hdf5", H5F_ACC_RDONLY, H5P_DEFAULT);
    crk_h5_restore();
    lock_error = 0;
    assert_true(file < 0);
    assert_string_equal(crk_h5_reason(), "unable to lock file: No locks available");
}

static void a_file_that_the_caller_has_open_can_be_read(void **state)
{
    (void)state;
    write_gas("gas.hdf5");
    const hid_t file = H5Fopen("gas.hdf5", H5F_ACC_RDONLY, H5P_DEFAULT);
    crksph_free(start(make_problem(from_file, NULL)));
    assert_true(H5Fclose(file) >= 0);
}

static void a_refusal_gives_the_real_reason(void **state)
{
    (void)state;
    write_gas("gas.hdf5");
    assert_int_equal(truncate("gas.hdf5", 4000), 0);
    expect_refusal(make_problem(from_file, NULL), "gas.hdf5: HDF5 cannot open it (truncated file");
    write_text("gas.hdf5", "\1\2\3\n");
    expect_refusal(make_problem(from_file, NULL), "it is not an HDF5 file, a GADGET binary file");
}

static void a_field_that_cannot_be_opened_is_not_taken_for_absent(void **state)
{
    (void)state;
    static const char *const fields[] = {"/PartType0/MaterialIDs", "/PartType0/Positions"};
    for (int k = 0; k < COUNT(fields); ++k) {
        write_gas("gas.hdf5");
        const hid_t file = H5Fopen("gas.hdf5", H5F_ACC_RDWR, H5P_DEFAULT);
        assert_true(H5Ldelete(file, fields[k], H5P_DEFAULT) >= 0);
        assert_true(H5Lcreate_external("gone.hdf5", "/values", file, fields[k], H5P_DEFAULT, H5P_DEFAULT) >=
                    0);
        assert_true(H5Fclose(file) >= 0);
        expect_refusal(make_problem(from_file, NULL), " cannot be opened (");
        assert_contains(crksph_error_message(), fields[k]);
    }
}

static void a_snapshot_does_not_record_when_it_was_written(void **state)
{
    (void)state;
    write_gas("early.hdf5");
    (void)usleep(1100000);
    write_gas("late.hdf5");
    assert_int_equal(shell("cmp early.hdf5 late.hdf5"), 0);
}

int main(int argc, char **argv)
{
    read_test_arguments(argc, argv);
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_file_system_needs_no_locks),
        IN_SCRATCH(a_file_that_the_caller_has_open_can_be_read),
        IN_SCRATCH(a_refusal_gives_the_real_reason),
        IN_SCRATCH(a_field_that_cannot_be_opened_is_not_taken_for_absent),
        IN_SCRATCH(a_snapshot_does_not_record_when_it_was_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
