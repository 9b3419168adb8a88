# Puts problems/ into the library, so that a problem is found by name wherever the library has been copied to.

# Sets `variable` to the file's text as a C string.
function(read_as_literal file variable)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes ${bytes})
    set(${variable} "\"${bytes}\"" PARENT_SCOPE)
endfunction()

file(GLOB problem_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/problems/*.yml)
set(entries "")
foreach(file ${problem_files})
    get_filename_component(name ${file} NAME_WE)
    read_as_literal(${file} text)
    string(APPEND entries "{\"${name}\", ${text}},\n")
endforeach()
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/problems.inc CONTENT "${entries}")

read_as_literal(${PROJECT_SOURCE_DIR}/src/cli/uniform_box.yml text)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/uniform_box.inc CONTENT "${text}\n")
set_source_files_properties(src/api/catalogue.c src/cli/workloads.c PROPERTIES
    INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/generated)
