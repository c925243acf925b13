// SPDX-License-Identifier: GPL-3.0-or-later
#include "message.h"
#include "base/crc.h"
#include <algorithm>

namespace gr::relaystream::codec {
namespace {

uint32_t message_crc(const message_id& id, const uint8_t* message, size_t size)
{
    const uint64_t where =
        id.stream | id.packed << 24 | uint64_t(id.slot & 0xFFFFFF) << 32;
    return ~crc32c(crc32c_of<8>(~id.fingerprint, where), message, size);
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
      d_max_symbol_size(symbol_size(mtu, k)),
      d_message(k, d_max_symbol_size)
{
}

message_reader::verdict message_reader::read(const message_id& id,
                                             const symbol_list& symbols)
{
    // The message's length tells the true size of its symbols. If they have one byte
    // each, the length is below k, and its second byte is zero.
    const symbol first = symbols[0];
    const int length = first.size >= length_size
                           ? get_little_endian<length_size>(first.data)
                       : first.size == 1 ? first.data[0]
                                         : 0;
    d_payload_size = std::max(length - 1, 0);
    // The usual case is tested first, to keep a division off the way.
    const int used = length_size + d_payload_size + crc_size;
    const bool exact = used <= first.size * d_k && used > (first.size - 1) * d_k;
    const int size = exact ? first.size : symbol_size(d_payload_size, d_k);
    if (size > d_max_symbol_size)
        return verdict::damaged;
    uint8_t* const message = d_message.data();
    symbols.join(message, size);
    const size_t covered = size_t(size) * d_k - crc_size;
    if (get_little_endian<crc_size>(message + covered) !=
        message_crc(id, message, covered))
        return verdict::damaged;
    if (d_payload_size > size_t(d_mtu))
        return verdict::beyond_mtu;
    return length == 0 ? verdict::idle : verdict::message;
}

} // namespace gr::relaystream::codec
