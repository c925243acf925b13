// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/hop_decoder.h"
#include "coding/hop_encoder.h"
#include "relay.h"

namespace gr::relaystream::codec {

//! The paper's relay. When slot s closes it sends symbol j of message s - t_j, for every
//! j, under the source's stream id and slot number.
class recoding_relay final : public relay
{
public:
    recoding_relay(const plan& code, int mtu, const timing& clock, frame_sink send);

    counter_map counters() const override;

private:
    void begin_stream(stream_lock::bookmark first) override;
    void take_frame(int64_t slot, const frame& parsed) override;
    bool would_lose(int64_t slot) override;
    void close_slot(int64_t slot) override;
    void skip_slots(slot_range slots) override;

    symbol idle_symbol(int64_t message, int j);
    symbol filler(int64_t message, int j);

    const uint32_t d_fingerprint;
    const std::vector<int> d_delays; // the t_j
    const int d_shortest_delay;
    const int d_longest_delay;
    hop_decoder d_decoder;
    hop_encoder d_encoder;
    symbol_list d_symbols;
    buffer d_idle_message;
    buffer d_fillers;
    int d_filler_size = 1;
    slot_set d_damaged; // messages with a symbol that could not be recovered
    int64_t d_recovered = 0;
    int64_t d_lost = 0;
};

} // namespace gr::relaystream::codec
