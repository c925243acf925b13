# SPDX-License-Identifier: GPL-3.0-or-later
# A user's C++ project, which the tests build against an installed library.
cmake_minimum_required(VERSION 3.18)
project(consumer CXX C)
find_package(gnuradio-relaystream 1.0 REQUIRED)
message(STATUS "Found version ${gnuradio-relaystream_VERSION}.")
add_executable(consumer consumer.cc)
target_link_libraries(consumer gnuradio::gnuradio-relaystream)
