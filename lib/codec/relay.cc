// SPDX-License-Identifier: GPL-3.0-or-later
#include "relay.h"

namespace gr::relaystream::codec {
namespace {

constexpr int max_filler_size = 8;

} // namespace

relay::relay(const plan& code, int mtu, const timing& clock, frame_sink send)
    : receiver(code, 0, mtu, clock, relay_share),
      d_encoder(code, 1, mtu),
      d_send(std::move(send)),
      d_delays(code.relay_delays()),
      d_shortest_delay(*std::min_element(d_delays.begin(), d_delays.end())),
      d_longest_delay(*std::max_element(d_delays.begin(), d_delays.end())),
      d_fillers(d_delays.size() * max_filler_size),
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

void relay::close_slot(int64_t slot)
{
    hop_decoder& frames = decoder();
    symbol* symbols = d_encoder.symbols();
    const int* delays = d_delays.data();
    for (int j = 0, k = d_delays.size(); j < k; ++j) {
        const symbol found = frames.find(slot - delays[j], j);
        symbols[j] = found.known() ? found : filler(slot - delays[j], j);
    }

    const int64_t complete = slot - d_longest_delay;
    if (d_damaged.contains(complete))
        d_lost += complete >= d_first_message;
    else if (!frames.received(complete))
        d_recovered += complete >= d_first_message;

    header head;
    head.stream = stream();
    head.slot = slot;
    head.quiet = std::clamp<int64_t>(slot - last_message(), 0, max_quiet);
    head.guessed = slot > newest();
    head.repaired = slot >= d_shortest_delay && !frames.received(slot - d_shortest_delay);
    ++d_sent;
    d_send(d_encoder.encode(head));
}

// The frames of a long gap would hold nothing but filler, so they are not sent.
void relay::skip_to(int64_t from, int64_t slot)
{
    d_lost += slot - from;
    for (int64_t message = slot - d_longest_delay + 1; message <= slot - d_shortest_delay;
         ++message)
        d_damaged.insert(message);
}

bool relay::needs_frame(int64_t slot)
{
    for (int j = 0; j < int(d_delays.size()); ++j)
        if (!decoder().find(slot - d_delays[j], j).known())
            return true;
    return false;
}

counter_map relay::counters() const
{
    counter_map all = receiver::counters();
    all.insert({ { "sent", d_sent }, { "recovered", d_recovered }, { "lost", d_lost } });
    return all;
}

} // namespace gr::relaystream::codec
