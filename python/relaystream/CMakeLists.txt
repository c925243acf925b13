# SPDX-License-Identifier: GPL-3.0-or-later

# This must be the pybind11 that GNU Radio was built with, not PyPI's.
find_package(pybind11 CONFIG REQUIRED)
file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(relaystream_python NO_EXTRAS ${binding_sources})
target_link_libraries(relaystream_python PRIVATE relaystream-core relaystream-blocks)
target_compile_options(relaystream_python PRIVATE -O1) # glue: this halves the build time

# The package carries the GRC blocks, the examples and the manual, so that they are in one place
# in a checkout, in a wheel and after `make install`.
set(carried ${PROJECT_SOURCE_DIR}/grc ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/docs)
set(package ${GR_PYTHON_DIR}/gnuradio/relaystream)
install(TARGETS relaystream_python DESTINATION ${package})
install(DIRECTORY ./ ${carried} DESTINATION ${package}
        PATTERN bindings EXCLUDE PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE
        PATTERN figures EXCLUDE)
if(SKBUILD)
    return()
endif()
configure_file(${PROJECT_SOURCE_DIR}/apps/relaystream.in relaystream @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/relaystream TYPE BIN)

# The same package in the build tree, of links, so that an edit needs no build.
set(tree ${PROJECT_BINARY_DIR}/site/gnuradio/relaystream)
set_target_properties(relaystream_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${tree})
file(MAKE_DIRECTORY ${tree})
# First on the path, this keeps an installed gr-relaystream from hiding the one being built.
file(WRITE ${tree}/../__init__.py
     "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
file(GLOB entries CONFIGURE_DEPENDS [a-z]* _[a-z]* __init__.py)
foreach(entry ${entries} ${carried})
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${tree}/${name} SYMBOLIC)
endforeach()
