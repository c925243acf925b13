// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/patcher.h"
#include "relay.h"

namespace gr::relaystream::codec {

//! The relay of an end-to-end plan. It forwards each frame at once, and decodes nothing.
//! For a frame that is later than frames on its hop have lately been, it sends a patch.
class patching_relay final : public relay
{
public:
    patching_relay(const plan& code, int mtu, const timing& clock, frame_sink send);

    counter_map counters() const override;

private:
    void begin_stream(stream_lock::bookmark first) override;
    void frame_came(int64_t slot, const frame& parsed) override;
    void take_frame(int64_t slot, const frame& parsed) override;
    bool would_lose(int64_t slot) override { return !d_slots.log().received(slot); }
    void close_slot(int64_t slot) override;
    void skip_slots(slot_range /*slots*/) override {}

    uint8_t* body() const { return d_frame.data() + d_format.headroom(); }
    bytes with_note(const frame& parsed, std::optional<gap_note> note);

    patcher d_patcher;
    buffer d_frame;
    int64_t d_patches = 0;
};

} // namespace gr::relaystream::codec
