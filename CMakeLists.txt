cmake_minimum_required(VERSION 3.22)
project(crksph VERSION 0.3.0 LANGUAGES C
    DESCRIPTION "Conservative reproducing-kernel SPH for compressible flow, on GPUs and CPUs")

set(CRKSPH_CUDA AUTO CACHE STRING "Build the CUDA backend: ON, OFF, or AUTO for wherever nvcc is found")
set(CRKSPH_MPI AUTO CACHE STRING "Build for several processes: ON, OFF, or AUTO for wherever MPI is found")
set(CRKSPH_LOOPS local CACHE STRING "The inner loops to build: defaults, local or all")
option(CRKSPH_TESTS "Build the tests, where cmocka is found" ${PROJECT_IS_TOP_LEVEL})
set(CRKSPH_TEST_PYTHON "" CACHE FILEPATH "A Python that has python/tests/requirements.txt, to run those tests with")
option(CRKSPH_INSTALL "Add the rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
option(CRKSPH_STATIC_CUDA "Link the CUDA runtime in, so that running needs no toolkit; the simulator then cannot run it" OFF)
option(CRKSPH_WERROR "Treat compiler warnings as errors" OFF)
option(CRKSPH_SANITIZE "Build the C code with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/find_cuda.cmake)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

# What every C file of the project is compiled with.
add_library(crksph_flags INTERFACE)
target_include_directories(crksph_flags INTERFACE include src)
target_compile_definitions(crksph_flags INTERFACE _GNU_SOURCE CRKSPH_VERSION="${PROJECT_VERSION}")
target_compile_options(crksph_flags INTERFACE
    "$<$<COMPILE_LANGUAGE:C>:-Wall;-Wextra;-Wshadow;-Wstrict-prototypes;-Wvla;-Wfloat-conversion;-fno-math-errno>"
    "$<$<AND:$<COMPILE_LANGUAGE:C>,$<BOOL:${CRKSPH_WERROR}>>:-Werror>")

# A project that takes this one in may have chosen no build type, and would get a very slow solver.
target_compile_options(crksph_flags INTERFACE "$<$<AND:$<COMPILE_LANGUAGE:C>,$<CONFIG:>>:-O2>")

if(CRKSPH_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options("$<$<AND:$<COMPILE_LANGUAGE:C>,$<NOT:$<BOOL:$<TARGET_PROPERTY:UNSANITIZED>>>>:${sanitizers};-g1>")
    add_link_options(${sanitizers})
endif()

# The library's objects, which the tests link directly so that they can reach inside.
# The files that are left out here depend on what the machine has, or are compiled many times.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER sources EXCLUDE REGEX "^src/(cli/|api/version|backends/gpu/|backends/cpu/.*_loops|comm/(mpi|absent))")
add_library(crksph_core STATIC ${sources})
target_link_libraries(crksph_core PUBLIC crksph_flags OpenMP::OpenMP_C HDF5::HDF5 PkgConfig::YAML
    PkgConfig::MUPARSER PkgConfig::JANSSON ZLIB::ZLIB PNG::PNG m)

include(cmake/problems.cmake)
include(cmake/variants.cmake)
include(cmake/cuda.cmake)
include(cmake/mpi.cmake)

add_library(crksph SHARED src/api/version.c)
target_link_libraries(crksph PRIVATE -Wl,--whole-archive crksph_core -Wl,--no-whole-archive)
target_include_directories(crksph PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(crksph PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(crksph PROPERTIES SOVERSION 0)
add_library(crksph::crksph ALIAS crksph)

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c src/cli/report/*.c)
add_executable(crksph_command ${command_sources})
target_link_libraries(crksph_command PRIVATE crksph crksph_flags PkgConfig::JANSSON m)
set_target_properties(crksph_command PROPERTIES OUTPUT_NAME crksph)
if(CRKSPH_HAS_CUDA)
    # For NVTX, which is only headers.
    target_include_directories(crksph_command SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
    target_link_libraries(crksph_command PRIVATE ${CMAKE_DL_LIBS})
endif()

if(SKBUILD)
    include(cmake/wheel.cmake)
else()
    set_target_properties(crksph PROPERTIES VERSION ${PROJECT_VERSION})
    include(cmake/python_in_place.cmake)
    if(CRKSPH_INSTALL)
        include(cmake/install.cmake)
    endif()
endif()

if(CRKSPH_TESTS AND NOT CRKSPH_STATIC_CUDA)
    enable_testing()
    add_subdirectory(tests)
endif()
