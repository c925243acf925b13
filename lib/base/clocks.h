// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the blocks and the tunnel. All other code takes its time as an argument.

#include <chrono>

namespace gr::relaystream {

inline double seconds_now()
{
    return std::chrono::duration<double>(
               std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

inline double wall_clock_now()
{
    return std::chrono::duration<double>(
               std::chrono::system_clock::now().time_since_epoch())
        .count();
}

} // namespace gr::relaystream
