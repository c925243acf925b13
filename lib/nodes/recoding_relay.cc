// SPDX-License-Identifier: GPL-3.0-or-later
#include "recoding_relay.h"
#include "wire/message.h"

namespace gr::relaystream::codec {
namespace {

constexpr int max_filler_size = 8;
static_assert(symbol_size(0, 1) <= max_filler_size);

// Frame s takes symbol j from slot s - t_j. The decoder counts from the earliest of
// those.
std::vector<int> offsets_from_earliest(std::vector<int> delays, int longest)
{
    for (int& t : delays)
        t = longest - t;
    return delays;
}

} // namespace

recoding_relay::recoding_relay(const plan& code,
                               int mtu,
                               const timing& clock,
                               frame_sink send)
    : relay(code, mtu, clock, std::move(send)),
      d_fingerprint(code.fingerprint),
      d_delays(code.relay_delays()),
      d_shortest_delay(*std::min_element(d_delays.begin(), d_delays.end())),
      d_longest_delay(*std::max_element(d_delays.begin(), d_delays.end())),
      d_decoder(code.hops[0],
                d_format,
                offsets_from_earliest(d_delays, d_longest_delay),
                d_slots.depth()),
      d_encoder(code.hops[1], code.k(), frame_format(code, 1, mtu)),
      d_idle_message(code.k(), max_filler_size),
      d_fillers(code.k() * max_filler_size),
      d_damaged(code.T + 1)
{
}

void recoding_relay::begin_stream(stream_lock::bookmark first)
{
    relay::begin_stream(first);
    d_decoder.reset();
    d_encoder.reset();
    d_damaged.clear();
    d_filler_size = 1;
}

void recoding_relay::take_frame(int64_t slot, const frame& parsed)
{
    d_decoder.store(slot, parsed);
    const int size = parsed.symbol_size < 0 ? parsed.sizes[0] : parsed.symbol_size;
    d_filler_size = std::clamp(size, 1, max_filler_size);
}

bool recoding_relay::would_lose(int64_t slot)
{
    return !d_decoder.knows(slot - d_longest_delay, [this](int64_t message) {
        return d_slots.told().is_idle(message);
    });
}

// The relay needs no frame to know what an idle slot held.
symbol recoding_relay::idle_symbol(int64_t message, int j)
{
    const bool packed = d_slots.told().datagrams().has_value();
    const int size = pack_message({ d_fingerprint, d_slots.stream(), message, packed },
                                  std::nullopt, d_delays.size(), d_idle_message.data());
    uint8_t* at = d_fillers.data() + j * max_filler_size;
    std::memcpy(at, d_idle_message.data() + j * size, size);
    return { at, size };
}

// Stands in for a lost symbol, and makes its message fail the CRC. Zeros would be right
// by luck for some payloads, and which messages are lost would then depend on the data.
symbol recoding_relay::filler(int64_t message, int j)
{
    d_damaged.insert(message);
    uint64_t noise = (uint64_t(message) << 32 ^ uint64_t(d_slots.stream()) << 8 ^ j) *
                     0x9E3779B97F4A7C15;
    noise = (noise ^ noise >> 32) * 0xD6E8FEB86659FD93;
    uint8_t* at = d_fillers.data() + j * max_filler_size;
    put_little_endian<max_filler_size>(at, (noise ^ noise >> 32) | 0x80);
    return { at, d_filler_size };
}

void recoding_relay::close_slot(int64_t slot)
{
    const int64_t oldest = slot - d_longest_delay; // this frame completes that message
    if (d_decoder.fetch(oldest, d_symbols).failed)
        for (int j = 0; j < d_symbols.count; ++j)
            if (const int64_t message = slot - d_delays[j]; !d_symbols[j].known())
                d_symbols.set(j, d_slots.told().is_idle(message) ? idle_symbol(message, j)
                                                                 : filler(message, j));
    if (oldest >= d_slots.first()) {
        if (d_damaged.contains(oldest))
            d_lost += !d_slots.told().is_idle(oldest);
        else
            d_recovered += !d_decoder.received(oldest);
    }
    pass_slot(slot);
    header head = header_for(slot);
    if (slot >= d_shortest_delay)
        head.repaired = !d_decoder.received(slot - d_shortest_delay);
    send(slot, d_encoder.encode(head, d_symbols));
}

// The frames of a long gap would hold nothing but filler, so they are not sent.
void recoding_relay::skip_slots(slot_range slots)
{
    d_lost += slots.size();
    for (int t = d_shortest_delay; t < d_longest_delay; ++t)
        d_damaged.insert(slots.end - 1 - t);
}

counter_map recoding_relay::counters() const
{
    counter_map all = relay::counters();
    all.insert({ { "recovered", d_recovered }, { "lost", d_lost } });
    return all;
}

} // namespace gr::relaystream::codec
