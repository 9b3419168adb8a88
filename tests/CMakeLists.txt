if(CRKSPH_HAS_CUDA)
    add_subdirectory(gpusim)
endif()

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    message(STATUS "cmocka was not found, so the tests are not built")
    return()
endif()

add_library(test_support STATIC support/support.c support/exact.c support/norms.c support/linear_field.c
    support/shell.c support/child.c support/binary_files.c support/resuming.c support/small_problems.c
    generator/problems.c generator/outcome.c)
target_include_directories(test_support PUBLIC support .)
target_compile_definitions(test_support PUBLIC SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}"
    BUILD_DIRECTORY="${PROJECT_BINARY_DIR}" HAS_CUDA=$<BOOL:${CRKSPH_HAS_CUDA}> HAS_MPI=$<BOOL:${CRKSPH_HAS_MPI}>
    IS_SANITIZED=$<BOOL:${CRKSPH_SANITIZE}>)
target_link_libraries(test_support PUBLIC crksph_core PkgConfig::CMOCKA)

function(add_test_program name file)
    file(GLOB source */${file})
    add_executable(test_${name} ${source})
    target_link_libraries(test_${name} PRIVATE test_support)
endfunction()

# Tests run side by side, so a thread that waits must not spin.
function(add_run name)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive TIMEOUT 900)
endfunction()

function(add_cuda_run name)
    add_run(${name}.cuda ${CMAKE_CURRENT_SOURCE_DIR}/on-device ${PROJECT_BINARY_DIR} $<TARGET_FILE:test_${name}> cuda)
    set_tests_properties(${name}.cuda PROPERTIES COST 10)
endfunction()

function(let_allocations_fail target)
    target_sources(${target} PRIVATE support/failing_memory.c)
    foreach(function malloc calloc realloc strdup posix_memalign free fsync cudaMalloc cudaFree)
        target_link_options(${target} PRIVATE LINKER:--wrap=${function})
    endforeach()
endfunction()

foreach(dimensions 1 2 3)
    add_test_program(physics_${dimensions}d test_physics.c)
    target_compile_definitions(test_physics_${dimensions}d PRIVATE CRK_DIM=${dimensions} CRK_DOUBLE=1)
    add_run(physics_${dimensions}d test_physics_${dimensions}d)
endforeach()

foreach(name problem_files typing file_variants initial_conditions other_formats hdf5_failures placement glass
        foreign_tables analysis cpu command bench presets interruptions pictures manual eos_table)
    add_test_program(${name} test_${name}.c)
    add_run(${name} test_${name})
endforeach()

add_run(choose_cuda ${CMAKE_CURRENT_SOURCE_DIR}/choose-cuda ${CMAKE_COMMAND} -DCMAKE_C_COMPILER=${CMAKE_C_COMPILER}
    -DHDF5_ROOT=${HDF5_ROOT})

add_run(no_circles ${CMAKE_CURRENT_SOURCE_DIR}/no-circles ${PROJECT_BINARY_DIR}/CMakeFiles/crksph_core.dir
    ${PROJECT_BINARY_DIR}/CMakeFiles/crksph_command.dir)

target_link_options(test_manual PRIVATE LINKER:--wrap=crk_close_section)

# One suite, run on every backend.
foreach(name forces neighbours conservation solver sph methods driven hdf5 reference_runs
        checkpoints hard_physics gravity strays budget invariance allocation clocks self_gravity point_masses materials
        writing passages tracers kept_checkpoints space acoustic two_passes fields small_problems vacancies)
    add_test_program(${name} test_${name}.c)
    add_run(${name}.cpu test_${name} cpu)
    if(CRKSPH_HAS_CUDA)
        add_cuda_run(${name})
    endif()
endforeach()
# The simulator would take minutes over these. It compares the same features with the CPU in small_problems.
foreach(name bodies matter forcing sink_formation)
    add_test_program(${name} test_${name}.c)
    add_run(${name} test_${name} cpu compute.threads=1)
endforeach()
let_allocations_fail(test_allocation)
foreach(name writing passages)
    target_link_options(test_${name} PRIVATE LINKER:-z,dynamic-undefined-weak)
endforeach()
set_tests_properties(allocation.cpu PROPERTIES COST 20)
add_test_program(generated test_generated.c)
add_run(generated.cpu test_generated cpu compute.threads=1)
if(CRKSPH_HAS_CUDA)
    add_cuda_run(generated)
endif()
add_test_program(paper test_paper.c)
add_run(paper test_paper cpu compute.threads=1)
set_tests_properties(paper PROPERTIES COST 20)
add_test_program(clock_errors test_clock_errors.c)
add_run(paper_with_clocks test_clock_errors cpu compute.threads=1)
add_run(forces.baseline test_forces cpu compute.vectors=baseline)
add_run(neighbours.baseline test_neighbours cpu compute.vectors=baseline)

if(CRKSPH_HAS_CUDA)
    add_test_program(cuda test_cuda.c)
    add_cuda_run(cuda)
    add_test_program(check test_check.c)
    add_run(check test_check)
    add_test_program(report test_report.c)
    add_run(report test_report)
    set_tests_properties(check report PROPERTIES COST 20)
    add_test_program(gpu_failures test_gpu_failures.c)
    target_link_libraries(test_gpu_failures PRIVATE gpusim_counts)
    add_run(gpu_failures env GPUSIM_DEVICES=3 ${PROJECT_BINARY_DIR}/with-gpusim $<TARGET_FILE:test_gpu_failures> cuda)
    # A build must find the toolkit's runtime with no help from the loader's own paths.
    if(CRKSPH_CUDA_RUNPATH)
        add_run(runpath sh -c [[readelf --dynamic "$0" | grep RUNPATH | grep -F "$1"]] $<TARGET_FILE:crksph> ${CRKSPH_CUDA_RUNPATH})
    endif()
    # What ptxas does differs between toolkits, so this is a target for CI, not a test for users.
    add_custom_target(check_registers VERBATIM USES_TERMINAL COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check-registers
        ${CMAKE_CUDA_COMPILER} ${CRKSPH_CUDA_OPTIONS} -I${PROJECT_SOURCE_DIR}/src -I${PROJECT_SOURCE_DIR}/include
        ${PROJECT_SOURCE_DIR}/cuda/launchers.cu)
    # The budgets are for sm_89, whatever the library is built for. These kernels take the place of its own.
    add_library(kernels_sm89 OBJECT ${PROJECT_SOURCE_DIR}/cuda/launchers.cu)
    target_compile_definitions(kernels_sm89 PRIVATE CRK_DIM=3 CRK_DOUBLE=0)
    target_compile_options(kernels_sm89 PRIVATE ${CRKSPH_CUDA_OPTIONS})
    target_link_libraries(kernels_sm89 PRIVATE crksph_flags)
    set_target_properties(kernels_sm89 PROPERTIES CUDA_ARCHITECTURES 89-virtual)
    add_library(tick_model STATIC support/tick_model.c)
    target_link_libraries(tick_model PUBLIC test_support gpusim_counts)
    foreach(name gpu_budget gpu_ticks)
        add_test_program(${name} test_${name}.c)
        target_link_libraries(test_${name} PRIVATE kernels_sm89 tick_model)
        add_run(${name} env GPUSIM_ARCH=89 ${PROJECT_BINARY_DIR}/with-gpusim $<TARGET_FILE:test_${name}> cuda)
        set_tests_properties(${name} PROPERTIES COST 10)
    endforeach()
    add_executable(bench_gpu_ticks ${PROJECT_SOURCE_DIR}/bench/gpu_ticks.c)
    target_link_libraries(bench_gpu_ticks PRIVATE kernels_sm89 tick_model)
    set_target_properties(bench_gpu_ticks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

if(CRKSPH_HAS_MPI)
    include(ranks.cmake)
endif()

# Not tests, but they measure with the tests' helpers.
foreach(name accuracy interpolation)
    add_executable(bench_${name} ${PROJECT_SOURCE_DIR}/bench/${name}.c)
    target_link_libraries(bench_${name} PRIVATE test_support)
    set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()

# The manual's example, against the shared library. The exact density there is 2.354.
add_executable(example ${PROJECT_SOURCE_DIR}/examples/tube.c)
target_link_libraries(example PRIVATE crksph::crksph)
add_run(example example)
set_tests_properties(example PROPERTIES PASS_REGULAR_EXPRESSION "behind the shock: 2\\.3[4-6]\n")

add_library(other_examples OBJECT ${PROJECT_SOURCE_DIR}/examples/blast/blast.c)
target_link_libraries(other_examples PRIVATE crksph::crksph)

# Programs outside this build cannot load a library that has the sanitizers in it.
if(CRKSPH_INSTALL AND NOT CRKSPH_SANITIZE)
    add_run(installed sh -c [[prefix="$PWD/a prefix" && rm -rf "$prefix" && "$0" --install "$1" --prefix "$prefix" >/dev/null && "$2" "$prefix"]]
        ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/packaging/test-prefix)
endif()
if(CRKSPH_TEST_PYTHON AND NOT CRKSPH_SANITIZE)
    add_run(python ${CRKSPH_TEST_PYTHON} -B -m pytest -q ${PROJECT_SOURCE_DIR}/python/tests)
    set_property(TEST python APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
    set_tests_properties(python PROPERTIES COST 20)
endif()

# Only so that the fuzzers' entry points keep compiling; tests/fuzz/run builds and runs them.
add_library(fuzz_targets OBJECT fuzz/problem_file.c fuzz/checkpoint.c fuzz/particle_file.c fuzz/table_file.c)
target_link_libraries(fuzz_targets PRIVATE crksph_flags ZLIB::ZLIB)
add_executable(fuzz_seeds fuzz/seeds.c)
target_link_libraries(fuzz_seeds PRIVATE test_support)
