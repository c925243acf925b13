// SPDX-License-Identifier: GPL-3.0-or-later
#include "message.h"
#include "crc.h"
#include <algorithm>

namespace gr::relaystream::codec {
namespace {

uint32_t message_crc(const message_id& id, const uint8_t* message, size_t size)
{
    uint8_t place[8];
    put_little_endian<8>(place, id.stream | uint64_t(id.slot & 0xFFFFFF) << 32);
    return ~crc32c(crc32c(~id.fingerprint, place, sizeof place), message, size);
}

} // namespace

int pack_message(const message_id& id, std::optional<bytes> payload, int k, uint8_t* to)
{
    const size_t payload_size = payload ? payload->size : 0;
    const int size = symbol_size(payload_size, k);
    const size_t covered = size_t(size) * k - crc_size;
    put_little_endian<length_size>(to, payload ? payload_size + 1 : 0);
    if (payload_size > 0)
        std::memcpy(to + length_size, payload->data, payload_size);
    std::fill(to + length_size + payload_size, to + covered, 0);
    put_little_endian<crc_size>(to + covered, message_crc(id, to, covered));
    return size;
}

message_reader::message_reader(int k, int mtu)
    : d_k(k),
      d_mtu(mtu),
      d_message(size_t(k) * symbol_size(mtu, k))
{
}

message_reader::verdict message_reader::read(const message_id& id, const symbol* symbols)
{
    // Symbols of one byte split the length. Then it is below k, so its high byte is the
    // zero that pads symbol 0.
    const symbol first = symbols[0];
    const int length =
        (first.size > 0 ? first.data[0] : 0) | (first.size > 1 ? first.data[1] << 8 : 0);
    const int payload_size = std::max(length - 1, 0);
    const int size = symbol_size(payload_size, d_k);
    if (payload_size > d_mtu && size > symbol_size(d_mtu, d_k))
        return verdict::damaged;

    uint8_t* const message = d_message.data();
    uint8_t* end = message;
    for (int j = 0; j < d_k; ++j, end += size) {
        if (symbols[j].size == size)
            copy_loosely(end, symbols[j]);
        else
            copy_padded(end, symbols[j], size);
    }
    const size_t covered = end - message - crc_size;
    if (get_little_endian<crc_size>(message + covered) !=
        message_crc(id, message, covered))
        return verdict::damaged;
    if (payload_size > d_mtu)
        return verdict::beyond_mtu;
    d_payload_size = payload_size;
    return length == 0 ? verdict::idle : verdict::message;
}

} // namespace gr::relaystream::codec
