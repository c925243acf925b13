// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace gr::relaystream {

//! A snapshot of a node's or a channel's counters, by name.
using counter_map = std::map<std::string, int64_t>;

} // namespace gr::relaystream
