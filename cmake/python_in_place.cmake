# Lays the Python package out in the build directory, as links, so that PYTHONPATH=build/python finds it.

set(package ${PROJECT_BINARY_DIR}/python/crksph)
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/crksph/*.py)
file(REMOVE_RECURSE ${package})
file(MAKE_DIRECTORY ${package})
foreach(target ${modules} ../../libcrksph.so.0 ../../crksph)
    get_filename_component(name ${target} NAME)
    file(CREATE_LINK ${target} ${package}/${name} RESULT ignored SYMBOLIC)
endforeach()
