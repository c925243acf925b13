// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/hop_encoder.h"
#include "receiver.h"

namespace gr::relaystream::codec {

//! The relay node. When slot s closes it sends symbol j of message s - t_j, for every j,
//! under the source's stream id and slot number.
class relay : public receiver
{
public:
    relay(const plan& code, int mtu, const timing& clock, frame_sink send);

    counter_map counters() const override;

private:
    void begin_stream(int64_t first) override;
    void note_frame(int64_t slot, const frame& parsed) override;
    void close_slot(int64_t slot) override;
    void skip_to(int64_t from, int64_t slot) override;
    bool needs_frame(int64_t slot) override;

    bytes encode(const header& head);
    symbol filler(int64_t message, int j);

    hop_encoder d_encoder;
    frame_sink d_send;
    std::vector<std::pair<int, int>> d_profile;
    buffer d_fillers;
    int d_filler_size = 1;
    slot_set d_damaged; // messages with a symbol that could not be recovered
    int64_t d_first_message = 0;
    int64_t d_sent = 0;
    int64_t d_recovered = 0;
    int64_t d_lost = 0;
};

} // namespace gr::relaystream::codec
