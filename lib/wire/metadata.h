// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A datagram's metadata on the wire: entries, one after the other.
//
//    | key's size (1) | key | type (1) | value's size (2) | value |
//
// The type is an index into `metadata_value`. Numbers are little-endian.

#include "base/memory.h"
#include <complex>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

namespace gr::relaystream::codec {

constexpr size_t max_key_size = 255;

using metadata_value =
    std::variant<bool, int64_t, uint64_t, double, std::complex<double>, std::string_view>;

struct metadata_entry {
    std::string_view key;
    metadata_value value;
};

//! Returns false, and adds nothing, if the entry would make the metadata too long.
bool append_entry(std::vector<uint8_t>& metadata, const metadata_entry& entry);

//! Takes an entry off the front. It points into those bytes. None if they are malformed.
std::optional<metadata_entry> take_entry(bytes& metadata);

} // namespace gr::relaystream::codec
