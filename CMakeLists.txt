# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
# The wheel, the CMake package, the C++ code and Python all take the version from this line.
project(gr-relaystream VERSION 1.2.0 LANGUAGES CXX C)
# The soname's number. It rises when a program built against the last release could not run with
# this library; tests/package/test_releases.py says when.
set(RELAYSTREAM_SOVERSION 2)

option(RELAYSTREAM_WERROR "Treat compiler warnings as errors" OFF)
option(RELAYSTREAM_CODEC_ONLY "Build only the codec and its native tests, without GNU Radio" OFF)
set(RELAYSTREAM_SANITIZE "" CACHE STRING "Build only the native tests, with these sanitizers")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# GNU Radio's and pybind11's headers take most of the build's time, so each target reads them once.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile each target as one file")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_definitions(RELAYSTREAM_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra $<$<BOOL:${RELAYSTREAM_WERROR}>:-Werror>)
if(RELAYSTREAM_SANITIZE)
    add_compile_options(-g -fsanitize=${RELAYSTREAM_SANITIZE} -fno-sanitize-recover=all)
    add_link_options(-fsanitize=${RELAYSTREAM_SANITIZE})
endif()

include(GNUInstallDirs)
if(NOT RELAYSTREAM_CODEC_ONLY)
    find_package(Gnuradio 3.10 REQUIRED)
    find_package(Threads REQUIRED)
endif()
find_library(ISAL_LIBRARY isal REQUIRED DOC "ISA-L (libisal-dev)")
find_path(ISAL_INCLUDE_DIR isa-l/erasure_code.h REQUIRED DOC "ISA-L (libisal-dev)")
find_library(SODIUM_LIBRARY sodium REQUIRED DOC "libsodium (libsodium-dev)")
find_path(SODIUM_INCLUDE_DIR sodium.h REQUIRED DOC "libsodium (libsodium-dev)")

add_subdirectory(lib)
if(NOT RELAYSTREAM_SANITIZE AND NOT RELAYSTREAM_CODEC_ONLY)
    add_subdirectory(python/relaystream)
endif()
if(NOT SKBUILD)
    add_subdirectory(tests/native EXCLUDE_FROM_ALL)
    install(DIRECTORY include/ TYPE INCLUDE)
    install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/relaystream
            PATTERN __pycache__ EXCLUDE)
    install(DIRECTORY docs/ DESTINATION share/doc/gr-relaystream
            PATTERN figures EXCLUDE)
    configure_file(cmake/uninstall.cmake.in uninstall.cmake @ONLY)
    add_custom_target(uninstall ${CMAKE_COMMAND} -P uninstall.cmake)
endif()
