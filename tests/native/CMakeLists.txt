# SPDX-License-Identifier: GPL-3.0-or-later
# harness.py builds and runs these.

function(native_program name source)
    add_executable(${name} ${source})
    target_include_directories(${name} PRIVATE .)
    target_link_libraries(${name} PRIVATE relaystream-core ${ARGN})
endfunction()

native_program(arithmetic arithmetic.cc)
native_program(soak soak.cc)
native_program(speed ${PROJECT_SOURCE_DIR}/bench/speed.cc)
native_program(fuzz_frames fuzz_frames.cc -fsanitize=fuzzer)
native_program(fuzz_packing fuzz_packing.cc -fsanitize=fuzzer)
native_program(fuzz_nodes fuzz_nodes.cc -fsanitize=fuzzer)
native_program(fuzz_unseal fuzz_unseal.cc -fsanitize=fuzzer)
native_program(sealing sealing.cc)
native_program(soak_adaptive soak_adaptive.cc)
native_program(speed_adaptive ${PROJECT_SOURCE_DIR}/bench/adaptive.cc)
native_program(fuzz_packets fuzz_adaptive.cc -fsanitize=fuzzer)
native_program(fuzz_reports fuzz_adaptive.cc -fsanitize=fuzzer)
target_compile_definitions(fuzz_packets PRIVATE FORGED_LINKS=packet_to_relay)
target_compile_definitions(fuzz_reports PRIVATE FORGED_LINKS=report_to_source)
if(NOT RELAYSTREAM_CODEC_ONLY)
    native_program(threads threads.cc relaystream-blocks)
endif()

file(GLOB timing_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/timing/*.cc)
add_executable(sequencer sequencer.cc ${timing_sources})
target_include_directories(sequencer PRIVATE ${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR}/include)

add_library(other_isal MODULE other_isal.cc)
set_target_properties(other_isal PROPERTIES PREFIX "")
