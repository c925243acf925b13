// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include <gnuradio/relaystream/erasure_model.h>

namespace gr::relaystream::channel {

//! The three real nodes joined by two erasure models, which step once a frame and mark
//! their erasures as the channel blocks do.
class simulator
{
public:
    //! A fate is `lost`, or the delay plus `recovered` if the message was.
    static constexpr uint8_t lost = 255;
    static constexpr uint8_t recovered = 128;

    simulator(const plan& code, const erasure_model& hop1, const erasure_model& hop2);
    simulator(const simulator&) = delete;

    //! Sends more messages, and returns the fates that are newly settled, in order.
    //! Throws std::logic_error if a payload is wrong.
    std::vector<uint8_t> run(int64_t messages);

    //! Ends the stream, and returns the remaining fates.
    std::vector<uint8_t> finish();

private:
    codec::bytes payload_of(int64_t slot);
    void record(const codec::delivery& message);
    void lose_until(int64_t slot);

    erasure_model::uptr d_hop1;
    erasure_model::uptr d_hop2;
    std::vector<uint8_t> d_noise;
    size_t d_payload_size;
    codec::source d_source;
    codec::relay d_relay;
    codec::destination d_destination;
    std::vector<uint8_t> d_fates;
    int64_t d_sent = 0;
    int64_t d_settled = 0;
    bool d_finished = false;
};

} // namespace gr::relaystream::channel
