# The inner loops are compiled once per dimension and precision; the CPU's pair loops also per instruction set.

# Compiles `source` with these options for every dimension and precision, into the library. The caller may set
# `unsanitized`.
function(add_variants name source)
    foreach(dimensions 3 2 1)
        foreach(double 0 1)
            set(target ${name}_${dimensions}d_${double})
            add_library(${target} OBJECT ${source})
            target_compile_definitions(${target} PRIVATE CRK_DIM=${dimensions} CRK_DOUBLE=${double})
            target_compile_options(${target} PRIVATE ${ARGN})
            set_property(TARGET ${target} PROPERTY UNSANITIZED ${unsanitized})
            target_link_libraries(${target} PRIVATE crksph_flags OpenMP::OpenMP_C)
            target_sources(crksph_core PRIVATE $<TARGET_OBJECTS:${target}>)
        endforeach()
    endforeach()
endfunction()

# The pair arithmetic has long chains of dependent operations. GCC interleaves them only if asked, for 6%.
set(scheduling "")
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
    set(scheduling -fschedule-insns -fsched-pressure)
endif()

# Sanitizers make the unrolled loops slow to build, and UndefinedBehaviorSanitizer makes them thirty times slower to
# run. So they get AddressSanitizer alone, and only in the instruction set that this machine will choose. The
# others are compiled just as in a plain build, so that a compiler cache can supply them.
set(native_vectors baseline)
if(CRKSPH_SANITIZE AND EXISTS /proc/cpuinfo)
    file(STRINGS /proc/cpuinfo features REGEX "^flags" LIMIT_COUNT 1)
    if(features MATCHES "avx512vl")
        set(native_vectors avx512)
        set(scheduling "")
    elseif(features MATCHES "avx2")
        set(native_vectors avx2)
    endif()
endif()

# The loops are vectorised and unrolled by hand, so -O3 would only lengthen the build.
function(add_pair_loops vectors)
    set(checks "")
    if(CRKSPH_SANITIZE AND vectors STREQUAL native_vectors)
        set(checks -fno-sanitize=undefined,float-cast-overflow -fno-sanitize-address-use-after-scope -g0)
    else()
        set(unsanitized ON)
    endif()
    add_variants(${vectors} src/cpu/pair_loops.c -DCRK_LANES_${vectors} -DCRK_PAIR_LOOPS=crk_${vectors}_loops
        -O2 -ffp-contract=fast ${checks} ${ARGN})
endfunction()

# AddressSanitizer catches bad pointers, and checking each again would make these take minutes to build.
if(CRKSPH_SANITIZE)
    set(fewer_checks -O2 -g0 -fno-sanitize=null,alignment,pointer-overflow,object-size -fno-sanitize-address-use-after-scope)
endif()
add_variants(particle_loops src/cpu/particle_loops.c ${fewer_checks})
add_pair_loops(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_pair_loops(avx2 -mavx2 -mfma -mbmi2 -mpopcnt -mtune=skylake)
    add_pair_loops(avx512 -mavx512f -mavx512vl -mavx512dq -mavx512bw -mfma -mbmi2 -mpopcnt -mtune=skylake-avx512
        -mprefer-vector-width=512 ${scheduling})
endif()
