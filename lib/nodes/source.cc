// SPDX-License-Identifier: GPL-3.0-or-later
#include "source.h"
#include "wire/message.h"
#include <random>

namespace gr::relaystream::codec {

source::source(const plan& code,
               int mtu,
               std::optional<uint32_t> stream,
               int64_t first_slot)
    : d_encoder(make_encoder(code, mtu)),
      d_k(code.k()),
      d_mtu(mtu),
      d_tail(code.tail()),
      d_fingerprint(code.fingerprint)
{
    d_head.stream = stream ? in_range("stream", *stream, 0u, max_stream)
                           : std::random_device()() & max_stream;
    d_head.slot = in_range("first_slot", first_slot, 0, int64_t{ 1 } << 48);
}

void source::check_size(size_t size) const
{
    require(size <= size_t(d_mtu), "a payload of ", size, " bytes exceeds the MTU of ",
            d_mtu, " bytes (parameter mtu)");
}

bytes source::push(std::optional<bytes> payload)
{
    if (payload) {
        check_size(payload->size);
        d_head.lull = std::exchange(d_head.quiet, 0);
        d_idle_owed = d_tail;
        ++d_messages;
    } else {
        d_head.quiet = std::min(d_head.quiet + 1, max_quiet);
        if (d_head.quiet == max_quiet) // the header no longer names the last message
            d_head.lull = 0;
        d_idle_owed = std::max(d_idle_owed - 1, 0);
        ++d_idle;
    }
    uint8_t* message = d_encoder->workspace(d_head.slot);
    const int size = pack_message(
        { d_fingerprint, d_head.stream, d_head.slot, d_head.datagrams.has_value() },
        payload, d_k, message);
    const bytes wire = d_encoder->encode_workspace(d_head, size);
    ++d_head.slot;
    return wire;
}

void source::flush(const frame_sink& send)
{
    while (!at_rest())
        send(push(std::nullopt));
}

counter_map source::counters() const
{
    return { { "messages", d_messages },
             { "idle", d_idle },
             { "frames", d_messages + d_idle } };
}

} // namespace gr::relaystream::codec
