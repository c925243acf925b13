// SPDX-License-Identifier: GPL-3.0-or-later
#include "message.h"
#include "base/crc.h"
#include <algorithm>

namespace gr::relaystream::codec {
namespace {

uint32_t message_crc(const message_id& id, const uint8_t* message, size_t size)
{
    const uint64_t where = id.stream | uint64_t(id.slot & 0xFFFFFF) << 32;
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
      d_message(size_t(k) * symbol_size(mtu, k))
{
}

message_reader::verdict message_reader::read_symbols(const message_id& id,
                                                     const symbol* symbols)
{
    // Symbols of one byte split the length. Then it is below k, so its high byte is the
    // zero that pads symbol 0.
    copy_padded(workspace(), symbols[0], length_size);
    const int size = symbol_size(stated_size(), d_k);
    if (size > symbol_size(d_mtu, d_k))
        return verdict::damaged;
    for (int j = 0; j < d_k; ++j)
        copy_padded(workspace() + j * size, symbols[j], size);
    return is_cut_at(size) ? read_workspace(id, size) : verdict::damaged;
}

message_reader::verdict message_reader::read_workspace(const message_id& id, int size)
{
    const uint8_t* message = workspace();
    const size_t covered = size_t(size) * d_k - crc_size;
    if (get_little_endian<crc_size>(message + covered) !=
        message_crc(id, message, covered))
        return verdict::damaged;
    if (stated_size() > d_mtu)
        return verdict::beyond_mtu;
    return length() == 0 ? verdict::idle : verdict::message;
}

} // namespace gr::relaystream::codec
