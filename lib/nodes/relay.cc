// SPDX-License-Identifier: GPL-3.0-or-later
#include "relay.h"

namespace gr::relaystream::codec {
namespace {

constexpr int max_filler_size = 8;

} // namespace

relay::relay(const plan& code, int mtu, const timing& clock, frame_sink send)
    : receiver(code, 0, mtu, clock),
      d_encoder(code, 1, mtu),
      d_send(std::move(send)),
      d_profile(code.delay_profile),
      d_fillers(code.k() * max_filler_size),
      d_damaged(code.T + 1)
{
}

void relay::begin_stream(int64_t first)
{
    d_encoder.reset();
    d_damaged.clear();
    d_first_message = first;
}

void relay::note_frame(int64_t /*slot*/, const frame& parsed)
{
    const int size = parsed.symbol_size < 0 ? parsed.sizes[0] : parsed.symbol_size;
    d_filler_size = std::clamp(size, 1, max_filler_size);
}

// Stands in for a lost symbol, and makes its message fail the CRC. Zeros would be right
// by luck for some payloads, and which messages are lost would then depend on the data.
symbol relay::filler(int64_t message, int j)
{
    d_damaged.insert(message);
    uint64_t noise =
        (uint64_t(message) << 32 ^ uint64_t(stream()) << 8 ^ j) * 0x9E3779B97F4A7C15;
    noise = (noise ^ noise >> 32) * 0xD6E8FEB86659FD93;
    uint8_t* at = d_fillers.data() + j * max_filler_size;
    put_little_endian<max_filler_size>(at, (noise ^ noise >> 32) | 0x80);
    return { at, d_filler_size };
}

bytes relay::encode(const header& head)
{
    const int64_t oldest = head.slot - d_longest_delay;
    const int size = decoder().fetch(oldest)
                         ? decoder().gather(oldest, d_encoder.workspace(head.slot))
                         : -1;
    if (size >= 0)
        return d_encoder.encode_workspace(head, size);
    symbol* symbols = d_encoder.symbols();
    decoder().list(oldest, symbols);
    for (size_t j = 0; j < d_profile.size(); ++j)
        if (!symbols[j].known())
            symbols[j] = filler(head.slot - d_profile[j].first, j);
    return d_encoder.encode_symbols(head);
}

void relay::close_slot(int64_t slot)
{
    header head;
    head.stream = stream();
    head.slot = slot;
    head.quiet = std::clamp<int64_t>(slot - last_message(), 0, max_quiet);
    head.guessed = slot > newest();
    head.repaired =
        slot >= d_shortest_delay && !decoder().received(slot - d_shortest_delay);
    const bytes wire = encode(head);

    const int64_t complete = slot - d_longest_delay;
    if (d_damaged.contains(complete))
        d_lost += complete >= d_first_message;
    else if (!decoder().received(complete))
        d_recovered += complete >= d_first_message;
    ++d_sent;
    d_send(wire);
}

// The frames of a long gap would hold nothing but filler, so they are not sent.
void relay::skip_to(int64_t from, int64_t slot)
{
    d_lost += slot - from;
    for (int64_t message = slot - d_longest_delay + 1; message <= slot - d_shortest_delay;
         ++message)
        d_damaged.insert(message);
}

bool relay::needs_frame(int64_t slot) { return !decoder().fetch(slot - d_longest_delay); }

counter_map relay::counters() const
{
    counter_map all = receiver::counters();
    all.insert({ { "sent", d_sent }, { "recovered", d_recovered }, { "lost", d_lost } });
    return all;
}

} // namespace gr::relaystream::codec
