// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include <gnuradio/relaystream/erasure_model.h>

namespace gr::relaystream::channel {

//! The real nodes joined by an erasure model for each hop. The models step once a frame,
//! and mark their erasures as the channel blocks do.
class simulator
{
public:
    //! A fate is `lost`, or the delay plus `recovered` if the message was.
    static constexpr uint8_t lost = 255;
    static constexpr uint8_t recovered = 128;

    simulator(const plan& code, const std::vector<const erasure_model*>& hops);
    simulator(const simulator&) = delete;

    //! Sends more messages, and returns the fates that are newly settled, in order.
    //! Throws std::logic_error if a payload is wrong.
    std::vector<uint8_t> run(int64_t messages);

    //! Ends the stream, and returns the remaining fates.
    std::vector<uint8_t> finish();

private:
    void cross(size_t hop_index, codec::bytes wire);
    codec::bytes payload_of(int64_t slot);
    void record(const codec::delivery& message);
    void lose_until(int64_t slot);

    std::vector<erasure_model::uptr> d_hops;
    std::vector<uint8_t> d_noise;
    size_t d_payload_size;
    codec::source d_source;
    std::vector<std::unique_ptr<codec::receiver>> d_nodes; // behind each hop
    std::vector<uint8_t> d_fates;
    int64_t d_sent = 0;
    int64_t d_settled = 0;
    bool d_finished = false;
};

} // namespace gr::relaystream::channel
