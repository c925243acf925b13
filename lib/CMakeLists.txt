# SPDX-License-Identifier: GPL-3.0-or-later

# The codec, the keys and the erasure models: no GNU Radio, clock or thread.
file(GLOB core_sources CONFIGURE_DEPENDS base/*.cc wire/*.cc coding/*.cc timing/*.cc nodes/*.cc
     adaptive/*.cc keys/*.cc channel/*.cc)
add_library(relaystream-core OBJECT ${core_sources})
target_include_directories(relaystream-core PUBLIC . ../include)
target_include_directories(relaystream-core SYSTEM PUBLIC ${ISAL_INCLUDE_DIR} ${SODIUM_INCLUDE_DIR})
target_link_libraries(relaystream-core PUBLIC ${ISAL_LIBRARY} ${SODIUM_LIBRARY})
# The loops here are short and gather addresses: vectorised, they are slower.
target_compile_options(relaystream-core PRIVATE -fno-tree-vectorize)

if(RELAYSTREAM_CODEC_ONLY)
    return()
endif()

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc tunnel/*.cc)
add_library(relaystream-blocks OBJECT ${block_sources})
target_link_libraries(relaystream-blocks PUBLIC relaystream-core gnuradio::gnuradio-runtime
                                                Threads::Threads)

# For C++ programs. The Python module holds its own copy, so that a wheel is one file.
if(NOT SKBUILD)
    add_library(gnuradio-relaystream SHARED)
    target_link_libraries(gnuradio-relaystream PUBLIC gnuradio::gnuradio-runtime
                          PRIVATE relaystream-core relaystream-blocks)
    target_include_directories(gnuradio-relaystream INTERFACE $<INSTALL_INTERFACE:include>)
    target_compile_features(gnuradio-relaystream INTERFACE cxx_std_17)
    set_target_properties(gnuradio-relaystream PROPERTIES SOVERSION ${RELAYSTREAM_SOVERSION})
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-relaystream)
    install(TARGETS gnuradio-relaystream EXPORT gnuradio-relaystreamTargets)
    install(EXPORT gnuradio-relaystreamTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
    include(CMakePackageConfigHelpers)
    set(version_file ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-relaystreamConfigVersion.cmake)
    # A program for one release builds against every later one.
    write_basic_package_version_file(${version_file} COMPATIBILITY AnyNewerVersion)
    install(FILES ../cmake/gnuradio-relaystreamConfig.cmake ${version_file}
            DESTINATION ${package_dir})
endif()
