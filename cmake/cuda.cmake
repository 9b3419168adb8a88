# The CUDA backend where nvcc was found, and else a stand-in that says it is missing.

if(NOT CRKSPH_HAS_CUDA)
    target_sources(crksph_core PRIVATE src/gpu/absent.c)
    return()
endif()

add_variants(kernels cuda/launchers.cu ${CRKSPH_CUDA_OPTIONS})

add_library(cub_calls OBJECT cuda/cub_calls.cu)
target_compile_options(cub_calls PRIVATE ${CRKSPH_CUDA_OPTIONS})
target_link_libraries(cub_calls PRIVATE crksph_flags)

string(REPLACE ";" " " architectures "${CMAKE_CUDA_ARCHITECTURES}")
target_sources(crksph_core PRIVATE src/gpu/gpu.c src/gpu/device.c $<TARGET_OBJECTS:cub_calls>)
target_include_directories(crksph_core PRIVATE cuda)
target_compile_definitions(crksph_core PRIVATE CRKSPH_CUDA_ARCHITECTURES="${architectures}")
target_link_libraries(crksph_core PUBLIC ${CRKSPH_CUDART} stdc++ ${CMAKE_DL_LIBS})
