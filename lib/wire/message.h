// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The coded message, which is cut into k symbols of one size.
//
//    +------------+-----------+-----------+-------------+
//    | length (2) |  payload  | zeros < k | CRC-32C (4) |
//    +------------+-----------+-----------+-------------+
//
// The length is the payload's size plus one, or 0 in an idle slot.

#include "base/symbols.h"
#include <optional>

namespace gr::relaystream::codec {

constexpr int length_size = 2;
constexpr int crc_size = 4;

constexpr int symbol_size(int payload_size, int k)
{
    return (length_size + payload_size + crc_size + k - 1) / k;
}

//! Where a message belongs. Its CRC covers this, so it is valid nowhere else.
struct message_id {
    uint32_t fingerprint;
    uint32_t stream;
    int64_t slot;
    bool packed = false;
};

//! Writes the coded message, or an idle one, and returns the size of its symbols.
int pack_message(const message_id& id, std::optional<bytes> payload, int k, uint8_t* to);

//! Puts messages together from their symbols, and checks them.
class message_reader
{
public:
    enum class verdict { message, idle, damaged, beyond_mtu };

    message_reader(int k, int mtu);

    //! Takes the k symbols. Each may have been padded with zeros, or have lost some.
    verdict read(const message_id& id, const symbol_list& symbols);

    //! Of the message just read.
    bytes payload() const { return { d_message.data() + length_size, d_payload_size }; }

private:
    int d_k;
    int d_mtu;
    int d_max_symbol_size;
    buffer d_message;
    size_t d_payload_size = 0;
};

} // namespace gr::relaystream::codec
