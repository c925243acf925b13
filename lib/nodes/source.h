// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/codes.h"
#include <gnuradio/relaystream/counters.h>
#include <optional>

namespace gr::relaystream::codec {

//! The source node: one frame for each slot.
class source
{
public:
    //! Without a stream id it draws one. A first slot other than 0 looks to the other
    //! nodes like a stream that is under way.
    source(const plan& code,
           int mtu,
           std::optional<uint32_t> stream = {},
           int64_t first_slot = 0);

    //! Sends a payload or an idle slot. The frame holds until the next call.
    bytes push(std::optional<bytes> payload);

    //! Throws std::invalid_argument for a payload beyond the MTU, as push() does.
    void check_size(size_t size) const;

    //! Whether the last message has had its whole tail of idle slots.
    bool at_rest() const { return d_idle_owed == 0; }

    //! Makes this a packed stream, in which so many datagrams end by the next message.
    void set_datagrams(uint32_t finished) { d_head.datagrams = finished; }

    void flush(const frame_sink& send);

    uint32_t stream() const { return d_head.stream; }
    counter_map counters() const;

private:
    std::unique_ptr<encoder> d_encoder;
    int d_k;
    int d_mtu;
    int d_tail;
    uint32_t d_fingerprint;
    header d_head;
    int d_idle_owed = 0;
    int64_t d_messages = 0;
    int64_t d_idle = 0;
};

} // namespace gr::relaystream::codec
