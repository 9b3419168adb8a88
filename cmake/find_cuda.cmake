# Finds nvcc and chooses the GPU architecture. Sets CRKSPH_HAS_CUDA.

if(CRKSPH_CUDA AND NOT CMAKE_CUDA_COMPILER)
    find_program(CRKSPH_NVCC nvcc HINTS ENV CUDA_PATH ENV CUDA_HOME PATHS /usr/local/cuda PATH_SUFFIXES bin)
    if(DEFINED ENV{CUDACXX})
        set(CMAKE_CUDA_COMPILER $ENV{CUDACXX} CACHE FILEPATH "")
    elseif(CRKSPH_NVCC)
        set(CMAKE_CUDA_COMPILER ${CRKSPH_NVCC} CACHE FILEPATH "")
    elseif(NOT CRKSPH_CUDA STREQUAL "AUTO")
        message(FATAL_ERROR "CRKSPH_CUDA is on, but nvcc was not found; put it on the PATH")
    endif()
endif()

if(NOT CRKSPH_CUDA OR NOT CMAKE_CUDA_COMPILER)
    message(STATUS "Building for the CPU only. For the GPU backend, install the CUDA toolkit "
        "(https://developer.nvidia.com/cuda-downloads) and build again.")
    set(CRKSPH_HAS_CUDA OFF)
    return()
endif()
set(CRKSPH_HAS_CUDA ON)

# One architecture and its PTX: the local card's, else sm_80. CMake's own "native" fails without a card.
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
        OUTPUT_VARIABLE capability ERROR_QUIET)
    set(architecture 80)
    if(capability MATCHES "^([0-9]+)\\.([0-9])")
        execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known)
        set(card ${CMAKE_MATCH_1}${CMAKE_MATCH_2})
        if(known MATCHES "compute_${card}\n")
            set(architecture ${card})
        endif()
    endif()
    set(CMAKE_CUDA_ARCHITECTURES ${architecture} CACHE STRING "The GPU architectures to build for")
endif()

# A shared runtime and uncompressed PTX let the tests run these very binaries on the simulator.
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
set(CRKSPH_CUDA_OPTIONS -Xfatbin=-compress=false --ftz=true --prec-sqrt=false -Xcompiler=-Wall,-Wextra)
if(CRKSPH_WERROR)
    list(APPEND CRKSPH_CUDA_OPTIONS --Werror=all-warnings)
endif()
