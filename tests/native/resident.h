// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fstream>
#include <string>

namespace gr::relaystream::testing {

//! This process's resident memory now, or with "VmHWM:" at its peak.
inline long resident_kib(const char* field = "VmRSS:")
{
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != field) {
    }
    long size = 0;
    status >> size;
    return size;
}

} // namespace gr::relaystream::testing
